"""Posteriors of tiny inputs, by listing every state. Plain and slow, and shares no code."""

from collections import Counter, defaultdict
from functools import cache
from itertools import combinations, pairwise, permutations, product
from math import inf, lgamma, log, perm, pi

import numpy as np
from scipy.integrate import quad
from scipy.special import betaln, logsumexp
from scipy.stats import beta, multivariate_normal

from netclust_dist.models.sbm.skew import unskewed


@cache
def _unskewed(values):
    return unskewed(np.array(values))


def partitions(n):
    """As labels in order of first appearance."""
    if n == 0:
        return [()]
    return [(*p, x) for p in partitions(n - 1) for x in range(max(p, default=-1) + 2)]


def canonical(labels):
    names = {}
    return tuple(names.setdefault(label, len(names)) for label in labels)


def log_crp(labels, c):
    sizes = Counter(labels).values()
    return len(sizes) * log(c) + lgamma(c) - lgamma(c + len(labels)) + sum(map(lgamma, sizes))


def log_dirichlet(labels, weight, levels=None):
    sizes = Counter(labels).values()
    mass = weight * (levels or len(sizes))
    own = sum(lgamma(weight + n) - lgamma(weight) for n in sizes)
    return own + lgamma(mass) - lgamma(mass + len(labels))


def log_partition(labels, sides, c, most=None, uncapped=log_crp):
    """Each side has a partition of its own, of at most so many groups."""
    if len(set(zip(labels, sides, strict=True))) > len(set(labels)):
        return -inf
    total = 0.0
    for side in set(sides):
        own = [label for label, s in zip(labels, sides, strict=True) if s == side]
        if most and len(set(own)) > most:
            return -inf
        total += (
            log(perm(most, len(set(own)))) + log_dirichlet(own, c, most)
            if most
            else uncapped(own, c)
        )
    return total


def sides_of(networks):
    return [0] * len(networks.nodes) if networks.side is None else networks.side.tolist()


def pairs(networks):
    """(i, j, whether it is an edge) for each observed pair."""
    edges = set(map(tuple, networks.edges.tolist()))
    hidden = set(map(tuple, np.array(networks.marked.get("unobserved", [])).tolist()))
    choose = permutations if networks.directed else combinations
    every = (p for a, b in pairwise(networks.starts) for p in choose(range(a, b), 2))
    across = (
        p for p in every if networks.side is None or networks.side[p[0]] != networks.side[p[1]]
    )
    return [(i, j, (i, j) in edges) for i, j in across if (i, j) not in hidden]


def given_priors(model):
    """The model's options under the names that a run stores. Those that are learned are absent."""
    found = {
        key: value for key, value in model.to_dict().items() if "concentration" in key and value
    }
    if prior := getattr(model, "edge_prior", None):
        found |= {"edge_shape": prior[0], "edge_ratio": prior[1] / prior[0]}
    if prior := model.weight_prior:
        found |= {
            "weight_kappa": prior[0],
            "weight_alpha": prior[1],
            "weight_variance": prior[2] / prior[1],
        }
    return found


def log_normal_inverse_gamma(rows, priors):
    """Of rows that are N(C, σ²I) around one C: each column has the covariance σ²(I + 1/κ)."""
    (n, width), alpha = rows.shape, priors["weight_alpha"]
    beta, scale = alpha * priors["weight_variance"], np.eye(n) + 1 / priors["weight_kappa"]
    square, shape = (rows * np.linalg.solve(scale, rows)).sum(), alpha + n * width / 2
    total = lgamma(shape) - lgamma(alpha) + alpha * log(beta) - shape * log(beta + square / 2)
    return total - width / 2 * np.linalg.slogdet(2 * pi * scale)[1]


def _log_degrees(networks, labels, gamma):
    ends = networks.edges.T if networks.directed else [networks.edges.ravel()]
    total, own = 0.0, list(zip(networks.owner, labels, strict=True))
    for degrees in (np.bincount(end, minlength=len(labels)) for end in ends if gamma < inf):
        total += sum(lgamma(gamma + d) - lgamma(gamma) for d in degrees)
        for key, n in Counter(own).items():
            d = sum(degree for degree, other in zip(degrees, own, strict=True) if other == key)
            total += d * log(n) + lgamma(n * gamma) - lgamma(n * gamma + d)
    return total


