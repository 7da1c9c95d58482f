"""A module for each format, with one function: `read(file, options) -> list[Raw]`.

The three kinds of table take a `Table` in place of the file. `io.catalog` lists them all.
"""
