"""The public functions: their signatures, their examples, and paths in place of runs."""

import doctest
import inspect
import shutil
from dataclasses import fields

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import netclust_dist as nc
from netclust_dist.engine.launch import EngineOptions
from netclust_dist.engine.settings import Settings
from netclust_dist.io.options import Reading
from tests.samples import QUICK, sample

PUBLIC = {name: getattr(nc, name) for name in nc.__all__ if not name.endswith(("Error", "plots"))}
PUBLIC |= {f"plots.{name}": getattr(nc.plots, name) for name in nc.plots.__all__}
PUBLIC["Run.to_networkx"] = nc.Run.to_networkx
PUBLIC["Run.annotate"] = nc.Run.annotate
RUNS = {"layers": "hsbm", "people": "bcdc", "scans": "cer", "merged": "icl"}


@pytest.mark.parametrize(
    ("function", "kinds"), [(nc.fit, (Settings, EngineOptions)), (nc.read_networks, (Reading,))]
)
def test_signature_shows_every_option_with_its_default(function, kinds):
    shown = inspect.signature(function).parameters
    for own in (own for kind in kinds for own in fields(kind)):
        assert shown[own.name].default == own.default


def test_misspelt_argument_is_an_input_error():
    with pytest.raises(nc.InputError, match="no option `chain`"):
        nc.fit([], nc.NSBM(), "nowhere", chain=2)


def test_whatever_takes_a_run_takes_its_path(fitted, edges):
    path = fitted().__fspath__()
    assert nc.score(path, edges) == nc.score(fitted(), edges)
    assert nc.predict(fitted("cer").__fspath__()).equals(nc.predict(fitted("cer")))
    assert nc.plots.traces(path).axes


def test_plot_of_a_run_that_was_extended_since_uses_only_the_new_results(edges, tmp_path):
    run = nc.fit(edges, nc.NSBM(), tmp_path, **QUICK, report=False)
    draws = run.summary["counts"]["draws"]
    nc.resume(tmp_path, draws=2 * run.summary["settings"]["draws"], engine="inline")
    assert nc.plots.adjacency(run).axes and run.summary["counts"]["draws"] == 2 * draws


@pytest.fixture(scope="module")
def examples(fitted, edges, tmp_path_factory):
    """The folder and the names that docs/reference.md says the examples have."""
    home, about = tmp_path_factory.mktemp("examples"), pd.DataFrame({"network": range(6)})
    shutil.copytree(edges, home / "simulated")
    networks = nc.read_networks(edges, network_table=about.assign(kind=sample().cluster))
    names = {name: fitted(model) for name, model in RUNS.items()}
    heavy = nc.read_networks(np.exp(np.kron(np.eye(2), np.ones((6, 6)))))
    names["weighted"] = nc.fit(
        heavy, nc.DPSBM(weights="log", degree_corrected=True), home / "w", **QUICK
    )
    names["snapshots"] = nc.fit(sample("msbm").networks, nc.MSBM(ordered=True), home / "s", **QUICK)
    return home, names | {
        "nc": nc,
        "nx": nx,
        "run": nc.fit(networks, nc.NSBM(), home / "run", **QUICK),
    }


@pytest.mark.parametrize("name", PUBLIC)
def test_example_in_the_docstring_runs(name, examples, monkeypatch):
    monkeypatch.chdir(examples[0])
    test = doctest.DocTestParser().get_doctest(
        PUBLIC[name].__doc__, dict(examples[1]), name, None, 0
    )
    failed, attempted = doctest.DocTestRunner().run(test)
    assert attempted and not failed