def log_sbm(networks, model, priors, labels, observed):
    """log p(edges, and any weights | labels)."""

    def block(i, j):
        return (
            (labels[i], labels[j]) if networks.directed else tuple(sorted((labels[i], labels[j])))
        )

    counts, total = defaultdict(lambda: [0, 0]), 0.0
    for i, j, edge in observed:
        counts[block(i, j)][not edge] += 1
    a, b = priors["edge_shape"], priors["edge_shape"] * priors["edge_ratio"]
    if model.degree_corrected:
        for i in range(len(labels) if networks.side is None else 0):
            counts[block(i, i)][1] += 1 if networks.directed else 0.5
        total += sum(
            a * log(b) + lgamma(a + m) - lgamma(a) - (a + m) * log(b + m + rest)
            for m, rest in counts.values()
        )
        total += _log_degrees(networks, labels, priors["degree_concentration"])
    else:
        total += sum(betaln(a + m, b + rest) - betaln(a, b) for m, rest in counts.values())
    if model.weights:
        y = np.log(networks.weights) if model.weights == "log" else networks.weights
        values = defaultdict(list)
        for (i, j), value in zip(networks.edges, (y - y.mean()) / y.std(), strict=True):
            values[block(i, j)].append([value])
        total += sum(log_normal_inverse_gamma(np.array(own), priors) for own in values.values())
    return total


def nested_density(
    networks, model, cluster, community, uncapped=log_crp, observed=None, priors=None
):
    """With `log_dirichlet` for the prior without a cap, this is the ICL."""
    joint = [(cluster[j], x) for j, x in zip(networks.owner, community, strict=True)]
    sides = sides_of(networks)
    priors, most = priors or given_priors(model), model.most_groups("cluster")
    total = log_partition(
        cluster, [0] * len(cluster), priors["cluster_concentration"], most, uncapped
    )
    for c in set(cluster):
        own = [(x, side) for (home, x), side in zip(joint, sides, strict=True) if home == c]
        total += log_partition(
            *zip(*own, strict=True), priors["community_concentration"], model.communities, uncapped
        )
    return (
        total
        if total == -inf
        else total + log_sbm(networks, model, priors, joint, observed or pairs(networks))
    )


def nsbm(networks, model, priors):
    """The log density of each (clusters, communities), as for the other models."""
    found, observed = {}, pairs(networks)
    for cluster in partitions(len(networks)):
        homes = np.array(cluster)[networks.owner]
        for parts in product(*(partitions(n) for n in np.bincount(homes))):
            community = np.zeros(len(homes), int)
            for c, part in enumerate(parts):
                community[homes == c] = part
            community = tuple(community.tolist())
            found[cluster, community] = nested_density(
                networks, model, cluster, community, observed=observed, priors=priors
            )
    return found


def _log_covariates(networks, labels, priors):
    """A column `numeric`, and any others as categories. Without a learned prior, the paper's."""
    total = 0.0
    for name, text in networks.covariates.items():
        known, learned = [i for i, cell in enumerate(text) if cell], priors.get(f"covariate {name}")
        for x in set(labels):
            own = [k for k, i in enumerate(known) if labels[i] == x]
            if name == "numeric" and own:
                values = text[known].astype(float)
                values = (values - values.mean()) / values.std(ddof=1)
                if learned is not None:
                    values = _unskewed(tuple(values))
                noise, spread = (1, 1) if learned is None else (1 - learned, learned)
                total += multivariate_normal.logpdf(
                    values[own], cov=noise * np.eye(len(own)) + spread
                )
                continue
            overall, seen = Counter(text[known]), Counter()
            for level in text[known][own]:
                share = 1 / len(overall) if learned is None else overall[level] / len(known)
                mass = len(overall) * (learned or 1.0)
                total += log(
                    share if mass == inf else (mass * share + seen[level]) / (mass + seen.total())
                )
                seen[level] += 1
    return total


def single(networks, model, priors):
    """`dpsbm` or `bcdc`, on one network."""
    observed, c = pairs(networks), priors["community_concentration"]
    return {
        ((0,), z): prior
        + log_sbm(networks, model, priors, z, observed)
        + _log_covariates(networks, z, priors)
        for z in partitions(len(networks.nodes))
        if (prior := log_partition(z, sides_of(networks), c, model.communities)) > -inf
    }


