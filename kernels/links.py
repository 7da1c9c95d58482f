"""Links: the edges and gaps between one unit and each community.

The unit may be a node, a group, or a community of another cluster. Whatever it is, its links are
all that the block model needs to weigh it against a community and to count it in.
"""

from math import inf

from kernels.jit import inline, jit, u
from kernels.priors import log_predictive
from kernels.state import EDGES, GAPS, State


@inline
def cell(sides: int, x: int, y: int) -> tuple[int, int]:
    """Where the block from x to y is kept."""
    return (x, y) if sides == 2 else (min(x, y), max(x, y))


@inline
def link_node(s: State, node: int) -> int:
    """Fill the links of a node that `local` does not count, and return how many there are."""
    b, links, sides = s.blocks, s.scratch.links, s.graph.sides
    network, i, n = u(s.graph.owner[node]), u(node), 0
    for y in range(b.width[b.cluster[network]]):
        others = b.local[network, u(y)]
        row = u(n)
        links[row, 0] = y
        links[row, 1] = b.near[i, 0, u(y)]
        links[row, 2] = others - links[row, 1]
        if sides == 2:
            links[row, 3] = b.near[i, 1, u(y)]
            links[row, 4] = others - links[row, 3]
        n += others > 0
    for side in range(b.near.shape[1] - sides):
        for k in range(n):
            links[k, 2 + 2 * side] -= b.near[i, sides + side, links[k, 0]]
    return n


@inline
def count_links(s: State, c: int, x: int, n: int, sign: int) -> None:
    """Add (sign 1) or remove (−1) the links of a unit in community x of cluster c."""
    counts, links = s.blocks.counts[c], s.scratch.links
    for i in range(n):
        row = u(i)
        y = links[row, 0]
        p, q = cell(s.graph.sides, x, y)
        counts[u(p), u(q), EDGES] += sign * links[row, 1]
        counts[u(p), u(q), GAPS] += sign * links[row, 2]
        if s.graph.sides == 2:
            counts[u(y), u(x), EDGES] += sign * links[row, 3]
            counts[u(y), u(x), GAPS] += sign * links[row, 4]


@inline
def bound_links(s: State, n: int) -> None:
    """Fill `ceiling` with the likelihoods at the links' own densities, which no block can beat.

    The link with the most edges goes first, since it tends to rule out the most candidates.
    """
    links, ceiling, f = s.scratch.links, s.scratch.ceiling, s.prior.x_log_x
    best, most = 0, 0
    for i in range(n):
        if links[u(i), 1] > most:
            best, most = i, links[u(i), 1]
    for column in range(5):
        links[0, column], links[u(best), column] = links[u(best), column], links[0, column]
    ceiling[n] = total = 0.0
    for i in range(n - 1, -1, -1):
        edges, gaps = u(links[u(i), 1]), u(links[u(i), 2])
        total += f[edges] + f[gaps] - f[edges + gaps]
        if s.graph.sides == 2:
            edges, gaps = u(links[u(i), 3]), u(links[u(i), 4])
            total += f[edges] + f[gaps] - f[edges + gaps]
        ceiling[u(i)] = total


@inline
def weigh_links(s: State, c: int, x: int, n: int, floor: float) -> float:
    """log p(links | community x of cluster c), or −inf as soon as it is sure to be under `floor`.

    A finite `floor` needs `bound_links` first.
    """
    counts, links, beta = s.blocks.counts[c], s.scratch.links, s.prior.edge
    total = 0.0
    for i in range(n):
        y, edges, gaps = links[u(i), 0], links[u(i), 1], links[u(i), 2]
        if s.graph.sides == 2 and y == x:
            edges, gaps = edges + links[u(i), 3], gaps + links[u(i), 4]
        elif s.graph.sides == 2:
            block = counts[u(y), u(x)]
            total += log_predictive(beta, block[EDGES], block[GAPS], links[u(i), 3], links[u(i), 4])
        p, q = cell(s.graph.sides, x, y)
        block = counts[u(p), u(q)]
        total += log_predictive(beta, block[EDGES], block[GAPS], edges, gaps)
        if total + s.scratch.ceiling[u(i + 1)] < floor:
            return -inf
    return total


@jit
def weigh_unit(s: State, c: int, x: int, n: int, inner_edges: int, inner_gaps: int) -> float:
    """`weigh_links` for a unit that also has pairs within itself."""
    links = s.scratch.links
    edges, gaps = s.blocks.counts[c, x, x, EDGES], s.blocks.counts[c, x, x, GAPS]
    for i in range(n):
        if links[i, 0] == x:
            for side in range(s.graph.sides):
                edges, gaps = edges + links[i, 1 + 2 * side], gaps + links[i, 2 + 2 * side]
    inner = log_predictive(s.prior.edge, edges, gaps, inner_edges, inner_gaps)
    return inner + weigh_links(s, c, x, n, -inf)
