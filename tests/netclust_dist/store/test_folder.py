"""Folders behind drivers that fail, or list more than they were asked for."""

import fsspec
import pytest
from fsspec.implementations.memory import MemoryFile, MemoryFileSystem

import netclust_dist as nc
from netclust_dist.store import folder


def test_failed_request_is_tried_again_but_not_for_ever(monkeypatch):
    monkeypatch.setattr(folder, "PAUSES", (1e-3, 1e-3))
    store = folder.open_folder("memory://retried")
    store.write({"file": b"content"})
    read, outcomes = store._fs.cat_file, [ConnectionError] * 5

    def flaky(path):
        if outcomes:
            raise outcomes.pop()("reset")
        return read(path)

    monkeypatch.setattr(store._fs, "cat_file", flaky)
    with pytest.raises(nc.RunError, match="reset"):
        store.read("file")
    assert store.read("file") == b"content"


class ByPrefix(MemoryFileSystem):
    """As gcsfs was: `find` gives every key with the prefix, and a placeholder has no slash."""

    protocol = "byprefix"
    cachable = False

    @classmethod
    def _strip_protocol(cls, path):
        return super()._strip_protocol(path.replace("byprefix://", "memory://"))

    def find(self, path, detail=False, **_):
        found = {
            key.rstrip("/"): {"name": key.rstrip("/"), "size": file.size, "type": "file"}
            for key, file in self.store.items()
            if key.startswith(path)
        }
        return found if detail else list(found)

    def ls(self, path, detail=True, **_):
        placeholder = {"name": path, "size": 0, "type": "file"}
        return [placeholder, *super().ls(path)]


@pytest.fixture
def bucket(monkeypatch):
    fsspec.register_implementation("byprefix", ByPrefix, clobber=True)
    monkeypatch.setattr(ByPrefix, "store", {})
    return folder.open_folder("byprefix://bucket")


def test_removing_a_folder_keeps_a_neighbour_whose_name_starts_the_same(bucket):
    bucket.write(dict.fromkeys(["run/1/a", "run/10/a", "run/1.csv"], b"content"))
    assert bucket.list("run/1") == ["a"]
    bucket.remove(["run/1"])
    assert bucket.list("run") == ["1.csv", "10/a"]


def test_placeholder_of_a_folder_is_no_file(bucket):
    bucket.write({"run/inner/a": b"content"})
    ByPrefix.store["/bucket/run/inner/"] = MemoryFile(None, None, b"")
    assert bucket.list("run") == ["inner/a"]
    assert bucket.list("run", deep=False) == ["inner"]


@pytest.mark.parametrize("url", ["nowhere://run", "zip::s3://bucket/run", "s3://"])
def test_url_that_cannot_be_opened_is_refused_by_name(url):
    with pytest.raises(nc.InputError, match=url.rstrip("/")):
        folder.open_folder(url).list()