def hsbm(networks, model, priors):
    """A state also has each node's group within its layer."""
    found, observed, sides = {}, pairs(networks), sides_of(networks)
    likelihood = cache(lambda z: log_sbm(networks, model, priors, z, observed))
    for groups in product(*(partitions(n) for n in networks.sizes)):
        table = canonical((t, g) for t, layer in enumerate(groups) for g in layer)
        layers = zip(groups, np.split(sides, networks.starts[1:-1]), strict=True)
        seating = sum(
            log_partition(layer, list(own), priors["layer_concentration"]) for layer, own in layers
        )
        for dishes in partitions(max(table) + 1) if seating > -inf else ():
            side_of_group = [sides[table.index(g)] for g in range(len(dishes))]
            prior = log_partition(
                dishes, side_of_group, priors["community_concentration"], model.communities
            )
            z = tuple(dishes[g] for g in table)
            found[(0,) * len(networks), z, sum(groups, ())] = seating + prior + likelihood(z)
    return found


def msbm(networks, model, priors):
    """A state also has each node's home, and whether each copy is redrawn, node by node."""
    keys, sides, observed = networks.node_keys, sides_of(networks), pairs(networks)
    nodes = sorted(dict.fromkeys(keys), key=lambda key: 0 if networks.side is None else key[1])
    copies = [[i for i, key in enumerate(keys) if key == node] for node in nodes]
    redrawable = [i for of_node in copies for i in of_node[model.ordered :]]
    c, found = priors["community_concentration"], {}

    @cache
    def log_blocks(cluster, z):
        labels = [(cluster[j], x) for j, x in zip(networks.owner, z, strict=True)]
        prior = log_partition(
            cluster, [0] * len(cluster), priors["cluster_concentration"], model.clusters
        )
        return prior + log_sbm(networks, model, priors, labels, observed)

    for flags in product([False, True][: 1 + (model.switching != 0)], repeat=len(redrawable)):
        redrawn = [i for i, flag in zip(redrawable, flags, strict=True) if flag]
        s, kept = len(redrawn), len(redrawable) - len(redrawn)
        if model.switching is None:
            switching = betaln(1 + s, 1 + kept)
        else:
            switching = log(model.switching**s * (1 - model.switching) ** kept)
        item_sides = [sides[of_node[0]] for of_node in copies] + [sides[i] for i in redrawn]
        for items in partitions(len(item_sides)):
            if (prior := log_partition(items, item_sides, c, model.communities)) == -inf:
                continue
            z = dict(zip(redrawn, items[len(nodes) :], strict=True))
            for parent, of_node in zip(items, copies, strict=False):
                for i in of_node:
                    z.setdefault(i, parent)
                    parent = z[i] if model.ordered else parent
            labels = canonical([*(z[i] for i in range(len(keys))), *items[: len(nodes)]])
            community, home = labels[: len(keys)], labels[len(keys) :]
            marks = tuple(i in redrawn for of_node in copies for i in of_node)
            for cluster in partitions(len(networks)):
                found[cluster, community, home, marks] = (
                    switching + prior + log_blocks(cluster, community)
                )
    return found


def graph_rows(networks):
    """Network × pair, of networks that all have the same nodes."""
    return np.array([edge for *_, edge in pairs(networks)]).reshape(len(networks), -1)


@cache
def _noise_integral(flips, trials, prior):
    def integrand(alpha):
        return beta.pdf(alpha, *prior) * alpha**flips * (1 - alpha) ** (trials - flips)

    return quad(integrand, 0, 0.5, epsabs=0, epsrel=1e-11)[0] / beta.cdf(0.5, *prior)


def mode_weights(rows, prior_graph, prior):
    """Every possible mode graph, and its joint probability with these networks."""
    modes = np.array(list(product([False, True], repeat=len(prior_graph))))
    voters = np.vstack([rows, prior_graph])
    flips = (modes[:, None] != voters).sum(axis=(1, 2))
    return modes, np.array([_noise_integral(int(f), voters.size, prior) for f in flips])


