"""Drawing a network in which a pair is an edge with probability min(η φᵢ φⱼ, 1).

It skips from edge to edge, as Miller and Hagberg (2011) do, so its time goes with the edges.
"""

from math import log1p

from numpy.random import Generator

from kernels.jit import Array, kernel
from kernels.variates import log_uniform


@kernel
def draw_edges(
    rates: Array,
    community: Array,
    propensities: Array,
    members: Array,
    starts: Array,
    edges: Array,
    rng: Generator,
) -> int:
    """Fill `edges` as far as it goes, and return how many there are.

    `propensities` are direction × node. Community y has the nodes members[starts[y]:starts[y + 1]],
    by falling propensity as targets. Of an undirected pair, only the order i < j is kept.
    """
    directed = len(propensities) == 2
    as_target = propensities[-1]
    found = 0
    for source in range(len(community)):
        for y in range(len(starts) - 1):
            rate = rates[community[source], y] * propensities[0, source]
            place = starts[y]
            stop = starts[y + 1]
            bound = min(rate * as_target[members[place]], 1.0) if place < stop else 0.0
            while place < stop and bound > 0:
                if bound < 1:
                    place += int(min(log_uniform(rng) / log1p(-bound), stop))
                if place >= stop:
                    break
                target = members[place]
                chance = min(rate * as_target[target], 1.0)
                is_pair = source != target if directed else source < target
                if is_pair and rng.random() * bound < chance:
                    if found < len(edges):
                        edges[found, 0] = source
                        edges[found, 1] = target
                    found += 1
                bound = chance
                place += 1
    return found
