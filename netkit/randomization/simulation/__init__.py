"""Simulated waves with a known cause, for studies of size and power."""
