"""Estimating a model's parameters and likelihood, and recognising one that has no estimate."""
