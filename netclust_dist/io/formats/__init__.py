"""A module for each format, with one function: `read(file, options) -> list[Raw]`.

The three kinds of table take their layout, which `io.tables` has worked out, in place of the file.
`io.catalog` lists all formats. `attributed_graph` and `xml_tree` are what the graph formats share.
"""
