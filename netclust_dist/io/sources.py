"""Gathering what the inputs say: each file, folder and object goes to the reader of its format."""

import os
import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from importlib import import_module
from typing import Any

import numpy as np

from netclust_dist.errors import InputError, listed, quoted
from netclust_dist.io.catalog import ATTRIBUTES, FILES, TABLES, Format
from netclust_dist.io.declared_nodes import declare
from netclust_dist.io.detection import file_format, table_format
from netclust_dist.io.edge_rules import unmirrored
from netclust_dist.io.files import File, read_as
from netclust_dist.io.folders import SIDE_TABLES, Contents, survey
from netclust_dist.io.formats import graph_objects, node_link
from netclust_dist.io.formats.arrays import from_stack
from netclust_dist.io.formats.tudataset import read_folder
from netclust_dist.io.locations import Listed, Location, archive_in, is_folder, locate
from netclust_dist.io.node_tables import read_node_table
from netclust_dist.io.options import NAMING, Reading
from netclust_dist.io.raw import Raw, join, with_sides
from netclust_dist.io.tables.cells import Table
from netclust_dist.io.tables.headers import edge_header
from netclust_dist.io.tables.loading import from_frame, read_table
from netclust_dist.options import flag


def _reader(known: Format) -> Any:
    return import_module(f"netclust_dist.io.formats.{known.module}").read