def cer_values(networks, scale):
    """Network × pair that varies, standardised."""
    weight = dict(zip(map(tuple, networks.edges.tolist()), networks.weights, strict=True))
    rows = np.array([weight.get((i, j), 0.0) for i, j, _ in pairs(networks)]).reshape(
        len(networks), -1
    )
    rows = np.log(1 + rows / networks.weights.min()) if scale == "log" else rows
    rows = (rows - rows.mean(axis=0))[:, rows.std(axis=0) > 1e-12]
    return rows / np.sqrt((rows**2).mean())


def cer(networks, model, priors):
    rows, found = cer_values(networks, model.weights) if model.weights else graph_rows(networks), {}

    @cache
    def marginal(members):
        if model.pairwise:
            c, mu, h = (
                priors["pair_concentration"],
                rows.mean(axis=0),
                rows[list(members)].sum(axis=0),
            )
            terms = zip(mu, h, len(members) - h, strict=True)
            return sum(
                betaln(c * m + a, c * (1 - m) + b) - betaln(c * m, c * (1 - m))
                for m, a, b in terms
                if 0 < m < 1
            )
        if model.weights:
            return log_normal_inverse_gamma(rows[list(members)], priors)
        return log(
            mode_weights(rows[list(members)], rows.mean(axis=0) >= 0.5, model.noise_prior)[1].sum()
        )

    for z in partitions(len(rows)):
        clusters = (tuple(j for j, x in enumerate(z) if x == c) for c in set(z))
        prior = log_partition(z, [0] * len(z), priors["cluster_concentration"], model.clusters)
        found[z, ()] = prior + sum(map(marginal, clusters))
    return found


def posterior(networks, model, grids=None):
    """The log density of every possible state, under (labels, learned values).

    `grids` has, for each learned prior, its points and their chances.
    """
    enumerate_all, grids, found = globals().get(model.name, single), grids or {}, {}
    for points in product(*(zip(*grid, strict=True) for grid in grids.values())):
        values = tuple(value for value, _ in points)
        log_prior = sum(log(chance) for _, chance in points)
        densities = enumerate_all(
            networks, model, given_priors(model) | dict(zip(grids, values, strict=True))
        )
        found |= {
            (state, values): density + log_prior
            for state, density in densities.items()
            if density > -inf
        }
    return found


def edge_probabilities(networks, model, cluster, community, asked):
    """Of these pairs, in another network with the same labels."""
    labels = [(cluster[j], x) for j, x in zip(networks.owner, community, strict=True)]

    def block(i, j):
        return (labels[i], labels[j]) if networks.directed else frozenset((labels[i], labels[j]))

    edges, exposure = Counter(), Counter()
    for i, j, edge in pairs(networks):
        edges[block(i, j)] += edge
        exposure[block(i, j)] += 1
    a, b = model.edge_prior
    if not model.degree_corrected:
        return np.array([(a + edges[block(*p)]) / (a + b + exposure[block(*p)]) for p in asked])
    assert len(networks) == 1 and not networks.directed
    degrees = (
        np.bincount(networks.edges.ravel(), minlength=len(labels)) + model.degree_concentration
    )
    propensities = []
    for i, label in enumerate(labels):
        exposure[block(i, i)] += 0.5
        propensities.append(degrees[i] / degrees[[other == label for other in labels]].mean())
    rates = np.array([(a + edges[block(*p)]) / (b + exposure[block(*p)]) for p in asked])
    # The hazard at which Gamma-distributed products of propensities give the block its density.
    phi = np.array(propensities)
    squares = np.array(
        [np.mean(phi[[other == label for other in labels]] ** 2) for label in labels]
    )
    variance = np.maximum(squares[np.array(asked)].prod(axis=1) - 1, 1e-9)
    hazards = ((1 - np.minimum(rates, 1 - 1e-9)) ** -variance - 1) / variance
    return 1 - np.exp(-hazards * phi[np.array(asked)].prod(axis=1))


def probabilities(densities):
    logs = np.array(list(densities.values()))
    return np.exp(logs - logsumexp(logs))


def together(labels, weights=None):
    labels = np.asarray(labels)
    return np.average(labels[:, :, None] == labels[:, None, :], axis=0, weights=weights)
