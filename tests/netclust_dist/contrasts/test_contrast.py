"""Tests of groups: against every permutation, and against statsmodels."""

from itertools import permutations, product

import numpy as np
import pandas as pd
import pytest
from statsmodels.formula.api import ols

import netclust_dist as nc
from netclust_dist.contrasts.design import make_design
from netclust_dist.contrasts.features import Features
from netclust_dist.contrasts.levels import contrast_table
from netclust_dist.io.raw import texts
from tests.samples import QUICK, netclust, sample

ABOUT = pd.DataFrame(
    {
        "two": list("aabbab"),
        "three": list("xyzxyz"),
        "dose": [1.0, 2.5, 2.0, 7.0, 4.0, 3.0],
        "age": [30, 41, 35, 62, 58, 44],
        "visit": list("ststst"),
        "person": list("ppqqrr"),
    }
)
VALUES = np.random.default_rng(1).normal(size=(6, 4)) + np.outer(ABOUT["dose"], [0, 0, 0.3, 1])


def table_of(by, adjust=(), within=None, about=ABOUT, values=VALUES, count=5000):
    columns = {name: texts(column) for name, column in about.items()}
    design = make_design(columns, texts(about.index), by, adjust, within)
    levels = {"pair": Features(np.arange(values.shape[1]), values)}
    found = contrast_table(levels, design, count, 1, lambda calls: [call() for call in calls])
    table = pd.DataFrame(found)
    return table[table["level"] == "pair"].sort_values("feature"), table.iloc[0]


def f_statistics(values, full, reduced):
    def squares(design):
        return ((values - design @ np.linalg.lstsq(design, values)[0]) ** 2).sum(axis=0)

    tested, freedom = full.shape[1] - reduced.shape[1], len(full) - full.shape[1]
    return (squares(reduced) - squares(full)) / tested / (squares(full) / freedom)


@pytest.mark.parametrize(
    ("by", "adjust", "within"),
    [
        ("two", [], None),
        ("three", [], None),
        ("dose", ["two"], None),
        ("two", ["age"], None),
        ("three", ["age"], None),
        ("visit", [], "person"),
        ("dose", ["age"], "person"),
    ],
)
def test_statistics_are_of_statsmodels_and_p_of_every_permutation(by, adjust, within):
    others = " + ".join(["1", *adjust, *filter(None, [within])])
    full, reduced = (
        [ols(f"y ~ {terms}", ABOUT.assign(y=y)).fit() for y in VALUES.T]
        for terms in (f"{others} + {by}", others)
    )
    pairs, overall = table_of(by, adjust, within)
    f = np.array([one.compare_f_test(other)[0] for one, other in zip(full, reduced, strict=True)])
    if by == "three":
        assert np.allclose(pairs["statistic"], f)
    else:
        name = next(name for name in full[0].params.index if name.startswith(by))
        assert np.allclose(pairs["statistic"], [fit.tvalues[name] for fit in full])
        assert np.allclose(pairs["effect"], [fit.params[name] for fit in full])

    strata = [(0, 1), (2, 3), (4, 5)] if within else [range(6)]
    orders = [list(sum(parts, ())) for parts in product(*map(permutations, strata))]
    residuals = np.column_stack([fit.resid for fit in reduced])
    designs = full[0].model.exog, reduced[0].model.exog
    permuted = np.array([f_statistics(residuals[order], *designs) for order in orders])
    assert np.allclose(pairs["p"], (permuted.max(axis=1)[:, None] >= f - 1e-8).mean(axis=0))
    assert overall["p"] == pytest.approx((permuted.mean(axis=1) >= f.mean() - 1e-8).mean())


def test_repeats_of_a_person_in_one_group_count_as_one():
    twice = pd.concat([ABOUT.assign(person=list("uvwxyz"))] * 2, ignore_index=True)
    repeated = table_of("two", within="person", about=twice, values=np.vstack([VALUES] * 2))[0]
    assert np.allclose(repeated["p"], table_of("two")[0]["p"])


def test_table_does_not_depend_on_how_features_are_divided(monkeypatch):
    expected = table_of("dose", count=300)[0]
    monkeypatch.setattr("netclust_dist.contrasts.levels.WIDEST", 1)
    assert table_of("dose", count=300)[0]["p"].equals(expected["p"])


@pytest.mark.parametrize(
    ("by", "adjust", "message"),
    [
        ("height", [], 'no column is named "height"'),
        ("site", [], '"site" is constant'),
        ("two", ["age", "copy"], '"two" is confounded with "copy", so'),
    ],
)
def test_column_that_cannot_be_tested_is_refused_by_name(by, adjust, message):
    with pytest.raises(nc.InputError, match=message):
        table_of(by, adjust, about=ABOUT.assign(site="here", copy=ABOUT["two"]))


def test_command_finds_the_groups_and_writes_names_as_text(fitted, tmp_path):
    networks, cluster, _ = sample("cer")
    kinds = [f"<b>{kind == cluster[0]}" for kind in cluster]
    about = pd.DataFrame({"network": networks.names, "kind": [*kinds[:-1], ""]})
    about.to_csv(tmp_path / "about.csv", index=False)
    given = "--by", "kind", "--network-table", tmp_path / "about.csv", "-o", tmp_path / "out"
    ended = netclust("contrast", fitted("cer").__fspath__(), *given)
    assert ended.code == 0 and "Left out 1 network" in ended.err
    table = pd.read_csv(tmp_path / "out/contrast.csv")
    assert table["level"].unique().tolist() == ["overall", "cluster", "node", "pair"]
    assert table["p"][0] < 0.05
    page = (tmp_path / "out/report.html").read_text()
    assert "&lt;b&gt;True" in page and "<b>True" not in page


def test_few_networks_in_time_get_blocks_and_both_warnings(tmp_path, caplog):
    run = nc.fit(sample("msbm").networks, nc.MSBM(ordered=True), tmp_path / "run", **QUICK)
    about = ABOUT.assign(network=run.input.names)
    table = nc.contrast(run, "two", tmp_path / "out", network_table=about)
    k = run.table("homes")["community"].nunique()
    assert (table["level"] == "block").sum() == k * (k + 1) // 2
    assert "not exchangeable" in caplog.text and "allow is 0.1," in caplog.text
