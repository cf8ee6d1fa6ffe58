"""What a table is, whatever its format: a folder for each shape, and `detect` to choose one."""
