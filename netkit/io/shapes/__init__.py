"""What a table is: an edge list, a matrix, nominations, a node table or a log."""
