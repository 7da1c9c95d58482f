"""The counts of whole networks and clusters: tallying them, and moving them between slots."""

from kernels.jit import Array, allocating, inline, jit, kernel, log, u
from kernels.partition_priors import join_weight
from kernels.sbm.covariates import list_informative, recount_covariates
from kernels.sbm.graph import block_index, degree, half_loops, opposite, side_of
from kernels.sbm.likelihood import EXPOSURE, Statistics, accumulate, nothing, read, write
from kernels.sbm.node_counts import fit_width
from kernels.sbm.node_links import OUT, node_link
from kernels.sbm.state import SPARE_CLUSTERS, Blocks, OutOfSlotsError, State

NO_CLUSTER = -1


@inline
def cluster_slots(blocks: Blocks) -> int:
    return len(blocks.n_members) - SPARE_CLUSTERS


@inline
def network_slot(blocks: Blocks) -> int:
    """The spare slot with the counts of the network that was last tallied or moved."""
    return cluster_slots(blocks)


@jit
def vacant_cluster(blocks: Blocks) -> int:
    for cluster in range(cluster_slots(blocks)):
        if blocks.n_members[cluster] == 0:
            return cluster
    raise OutOfSlotsError("clusters")


@jit
def list_members(state: State) -> None:
    """List the networks by cluster, for `listed_members`."""
    blocks = state.blocks
    first = state.scratch.first_member
    end = 0
    for cluster in range(len(blocks.n_members)):
        end += blocks.n_members[cluster]
        first[cluster] = end
    first[len(blocks.n_members)] = end
    for network in range(len(blocks.cluster) - 1, -1, -1):
        cluster = blocks.cluster[network]
        if cluster != NO_CLUSTER:
            first[cluster] -= 1
            state.scratch.members[first[cluster]] = network


@allocating
def listed_members(state: State, cluster: int) -> Array:
    first = state.scratch.first_member
    return state.scratch.members[first[cluster] : first[cluster + 1]]


@jit
def _gather_networks(state: State, one: int, other: int) -> int:
    found = 0
    for network in range(len(state.blocks.cluster)):
        cluster = state.scratch.previous_cluster[network] = state.blocks.cluster[network]
        if cluster == one or cluster == other:
            state.scratch.members[found] = network
            found += 1
    return found


@allocating
def networks_in(state: State, one: int, other: int) -> Array:
    """Of two clusters, or one twice. It overwrites `list_members`, and fills `previous_cluster`."""
    return state.scratch.members[: _gather_networks(state, one, other)]


@jit
def _gather_nodes(state: State, networks: Array, x: int, y: int) -> int:
    blocks = state.blocks
    found = 0
    for network in networks:
        if blocks.local_sizes[network, x] or blocks.local_sizes[network, y]:
            for node in range(state.graph.starts[network], state.graph.starts[network + 1]):
                label = state.scratch.previous_community[u(node)] = blocks.community[u(node)]
                if label == x or label == y:
                    state.scratch.nodes[u(found)] = node
                    found += 1
    return found


@allocating
def nodes_in(state: State, networks: Array, x: int, y: int) -> Array:
    """These networks' nodes in two communities, or one twice. It fills `previous_community`."""
    return state.scratch.nodes[: _gather_nodes(state, networks, x, y)]


