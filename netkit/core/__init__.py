"""Data containers and the machinery that every method shares."""
