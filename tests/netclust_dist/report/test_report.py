import os
import re
import shlex
import shutil
import subprocess
from dataclasses import replace

import matplotlib
import networkx as nx
import pytest
from matplotlib.figure import Figure

import netclust_dist as nc
from netclust_dist.io.raw import texts
from netclust_dist.models.catalog import MODELS
from netclust_dist.report import words
from netclust_dist.report.methods import methods
from netclust_dist.report.page import render
from tests.reference import ROOT
from tests.samples import QUICK, edge_names, flags, netclust, sample, sampled_files

OWN = {
    "icl": "merges",
    "cer": "copies",
    "hsbm": "each layer",
    "bcdc": "your own columns",
    "nsbm": "which networks",
    "dpsbm": "sorted by",
    "msbm": "network by network",
}


@pytest.mark.parametrize("model", MODELS)
def test_report_has_the_answer_first_its_own_picture_and_no_links(fitted, model):
    page = render(fitted(model))
    assert page.index("<h1>") < page.index("Can it be trusted?")
    assert any(OWN[model] in caption for caption in re.findall("<figcaption>(.*?)<", page))
    assert all(
        link.startswith(("data:", "#")) for link in re.findall(r'(?:src|href)="(.*?)"', page)
    )


def test_checks_of_the_fit_are_titled_by_their_statistics(fitted):
    titles = [axes.get_title() for axes in nc.plots.fit_checks(fitted()).axes]
    assert titles == ["spread of degrees", "transitivity", "assortativity", "largest component"]


def test_plots_are_figures_and_say_when_they_do_not_apply(fitted):
    assert isinstance(nc.plots.adjacency(fitted(), ["1"]), Figure)
    with pytest.raises(nc.InputError, match='no table "linkage"'):
        nc.plots.dendrogram(fitted())


@pytest.mark.slow
def test_browser_shows_hostile_names_as_text(tmp_path, reports):
    if not (browser := shutil.which("chromium") or shutil.which("google-chrome")):
        pytest.skip("needs Chromium")
    networks = sample("dpsbm").networks
    names = [f"<script>document.title='run'</script>$\\{i}$" for i in range(len(networks.nodes))]
    nc.fit(
        replace(networks, nodes=texts(names), names=texts(["$\\x$"])),
        nc.DPSBM(),
        tmp_path / "run",
        **QUICK,
    )
    switches = [
        "--headless", "--disable-gpu", "--no-first-run", "--disable-background-networking",
        "--disable-component-update", "--disable-sync", "--disable-quic",
        "--host-resolver-rules=MAP * ~NOTFOUND", f"--user-data-dir={tmp_path}/profile",
        *["--no-sandbox"] * (os.geteuid() == 0),
    ]  # fmt: skip
    command = [browser, *switches, "--dump-dom", (tmp_path / "run/report.html").as_uri()]
    dom = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout
    assert "<title>dpsbm: 3 communities among 60 nodes</title>" in dom
    assert "&lt;script&gt;document.title" in dom and "<script" not in dom


@pytest.mark.slow
def test_command_in_the_report_repeats_the_run(edges, tmp_path, reports):
    words = "--edge-prior", 1, 2, "--communities", 3, "--directed", *flags(**QUICK)
    assert netclust("fit", "nsbm", edges, "-o", tmp_path / "first", *words).code == 0
    (shown,) = re.findall("<pre>(.*?)</pre>", (tmp_path / "first/report.html").read_text())
    again = [tmp_path / "again" if word == "RUN" else word for word in shlex.split(shown)[1:]]
    assert netclust(*again, "--engine", "inline").code == 0
    assert sampled_files(tmp_path / "again") == sampled_files(tmp_path / "first")


def test_drawing_is_seeded_and_of_communities_where_nodes_are_too_many(fitted, monkeypatch):
    def dots():
        (axes,) = nc.plots.network(fitted("dpsbm")).axes
        return [place for own in axes.collections[1:] for place in own.get_offsets().tolist()]

    assert dots() == dots() and len(dots()) == 60
    monkeypatch.setattr("netclust_dist.report.drawing.MOST_NODES", 50)
    assert len(dots()) == 3


def test_export_has_the_edges_and_the_labels_and_replaces_no_file(fitted, tmp_path):
    run, path = fitted("dpsbm"), tmp_path / "graph.graphml"
    assert netclust("export", run.__fspath__(), "-o", path).code == 0
    graph = nx.read_graphml(path)
    assert [set(map(frozenset, graph.edges))] == edge_names(run.input)
    assert [own for _, own in graph.nodes("community")] == run.nodes["community"].tolist()
    assert netclust("export", run.__fspath__(), "-o", path).code == 2
    assert "communities: 3" in run._repr_html_()


def test_report_ignores_the_users_matplotlib_settings(fitted):
    with matplotlib.rc_context({"text.usetex": True, "text.latex.preamble": r"\nothing"}):
        assert "data:image/png" in render(fitted("cer"))
        assert matplotlib.rcParams["text.usetex"]


def test_single_nodes_that_the_estimate_hedged_are_no_communities(fitted):
    run = nc.open_run(fitted("dpsbm"))
    run.nodes.loc[:1, ["community", "confidence"]] = [[3, 0.0], [4, 0.3]]
    assert words.headline(run) == "3 communities among 60 nodes, of which 2 undecided"


def test_methods_say_on_how_many_draws_the_estimate_was_sought(fitted):
    paragraph, references = methods(fitted())
    assert paragraph.count("16 restarts on up to 50 evenly spaced draws") == 2
    assert all(reference in (ROOT / "docs/references.md").read_text() for reference in references)
