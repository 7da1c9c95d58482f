"""Gathering what the inputs say: each file, folder and object goes to the reader of its format."""

import os
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from importlib import import_module
from typing import Any

import numpy as np

from netclust_dist.errors import InputError, listed, one_line, quoted
from netclust_dist.io.catalog import ATTRIBUTES, FILES, TABLES, Format
from netclust_dist.io.containers import (
    are_edges,
    are_rows,
    named_parts,
    refuse_tuples_as_nodes,
    unpacked,
)
from netclust_dist.io.declared_nodes import declare
from netclust_dist.io.detection import file_format
from netclust_dist.io.edge_rules import unmirrored
from netclust_dist.io.files import File, read_as
from netclust_dist.io.folders import network_files, survey
from netclust_dist.io.formats import graph_objects
from netclust_dist.io.formats.arrays import from_stack
from netclust_dist.io.formats.tudataset import read_folder
from netclust_dist.io.locations import Listed, Location, archive_in, is_folder, locate
from netclust_dist.io.node_tables import read_node_table
from netclust_dist.io.options import NAMING, Reading
from netclust_dist.io.raw import Raw, join, with_sides
from netclust_dist.io.tables.cells import Table
from netclust_dist.io.tables.frames import from_frame, from_named_tuples, from_tuples, is_frame
from netclust_dist.io.tables.kinds import kind_and_layout
from netclust_dist.io.tables.loading import read_table
from netclust_dist.options import flag


def _reader(known: Format) -> Any:
    return import_module(f"netclust_dist.io.formats.{known.module}").read


@dataclass
class Sources:
    options: Reading
    inherited: Collection[str] = ()  # the options that come from a run, and so need not apply
    raws: list[Raw] = field(default_factory=list)
    node_table: Location | None = None  # found in a folder
    network_table: Location | None = None  # found in a folder
    notes: list[str] = field(default_factory=list)

    def add(self, source: Any, name: str | None = None) -> None:
        """`name` is None for the whole input, which alone may be a list or a dict of others."""
        if isinstance(source, str | os.PathLike | Listed):
            if is_folder(location := locate(source)):
                self._add_folder(location)
            else:
                self._add_file(File(location))
            return
        source = unpacked(source)
        parts = named_parts(source)
        if isinstance(source, list | tuple) and parts is None:
            refuse_tuples_as_nodes(source)
        if name is None and parts is not None:
            for key, part in parts:
                if isinstance(part, str | os.PathLike):
                    self._add_file(File(locate(part), str(key)))
                else:
                    self.add(part, str(key))
        elif name is None and isinstance(source, list | tuple) and not are_rows(source):
            for j, part in enumerate(source):
                self.add(part, str(j))
                if not isinstance(part, str | os.PathLike) and self.raws:
                    self.raws[-1].unnamed |= self.raws[-1].names == [str(j)]
        else:
            self.raws += self._read_object(source, "0" if name is None else name)

    def _read_object(self, source: Any, name: str) -> list[Raw]:
        where = f"network {quoted(name)}"
        if graph_objects.is_graph(source):
            return self._checked(graph_objects.read(where, name, source, self.options), ATTRIBUTES)
        if is_frame(source):
            return self._read_table(from_frame("the DataFrame", source), name)
        if isinstance(source, list | tuple) and are_rows(source):
            if hasattr(source[0], "_fields"):
                return self._read_table(from_named_tuples(where, source), name)
            if are_edges(source, self.options):
                return self._read_table(from_tuples(where, source), name)
        elif not hasattr(source, "tocoo") and not hasattr(source, "__array__"):
            raise InputError(
                f"{where} is a {type(source).__name__}. Give a path, an array, a sparse matrix, a "
                "list of edges as tuples, a DataFrame of pandas or polars, or a graph of NetworkX "
                "or igraph; or a list or dict of those."
            )
        try:
            array = source if hasattr(source, "tocoo") else np.asanyarray(source)
        except (ValueError, TypeError, RuntimeError) as error:
            raise InputError(f"{where} makes no array: {one_line(error, 160)}. Fix it.") from None
        return self._checked(from_stack(where, name, array, self.options), ("triangle",))

    def _checked(self, raws: list[Raw], naming: tuple[str, ...]) -> list[Raw]:
        """Refuse any option that would be ignored. `naming` has those that this format honours."""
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
        kind, layout = kind_and_layout(table, self.options, suffix)
        naming = TABLES[kind].naming + (("sheet",) if table.in_workbook else ())
        return self._checked(_reader(TABLES[kind])(layout, name, self.options), naming)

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

    def _add_folder(self, folder: Location) -> None:
        options = self.options
        found = [(contents, network_files(contents, options)) for contents in survey(folder).walk()]
        if any(contents.nodes for contents, _ in found):  # --node-column is then for that table.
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
            if contents.nodes and raws and len(holders) > 1 and not options.window:
                joined = join(raws)
                raws = [declare(joined, read_node_table(contents.nodes, options, joined))]
            else:
                self.node_table = contents.nodes or self.node_table
            self.raws += raws
        if passed := [entry.name for contents, _ in found for entry in contents.passed_over]:
            self.notes.append(f"{folder}: did not read {listed(passed)} as networks.")
