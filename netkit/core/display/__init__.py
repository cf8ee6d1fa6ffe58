"""How tables and reprs are written, as text, HTML and LaTeX. Plots belong in `drawing`."""
