"""Ward's hierarchical clustering of weighted points, in memory that is linear in their number."""

import numpy as np

from netclust_dist.networks import Array


def ward_merges(points: Array, sizes: Array) -> tuple[Array, Array]:
    """The merges as rows (kept, ended), and what each adds to the sum of squares, least first.

    It follows a chain of nearest neighbours until two are each other's nearest (Murtagh 1983).
    """
    centres = np.array(points, float)
    inverse_sizes = 1.0 / sizes
    lengths = np.square(centres).sum(axis=1)  # squared; infinite once a group has ended
    least_cost = np.zeros(len(centres))  # of a group's next merge, which keeps them in order
    merges = np.zeros((len(centres) - 1, 2), np.int64)
    costs = np.zeros(len(merges))
    chain: list[int] = []
    done = 0
    while done < len(merges):  # Each step lengthens the chain or merges two: at most 3n steps.
        chain = chain or [0]
        last = chain[-1]
        distances = lengths + lengths[last] - 2 * (centres @ centres[last])
        increases = np.maximum(distances, 0) / (inverse_sizes + inverse_sizes[last])
        increases[chain[:-2]] = increases[last] = np.inf
        nearest = int(increases.argmin())
        if len(chain) < 2 or increases[nearest] < increases[chain[-2]]:
            chain.append(nearest)
            continue
        costs[done] = max(increases[chain[-2]], *least_cost[chain[-2:]])
        kept, ended = merges[done] = sorted([chain.pop(), chain.pop()])
        weights = 1 / inverse_sizes[[kept, ended]]
        centres[kept] = weights @ centres[[kept, ended]] / weights.sum()
        inverse_sizes[kept] = 1 / weights.sum()
        lengths[kept] = centres[kept] @ centres[kept]
        lengths[ended] = np.inf
        least_cost[kept] = costs[done]
        done += 1
    order = np.argsort(costs, kind="stable")
    return merges[order], costs[order]


def after_merges(merges: Array, items: int) -> Array:
    """By item: the item that stands for its group, once these merges are made."""
    root = np.arange(items)
    for kept, ended in merges[::-1].tolist():
        root[ended] = root[kept]
    return root
