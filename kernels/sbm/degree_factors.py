"""What a node adds to the degrees' factor of a community: exactly, and as a bound for all at once.

A node of degree δ adds c + sδ − Σ log(1 + i/z) over i < δ, where the offset c, the slope s and the
scale z belong to the community.
"""

from math import e

from kernels.compiler.lanes import Lanes, if_above, interpolated_log2, load, spread
from kernels.jit import inline, jit, u
from kernels.sbm.graph import degree
from kernels.sbm.state import State
from kernels.vectorised import LOG_2

OFFSET, SLOPE, SCALE, FACTOR = range(4)  # The last is the community's own `log_degree_factor`.


@jit
def set_degree_terms(state: State, network: int, x: int) -> None:
    """Those of community x, for a node of this network that is in another."""
    size = state.blocks.local_sizes[u(network), u(x)]
    for direction in range(state.graph.directions):
        degrees = state.blocks.degree_sums[u(network), u(direction), u(x)]
        factor = state.likelihood.log_degree_factor(size, degrees)
        slope, scale = state.likelihood.degree_terms(size, degrees)
        terms = state.scratch.degree_terms[u(direction)]
        terms[OFFSET, u(x)] = state.likelihood.log_degree_factor(size + 1, degrees) - factor
        terms[SLOPE, u(x)] = slope
        terms[SCALE, u(x)] = scale
        terms[FACTOR, u(x)] = factor


@inline
def least_crowding(node_degree: float, scale: Lanes) -> Lanes:
    """A lower bound on Σ log(1 + i/z) over i < δ."""
    return node_degree * (node_degree - 1) / (2 * scale + node_degree)


@inline
def _least_crowding_of_hub(node_degree: float, scale: Lanes) -> Lanes:
    """Another, which is closer where δ is over z. By Minkowski's inequality the geometric mean of
    the z + i is at least z + (δ − 1) min(z, 1)/e."""
    step = if_above(scale, 1.0, 1.0 / scale, 1.0)
    return (node_degree * LOG_2) * interpolated_log2(1.0 + step * (max(node_degree - 1, 0.0) / e))


@inline
def degree_bounds(state: State, node: int, x: int, closely: bool) -> Lanes:
    """For the eight communities from x on, but the node's own. Only `closely` takes a logarithm."""
    terms = state.scratch.degree_terms
    total = spread(0.0)
    for direction in range(state.graph.directions):
        node_degree = float(degree(state.graph, direction, node))
        total += load(terms, (direction, OFFSET, x))
        total += node_degree * load(terms, (direction, SLOPE, x))
        scale = load(terms, (direction, SCALE, x))
        crowding = least_crowding(node_degree, scale)
        if closely:
            of_hub = _least_crowding_of_hub(node_degree, scale)
            crowding = if_above(of_hub, crowding, of_hub, crowding)
        total -= crowding
    return total


@inline
def log_degree_predictive(state: State, node: int, x: int) -> float:
    """Exactly, for a withdrawn node."""
    network = u(state.graph.owner[u(node)])
    size = state.blocks.local_sizes[network, u(x)]
    total = 0.0
    for direction in range(state.graph.directions):
        degrees = state.blocks.degree_sums[network, u(direction), u(x)]
        node_degree = degree(state.graph, direction, node)
        total += state.likelihood.log_degree_factor(size + 1, degrees + node_degree)
        total -= state.likelihood.log_degree_factor(size, degrees)
    return total


@inline
def log_degree_predictive_at_home(state: State, node: int) -> float:
    """The same for a node that is not withdrawn, in its own community, whose terms are set."""
    network = u(state.graph.owner[u(node)])
    x = u(state.blocks.community[u(node)])
    others = state.blocks.local_sizes[network, x] - 1
    total = 0.0
    for direction in range(state.graph.directions):
        degrees = state.blocks.degree_sums[network, u(direction), x]
        node_degree = degree(state.graph, direction, node)
        total += state.scratch.degree_terms[u(direction), FACTOR, x]
        total -= state.likelihood.log_degree_factor(others, degrees - node_degree)
    return total
