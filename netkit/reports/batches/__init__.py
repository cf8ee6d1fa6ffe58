"""Many reports at once, and the index that compares them."""
