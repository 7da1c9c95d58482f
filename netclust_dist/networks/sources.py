"""Which reader a file, a folder or an object needs."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from netclust_dist.errors import InputError, listed, quoted
from netclust_dist.networks import graphs, matrices
from netclust_dist.networks.edge_tables import edge_header, read_edges
from netclust_dist.networks.files import name_parts, open_text, read_bytes
from netclust_dist.networks.options import FORMATS, Reading
from netclust_dist.networks.pajek import read_pajek
from netclust_dist.networks.raw import Raw
from netclust_dist.networks.table import Table
from netclust_dist.networks.tabular import from_frame, read_table

SUFFIXES = {"net": "pajek", "paj": "pajek", "xml": "graphml", "mm": "mtx"}
NOT_READ = ("pkl", "pickle", "gpickle", "rds", "rda", "rdata")
NOT_NETWORKS = (
    r"(?i)[.~].*|(readme|licen[cs]e|truth_).*|summary\.json|thumbs\.db|.*\.(md|ini|pdf|png|py|r)"
)


def visible_files(folder: Path) -> list[Path]:
    """In natural order: 2 before 10."""

    def order(path: Path) -> list[str]:
        return [
            part.zfill(30) if part.isdecimal() else part for part in re.split(r"(\d+)", path.name)
        ]

    try:
        return sorted((path for path in folder.iterdir() if path.name[0] != "."), key=order)
    except OSError as error:
        raise InputError(f"{folder}: {error.strerror}. Check the path.") from None


def file_named(folder: Path, stem: str) -> Path | None:
    found = [p for p in visible_files(folder) if name_parts(p)[0].lower() == stem and p.is_file()]
    if len(found) > 1:
        raise InputError(f"{folder} has {listed(p.name for p in found)}. Name the one to read.")
    return found[0] if found else None


@dataclass
class Sources:
    """Gathers what the inputs say."""

    options: Reading
    raws: list[Raw] = field(default_factory=list)
    node_table: Path | None = None  # one that lay in a folder
    notes: list[str] = field(default_factory=list)

    def add(self, source: Any, name: str | None = None) -> None:
        where, library = f"network {quoted(name or 0)}", type(source).__module__.split(".")[0]
        own = "0" if name is None else name
        if isinstance(source, str | os.PathLike):
            path = Path(source)
            self._folder(path) if os.path.isdir(path) else self._file(path, None)  # noqa: PTH112
        elif hasattr(source, "is_multigraph"):
            self.raws.append(graphs.from_networkx(where, own, source, self.options))
        elif hasattr(source, "vcount"):
            self.raws.append(graphs.from_igraph(where, own, source, self.options))
        elif library == "pandas" and hasattr(source, "columns"):
            self._table(from_frame("the DataFrame", source), own)
        elif isinstance(source, np.ndarray) or hasattr(source, "tocoo"):
            self.raws += matrices.from_stack(where, own, source)
        elif isinstance(source, Mapping) and name is None:
            for key, part in source.items():
                is_file = isinstance(part, str | os.PathLike)
                self._file(Path(part), str(key)) if is_file else self.add(part, str(key))
        elif isinstance(source, list | tuple) and name is None and not _is_matrix(source):
            for j, part in enumerate(source):
                self.add(part, str(j))
        elif isinstance(source, list | tuple) and _is_matrix(source):
            self.add(np.array(source), name)
        else:
            raise InputError(
                f"{where} is a {type(source).__name__}. Give paths, square arrays, sparse "
                "matrices, DataFrames, or NetworkX or igraph graphs: one, a list or a dict."
            )

    def _table(self, table: Table, name: str) -> None:
        options, raw = self.options, None
        columns = options.source_column or options.target_column or options.network_column
        undecided = not (options.format or columns) and edge_header(table, options) is None
        if undecided or options.format == "matrix" or matrices.is_labelled(table):
            raw = matrices.matrix_in(table, name, options)
        self.raws.append(raw or read_edges(table, name, options))

    def _file(self, path: Path, name: str | None) -> None:
        (stem, suffix), where, options = name_parts(path), str(path), self.options
        name = stem if name is None else name
        kind = options.format or SUFFIXES.get(suffix, suffix)
        if kind in NOT_READ:
            raise InputError(f"{where}: .{kind} files can run code, and are not read. Save as CSV.")
        if kind not in FORMATS[2:]:
            return self._table(read_table(path, options), name)
        content = read_bytes(path)
        if kind in ("gml", "pajek"):
            text = open_text(where, content, options.encoding, self.notes)
            gml = kind == "gml"
            self.raws += (
                graphs.read_gml(where, name, text.read(), options)
                if gml
                else read_pajek(where, name, text)
            )
        elif kind == "graphml":
            self.raws += graphs.read_graphml(where, name, content, options)
        else:
            readers = {"mat": matrices.read_matlab, "mtx": matrices.read_market}
            self.raws += readers.get(kind, matrices.read_numpy)(where, name, content)

    def _folder(self, folder: Path) -> None:
        """A TUDataset; or edges.csv; or a network in each file; or the one folder within."""
        paths = visible_files(folder)
        edges = [p for p in paths if name_parts(p)[0].endswith("_A")]
        indicator = [p for p in paths if name_parts(p)[0].endswith("_graph_indicator")]
        if len(edges) == len(indicator) == 1:
            return self.raws.append(graphs.read_tudataset(edges[0], indicator[0]))
        nodes, table = file_named(folder, "nodes"), file_named(folder, "edges")
        self.node_table = nodes or self.node_table
        files = [p for p in paths if p.is_file() and not re.fullmatch(NOT_NETWORKS, p.name)]
        files = [table] if table else [p for p in files if p != nodes]
        inner = [p for p in paths if p.is_dir() and p.name != "__MACOSX"]
        if not files and len(inner) == 1 and not inner[0].is_symlink():
            return self._folder(inner[0])
        if not files:
            raise InputError(f"{folder} holds no network files. Name the folder that does.")
        used = {*files, nodes}
        if rest := [
            p.name for p in paths if p not in used and not re.fullmatch(NOT_NETWORKS, p.name)
        ]:
            self.notes.append(f"{folder}: did not read {listed(rest)}.")
        for path in files:
            self._file(path, None)


def _is_matrix(rows: Any) -> bool:
    """Whether nested lists are the rows of one square matrix."""
    return bool(rows) and all(
        isinstance(row, list) and len(row) == len(rows) and np.isscalar(row[0]) for row in rows
    )
