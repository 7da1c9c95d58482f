"""Block counts of whole networks and clusters: tallying, moving and weighing them."""

from kernels.covariates import count_covariates, log_marginal
from kernels.jit import Array, inline, jit, kernel, u
from kernels.links import cell
from kernels.nodes import fit_width
from kernels.priors import census, log_count, log_group, log_partition, log_predictive
from kernels.state import EDGES, GAPS, SPARE_CLUSTERS, Blocks, Graph, OutOfSlotsError, State


@inline
def cluster_slots(b: Blocks) -> int:
    return len(b.members) - SPARE_CLUSTERS


@inline
def spare(b: Blocks, i: int) -> int:
    """A slot for a proposal's counts. 0 is `shift`'s, 1 is `weigh_mapped`'s, 2 is free."""
    return cluster_slots(b) + i


@jit
def vacant_cluster(members: Array, after: int) -> int:
    for c in range(after + 1, len(members) - SPARE_CLUSTERS):
        if members[c] == 0:
            return c
    raise OutOfSlotsError("clusters")


@jit
def nth_cluster(members: Array, n: int) -> int:
    """The n-th occupied cluster, or a vacant one if there are only n."""
    for c in range(len(members) - SPARE_CLUSTERS):
        n -= members[c] > 0
        if n < 0:
            return c
    return vacant_cluster(members, -1)


@jit
def call_roll(b: Blocks, roster: Array, first: Array) -> None:
    """List the networks by cluster: c has roster[first[c]:first[c + 1]]."""
    end = 0
    for c in range(len(b.members)):
        end += b.members[c]
        first[c] = end
    first[len(b.members)] = end
    for network in range(len(b.cluster) - 1, -1, -1):
        c = b.cluster[network]
        if c >= 0:
            first[c] -= 1
            roster[first[c]] = network


@jit
def recount(graph: Graph, b: Blocks, network: int) -> None:
    """Rebuild a network's `near` and `local` from its labels. It must be in no cluster."""
    b.local[network, :] = 0
    for node in range(graph.starts[network], graph.starts[network + 1]):
        b.local[network, b.community[node]] += 1
        for relation in range(len(graph.indptr)):
            near = b.near[node, relation]
            near[:] = 0
            for entry in range(graph.indptr[relation, node], graph.indptr[relation, node + 1]):
                near[u(b.community[graph.indices[u(entry)]])] += 1


@jit
def relabel(graph: Graph, b: Blocks, network: int, mapping: Array) -> None:
    """Rename the communities of a network that is in no cluster."""
    changed = False
    for node in range(graph.starts[network], graph.starts[network + 1]):
        changed |= mapping[b.community[node]] != b.community[node]
        b.community[node] = mapping[b.community[node]]
    if changed:
        recount(graph, b, network)


@jit
def clear(b: Blocks, c: int) -> None:
    for x in range(b.width[c]):
        if b.sizes[c, x]:
            b.sizes[c, x] = 0
            b.counts[c, x, : b.width[c]] = 0
    b.width[c] = 0


