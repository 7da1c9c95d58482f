"""Posteriors of tiny inputs, by listing every state. Plain and slow, and shares no code."""

from collections import Counter, defaultdict
from functools import cache
from itertools import combinations, permutations, product
from math import lgamma, log

import numpy as np
from scipy.integrate import quad
from scipy.special import betaln, logsumexp
from scipy.stats import beta, multivariate_normal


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


def pairs(networks):
    """(i, j, whether it is an edge) for each observed pair."""
    edges = set(map(tuple, networks.edges.tolist()))
    hidden = set(map(tuple, np.array(networks.marked.get("unobserved", [])).tolist()))
    choose = permutations if networks.directed else combinations
    every = (
        p
        for a, b in zip(networks.starts, networks.starts[1:], strict=False)
        for p in choose(range(a, b), 2)
    )
    return [(i, j, (i, j) in edges) for i, j in every if (i, j) not in hidden]


def log_sbm(observed, labels, prior, directed):
    blocks = defaultdict(lambda: [0, 0])
    for i, j, edge in observed:
        block = (labels[i], labels[j])
        blocks[block if directed else tuple(sorted(block))][not edge] += 1
    return sum(betaln(prior[0] + m, prior[1] + g) - betaln(*prior) for m, g in blocks.values())


def nested_density(networks, model, cluster, community, urn=log_crp, observed=None):
    """With `log_dirichlet` as the urn, this is the ICL."""
    joint = [(cluster[j], x) for j, x in zip(networks.owner, community, strict=True)]
    total = log_sbm(observed or pairs(networks), joint, model.edge_prior, networks.directed)
    for c in set(cluster):
        total += urn([x for home, x in joint if home == c], model.community_concentration)
    return total + urn(cluster, model.cluster_concentration)


def nsbm(networks, model):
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
                networks, model, cluster, community, observed=observed
            )
    return found


def _log_covariates(networks, labels):
    total = 0.0
    for name, text in networks.covariates.items():
        known = [i for i, cell in enumerate(text) if cell]
        for x in set(labels):
            own = [k for k, i in enumerate(known) if labels[i] == x]
            if name == "numeric" and own:
                values = text[known].astype(float)
                values = (values - values.mean()) / values.std(ddof=1)
                total += multivariate_normal.logpdf(values[own], cov=np.eye(len(own)) + 1)
            elif own:
                total += log_dirichlet(list(text[known][own]), 1.0, len(set(text[known])))
    return total


def single(networks, model):
    """`dpsbm` or `bcdc`, on one network."""
    observed = pairs(networks)
    return {
        ((0,), z): log_crp(z, model.community_concentration)
        + log_sbm(observed, z, model.edge_prior, networks.directed)
        + _log_covariates(networks, z)
        for z in partitions(len(networks.nodes))
    }


def hsbm(networks, model):
    """A state also has each node's group within its layer."""
    found, observed = {}, pairs(networks)
    for groups in product(*(partitions(n) for n in networks.sizes)):
        table = canonical((t, g) for t, layer in enumerate(groups) for g in layer)
        seating = sum(log_crp(layer, model.layer_concentration) for layer in groups)
        for dishes in partitions(max(table) + 1):
            z = tuple(dishes[g] for g in table)
            density = log_crp(dishes, model.community_concentration) + seating
            density += log_sbm(observed, z, model.edge_prior, networks.directed)
            found[(0,) * len(networks), z, sum(groups, ())] = density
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


def cer(networks, model):
    rows, found = graph_rows(networks), {}

    @cache
    def marginal(members):
        return log(
            mode_weights(rows[list(members)], rows.mean(axis=0) >= 0.5, model.noise_prior)[1].sum()
        )

    for z in partitions(len(rows)):
        clusters = (tuple(j for j, x in enumerate(z) if x == c) for c in set(z))
        found[z, ()] = log_crp(z, model.cluster_concentration) + sum(map(marginal, clusters))
    return found


def probabilities(densities):
    logs = np.array(list(densities.values()))
    return np.exp(logs - logsumexp(logs))


def together(labels, weights=None):
    labels = np.asarray(labels)
    return np.average(labels[:, :, None] == labels[:, None, :], axis=0, weights=weights)
