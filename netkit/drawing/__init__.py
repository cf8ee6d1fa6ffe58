"""The style, layouts and plots that the methods share."""
