"""Tables with a row of attributes for each node, in one wave or several."""
