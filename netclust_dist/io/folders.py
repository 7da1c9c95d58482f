"""Which files of a folder are networks, and which tables describe their nodes or themselves."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from netclust_dist.errors import InputError, listed
from netclust_dist.io.detection import file_format
from netclust_dist.io.files import File, name_parts
from netclust_dist.io.formats import node_link
from netclust_dist.io.locations import Listed, Location, entries, is_folder
from netclust_dist.io.options import Reading
from netclust_dist.io.raw import WIDEST_EDGE_LIST
from netclust_dist.io.tables.cells import Table
from netclust_dist.io.tables.headers import edge_header
from netclust_dist.io.tables.loading import read_table

DEEPEST = 12
IGNORED = (
    r"(?i)[.~].*|(readme|licen[cs]e|truth_|changes).*|summary\.json|thumbs\.db"
    r"|.*\.(md|ini|pdf|png|py|r)"
)
NO_TABLES = (
    r"(?i)(meta|ent|rel)\..*|.*\.(nii|gii|mgz|nrrd|tck|trk|h5|bval|bvec"
    r"|jpe?g|svg|html?|log|toml|ya?ml|m|sh|bib|docx?|ipynb)(\.gz)?"
)
PARTICIPANTS = r"(?i)(participants?|subjects?|phenotyp\w*|demographics?)"
MATRICES = (
    r"(?i).*_(relmat|conmat|connectome|connectivity|correlations?)"  # as BIDS pipelines end them
)
SIDE_TABLES = (
    r"(?i)(.*[\W_])?(participants?|subjects?|phenotyp\w*|demographics?|labels?|layers?|lut|dseg|atlas|regions?|rois?|parcels?|"
    r"coord\w*|timeseries|confounds\w*|coverage|scans|sessions|events|metadata|info|references|samples)([\W_].*)?"
)


def file_named(folder: Location, pattern: str) -> Location | None:
    found = [
        e
        for e in entries(folder)
        if re.fullmatch(pattern, name_parts(e.name)[0], re.I) and not is_folder(e)
    ]
    found = [
        e for e in found if name_parts(e.name)[1] != "json"
    ] or found  # Its sidecar has its name.
    if len(found) > 1:
        raise InputError(
            f"{folder} has {listed(entry.name for entry in found)}. Name the one to read."
        )
    return found[0] if found else None


@dataclass
class Contents:
    """Of one folder, without those within it."""

    folder: Location
    path: tuple[str, ...]  # below the folder that the user named
    candidates: list[Location] = field(default_factory=list)
    passed_over: list[Location] = field(default_factory=list)
    inner: list["Contents"] = field(default_factory=list)
    nodes: Location | None = None
    participants: Location | None = None
    tudataset: tuple[Location, Location] | None = None

    def walk(self) -> Iterator["Contents"]:
        yield self
        for inner in self.inner:
            yield from inner.walk()


def _is_subject(folder: Location) -> bool:
    return folder.name.startswith(("sub-", "ses-"))


def survey(folder: Location, path: tuple[str, ...] = ()) -> Contents:
    """A TUDataset, or edges.csv, or a network in each file, or what the folders within hold."""
    found = Contents(folder, path)
    everything = entries(folder)
    files = [
        entry
        for entry in everything
        if not is_folder(entry) and not re.fullmatch(IGNORED, entry.name)
    ]
    edges, indicator = (
        [f for f in files if name_parts(f.name)[0].endswith(end)]
        for end in ("_A", "_graph_indicator")
    )
    if len(edges) == len(indicator) == 1:
        found.tudataset = edges[0], indicator[0]
        return found
    found.nodes = file_named(folder, "nodes")
    found.participants = file_named(folder, PARTICIPANTS.removeprefix("(?i)"))
    files = [file for file in files if file not in (found.nodes, found.participants)]
    if table := file_named(folder, "edges"):
        found.candidates = [table]
    else:
        matrices = [file for file in files if re.fullmatch(MATRICES, name_parts(file.name)[0])]
        found.candidates = [
            file for file in matrices or files if not re.fullmatch(NO_TABLES, file.name)
        ]
    found.passed_over = [file for file in files if file not in found.candidates]
    plain = [
        file
        for file in found.candidates
        if name_parts(file.name)[1] != "json"
        and not re.fullmatch(SIDE_TABLES, name_parts(file.name)[0])
    ]
    for inner in filter(is_folder, everything):
        if (
            (not plain or _is_subject(inner))
            and not table
            and len(path) < DEEPEST
            and not inner.is_symlink()
        ):
            found.inner.append(survey(inner, (*path, inner.name)))
        else:
            found.passed_over.append(inner)
    return found


def _is_square(table: Table) -> bool:
    """About as many rows as columns, and more than an edge table has."""
    width = int(table.widths.max(initial=0))
    return width > 3 and abs(len(table) - width) <= 1


def _are_matrices(files: list[File], options: Reading) -> bool:
    """Whether a folder is one of matrices, judged by at most eight of its tables."""
    if options.bipartite:
        return False
    if any(file.suffix in ("npy", "npz", "mat", "mtx") for file in files):
        return True
    sample = files[:: 1 + len(files) // 8] if len(files) > 1 else []
    tables = [file for file in sample if file_format(file, options) is None]
    squares = sum(_is_square(read_table(file, options)) for file in tables)
    return squares >= max(len(tables) / 2, 1)


def _is_sidecar(file: File, options: Reading, among_matrices: bool) -> bool:
    """A description, or a table that looks things up: by its name, or by all its neighbours."""
    if (name := file_format(file, options)) is not None:
        return name == "json" and not node_link.has_graph(file.text(options.encoding).read())
    is_named_so = re.fullmatch(SIDE_TABLES, file.name)
    if not is_named_so and not among_matrices:
        return False
    table = read_table(file, options)
    if not len(table) or edge_header(table, options) is not None or _is_square(table):
        return False
    keys, values = (table.columns([j]).to_pylist() for j in (0, 1))
    if len(set(keys)) == len(keys) and set(keys).isdisjoint(values):
        return True
    return bool(is_named_so and (among_matrices or table.widths.max() > WIDEST_EDGE_LIST))


def network_files(contents: Contents, options: Reading) -> list[File]:
    """The candidates that hold networks. The others are added to those passed over."""
    files = [File(location) for location in contents.candidates]
    for file in files:
        if isinstance(file.location, Listed) and file.suffix == "zip":
            raise InputError(f"{file.where} is an archive within another. Unpack it first.")
    if len(files) == 1 and not contents.path and not contents.inner:
        return files
    among_matrices = _are_matrices(files, options)
    sidecars = [file for file in files if _is_sidecar(file, options, among_matrices)]
    contents.passed_over += [file.location for file in sidecars]
    return [file for file in files if file not in sidecars]
