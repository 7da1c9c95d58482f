import html
import re
import shlex

import matplotlib
import pytest

import netclust_dist as nc
from netclust_dist.models.catalog import MODELS
from netclust_dist.report.descriptions import descriptions
from netclust_dist.report.page import render
from tests.samples import QUICK, flags, netclust, sampled_files

OWN = {
    "icl": {"network_map", "cluster_tree", "dendrogram"},
    "cer": {"network_map", "cluster_tree", "mode_graphs"},
    "hsbm": {"layer_shares", "layer_flows"},
    "bcdc": {"network", "known_labels"},
    "nsbm": {"network_map", "cluster_tree", "networks", "similarity"},
    "dpsbm": {"network", "adjacency", "traces"},
    "msbm": {"node_histories", "network"},
}


@pytest.mark.parametrize("model", MODELS)
def test_page_has_the_answer_first_its_own_pictures_a_sentence_a_group_and_no_links(fitted, model):
    page = render(fitted(model))
    assert page.index("<h1>") < page.index("<figure") < page.index("Can it be trusted?")
    assert OWN[model] <= set(re.findall('<figure data-name="(.*?)"', page))
    for sentences in descriptions(fitted(model)).values():
        assert all(sentence in html.unescape(page) for sentence in sentences.values())
    links = re.findall(r'(?:src|href)="(.*?)"', page)
    assert all(link.startswith(("data:", "#")) for link in links)


@pytest.mark.slow
def test_page_of_a_cut_has_its_groups_and_no_traces(fitted, tmp_path):
    page = render(nc.cut(fitted("dpsbm"), tmp_path / "cut", communities=2))
    assert "Community 1 has" in page and "Community 2 has" not in page
    assert 'data-name="traces"' not in page
    assert page.index("How was it made?") < page.index("<figure")


@pytest.mark.slow
def test_page_of_one_cluster_opens_with_its_communities(fitted, tmp_path):
    page = render(nc.cut(fitted("nsbm"), tmp_path / "cut", clusters=1))
    assert page.index('data-name="network"') < page.index('data-name="network_map"')


@pytest.mark.slow
def test_command_in_the_report_repeats_the_run(edges, tmp_path, reports):
    words = "--edge-prior", 1, 2, "--communities", 3, "--directed", *flags(**QUICK)
    assert netclust("fit", "nsbm", edges, "-o", tmp_path / "first", *words).code == 0
    (shown,) = re.findall("<pre>(.*?)</pre>", (tmp_path / "first/report.html").read_text())
    shown = html.unescape(re.sub("</?code>", "", shown))
    again = [tmp_path / "again" if word == "RUN" else word for word in shlex.split(shown)[1:]]
    assert netclust(*again, "--engine", "inline").code == 0
    assert sampled_files(tmp_path / "again") == sampled_files(tmp_path / "first")


def test_report_ignores_the_users_matplotlib_settings(fitted):
    with matplotlib.rc_context({"text.usetex": True, "text.latex.preamble": r"\nothing"}):
        assert "data:image/svg" in render(fitted("cer"))
        assert matplotlib.rcParams["text.usetex"]
