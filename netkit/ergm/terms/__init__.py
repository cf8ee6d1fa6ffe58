"""Model terms: how a formula is parsed, and one function for each term that it may name."""
