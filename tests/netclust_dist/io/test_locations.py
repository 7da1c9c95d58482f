import pytest

import netclust_dist as nc
from netclust_dist.io.locations import files_below, filesystem, locate


class ListsByPrefix:
    """As gcsfs once did. It also lists the empty object that marks a folder, without its slash."""

    def __init__(self, sizes):
        self.sizes = sizes

    def find(self, root, detail):
        return {
            key.rstrip("/"): {"name": key.rstrip("/"), "size": size, "type": "file"}
            for key, size in self.sizes.items()
            if key.startswith(root)
        }


def test_listing_has_no_neighbour_and_no_marker_of_a_folder():
    folders = {"b/run/": 0, "b/run/sub/": 0}
    store = ListsByPrefix(folders | {"b/run/sub/a.csv": 5, "b/run/empty": 0, "b/run2/a.csv": 5})
    assert list(files_below(store, "b/run")) == ["sub/a.csv", "empty"]
    assert list(files_below(store, "b/run2/a.csv")) == [""]
    assert not files_below(store, "b/ru")


@pytest.mark.parametrize(
    ("url", "message"),
    [
        ("s4://bucket/run", "no kind of storage"),
        ("simplecache::s3://bucket/run", "no kind of storage"),
        ("s3:///run", "names no bucket"),
    ],
)
def test_url_that_cannot_be_opened_is_refused(url, message):
    with pytest.raises(nc.InputError, match=message):
        filesystem(url)


def test_file_url_is_a_path_and_so_is_a_name_with_a_colon(tmp_path):
    assert locate(f"file://{tmp_path}/a b.csv") == tmp_path / "a b.csv"
    assert str(locate("data:1.csv")) == "data:1.csv"
