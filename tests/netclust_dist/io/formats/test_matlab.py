import io
import struct

import numpy as np
import pytest
import scipy.io
from scipy.io import savemat

import netclust_dist as nc
from tests.netclust_dist.io.habits import FORMATS, MATRICES, TIES
from tests.writers import matlab_73, saved


def element(kind, data):
    return struct.pack("<II", kind, len(data)) + data + bytes(-len(data) % 8)


def matlab_object(name, kind):
    """As MATLAB saves a string or a table: three names, and a place in a hidden variable."""
    place = [element(6, struct.pack("<II", 13, 0)), element(5, struct.pack("<ii", 1, 1))]
    place += [element(1, b""), element(6, struct.pack("<I", 0xDD000000))]
    names = [element(1, text) for text in (name, b"MCOS", kind)]
    parts = [element(6, struct.pack("<II", 17, 0)), *names, element(14, b"".join(place))]
    return element(14, b"".join(parts))


def test_stacks_of_any_depth_and_cells_of_matlab_73(read):
    visits = np.broadcast_to(TIES[..., None, None], (6, 6, 3, 2))
    assert read(saved(scipy.io.savemat, {"conn": visits}), "a.mat").names[-1] == "2/1"
    both = saved(scipy.io.savemat, {"fibres": visits[..., 0], "lengths": visits[..., 1]})
    assert read(both, "a.mat", network="fibres").names.tolist() == [
        "fibres/0",
        "fibres/1",
        "fibres/2",
    ]
    assert np.diff(
        read(matlab_73({"scans": [TIES * 1.0, TIES * (TIES > 4.0)]}), "a.mat").edge_starts
    ).tolist() == [9, 4]


def test_matlab_tag_of_no_type_is_an_error_and_not_a_crash(read):
    content = FORMATS["mat"](MATRICES[0])
    at = content.index(b"\x05\0\0\0\x08\0\0\0") + 24  # past the dimensions and a short name
    with pytest.raises(nc.InputError, match="damaged MATLAB file"):
        read(content[:at] + b"\0" + content[at + 1 :], "any.mat")


def test_functions_strings_and_tables_in_a_matlab_file_are_passed_over(read):
    savemat(saved := io.BytesIO(), {"A": 1 - np.eye(5)})
    head = [element(6, struct.pack("<II", 16, 0)), element(5, struct.pack("<ii", 1, 1))]
    handle = element(14, b"".join([*head, element(1, b"f"), matlab_object(b"", b"workspace")]))
    objects = matlab_object(b"title", b"string") + matlab_object(b"people", b"table")
    for options in ({}, {"variable": "A"}):
        assert len(read(saved.getvalue() + handle + objects, "a.mat", **options).edges) == 10
