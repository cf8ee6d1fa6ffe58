"""What several formats share: reading bytes, encodings, tokens, and lists of nodes and edges."""
