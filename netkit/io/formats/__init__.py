"""From bytes to tables, or to ties as the file states them."""
