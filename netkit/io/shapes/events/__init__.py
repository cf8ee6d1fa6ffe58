"""Logs of who did what and when."""
