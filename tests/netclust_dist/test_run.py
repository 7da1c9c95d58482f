"""A run as users hold it: in a temporary folder, saved, pickled, and as a trace."""

import os
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import netclust_dist as nc
from tests.samples import QUICK, quick_fit, sample, sampled_files


@pytest.fixture(scope="module")
def temporary():
    return nc.fit(sample().networks, nc.NSBM(), **QUICK)


def test_fit_without_a_folder_can_be_repeated_saved_and_extended(temporary, fitted, tmp_path):
    again = nc.fit(sample().networks, nc.NSBM(), **QUICK)
    assert os.fspath(again) != os.fspath(temporary)
    saved = temporary.save(tmp_path / "kept")
    assert sampled_files(saved) == sampled_files(fitted())
    assert saved.summary == temporary.summary and saved.nodes.equals(temporary.nodes)
    with pytest.raises(nc.InputError, match="exists"):
        again.save(tmp_path / "kept")
    assert nc.resume(saved, chains=3, engine="inline").summary["settings"]["chains"] == 3


def test_saving_a_run_over_itself_loses_nothing(temporary, tmp_path):
    saved = temporary.save(tmp_path / "kept")
    (tmp_path / "link").symlink_to(tmp_path / "kept")
    saved.save(tmp_path / "link", overwrite=True)
    assert sampled_files(saved) == sampled_files(temporary)


def test_pickle_of_a_temporary_run_opens_in_a_process_that_then_clears_it_away(temporary):
    script = (
        "import os, pickle, sys; run = pickle.load(sys.stdin.buffer); "
        "print(len(run.nodes), os.fspath(run))"
    )
    said = subprocess.check_output([sys.executable, "-c", script], input=pickle.dumps(temporary))
    nodes, folder = said.decode().split()
    assert int(nodes) == len(temporary.nodes)
    assert not Path(folder).exists()


def test_trace_can_be_pickled(fitted):
    trace = nc.open_run(fitted()).trace
    copy = pickle.loads(pickle.dumps(trace))
    assert copy.posterior.community.equals(trace.posterior.community)


def test_run_whose_folder_was_overwritten_says_so(tmp_path):
    first = quick_fit(tmp_path, "cer")
    quick_fit(tmp_path, "cer", seed=4, overwrite=True)
    for part in ("networks", "summary", "trace", "input"):
        with pytest.raises(nc.InputError, match="overwritten"):
            getattr(first, part)


def test_run_can_be_pickled_after_its_trace_was_read(fitted):
    run = fitted("cer")
    draws = run.trace.posterior.cluster.values
    assert np.array_equal(pickle.loads(pickle.dumps(run)).trace.posterior.cluster, draws)


def test_trace_selects_by_the_names_of_networks_and_nodes(fitted):
    run = fitted()
    draws = run.trace.posterior
    network, node = run.nodes.iloc[47][["network", "node"]]
    assert draws.cluster.sel(network=network).equals(draws.cluster.isel(network=1))
    for places in (1, [0, 2], slice(2)):
        assert draws.cluster.sel(network=places).equals(draws.cluster.isel(network=places))
    one = draws.community.sel(node_network=network).sel(node=node)
    assert (one.to_numpy() == draws.community[:, :, 47].to_numpy()).all()
    two = run.input.names[[2, 0]].tolist()
    places = [*range(80, 120), *range(40)]
    assert draws.community.sel(node_network=two).equals(draws.community.isel(node=places))
    with pytest.raises(KeyError, match="absent"):
        draws.community.sel(node_network=[network, "absent"])
    assert draws.community.sel(node=node).sizes["node"] == len(run.input)
    assert run.trace.similarity.cluster.sel(network=network, other_network=network) == 1
