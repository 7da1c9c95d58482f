"""Matrix Market."""

import io
import re

from netclust_dist.errors import InputError
from netclust_dist.io.files import File, read_as
from netclust_dist.io.formats.arrays import from_matrix
from netclust_dist.io.options import Reading, within_limit
from netclust_dist.io.raw import Raw


def read(file: File, options: Reading) -> list[Raw]:
    from scipy.io import mminfo, mmread

    banner, _, rest = re.sub(r"\r\n?", "\n", file.text(options.encoding).read().strip()).partition(
        "\n"
    )
    banner = re.sub(r"^%+\s*matrixmarket", "%%MatrixMarket", banner.lower())
    if comma := re.search(r"^[^%\n]*,", rest, re.MULTILINE):  # SciPy would read 1,5 as 1.
        line = rest.count("\n", 0, comma.start()) + 2
        raise InputError(
            f"{file.where}, line {line}: Matrix Market has no commas. Use spaces and decimal "
            "points."
        )
    content = f"{banner}\n{rest}\n".encode()
    with read_as(file.where, "Matrix Market"):
        rows, columns, entries, _, kind, symmetry = mminfo(io.BytesIO(content))
        within_limit(file.where, max(rows, columns), "nodes")
        within_limit(file.where, entries, "edges")
        if not rows or not columns or (rows != columns and symmetry != "general"):
            raise InputError(
                f"{file.where}: a {symmetry} matrix cannot be {rows} by {columns}. Fix its size."
            )
        raw = from_matrix(
            file.where, file.name, mmread(io.BytesIO(content), spmatrix=False), options
        )
    raw.weights = None if kind == "pattern" else raw.weights
    return [raw]
