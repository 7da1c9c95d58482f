"""The tests of a contrast: against statsmodels, against bctpy, and against every permutation."""

from collections import Counter
from itertools import permutations, product

import bct
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.formula.api import ols

import netclust_dist as nc
from netclust_dist.contrasts.features import block_means, share_nodes
from netclust_dist.contrasts.permutations import Permutations
from tests.netclust_dist.contrasts.studies import (
    binary_scans,
    by_pair,
    contrast_of,
    overall_p,
    rows,
    weighted_scans,
)

ABOUT = pd.DataFrame(
    {
        "two": list("aabbab"),
        "three": list("xyzxyz"),
        "dose": [1.0, 2.5, 2.0, 7.0, 4.0, 3.0],
        "age": [30, 41, 35, 62, 58, 44],
        "visit": list("ststst"),
        "twin": list("ppqqrr"),
    }
)
SCANS = weighted_scans(6, shift=0.3 * ABOUT["dose"])
LARGER = pd.DataFrame(
    {
        "twin": [f"p{k // 3}" for k in range(24)],
        "group": ["a"] * 9 + ["b"] * 15,
        "sex": list("fm") * 12,
        "site": [1, 2, 3, 3, 1, 2, 2, 1] * 3,
        "visit": list("stu") * 8,
        "motion": np.random.default_rng(2).random(24),
    }
)


def f_statistics(values, full, reduced):
    def squares(design):
        return ((values - design @ np.linalg.lstsq(design, values)[0]) ** 2).sum(axis=0)

    tested = np.linalg.matrix_rank(full) - np.linalg.matrix_rank(reduced)
    freedom = len(full) - np.linalg.matrix_rank(full)
    return (squares(reduced) - squares(full)) / tested / (squares(full) / freedom)


def fits_of(values, about, term, others):
    """For each feature: with the term, and without."""
    return [
        [ols(f"y ~ {terms}", about.assign(y=y)).fit() for y in values.T]
        for terms in (f"{others} + {term}", others)
    ]


def assert_as_statsmodels(found, full, reduced):
    for row, one, other in zip(found.itertuples(), full, reduced, strict=True):
        name, *more = one.params.index.difference(other.params.index)
        if more:
            slopes = [0, *one.params[[name, *more]]]
            expected = np.ptp(slopes), one.compare_f_test(other)[0], np.nan, np.nan
        else:
            expected = one.params[name], one.tvalues[name], *one.conf_int().loc[name]
        ours = row.effect, row.statistic, row.lower, row.upper
        assert ours == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize(
    ("by", "adjust", "within"),
    [
        ("two", [], None),
        ("three", [], None),
        ("dose", ["two"], None),
        ("two", ["age"], None),
        ("three", ["age"], None),
        ("visit", [], "twin"),
        ("dose", ["age"], "twin"),
    ],
)
def test_statistics_are_of_statsmodels_and_p_of_every_permutation(by, adjust, within):
    others = " + ".join(["1", *adjust, *filter(None, [within])])
    full, reduced = fits_of(by_pair(SCANS), ABOUT, by, others)
    found = contrast_of(SCANS, ABOUT, by, adjust=adjust, within=within, permutations=720)
    assert_as_statsmodels(rows(found, "pair"), full, reduced)

    strata = [(0, 1), (2, 3), (4, 5)] if within else [range(6)]
    orders = [list(sum(parts, ())) for parts in product(*map(permutations, strata))]
    residuals = np.column_stack([fit.resid for fit in reduced])
    designs = full[0].model.exog, reduced[0].model.exog
    f = np.array([f_statistics(residuals[order], *designs) for order in orders])
    assert np.allclose(rows(found, "pair")["p"], (f.max(axis=1)[:, None] >= f[0] - 1e-8).mean(0))
    tested = designs[0].shape[1] - designs[1].shape[1]
    r_squared = (tested * f / (tested * f + full[0].df_resid)).mean(axis=1)
    overall = found.rows("overall").iloc[0]
    assert overall["statistic"] == pytest.approx(r_squared[0])
    assert overall["p"] == pytest.approx((r_squared >= r_squared[0] - 1e-8).mean())
    assert overall["effect"] == pytest.approx((found.rows("pair")["effect"] ** 2).mean() ** 0.5)


