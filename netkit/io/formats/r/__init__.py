"""R's data files, and the objects of statnet and RSiena in them."""
