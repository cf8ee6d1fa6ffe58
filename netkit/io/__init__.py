"""Readers: every file goes through one table reader and one path into Network."""
