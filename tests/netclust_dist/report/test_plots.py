import io
import os
import subprocess
import sys

import pytest
from matplotlib.figure import Figure

import netclust_dist as nc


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
        ("layer_shares", "hsbm"),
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
