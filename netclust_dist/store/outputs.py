"""Tables and summaries as files, and taking a folder to put them in."""

import csv
import io
import json
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np

from netclust_dist.errors import InputError, as_written, listed
from netclust_dist.store.claims import WORK, Claim, claimed
from netclust_dist.store.folder import Folder, StoreError
from netclust_dist.store.layout import TRACE
from netclust_dist.store.trace import ROOT

SUMMARY = "summary.json"
REPORT = "report.html"
TEXT_COLUMNS = [
    "network", "node", "source", "target", "covariate", "level", "prior", "scenario", "method",
    "error", "like", "candidate", "feature", "typical_network", "leading_nodes", "column", "value",
]  # fmt: skip
# What a spreadsheet would take for a formula, also behind apostrophes, so that this can be undone.
_FORMULA = re.compile(r"'*(?![+-]\d+(\.\d+)?\Z)[=+\-@\t\r]")


def _cells(column: Any) -> list[Any]:
    """Long columns repeat a few values, so each is put into words once."""
    if (values := np.asarray(column)).dtype.kind == "f":
        distinct, places = np.unique(values, return_inverse=True)
        words = [f"{x:.10g}" if x == x else "" for x in distinct.tolist()]
        return np.array(words, object)[places].tolist()
    if values.dtype.kind in "iub":
        return values.tolist()
    texts = list(map(str, column.tolist() if isinstance(column, np.ndarray) else column))
    escaped = {text: f"'{text}" for text in set(texts) if _FORMULA.match(text)}
    return [escaped.get(text, text) for text in texts] if escaped else texts


def to_csv(columns: Mapping[str, Any]) -> bytes:
    out = io.StringIO()
    body = [_cells(column) for column in columns.values()]
    # The writer quotes a carriage return only if its lines end in one.
    returns = any("\r" in "".join(column) for column in body if column and type(column[0]) is str)
    writer = csv.writer(out, lineterminator="\r\n" if returns else "\n")
    writer.writerow(columns)
    writer.writerows(zip(*body, strict=True))
    return out.getvalue().encode()


def unescaped(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def from_csv(content: bytes) -> Any:
    """A DataFrame, with the names as the user gave them. An empty number is NaN."""
    import pandas as pd

    header = pd.read_csv(io.BytesIO(content), nrows=0).columns
    return pd.read_csv(
        io.BytesIO(content),
        converters=dict.fromkeys(TEXT_COLUMNS, unescaped),
        keep_default_na=False,
        na_values={name: [""] for name in header if name not in TEXT_COLUMNS},
    )


def to_json(value: Any) -> bytes:
    def plain(item: Any) -> Any:
        return item.tolist()

    return json.dumps(value, indent=2, default=plain, ensure_ascii=False).encode() + b"\n"


def read_summary(folder: Folder) -> dict[str, Any]:
    """Empty if there is none."""
    with suppress(ValueError):
        summary = json.loads(folder.read(SUMMARY) or b"")
        if isinstance(summary, dict):
            return summary
    return {}


def results_in(folder: Folder) -> list[str]:
    """The files that a summary of ours lists."""
    summary = read_summary(folder)
    if "netclust-dist" not in str(summary.get("versions")):
        return []
    return [name for name in summary.get("files", ()) if re.fullmatch(r"\w+\.\w+", name)]


def files_of_run(folder: Folder) -> list[str]:
    """In an order in which to copy them: `resume` can finish a copy that got past the root."""
    trace = sorted(folder.list(TRACE), key=lambda n: (n.startswith("checkpoints/"), n == ROOT))
    results = {*results_in(folder), SUMMARY} & {*folder.list(deep=False)}
    return [*(f"{TRACE}/{name}" for name in trace), *sorted(results, key=lambda n: n == SUMMARY)]


@contextmanager
def taken(folder: Folder, ours: list[str], overwrite: bool, hint: str = "") -> Iterator[Claim]:
    """Claim a new or empty folder, or to `overwrite` one that has the entries `ours`.

    Only those are removed, in their order. `hint` is another way out for the user.
    """
    try:
        entries = [entry for entry in folder.list(deep=False) if entry != WORK]
        if entries and not ours:
            holds = f"holds {listed(entries, 3)}" if entries != [""] else "is a file"
            raise InputError(
                f"{folder} {holds}, which this command did not write and will not replace or "
                "resume. Choose another folder."
            )
        if entries and not overwrite:
            raise InputError(f"{folder} exists. {hint}To replace it, give --overwrite.")
        folder.write({f"{WORK}/probe": b""})
    except StoreError as error:
        raise InputError(as_written(error)) from None
    with claimed(folder) as claim:
        if not overwrite and set(folder.list(deep=False)) - {WORK}:
            raise InputError(f"{folder} was just written by another process. Choose another.")
        folder.remove(ours)
        yield claim
