"""One module for each file format, from bytes to a table or to ties; `detect` picks among them."""
