"""Telling what a table holds: edges, a matrix, or lists of neighbours."""

from dataclasses import replace

from netclust_dist.errors import InputError
from netclust_dist.io.catalog import METIS, TABLES
from netclust_dist.io.options import Reading
from netclust_dist.io.tables.cells import Table
from netclust_dist.io.tables.edge_layout import edge_layout
from netclust_dist.io.tables.headers import Layout, edge_header
from netclust_dist.io.tables.matrix_layout import MatrixLayout, matrix_layout
from netclust_dist.io.tables.neighbour_lists import is_metis, lists_neighbours


def kind_and_layout(
    table: Table, options: Reading, suffix: str = ""
) -> tuple[str, Layout | MatrixLayout | Table]:
    """A key of `catalog.TABLES`, and what the reader of that format takes."""
    kind = options.format if options.format in TABLES else None
    kind = "matrix" if options.triangle else kind
    if kind == "adjlist" or (kind is None and suffix in TABLES["adjlist"].suffixes):
        return "adjlist", table
    may_guess = kind is None and len(table) and not (options.source_column or options.target_column)
    if kind == "matrix" or (may_guess and not options.network_column):
        matrix = matrix_layout(table, replace(options, format=kind))
        if matrix and len(matrix.body):
            return "matrix", matrix
        if matrix or kind:
            raise InputError(f"{table.where} holds no matrix. Check it, or leave out --format.")
    if may_guess and edge_header(table, options) is None:
        if is_metis(table):
            raise METIS.refusal(table.where)
        if lists_neighbours(table):
            return "adjlist", table
    return "edges", edge_layout(table, options)
