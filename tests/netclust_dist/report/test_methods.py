import re
import shlex

import pytest

import netclust_dist as nc
from netclust_dist.report.methods import command, methods
from tests.samples import QUICK, SCENARIOS, netclust


@pytest.mark.parametrize("model", SCENARIOS)
def test_paragraph_has_the_runs_own_numbers_and_cites_each_reference(fitted, model):
    run = fitted(model)
    paragraph, references = methods(run)
    assert {int(n) for n in re.findall(r"\[(\d+)\]", paragraph)} == {*range(1, len(references) + 1)}
    nodes = f"{len(run.input.nodes):,} nodes,"
    if model in ("cer", "msbm"):
        nodes = f"on {len(set(run.input.nodes))} nodes, with"
    assert f"{nodes} {len(run.input.edges):,} " in paragraph
    chains, draws = run.trace.sample_stats.log_joint.shape
    if model == "icl":
        assert f"the best of {chains} greedy restarts" in paragraph
        return
    assert (
        f"{chains} chains" in paragraph and f"10 sweeps of warm-up and {draws} draws" in paragraph
    )
    assert paragraph.count(f"refined the best on up to {chains * draws}.") == len(
        run.model.variables
    )
    assert all(f"{ari:.2f} for the" in paragraph for ari in run.summary["stabilities"].values())
    if "modularity" in run.summary:
        assert f"Their modularity was {run.summary['modularity']:.2f}." in paragraph


def test_paragraph_gives_the_priors_that_were_fixed_and_a_quick_fits_start(edges, fitted):
    model = nc.NSBM(edge_prior=(0.5, 3), cluster_concentration=2)
    paragraph, _ = methods(nc.fit(edges / "edges.csv", model, **QUICK, quick=True))
    assert (
        "The priors had a concentration of 2 for the clusters, a concentration of 1 for the "
        "communities and Beta(0.5, 3) for each block's density. Each chain started from a greedy "
        "search of its own."
    ) in paragraph
    learned, _ = methods(fitted("bcdc"))
    assert "Beta" not in learned and "were learned on grids" in learned


@pytest.mark.parametrize("options", [{}, {"loss": "vi"}, {"quick": True}], ids=str)
def test_command_repeats_the_run(edges, options, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run = nc.fit(edges / "edges.csv", nc.NSBM(communities=3), **QUICK | options)
    assert netclust(*shlex.split(command(run))[1:], "--engine", "inline").code == 0
    again = nc.open_run("RUN")
    assert again.nodes.equals(run.nodes) and again.summary["settings"] == run.summary["settings"]
