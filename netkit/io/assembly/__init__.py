"""Codes, direction and attributes: from stated ties to a container."""
