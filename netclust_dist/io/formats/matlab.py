"""MATLAB's files, with the matrices in their cells and structs. Version 7.3 needs h5py."""

import io
import warnings
from collections.abc import Iterator
from contextlib import suppress
from math import prod
from typing import Any

import numpy as np

from netclust_dist.errors import InputError
from netclust_dist.io.files import File, read_as
from netclust_dist.io.formats.arrays import from_variables
from netclust_dist.io.formats.matlab_tags import is_damaged
from netclust_dist.io.options import Reading, within_limit
from netclust_dist.io.raw import Raw

Variables = Iterator[tuple[str, Any]]  # by their path, such as result/2/connectivity
DEEPEST = 12
NO_MATRIX = np.array("")


def _unpacked(path: str, value: Any) -> Variables:
    """Function handles, strings and tables hold no matrix that can be read."""
    from scipy.io.matlab import MatlabFunction, MatlabOpaque

    if isinstance(value, MatlabFunction | MatlabOpaque) or not hasattr(value, "dtype"):
        yield path, NO_MATRIX
    elif value.dtype.names:
        for j, record in enumerate(value.ravel("F")):
            for name in value.dtype.names:
                yield from _unpacked(
                    f"{path}/{j}/{name}" if value.size > 1 else f"{path}/{name}", record[name]
                )
    elif value.dtype == object:
        for j, cell in enumerate(value.ravel("F")):
            yield from _unpacked(f"{path}/{j}", cell)
    else:
        yield path, value


def _listing(content: bytes) -> list[tuple[str, tuple[int, ...], str]]:
    """Each variable's name, shape and class. SciPy fails on a string or table, having no shape."""
    from scipy.io.matlab import varmats_from_mat, whosmat

    with suppress(TypeError):
        return whosmat(io.BytesIO(content))
    found = []
    for _, variable in varmats_from_mat(io.BytesIO(content)):
        with suppress(TypeError):
            found += whosmat(variable)
    return found


def _classic(file: File) -> Variables:
    from scipy.io import loadmat

    listing = _listing(file.content)
    within_limit(
        file.where, sum(prod(shape) for _, shape, kind in listing if kind != "sparse"), "cells"
    )
    if is_damaged(file.content):
        raise InputError(f"{file.where} is a damaged MATLAB file. Save or copy it again.")
    with warnings.catch_warnings(action="ignore"):  # that all strings and tables are named None
        variables = loadmat(io.BytesIO(file.content), spmatrix=False)
    for key, value in variables.items():
        if not key.startswith("__"):
            yield from _unpacked(key, value)


def _hdf5_items(where: str, path: str, item: Any) -> Variables:
    """HDF5 has the dimensions in reverse. Links and data in other files are never followed."""
    import h5py
    from scipy.sparse import csc_array

    def members() -> dict[str, Any]:
        return {
            name: item[name]
            for name in item
            if isinstance(item.get(name, getlink=True), h5py.HardLink)
        }

    def values(data: Any) -> Any:
        within_limit(where, data.size, "cells")
        if data.external or data.is_virtual:
            raise InputError(
                f"{where} keeps data in other files, which MATLAB never does. Save it again."
            )
        return data[()]

    if path.count("/") > DEEPEST:
        raise InputError(
            f"{where} nests its structs and cells too deeply. Save the matrices alone."
        )
    if "MATLAB_object_decode" in item.attrs:
        yield path, NO_MATRIX
    elif "MATLAB_sparse" in item.attrs:
        parts = {name: values(data) for name, data in members().items()}
        shape = int(item.attrs["MATLAB_sparse"]), len(parts["jc"]) - 1
        yield (
            path,
            csc_array((parts.get("data", []), parts.get("ir", []), parts["jc"]), shape=shape),
        )
    elif isinstance(item, h5py.Group):
        for name, member in members().items():
            if not name.startswith("#"):
                yield from _hdf5_items(where, f"{path}/{name}".lstrip("/"), member)
    elif h5py.check_ref_dtype(item.dtype):
        for j, reference in enumerate(values(item).ravel()):
            yield from _hdf5_items(where, f"{path}/{j}", item.file[reference])
    else:
        yield (
            path,
            NO_MATRIX if item.attrs.get("MATLAB_class") == b"char" else np.asarray(values(item)).T,
        )


def _hdf5(file: File) -> Variables:
    try:
        import h5py
    except ImportError:
        raise InputError(
            f"{file.where} is in MATLAB's version 7.3. Install netclust-dist with its extra "
            "[matlab], or save it with the flag '-v7'."
        ) from None
    with h5py.File(io.BytesIO(file.content), "r") as root:
        yield from _hdf5_items(file.where, "", root)


def read(file: File, options: Reading) -> list[Raw]:
    with read_as(file.where, "a MATLAB file"):
        variables = dict(
            _hdf5(file) if file.content.startswith((b"MATLAB 7.3", b"\x89HDF")) else _classic(file)
        )
        for value in variables.values():
            if hasattr(value, "check_format"):
                value.check_format()
        return from_variables(file.where, file.name, variables, options, networks_last=True)
