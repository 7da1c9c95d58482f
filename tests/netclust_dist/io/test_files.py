import gzip
import io
import zipfile

import pytest

import netclust_dist as nc
from netclust_dist.io.options import LIMITS


def test_packed_files_are_refused_past_the_unpacked_limit(read, monkeypatch):
    monkeypatch.setitem(LIMITS, "bytes", 5000)
    with zipfile.ZipFile(archive := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as packed:
        packed.writestr("a.npy", bytes(10_000))
    for content in (gzip.compress(bytes(10_000)), archive.getvalue()):
        with pytest.raises(nc.InputError, match="limit of 5,000 bytes"):
            read(content)
