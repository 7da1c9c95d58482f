"""How far the blocks' densities move from one network to the next.

A fit with many communities may take up a change without starting a new cluster, so this measures
the change itself. It counts only the nodes that keep their community, since `moves` has the others.
"""

import numpy as np
from numpy.random import Generator

from netclust_dist.models.base import Columns
from netclust_dist.models.shared_nodes import SharedNodes
from netclust_dist.networks import NO_PAIRS, Array, Networks, pair_keys

SIMULATIONS = 199
TAIL = 5  # The fifth of them from each end bound the central 95%.
COLUMNS = ("density_shift", "shift_expected", "shift_low", "shift_high")


def _shift(earlier: Array, later: Array, kept: int, rng: Generator) -> list[float]:
    """The shift, and its mean and range if no probability changed.

    `earlier` and `later` have the blocks of the edges that only one of the two networks has, and
    `kept` counts those in both. Within a cluster, a pair has the same probability in both
    networks. So an edge that only one has is as likely to be in either, as in McNemar's test.
    """
    block = np.unique(np.append(earlier, later), return_inverse=True)[1]
    changed = np.bincount(block)
    lost = np.bincount(block[: len(earlier)], minlength=len(changed))
    drawn = rng.binomial(changed, 0.5, (SIMULATIONS, len(changed)))
    edges = max(len(block) + 2 * kept, 1)
    simulated = np.sort(np.abs(changed - 2 * drawn).sum(axis=1)) / edges
    observed = np.abs(changed - 2 * lost).sum() / edges
    return [observed, simulated.mean(), simulated[TAIL - 1], simulated[-TAIL]]


def shifts(networks: Networks, community: Array) -> Columns:
    """By network: Σ |edges − previous edges| / Σ (edges + previous edges), summed over the blocks.

    It is 0 if no block's density changes, and 1 if no block has edges in both networks.
    """
    node = SharedNodes(networks).numbers(networks)
    n = node.max() + 1
    directed = networks.directed
    unobserved = networks.marked.get("unobserved", NO_PAIRS)
    unobserved_in = networks.owner[unobserved[:, 0]]
    rng = np.random.default_rng(0)  # The range then depends on the estimate alone.
    rows = np.zeros((len(networks), len(COLUMNS)))
    for j in range(1, len(networks)):
        labels = np.full((2, n), -1)
        for row, copies in zip(labels, (networks.nodes_of([i]) for i in (j - 1, j)), strict=True):
            row[node[copies]] = community[copies]
        stays = (labels[0] == labels[1]) & (labels[0] >= 0)
        hidden = pair_keys(node[unobserved[np.isin(unobserved_in, (j - 1, j))]], n, directed)
        edges = [node[networks.edges_of(i) + networks.starts[i]] for i in (j - 1, j)]
        edges = [ends[stays[ends].all(axis=1)] for ends in edges]
        keys = [pair_keys(ends, n, directed) for ends in edges]
        earlier, later = (
            pair_keys(labels[0][ends[~np.isin(own, np.append(other, hidden))]], n, directed)
            for ends, own, other in zip(edges, keys, keys[::-1], strict=True)
        )
        rows[j] = _shift(earlier, later, int(np.isin(keys[0], keys[1]).sum()), rng)
    return dict(zip(COLUMNS, rows.T, strict=True))