@jit
def recount(state: State, network: int) -> None:
    """Rebuild a network's own counts from its labels. It must be in no cluster."""
    graph = state.graph
    blocks = state.blocks
    blocks.local_sizes[network, :] = 0
    blocks.degree_sums[network, :, :] = 0
    for node in range(graph.starts[network], graph.starts[network + 1]):
        blocks.local_sizes[network, blocks.community[node]] += 1
        for relation in range(len(graph.indptr)):
            counts = blocks.neighbour_counts[node, relation]
            counts[:] = 0
            for entry in range(graph.indptr[relation, node], graph.indptr[relation, node + 1]):
                counts[u(blocks.community[graph.indices[u(entry)]])] += 1
        for direction in range(graph.directions):
            blocks.degree_sums[network, direction, blocks.community[node]] += degree(
                graph, direction, node
            )
            if state.likelihood.has_weights():
                sums = blocks.neighbour_sums[node, direction]
                sums[:, :] = 0
                for entry in range(
                    graph.indptr[direction, node], graph.indptr[direction, node + 1]
                ):
                    y = u(blocks.community[graph.indices[u(entry)]])
                    value = graph.values[u(entry)]
                    sums[0, y] += value
                    sums[1, y] += value * value


@jit
def _clear(state: State, slot: int) -> None:
    blocks = state.blocks
    for x in range(blocks.width[slot]):
        if blocks.sizes[slot, x]:
            blocks.sizes[slot, x] = 0
            for y in range(blocks.width[slot]):
                write(state.likelihood, blocks.statistics[u(slot), u(x), u(y)], nothing())
    blocks.width[slot] = 0


@inline
def _count_arcs(state: State, network: int, slot: int) -> None:
    """A network's edges, one by one."""
    graph = state.graph
    community = state.blocks.community
    statistics = state.blocks.statistics
    entries = graph.indptr[OUT]
    for entry in range(entries[graph.starts[network]], entries[graph.starts[network + 1]]):
        x, y = community[graph.sources[u(entry)]], community[graph.indices[u(entry)]]
        value = graph.values[u(entry)] if state.likelihood.has_weights() else 0
        arc = Statistics(1, 0, value, value * value)
        accumulate(state.likelihood, statistics[u(slot), u(x), u(y)], arc, 1)


@jit
def _fold(state: State, slot: int) -> None:
    """Keep once each undirected pair, which was counted from both its ends."""
    blocks = state.blocks
    likelihood = state.likelihood
    statistics = state.blocks.statistics[slot]
    for x in range(blocks.width[slot]):
        if blocks.sizes[slot, x]:
            twice = read(likelihood, statistics[x, x])
            once = Statistics(
                twice.edges // 2, twice.exposure // 2, twice.total // 2, twice.squares // 2
            )
            write(likelihood, statistics[x, x], once)
            for y in range(x):
                write(likelihood, statistics[u(x), u(y)], nothing())


@jit
def tally(state: State, network: int) -> None:
    """Make `network_slot` hold one network's counts."""
    graph = state.graph
    blocks = state.blocks
    likelihood = state.likelihood
    slot = network_slot(blocks)
    present = state.scratch.present
    k = 0
    _clear(state, slot)
    sizes = blocks.sizes[slot]
    statistics = blocks.statistics[slot]
    for x in range(len(sizes)):
        sizes[u(x)] = blocks.local_sizes[network, u(x)]
        present[u(k)] = x
        k += sizes[u(x)] > 0
    fit_width(blocks, slot, len(sizes))
    first = graph.starts[network]
    stop = graph.starts[network + 1]
    sparse = graph.indptr[OUT, stop] - graph.indptr[OUT, first] < k * (stop - first)
    if sparse:
        _count_arcs(state, network, slot)
    for y in present[:k]:
        if not sparse:
            for node in range(first, stop):
                block = statistics[u(blocks.community[u(node)]), u(y)]
                accumulate(likelihood, block, node_link(state, node, OUT, y, 0), 1)
        if len(graph.indptr) > graph.directions:
            for node in range(first, stop):
                unobserved = blocks.neighbour_counts[node, graph.directions, y]
                statistics[blocks.community[node], y, EXPOSURE] -= unobserved
        partners = opposite(graph, side_of(graph, y))
        for x in present[:k]:
            pairs = sizes[u(y)] * (sizes[u(x)] - (x == y)) * (side_of(graph, x) == partners)
            statistics[u(y), u(x), EXPOSURE] += likelihood.exposure(pairs, 0)
    if graph.directions == 1:
        _fold(state, slot)
    for x in present[:k]:
        statistics[x, x, EXPOSURE] += likelihood.exposure(0, half_loops(graph, sizes[x]))


