import io
import os
import subprocess
import sys
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from scipy.cluster.hierarchy import leaves_list
from sklearn.metrics import adjusted_mutual_info_score

import netclust_dist as nc
from netclust_dist.io.raw import texts
from netclust_dist.report.colours import colour_of, marker_of
from netclust_dist.report.scenes import Drawings
from tests.samples import QUICK, sample


def test_plot_draws_itself_for_a_notebook(fitted):
    assert nc.plots.similarity(fitted())._repr_png_().startswith(b"\x89PNG")


def test_saved_figure_keeps_its_text_as_text(fitted):
    figure = nc.plots.similarity(fitted())
    figure.savefig(svg := io.BytesIO(), format="svg")
    figure.savefig(pdf := io.BytesIO(), format="pdf")
    assert b">share of draws together</text>" in svg.getvalue()
    assert b"/FontFile2" in pdf.getvalue() and b"/Type3" not in pdf.getvalue()


@pytest.mark.parametrize(
    ("plot", "model"),
    [
        ("network", "dpsbm"),
        ("similarity", "dpsbm"),
        ("edge_probabilities", "dpsbm"),
        ("community_tree", "dpsbm"),
        ("network_map", "nsbm"),
        ("cluster_tree", "nsbm"),
        ("layer_shares", "hsbm"),
        ("layer_flows", "hsbm"),
        ("node_histories", "msbm"),
    ],
)
def test_plot_of_one_panel_draws_on_the_given_axes_alone(fitted, plot, model):
    figure = Figure()
    other, given = figure.subplots(1, 2)
    assert getattr(nc.plots, plot)(fitted(model), ax=given) is figure
    assert given.has_data() and not other.has_data()


def test_plot_of_several_panels_says_how_many_axes_it_needs(fitted):
    with pytest.raises(nc.InputError, match="has 2 panels, and `ax` holds 1"):
        nc.plots.traces(fitted("dpsbm"), ax=Figure().subplots())
    assert all(a.lines for a in nc.plots.traces(fitted("dpsbm"), ax=Figure().subplots(2)).axes)


@pytest.mark.parametrize(("backend", "kept"), [("no_such_backend", None), ("svg", "svg")])
def test_backend_in_the_environment_is_kept_if_it_exists_and_else_ignored(backend, kept):
    code = (
        "import os, netclust_dist.report, matplotlib;"
        "print(os.environ['MPLBACKEND'], matplotlib.get_backend(auto_select=False))"
    )
    said = subprocess.check_output(
        [sys.executable, "-c", code], env=os.environ | {"MPLBACKEND": backend}, text=True
    )
    assert said.split() == [backend, str(kept)]


def test_checks_of_the_fit_are_titled_by_their_statistics(fitted):
    titles = [axes.get_title() for axes in nc.plots.fit_checks(fitted()).axes]
    assert titles == ["spread of degrees", "transitivity", "assortativity", "largest component"]


def test_plots_are_figures_and_say_when_they_do_not_apply(fitted):
    assert isinstance(nc.plots.adjacency(fitted(), ["1"]), Figure)
    with pytest.raises(nc.InputError, match='no table "linkage"'):
        nc.plots.dendrogram(fitted())


def test_drawing_is_seeded_and_of_communities_where_nodes_are_too_many(fitted, monkeypatch):
    def dots():
        (axes,) = nc.plots.network(fitted("dpsbm")).axes
        return [place for own in axes.collections[1:] for place in own.get_offsets().tolist()]

    assert dots() == dots() and len(dots()) == 60
    monkeypatch.setattr("netclust_dist.report.scenes.MOST_NODES", 50)
    assert len(dots()) == 3


def with_columns(run, **changes):
    own = nc.open_run(run)
    own.input = replace(run.input, **changes)
    return own


