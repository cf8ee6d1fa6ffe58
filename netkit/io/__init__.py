"""Reading and writing files. The three readers are here, and their stages in the subfolders.

A file passes through `formats` (bytes to a table), `shapes` (what the table is) and `assembly`
(from stated ties to a container).
"""
