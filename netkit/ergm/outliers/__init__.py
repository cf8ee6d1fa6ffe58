"""The search for nodes that drive a fitted model, with its result and plots."""