@dataclass
class Sources:
    options: Reading
    inherited: Collection[str] = ()  # the options that come from a run, and so need not apply
    raws: list[Raw] = field(default_factory=list)
    node_table: Location | None = None  # one that lay in a folder, as is the next
    network_table: Location | None = None
    notes: list[str] = field(default_factory=list)

    def add(self, source: Any, name: str | None = None) -> None:
        where = f"network {quoted(name or 0)}"
        network_name = "0" if name is None else name
        options = self.options
        if isinstance(source, str | os.PathLike | Listed):
            location = locate(source)
            self._add_folder(location) if is_folder(location) else self._add_file(File(location))
        elif graph_objects.is_graph(source):
            convert = (
                graph_objects.from_igraph
                if hasattr(source, "vcount")
                else graph_objects.from_networkx
            )
            self.raws += self._checked(convert(where, network_name, source, options), ATTRIBUTES)
        elif type(source).__module__.startswith("pandas") and hasattr(source, "columns"):
            self.raws += self._read_table(from_frame("the DataFrame", source), network_name)
        elif isinstance(source, np.ndarray) or hasattr(source, "tocoo"):
            self.raws += self._checked(from_stack(where, network_name, source, options), ())
        elif isinstance(source, Mapping) and name is None:
            for key, part in source.items():
                is_file = isinstance(part, str | os.PathLike)
                self._add_file(File(locate(part), str(key))) if is_file else self.add(
                    part, str(key)
                )
        elif isinstance(source, list | tuple) and _is_matrix(source):
            self.add(np.array(source), name)
        elif isinstance(source, list | tuple) and name is None:
            for j, part in enumerate(source):
                self.add(part, str(j))
                if not isinstance(part, str | os.PathLike) and self.raws[-1].names == [str(j)]:
                    self.raws[-1].unnamed = True
        else:
            raise InputError(
                f"{where} is a {type(source).__name__}. Give paths, square arrays, sparse "
                "matrices, DataFrames, or NetworkX or igraph graphs: one, a list or a dict."
            )

    def _checked(self, raws: list[Raw], naming: tuple[str, ...]) -> list[Raw]:
        """No option is ignored: `naming` has those that this format honours."""
        options = self.options
        for raw in raws:
            for name in NAMING:
                if name not in (*naming, *self.inherited) and getattr(options, name):
                    raise InputError(
                        f"{raw.where} has nothing that {flag(name)} could name. Leave that out."
                    )
            is_uncut = raw.weights is None and options.cuts_by_weight and not options.count_repeats
            if is_uncut and raw.unused_numbers:
                raise InputError(
                    f"{raw.where} has no weights for {options.cuts_by_weight}, but it has numbers "
                    f"in {listed(raw.unused_numbers)}. Give --weight-column "
                    f"{quoted(raw.unused_numbers[0])}."
                )
            if raw.side is not None and options.directed:
                raise InputError(
                    f"{raw.where} has two kinds of node, so its edges have no direction. Leave out "
                    "--directed."
                )
        if options.count_repeats and options.ignore_weights:
            raws = [replace(raw, weights=None) for raw in raws]
        if options.count_repeats and not options.directed:
            return [unmirrored(raw) if raw.mirrored else raw for raw in raws]
        return raws

    def _read_table(self, table: Table, name: str, suffix: str = "") -> list[Raw]:
        known = TABLES[table_format(table, self.options, suffix)]
        return self._checked(
            _reader(known)(table, name, self.options),
            (*known.naming, *["sheet"] * table.in_workbook),
        )

    def _read_file(self, file: File) -> list[Raw]:
        if (name := file_format(file, self.options)) is None:
            raws = self._read_table(read_table(file, self.options), file.name, file.suffix)
        else:
            raws = self._checked(_reader(FILES[name])(file, self.options), FILES[name].naming)
        self.notes += file.notes
        return raws

    def _add_file(self, file: File) -> None:
        with read_as(file.where, "a zip archive"):
            archive = None if self.options.format == "npz" else archive_in(file.where, file.content)
        if archive:
            self._add_folder(archive)
        else:
            self.raws += self._read_file(file)

    def _is_sidecar(self, file: File, among_matrices: bool) -> bool:
        """A description, or a table that looks things up: by its name, or by all its neighbours."""
        if (name := file_format(file, self.options)) is not None:
            return name == "json" and not node_link.has_graph(
                file.text(self.options.encoding).read()
            )
        named = re.fullmatch(SIDE_TABLES, file.name)
        if not named and not among_matrices:
            return False
        table = read_table(file, self.options)
        if not len(table) or edge_header(table, self.options) is not None or _is_square(table):
            return False
        keys, values = (table.columns([j]).to_pylist() for j in (0, 1))
        looks_up = len(set(keys)) == len(keys) and set(keys).isdisjoint(values)
        return looks_up if not named else looks_up or table.widths.max() > 4 or among_matrices

    def _network_files(self, contents: Contents) -> list[File]:
        files = [File(location) for location in contents.candidates]
        for file in files:
            if isinstance(file.location, Listed) and file.suffix == "zip":
                raise InputError(f"{file.where} is an archive within another. Unpack it first.")
        tables = [
            file
            for file in files[:: 1 + len(files) // 8]
            if file_format(file, self.options) is None
        ]
        squares = (
            sum(_is_square(read_table(file, self.options)) for file in tables)
            if len(files) > 1
            else 0
        )
        arrays = sum(file.suffix in ("npy", "npz", "mat", "mtx") for file in files)
        among_matrices = not self.options.bipartite and (
            arrays > 0 or squares >= max(len(tables) / 2, 1)
        )
        alone = len(files) == 1 and not contents.path and not contents.inner
        sidecars = [file for file in files if not alone and self._is_sidecar(file, among_matrices)]
        contents.passed_over += [file.location for file in sidecars]
        return [file for file in files if file not in sidecars]

    def _add_folder(self, folder: Location) -> None:
        found = [(contents, self._network_files(contents)) for contents in _walk(survey(folder))]
        options = self.options
        if any(contents.nodes for contents, _ in found):  # Then that option is for the table.
            self.options = replace(options, node_column=None)
        holders = [contents for contents, files in found if files or contents.tudataset]
        if not holders:
            raise InputError(f"{folder} holds no network files. Name the folder that does.")
        times = Counter(file.name for _, files in found for file in files)
        for contents, files in found:
            self.network_table = self.network_table or contents.participants
            raws = []
            if contents.tudataset:
                raw = read_folder(*contents.tudataset)
                raw.mirrored = options.count_repeats  # It lists each contact both ways.
                raws += self._checked([with_sides(raw) if self.options.bipartite else raw], ())
            for file in files:
                if times[file.name] > 1 and contents.path:  # Then the folders tell them apart.
                    file.name = "/".join(contents.path + (file.name,) * (len(files) > 1))
                raws += self._read_file(file)
                file.forget()
            if contents.nodes and raws and len(holders) > 1:
                joined = join(raws)
                raws = [declare(joined, read_node_table(contents.nodes, options, joined))]
            else:
                self.node_table = contents.nodes or self.node_table
            self.raws += raws
        if passed := [entry.name for contents, _ in found for entry in contents.passed_over]:
            self.notes.append(f"{folder}: did not read {listed(passed)}.")


def _walk(contents: Contents) -> Iterator[Contents]:
    yield contents
    for inner in contents.inner:
        yield from _walk(inner)


def _is_square(table: Table) -> bool:
    """About as many rows as columns, and more than an edge table has."""
    width = int(table.widths.max(initial=0))
    return width > 3 and abs(len(table) - width) <= 1


def _is_matrix(rows: Any) -> bool:
    """Whether nested lists are the rows of one square matrix."""
    return bool(rows) and all(
        isinstance(row, list) and len(row) == len(rows) and np.isscalar(row[0]) for row in rows
    )
