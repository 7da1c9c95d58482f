"""NumPy's .npy and .npz, and SciPy's sparse matrices in the latter."""

import io

import numpy as np

from netclust_dist.errors import InputError
from netclust_dist.io.files import File, read_as
from netclust_dist.io.formats.arrays import from_matrix, from_stack, from_variables
from netclust_dist.io.options import Reading, within_limit
from netclust_dist.io.raw import Raw


def read(file: File, options: Reading) -> list[Raw]:
    where = file.where
    content = file.content
    if not content.startswith((b"\x93NUMPY", b"PK")):
        raise InputError(f"{where} is not a NumPy array, and pickles are not read. Use numpy.save.")
    with read_as(where, "NumPy arrays of numbers"):
        loaded = np.load(io.BytesIO(content), allow_pickle=False)
        is_sparse = not isinstance(loaded, np.ndarray) and {"format", "shape", "data"} <= set(
            loaded.files
        )
        if options.variable and (is_sparse or isinstance(loaded, np.ndarray)):
            raise InputError(f"{where} holds one array, and no variables. Leave out --variable.")
        if isinstance(loaded, np.ndarray):
            return from_stack(where, file.name, loaded, options)
        if not is_sparse:
            return from_variables(where, file.name, dict(loaded), options, networks_last=False)
        from scipy.sparse import load_npz

        within_limit(where, int(loaded["shape"].max()), "nodes")
        matrix = load_npz(io.BytesIO(content))
        if hasattr(matrix, "check_format"):
            matrix.check_format()
        return [from_matrix(where, file.name, matrix, options)]