@jit
def _add_counts(state: State, source: int, target: int, sign: int) -> None:
    """Add (sign 1) or remove (−1) one slot's counts in another, label by label."""
    blocks = state.blocks
    likelihood = state.likelihood
    ours = blocks.statistics[source]
    theirs = blocks.statistics[target]
    width = blocks.width[source]
    for x in range(width):
        if blocks.sizes[source, x]:
            blocks.sizes[target, x] += sign * blocks.sizes[source, x]
            for y in range(x if state.graph.directions == 1 else 0, width):
                accumulate(likelihood, theirs[u(x), u(y)], read(likelihood, ours[u(x), u(y)]), sign)
    fit_width(blocks, target, max(blocks.width[target], width))


@jit
def renamed_counts(state: State, source: int, mapping: Array) -> int:
    """A spare slot with the source's counts under other labels."""
    blocks = state.blocks
    likelihood = state.likelihood
    slot = network_slot(state.blocks) + 1
    _clear(state, slot)
    ours = blocks.statistics[source]
    renamed = blocks.statistics[slot]
    sizes = blocks.sizes[source]
    for x in range(blocks.width[source]):
        if sizes[x] == 0:
            continue
        blocks.sizes[slot, mapping[x]] += sizes[x]
        blocks.width[slot] = max(blocks.width[slot], mapping[x] + 1)
        for y in range(x if state.graph.directions == 1 else 0, blocks.width[source]):
            if sizes[u(y)]:
                block = renamed[block_index(state.graph, mapping[u(x)], mapping[u(y)])]
                accumulate(likelihood, block, read(likelihood, ours[u(x), u(y)]), 1)
    return slot


@jit
def place_tallied(state: State, network: int, cluster: int) -> None:
    """Move the network that is in `network_slot` to a cluster, or to NO_CLUSTER."""
    blocks = state.blocks
    for slot, sign in ((blocks.cluster[network], -1), (cluster, 1)):
        if slot != NO_CLUSTER:
            _add_counts(state, network_slot(blocks), slot, sign)
            blocks.n_members[slot] += sign
    blocks.cluster[network] = cluster


@jit
def move_network(state: State, network: int, cluster: int) -> None:
    """To a cluster or to NO_CLUSTER, labels unchanged. `network_slot` keeps its counts."""
    tally(state, network)
    place_tallied(state, network, cluster)


@jit
def move_renamed(state: State, network: int, cluster: int, mapping: Array) -> None:
    """`move_network`, with its communities renamed."""
    community = state.blocks.community
    changed = False
    if state.blocks.cluster[network] != NO_CLUSTER:
        move_network(state, network, NO_CLUSTER)
    for node in range(state.graph.starts[network], state.graph.starts[network + 1]):
        changed |= mapping[community[node]] != community[node]
        community[node] = mapping[community[node]]
    if changed:
        recount(state, network)
    move_network(state, network, cluster)


@jit
def refresh_tables(state: State) -> None:
    """Bring all tables up to date with the hyperparameters."""
    state.likelihood.refresh()
    list_informative(state.covariates)
    prior = state.prior.communities
    log_join = state.prior.log_join
    if log_join[1] != log(join_weight(prior, 1)) or log_join[0] == 0:
        for size in range(len(log_join)):
            log_join[size] = log(join_weight(prior, size))


@kernel
def fill_state(state: State, cluster: Array, community: Array) -> None:
    """Fill an empty state from labels."""
    refresh_tables(state)
    for node in range(len(community)):
        state.blocks.community[node] = community[node]
    recount_covariates(state.covariates, community)
    for network in range(len(cluster)):
        recount(state, network)
        move_network(state, network, cluster[network])