def test_users_columns_are_ranked_by_what_they_tell_beyond_chance(fitted):
    run = fitted("dpsbm")
    rng = np.random.default_rng(0)
    community = run.nodes["community"].to_numpy()
    noisy = np.where(rng.random(60) < 0.55, community, rng.integers(3, size=60))
    columns = {"many": rng.permutation(60) // 2, "related": noisy}
    columns = {name: texts([f"c{x}" for x in values]) for name, values in columns.items()}
    titles = [
        a.get_title() for a in nc.plots.known_labels(with_columns(run, covariates=columns)).axes
    ]
    related, many = (adjusted_mutual_info_score(columns[n], community) for n in ("related", "many"))
    assert titles == [f"related: AMI {related:z.2f}", f"many: AMI {many:z.2f}"]


def test_node_that_is_in_several_networks_counts_once_against_a_column(fitted):
    run = fitted("msbm")
    kind = {name: f"k{i % 7}" for i, name in enumerate(run.nodes["node"].unique())}
    run = with_columns(run, covariates={"kind": texts(run.nodes["node"].map(kind))}, attributes={})
    (axes,) = nc.plots.known_labels(run).axes
    level = axes.get_xlabel().removeprefix("commonest ")
    commonest = run.nodes.groupby("node")[level].agg(lambda groups: groups.mode()[0])
    expected = adjusted_mutual_info_score(commonest.index.map(kind), commonest)
    assert axes.get_title() == f"kind: AMI {expected:z.2f}"
    assert sum(int(cell.get_text()) for cell in axes.texts) == len(kind)


def test_drawing_says_how_many_edges_it_left_out(fitted, monkeypatch):
    run = fitted("dpsbm")
    monkeypatch.setattr("netclust_dist.report.scenes.MOST_EDGES", 50)
    (axes,) = nc.plots.network(run).axes
    assert len(axes.collections[0].get_segments()) == 50
    assert axes.get_xlabel() == f"Of {len(run.input.edges)} edges, 50 are drawn."


def test_map_has_the_places_of_its_table_also_for_a_run_without_one(fitted):
    run = fitted("icl")
    earlier = nc.open_run(run)
    earlier.summary["files"].remove("network_map.csv")
    for own in run, earlier:
        (axes,) = nc.plots.network_map.__wrapped__(own).axes
        drawn = np.vstack([dots.get_offsets() for dots in axes.collections[1:]])
        order = np.argsort(run.networks["cluster"], kind="stable")
        assert np.allclose(drawn, run.table("network_map")[["x", "y"]].to_numpy()[order])


def test_tree_has_each_networks_name_and_column_at_its_leaf(fitted):
    run = fitted("icl")
    is_odd = np.arange(len(run.input)) % 2
    run = with_columns(run, attributes={"kind": texts(np.array(["even", "odd"])[is_odd])})
    (axes,) = nc.plots.cluster_tree(run).axes
    order = leaves_list(run.table("cluster_tree").to_numpy(float))
    assert [name.get_text() for name in axes.get_yticklabels()] == list(run.input.names[order])
    clusters, kinds = ([to_hex(pixel) for pixel in own.get_array()[:, 0]] for own in axes.images)
    assert kinds == [colour_of(odd) for odd in is_odd[order]]
    is_border = np.diff(run.networks["cluster"][order]) != 0
    assert [one != other for one, other in pairwise(clusters)] == is_border.tolist()


def test_drawing_gives_each_module_its_own_shape(fitted):
    run = fitted("dpsbm")
    markers = np.array(Drawings(run).trees[0].markers)[run.nodes["community"]]
    assert markers.tolist() == [marker_of(module) for module in run.nodes["module"]]


def test_changes_show_each_shift_but_the_first_networks(tmp_path):
    run = nc.fit(sample("msbm").networks, nc.MSBM(ordered=True), tmp_path, **QUICK)
    table = run.table("changes")[1:]
    inside, above = (line.get_xydata() for line in nc.plots.changes(run).axes[3].lines)
    assert dict(np.vstack([inside, above]).tolist()) == table["density_shift"].to_dict()
    assert above[:, 0].tolist() == table.query("density_shift > shift_high").index.tolist()
