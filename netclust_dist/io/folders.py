"""Which files of a folder are networks, and which tables describe their nodes or themselves."""

import re
from dataclasses import dataclass, field

from netclust_dist.errors import InputError, listed
from netclust_dist.io.files import name_parts
from netclust_dist.io.locations import Location, entries, is_folder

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
