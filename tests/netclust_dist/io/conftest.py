import pytest

import netclust_dist as nc


@pytest.fixture
def read(tmp_path):
    def reader(content, name="edges.csv", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return nc.read_networks(tmp_path / name, **options)

    return reader
