"""The matplotlib style, layouts and plots that methods share. A method's own stay with it."""
