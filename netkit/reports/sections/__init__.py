"""The logic behind the built-in templates.

Each module has a `Plan`, built from the data and the template's parameters. Building it is cheap
and raises for bad input, so the runner does that before it starts a kernel.
"""
