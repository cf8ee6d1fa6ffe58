"""The saved format, `export`, and writing files so that none is left half done."""
