from collections import Counter

import numpy as np
import pandas as pd
import pytest

import netclust_dist as nc
from netclust_dist.models.histories.shifts import shifts


@pytest.mark.parametrize("directed", [False, True])
def test_shift_is_the_change_of_the_blocks_among_observed_pairs_of_nodes_that_stay(directed):
    rng = np.random.default_rng(0)
    stack = rng.random((2, 20, 20)) < 0.3
    stack[1, 19] = stack[1, :, 19] = False  # That node is absent.
    hidden = pd.DataFrame({"network": 0, "source": 0, "target": range(1, 20)})
    networks = nc.read_networks(stack, directed=directed, unobserved=hidden, drop_isolated=True)
    label = np.tile(np.arange(20) % 3, (2, 1))
    label[1, 5] = 0  # That node moves.
    nodes = networks.nodes.astype(int)
    counts = Counter(), Counter()
    for network, (i, j) in zip(
        networks.owner[networks.edges[:, 0]], nodes[networks.edges], strict=True
    ):
        if not {i, j} & {5, 19} and i != 0:
            block = label[0, [i, j]]
            counts[network][tuple(block if directed else sorted(block))] += 1
    earlier, later = counts
    expected = ((earlier - later) + (later - earlier)).total() / (earlier + later).total()
    found = shifts(networks, label[networks.owner, nodes])
    assert found["density_shift"].tolist() == [0, pytest.approx(expected)]


def test_range_holds_the_shift_while_no_probability_changes_even_with_hubs():
    rng = np.random.default_rng(0)
    activity = rng.uniform(0.1, 0.9, 40)
    scale = np.append(np.ones(300), 0.4)[:, None, None]
    stack = np.triu(rng.random((301, 40, 40)) < scale * np.outer(activity, activity), 1)
    found = shifts(nc.read_networks(stack), np.tile(np.arange(40) % 4, 301))
    shift, expected, low, high = (column[1:-1] for column in found.values())
    assert 0.92 < ((low <= shift) & (shift <= high)).mean() < 0.99
    assert shift.mean() == pytest.approx(expected.mean(), rel=0.05)
    assert found["density_shift"][-1] > found["shift_high"][-1]