@pytest.mark.parametrize(
    ("asked", "term", "others"),
    [
        ({"by": "group", "adjust": "site"}, "group", "C(site)"),
        ({"by": "site"}, "C(site)", "1"),
        ({"by": "site", "numeric": "site"}, "site", "1"),
        ({"by": "group:sex", "adjust": "motion"}, "group:sex", "group + sex + motion"),
        ({"by": "group:motion"}, "group:motion", "group + motion"),
        ({"by": "group", "adjust": "sex:motion"}, "group", "sex * motion"),
        ({"by": "sex:visit"}, "sex:visit", "sex + visit"),
    ],
)
def test_codes_and_interactions_are_fitted_as_statsmodels_fits_them(asked, term, others):
    scans = weighted_scans(24)
    found = contrast_of(scans, LARGER, **asked)
    assert_as_statsmodels(rows(found, "node"), *fits_of(scans.sum(axis=2), LARGER, term, others))


def test_interaction_within_people_is_tested_by_every_change_of_their_signs():
    scans = weighted_scans(24)
    about = LARGER.assign(
        **{f"b_{v}": (LARGER.group == "b") * (LARGER.visit == v) * 1 for v in "tu"}
    )
    full, reduced = fits_of(by_pair(scans), about, "b_t + b_u", "twin + visit")
    found = rows(contrast_of(scans, LARGER, "group:visit", within="twin", permutations=256), "pair")
    assert_as_statsmodels(found, full, reduced)
    residuals = np.column_stack([fit.resid for fit in reduced])
    designs = full[0].model.exog, reduced[0].model.exog
    flipped = (residuals * np.repeat(signs, 3)[:, None] for signs in product([1, -1], repeat=8))
    f = np.array([f_statistics(values, *designs) for values in flipped])
    assert np.allclose(found["p"], (f.max(axis=1)[:, None] >= f[0] - 1e-8).mean(axis=0))


def test_two_of_several_groups_are_compared_in_the_order_given():
    scans = weighted_scans(24)
    found = rows(contrast_of(scans, LARGER, "site", groups="3,1"), "pair")
    first, third = (by_pair(scans)[LARGER["site"] == site] for site in (1, 3))
    assert np.allclose(found["statistic"], stats.ttest_ind(first, third).statistic)


@pytest.mark.parametrize(("within", "others"), [(None, "motion"), ("twin", "motion + twin")])
def test_pair_is_tested_on_the_networks_that_measured_it(within, others):
    scans = weighted_scans(24)
    scans[[0, 5, 7], 0, 1] = scans[[0, 5, 7], 1, 0] = np.nan
    graphs = [nx.from_numpy_array(scan) for scan in scans]
    for lacking in (2, 5, 11):
        graphs[lacking].remove_node(3)
        scans[lacking, 3] = scans[lacking, :, 3] = np.nan
    networks = nc.read_networks(graphs)
    found = contrast_of(networks, LARGER, "sex", adjust="motion", within=within)
    assert_as_statsmodels(rows(found, "pair"), *fits_of(by_pair(scans), LARGER, "sex", others))

    means = np.nanmean(scans, axis=0)
    deviations = np.ma.masked_invalid(scans - means + np.diag([np.nan] * 4))
    sums = (means.sum(axis=1) + 3 * deviations.mean(axis=2)).filled(np.nan)
    sums[2 * deviations.count(axis=2) < 3] = np.nan
    assert_as_statsmodels(rows(found, "node"), *fits_of(sums, LARGER, "sex", others))