@jit
def tally(graph: Graph, b: Blocks, network: int, c: int) -> None:
    """Make the spare slot c hold one network's counts."""
    clear(b, c)
    sizes, counts = b.sizes[c], b.counts[c]
    for x in range(len(sizes)):
        sizes[x] = b.local[network, x]
    fit_width(b, c, len(sizes))
    width, sides = b.width[c], graph.sides
    for relation in range(0, len(graph.indptr), sides):  # GAPS holds the unobserved pairs for now.
        kind = u(relation // sides)
        for y in range(width):
            if sizes[y]:
                for node in range(graph.starts[network], graph.starts[network + 1]):
                    counts[u(b.community[u(node)]), u(y), kind] += b.near[
                        u(node), u(relation), u(y)
                    ]
    for x in range(width):
        for y in range(width if sizes[x] else 0):
            edges = counts[x, y, EDGES]
            gaps = sizes[x] * (sizes[y] - (x == y)) - edges - counts[x, y, GAPS]
            if sides == 1 and x >= y:
                edges, gaps = (edges // 2, gaps // 2) if x == y else (0, 0)
            counts[x, y, EDGES], counts[x, y, GAPS] = edges, gaps


@jit
def pour(b: Blocks, source: int, target: int, sign: int) -> None:
    """Add (sign 1) or remove (−1) one slot's counts in another, label by label."""
    for x in range(b.width[source]):
        if b.sizes[source, x]:
            b.sizes[target, x] += sign * b.sizes[source, x]
            for y in range(b.width[source]):
                b.counts[target, x, y, EDGES] += sign * b.counts[source, x, y, EDGES]
                b.counts[target, x, y, GAPS] += sign * b.counts[source, x, y, GAPS]
    fit_width(b, target, max(b.width[target], b.width[source]))


@jit
def place(b: Blocks, network: int, c: int) -> None:
    """Move the network that is tallied in spare slot 0 to cluster c, or to none if c is −1."""
    if b.cluster[network] >= 0:
        pour(b, spare(b, 0), b.cluster[network], -1)
        b.members[b.cluster[network]] -= 1
    if c >= 0:
        pour(b, spare(b, 0), c, 1)
        b.members[c] += 1
    b.cluster[network] = c


@jit
def shift(graph: Graph, b: Blocks, network: int, c: int) -> None:
    """Move a network, labels unchanged, to cluster c or to none. Spare slot 0 keeps its counts."""
    tally(graph, b, network, spare(b, 0))
    place(b, network, c)


@jit
def shift_mapped(graph: Graph, b: Blocks, network: int, c: int, mapping: Array) -> None:
    if b.cluster[network] >= 0:
        shift(graph, b, network, -1)
    relabel(graph, b, network, mapping)
    shift(graph, b, network, c)


@kernel
def load(s: State, cluster: Array, community: Array) -> None:
    """Fill an empty state from labels."""
    for node in range(len(community)):
        s.blocks.community[node] = community[node]
        count_covariates(s.covariates, node, community[node], 1)
    for network in range(len(cluster)):
        recount(s.graph, s.blocks, network)
        shift(s.graph, s.blocks, network, cluster[network])


@jit
def weigh_blocks(s: State, source: int, target: int) -> float:
    """log p(the edges counted in `source` | those in `target`), label by label."""
    b, total = s.blocks, 0.0
    for x in range(b.width[source]):
        for y in range(b.width[source] if b.sizes[source, x] else 0):
            new, old = b.counts[source, x, y], b.counts[target, x, y]
            if new[EDGES] + new[GAPS]:
                total += log_predictive(s.prior.edge, old[EDGES], old[GAPS], new[EDGES], new[GAPS])
    return total


@jit
def weigh_cluster(s: State, source: int, target: int) -> float:
    """How `log_evidence(target)` would change if `source` were poured into it."""
    b, urn = s.blocks, s.prior.communities
    groups, items = census(b.sizes[target, : b.width[target]])
    total = weigh_blocks(s, source, target) - log_count(urn, groups, items)
    for x in range(b.width[source]):
        new, old = b.sizes[source, x], b.sizes[target, x]
        if new:
            total += log_group(urn, old + new) - log_group(urn, old)
            groups, items = groups + (old == 0), items + new
    return total + log_count(urn, groups, items)


@jit
def weigh_mapped(s: State, source: int, target: int, mapping: Array) -> float:
    """`weigh_cluster`, with the source's communities renamed first."""
    b, c = s.blocks, spare(s.blocks, 1)
    clear(b, c)
    for x in range(b.width[source]):
        if b.sizes[source, x] == 0:
            continue
        b.sizes[c, mapping[x]] += b.sizes[source, x]
        b.width[c] = max(b.width[c], mapping[x] + 1)
        for y in range(b.width[source]):
            if b.sizes[source, y]:
                p, q = cell(s.graph.sides, mapping[x], mapping[y])
                b.counts[c, p, q, EDGES] += b.counts[source, x, y, EDGES]
                b.counts[c, p, q, GAPS] += b.counts[source, x, y, GAPS]
    return weigh_cluster(s, c, target)


@jit
def log_evidence(s: State, c: int) -> float:
    """log p(a cluster's labels, covariates and edges)."""
    b = s.blocks
    total = log_partition(s.prior.communities, b.sizes[c, : b.width[c]]) + log_sbm(s, c)
    for x in range(b.width[c] if len(s.covariates.seen) else 0):
        if b.sizes[c, x]:
            total += log_marginal(s.covariates, x, x)
    return total + s.covariates.constant


@jit
def log_sbm(s: State, c: int) -> float:
    """log p(a cluster's edges | its labels)."""
    b, total = s.blocks, 0.0
    for x in range(b.width[c]):
        for y in range(x if s.graph.sides == 1 else 0, b.width[c]):
            block = b.counts[c, x, y]
            total += log_predictive(s.prior.edge, 0, 0, block[EDGES], block[GAPS])
    return total


@jit
def log_joint(s: State, nested: bool) -> float:
    """The collapsed density. Only a `nested` model has a prior on its clusters."""
    total = log_partition(s.prior.clusters, s.blocks.members) if nested else 0.0
    for c in range(cluster_slots(s.blocks)):
        if s.blocks.members[c]:
            total += log_evidence(s, c)
    return total
