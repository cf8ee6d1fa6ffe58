"""Tables with a row for each tie, and adjacency lists."""