def test_hub_that_one_group_lacks_makes_no_difference_at_any_level():
    ill = np.arange(60) % 2
    chance = np.full((60, 12, 12), 0.2)
    chance[:, 0] = 0.9
    scans = binary_scans(chance) * 1.0
    scans[1:50:2, 0] = scans[1:50:2, :, 0] = np.nan
    fitted = {"cluster": np.isnan(scans).any(axis=(1, 2)) * 1, "homes": np.arange(12) // 6}
    found = contrast_of(scans, {"ill": ill}, "ill", **fitted)
    assert found.table["p"].min() > 0.01
    as_no_edges = contrast_of(np.nan_to_num(scans), {"ill": ill}, "ill", **fitted)
    assert as_no_edges.table.groupby("level")["p"].min().max() < 0.01


def test_feature_that_one_group_never_has_is_not_tested():
    scans = weighted_scans(6)
    scans[ABOUT["two"] == "a", 0, 1] = scans[ABOUT["two"] == "a", 1, 0] = np.nan
    last = contrast_of(scans, ABOUT, "two").table.iloc[-1]
    assert last["feature"] == "0 -- 1" and np.isnan(last["effect"]) and last["p"] == 1


def test_permutations_without_some_units_are_uniform_on_the_others():
    design = contrast_of(SCANS, ABOUT, "dose").design
    every = np.array(list(permutations(range(6))))
    absent = np.array([0, 1, 0, 1, 1, 0], bool)
    orders = Permutations(design, 1, 1).restricted(every, absent)[:, ~absent]
    assert Counter(map(tuple, orders)) == dict.fromkeys(permutations([0, 2, 5]), 120)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("threshold", [1.7, 2.2])
def test_components_are_those_of_bctpy_and_p_that_of_every_permutation(threshold):
    scans = weighted_scans(8, nodes=12, seed=5)
    ill = np.arange(8) >= 4
    found = contrast_of(scans, {"ill": ill}, "ill", component_threshold=threshold)
    theirs = bct.nbs_bct(scans[ill].T, scans[~ill].T, threshold, k=1, seed=1)[1]
    expected = {
        frozenset(map(tuple, np.argwhere(np.triu(theirs == label)).tolist()))
        for label in np.unique(theirs)[1:]
    }
    pairs = pd.DataFrame(found.component_pairs()).astype({"source": int, "target": int})
    ours = [part for _, part in pairs.groupby("component")]
    assert {frozenset(zip(part.source, part.target, strict=True)) for part in ours} == expected
    components = found.rows("component")
    assert components["statistic"].tolist() == list(map(len, ours))
    assert np.allclose(components["effect"], [part["effect"].mean() for part in ours])

    def largest(is_ill):
        t = stats.ttest_ind(by_pair(scans)[is_ill], by_pair(scans)[~is_ill]).statistic
        graph = nx.Graph(np.transpose(np.triu_indices(12, 1))[abs(t) > threshold].tolist())
        return max((graph.subgraph(c).size() for c in nx.connected_components(graph)), default=0)

    sizes = np.array([largest(np.array(order)) for order in set(permutations(ill))])
    assert np.allclose(components["p"], [(sizes >= len(part)).mean() for part in ours])


def test_pairs_of_a_component_have_an_f_as_rare_as_the_threshold():
    found = contrast_of(weighted_scans(24, nodes=12), LARGER, "visit", component_threshold=1.5)
    is_strong = stats.f.sf(found.rows("pair")["statistic"], 2, 21) < 2 * stats.t.sf(1.5, 21)
    assert is_strong.any() and np.array_equal(found.component >= 0, is_strong)


def test_descriptors_compare_networks_of_any_sizes_and_are_adjusters():
    graphs = [nx.gnp_random_graph(10 + k, 0.4, seed=k) for k in range(24)]
    networks = nc.read_networks(graphs)
    assert not share_nodes(networks)
    found = contrast_of(networks, LARGER, "group", adjust="density", same_nodes=False)
    assert set(found.table["level"]) == {"descriptor"}
    about = LARGER.assign(density=list(map(nx.density, graphs)))
    values = np.array([[nx.transitivity(graph), np.log(len(graph))] for graph in graphs])
    ours = rows(found, "descriptor").loc[["transitivity", "log_nodes"]]
    assert_as_statsmodels(ours, *fits_of(values, about, "group", "density"))


@pytest.mark.parametrize("kind", ["undirected", "directed", "bipartite"])
def test_block_and_cluster_are_means_over_their_pairs_and_networks(kind):
    scans = weighted_scans(6, nodes=6)
    scans = scans if kind == "undirected" else scans + np.triu(scans)
    networks = nc.read_networks(scans, **{kind: True} if kind != "undirected" else {})
    homes = np.arange(12 if kind == "bipartite" else 6) // 3
    cluster = np.array([0, 1, 0, 0, 1, 1])
    found = contrast_of(networks, ABOUT, "dose", homes=homes, cluster=cluster)
    sums = scans.reshape(6, 2, 3, 2, 3).sum(axis=(2, 4))
    means = (sums / (9 - 3 * np.eye(2) * (kind != "bipartite"))).reshape(6, 4)
    means = means[:, [0, 1, 3]] if kind == "undirected" else means
    assert np.allclose(block_means(networks, np.tile(homes, 6)), means)
    assert_as_statsmodels(rows(found, "block"), *fits_of(means, ABOUT, "dose", "1"))
    shares = rows(found, "cluster").loc[["1"]]
    assert_as_statsmodels(shares, *fits_of(cluster[:, None], ABOUT, "dose", "1"))


def test_overall_test_is_not_swamped_by_a_pair_that_chance_parts_perfectly():
    ill = np.arange(14) % 2
    found = contrast_of(binary_scans(0.4 + 0.15 * ill, nodes=90), {"ill": ill}, "ill")
    assert overall_p(found) <= 0.01


def test_table_does_not_depend_on_how_features_are_divided(monkeypatch):
    expected = contrast_of(SCANS, ABOUT, "dose", component_threshold=1).table
    monkeypatch.setattr("netclust_dist.contrasts.levels.WIDEST", 1)
    pd.testing.assert_frame_equal(
        contrast_of(SCANS, ABOUT, "dose", component_threshold=1).table, expected
    )
