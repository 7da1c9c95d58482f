"""The tables that describe groups, and the columns that go with them, against plain counts."""

from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.metrics import adjusted_mutual_info_score
from statsmodels.formula.api import ols

import netclust_dist as nc
from netclust_dist.columns import Column
from netclust_dist.posterior.association import association
from netclust_dist.posterior.markers import markers
from netclust_dist.posterior.profiles import node_profiles

LEVELS = np.array(list("abcdefghijkl"), object)


@pytest.mark.parametrize("shape", ["plain", "directed", "bipartite"])
@pytest.mark.parametrize("same_nodes", [False, True])
def test_densities_and_leaders_are_those_of_a_plain_count(shape, same_nodes):
    rng = np.random.default_rng(1)
    stack = (rng.random((3, 9, 9)) < 0.4) * (1 - np.eye(9, dtype=int))
    stack = np.maximum(stack, stack.swapaxes(1, 2)) if shape == "plain" else stack
    networks = nc.read_networks(stack, **({} if shape == "plain" else {shape: True}))
    labels = rng.integers(3, size=len(networks.nodes))
    table, _ = node_profiles("module", networks, labels, 0 * labels, same_nodes=same_nodes)

    side = networks.side
    edges = set(map(tuple, networks.edges.tolist()))
    pairs = [
        (i, j)
        for i, j in permutations(range(len(labels)), 2)
        if networks.owner[i] == networks.owner[j]
        and (networks.directed or i < j)
        and (side is None or side[i] != side[j])
    ]
    degrees = np.bincount(networks.edges.ravel(), minlength=len(labels))
    for k in range(3):
        for column, ends in (("density_inside", 2), ("density_outside", 1)):
            of_k = [pair for pair in pairs if (labels[list(pair)] == k).sum() == ends]
            assert table[column][k] == pytest.approx(np.mean([pair in edges for pair in of_k]))
        assert table["nodes"][k] == (labels == k).sum()
        assert table["networks"][k] == len(set(networks.owner[labels == k]))
        totals = {}
        for node in np.flatnonzero(labels == k):
            where = "" if same_nodes else f" in {networks.names[networks.owner[node]]}"
            key = networks.nodes[node] + where, side is not None and side[node]
            totals[key] = totals.get(key, 0) + degrees[node]
        leader = table["leading_nodes"][k].split("; ")[0]
        assert max(n for key, n in totals.items() if key[0] == leader) == max(totals.values())


def test_markers_have_fishers_and_wilcoxons_p():
    rng = np.random.default_rng(0)
    groups = np.arange(90) // 30
    kind = np.where(groups == 1, rng.random(90) < 0.9, rng.random(90) < 0.1) * 1.0
    size = np.round(rng.normal(size=90) - 2 * (groups == 2), 1)
    size[3] = np.nan
    found = markers(groups, [Column("kind", kind, LEVELS[:2]), Column("size", size)])
    found = {(marker.group, marker.column, marker.value): marker for marker in found}

    inside, outside = kind[groups == 1], kind[groups != 1]
    counts = [[inside.sum(), 30 - inside.sum()], [outside.sum(), 60 - outside.sum()]]
    log_p = np.log(stats.fisher_exact(counts, alternative="greater").pvalue)
    assert found[1, "kind", "b"][3:] == pytest.approx((inside.mean(), outside.mean(), log_p))
    inside, outside = size[groups == 2], size[(groups != 2) & ~np.isnan(size)]
    log_p = np.log(stats.mannwhitneyu(inside, outside, use_continuity=False).pvalue)
    assert found[2, "size", ""][3:] == pytest.approx((inside.mean(), outside.mean(), log_p))


def test_unrelated_columns_seldom_mark_a_group_and_score_about_zero():
    rng = np.random.default_rng(0)
    marked = 0
    scores = []
    for _ in range(60):
        groups = rng.integers(12, size=40)
        columns = Column("c", rng.integers(12, size=40) * 1.0, LEVELS), Column("x", rng.random(40))
        marked += bool(markers(groups, columns))
        scores.append([association(groups, column).value for column in columns])
    assert marked <= 3
    assert np.abs(np.mean(scores, axis=0)).max() < 0.05


def test_associations_are_scikit_learns_ami_and_the_adjusted_r_squared():
    rng = np.random.default_rng(0)
    groups = rng.integers(4, size=50)
    kind = np.where(rng.random(50) < 0.7, groups, 0)
    found = association(groups, Column("kind", kind * 1.0, LEVELS[:4]))
    assert found == ("AMI", pytest.approx(adjusted_mutual_info_score(kind, groups)))
    x = np.where(np.arange(50) < 3, np.nan, groups + rng.normal(size=50))
    expected = ols("x ~ C(groups)", pd.DataFrame({"x": x, "groups": groups})).fit().rsquared_adj
    assert association(groups, Column("x", x)) == ("adjusted R²", pytest.approx(expected))
