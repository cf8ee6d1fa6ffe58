"""Pseudonyms: replacing ids before the analyses, and blanking any that reach the output."""
