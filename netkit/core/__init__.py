"""What several methods need. Nothing here knows a file format, a plot or a method."""
