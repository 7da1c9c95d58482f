from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import netclust_dist as nc
from netclust_dist.io.recorded import input_words, read_like, recorded_options

LOG = "who;whom;at;n\na;b;0;2\na;b;1;2\nb;c;1;1\nb;c;5;9\n"
OPTIONS = {
    "threshold": 3.0, "window": "4", "source_column": "who", "target_column": "whom",
    "weight_column": "n", "time_column": "at",
}  # fmt: skip


@pytest.mark.parametrize("format_version", [3, 4])
def test_new_input_is_read_with_all_the_options_of_the_old(read, tmp_path, format_version):
    fitted = read(LOG, **OPTIONS)
    if format_version == 3:
        recorded = ("threshold", "count_repeats", "read_by")
        fitted = replace(fitted, rules={key: fitted.rules[key] for key in recorded})
    assert recorded_options(fitted) == OPTIONS | {"count_repeats": True}
    new = read_like(fitted, tmp_path / "edges.csv", same_nodes=True)
    assert new.names.tolist() == ["0", "4"] and new.weights.tolist() == [4, 9]


def test_given_option_replaces_the_runs_and_its_rival(read, tmp_path):
    fitted = read(LOG, **OPTIONS)
    new = read_like(fitted, tmp_path / "edges.csv", same_nodes=True, window="8", density=1.0)
    assert new.weights.tolist() == [4, 10]


def test_option_that_cannot_apply_is_passed_over_and_one_that_fails_is_explained(read):
    fitted = read(LOG, **OPTIONS)
    matrix = np.array([[0, 5, 1], [5, 0, 0], [1, 0, 0]])
    assert read_like(fitted, matrix, same_nodes=False).weights.tolist() == [5]
    with pytest.raises(nc.InputError, match=r"as the run's was, with .*source_column"):
        read_like(fitted, pd.DataFrame({"source": ["a"], "target": ["b"]}), same_nodes=False)


def test_runs_table_of_nodes_names_the_rows_of_new_matrices():
    stack = np.array([1 - np.eye(3)] * 2)
    fitted = nc.read_networks(stack, nodes=pd.DataFrame({"node": list("cab")}))
    assert read_like(fitted, stack[0], same_nodes=True).nodes.tolist() == list("cab")
    assert read_like(fitted, [("x", "y")], same_nodes=False).nodes.tolist() == list("xy")


def test_command_for_objects_has_their_options():
    networks = nc.read_networks(1 - np.eye(3), directed=True, density=0.5)
    assert input_words(networks) == ["INPUT", "--directed", "--density", "0.5"]


@pytest.mark.parametrize(
    ("start", "options", "warning"),
    [
        ("2021-03-01", {}, ""),
        ("2021-03-01", {"window": "1w"}, ""),
        ("2021-03-03", {}, "out of step"),
        ("2021-03-01", {"window": "1d"}, "are 7d long and the new ones 1d"),
    ],
)
def test_windows_unlike_the_runs_get_a_warning(caplog, start, options, warning):
    def log(first):
        return pd.DataFrame(
            {"source": "a", "target": "b", "time": pd.date_range(first, periods=14)}
        )

    fitted = nc.read_networks(log("2021-01-04"), window="7d")
    read_like(fitted, log(start), same_nodes=False, **options)
    said = "".join(record.message for record in caplog.records if record.levelname == "WARNING")
    assert warning in said and bool(said) == bool(warning)


def test_new_network_without_edges_never_takes_its_companions_nodes():
    fitted = nc.read_networks(1 - np.eye(6))
    new = [np.zeros((2, 0), int), [(0, 1), (1, 2)]]
    assert read_like(fitted, new, same_nodes=True).sizes.tolist() == [6, 3]
    with pytest.raises(nc.InputError, match='"0" has no edges'):
        read_like(fitted, new, same_nodes=False)
