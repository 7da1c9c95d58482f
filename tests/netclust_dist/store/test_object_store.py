"""Runs and inputs on a local S3 server, behind a proxy that counts requests and spoils some."""

from collections import Counter

import pytest
from s3fs import S3FileSystem

import netclust_dist as nc
from netclust_dist.api.status import status
from tests.samples import edge_names, quick_fit, sampled_files
from tests.services import bucket_at, s3_server
from tests.slow_store import proxied

RUN = "s3://bucket/run"


@pytest.fixture(scope="module")
def s3():
    with (
        s3_server() as direct,
        proxied(direct) as (proxy, variables),
        pytest.MonkeyPatch.context() as patch,
    ):
        for name, value in variables.items():
            patch.setenv(name, value)
        S3FileSystem.clear_instance_cache()
        quick_fit(RUN, "cer")
        yield proxy, bucket_at(direct), list(proxy.requests)
    S3FileSystem.clear_instance_cache()


def reads(requests, part):
    return Counter(path for method, path in requests if method == "GET" and part in path)


def test_segment_costs_a_write_and_a_copy_of_each_file_and_one_look_at_its_lease(s3):
    *_, requests = s3
    puts = Counter(
        "aside" in path
        for method, path in requests
        if method == "PUT" and ("/aside/" in path or "/checkpoints/" in path)
    )
    assert puts == {
        True: 2 * (2 + 3 * 8),
        False: 2 * 5,
    }  # Three of a chain's five segments keep draws.
    assert sum(reads(requests, "/leases/").values()) == 2 * 5 + 1
    assert set(reads(requests, "/checkpoints/").values()) == {1}  # by the summaries


def test_status_reads_each_checkpoint_once_and_no_chunk(s3):
    proxy, *_ = s3
    proxy.requests.clear()
    assert status(RUN).state == "complete"
    assert list(reads(proxy.requests, "/checkpoints/").values()) == [1] * 10
    assert not reads(proxy.requests, "/c/")
    assert len(proxy.requests) < 10 + 3 + 13  # the manifest twice, a study's file, and listings


def test_chunk_whose_listed_checksum_differs_is_found_and_redone(s3):
    _, bucket, _ = s3
    whole = bucket.cat_file(key := "bucket/run/trace.zarr/posterior/cluster/c/1/1/0")
    bucket.pipe_file(key, bytes(len(whole)))
    assert status(RUN).state == "damaged"
    nc.resume(RUN, engine="inline")
    assert bucket.cat_file(key) == whole


def test_throttled_and_dropped_requests_change_no_byte(s3, fitted, tmp_path, monkeypatch):
    proxy, bucket, _ = s3
    monkeypatch.setattr(proxy, "faults", 0.03)
    quick_fit("s3://bucket/flaky", "cer")
    bucket.get("bucket/flaky", str(tmp_path / "copy"), recursive=True)
    assert sampled_files(tmp_path / "copy") == sampled_files(fitted("cer"))


def test_overwrite_deletes_in_bulk(s3):
    proxy, *_ = s3
    proxy.requests.clear()
    quick_fit(RUN, "cer", overwrite=True, chains=1)
    methods = Counter(method for method, _ in proxy.requests)
    assert methods["DELETE"] == 0 < methods["POST"] < 20


def test_denied_delete_is_an_error_and_leaves_the_old_run(s3, monkeypatch):
    proxy, *_ = s3
    quick_fit("s3://bucket/kept", "cer", chains=1)
    monkeypatch.setattr(proxy, "denies_deletes", True)
    with pytest.raises(nc.RunError, match=r"could not be deleted \(AccessDenied\)"):
        quick_fit("s3://bucket/kept", "cer", seed=4, overwrite=True)
    assert nc.open_run("s3://bucket/kept").summary["settings"]["seed"] == 3


def test_input_is_read_from_a_bucket(s3, edges):
    _, bucket, _ = s3
    bucket.put(str(edges), "bucket/input", recursive=True)
    for inside in ("", "/edges.csv"):
        here, there = (nc.read_networks(f"{top}{inside}") for top in (edges, "s3://bucket/input"))
        assert edge_names(there) == edge_names(here)
