"""Links: the statistics of the pairs between a unit of several nodes and each community.

The unit may be a group, or a community of another cluster. Its links and the pairs within it are
all that the blocks need to score it against a community and to count it in.
"""

from kernels.jit import inline, jit, u
from kernels.sbm.likelihood import Statistics, accumulate, plus, read
from kernels.sbm.node_links import block_between
from kernels.sbm.state import State


@inline
def count_links(
    state: State, cluster: int, x: int, n_links: int, inner: Statistics, sign: int
) -> None:
    """Add (sign 1) or remove (−1) the links and inner pairs of a unit in community x."""
    likelihood = state.likelihood
    statistics = state.blocks.statistics[u(cluster)]
    accumulate(likelihood, statistics[u(x), u(x)], inner, sign)
    for direction in range(state.graph.directions):
        for i in range(n_links):
            y = state.scratch.link_community[u(i)]
            link = read(likelihood, state.scratch.links[u(i), u(direction)])
            accumulate(likelihood, statistics[block_between(state, direction, x, y)], link, sign)


@jit
def unit_log_likelihood(
    state: State, cluster: int, x: int, n_links: int, inner: Statistics
) -> float:
    """log p(a unit's links and inner pairs | it is in x), for a unit that the blocks lack."""
    likelihood = state.likelihood
    statistics = state.blocks.statistics[u(cluster)]
    total = 0.0
    for direction in range(state.graph.directions):
        for i in range(n_links):
            y = state.scratch.link_community[u(i)]
            link = read(likelihood, state.scratch.links[u(i), u(direction)])
            if y == x:
                inner = plus(inner, link)
            else:
                block = read(likelihood, statistics[block_between(state, direction, x, y)])
                total += likelihood.log_predictive(block, link)
    return total + likelihood.log_predictive(read(likelihood, statistics[u(x), u(x)]), inner)
