"""What a file states, before it is interpreted: a table of text cells, or a list of ties."""
