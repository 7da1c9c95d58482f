"""Invented studies, and their contrasts without a fit."""

import numpy as np
import pandas as pd

import netclust_dist as nc
from netclust_dist.contrasts.options import ContrastOptions
from netclust_dist.contrasts.plan import Fitted, plan_contrast
from netclust_dist.engine.tasks import in_turn


def symmetric(stack):
    upper = np.triu(stack, 1)
    return upper + np.swapaxes(upper, -1, -2)


def weighted_scans(count, nodes=4, shift=0.0, seed=1):
    """Every pair has a weight, to which each network adds its `shift`."""
    noise = np.random.default_rng(seed).normal(20, 1, (count, nodes, nodes))
    return symmetric(noise + np.reshape(shift, (-1, 1, 1)))


def binary_scans(chance, nodes=12, seed=1):
    """`chance` is of an edge: by network, or by network and pair."""
    chance = np.reshape(chance, (-1, 1, 1)) if np.ndim(chance) == 1 else chance
    return symmetric(np.random.default_rng(seed).random((len(chance), nodes, nodes)) < chance)


def contrast_of(scans, about, by, *, cluster=None, homes=None, same_nodes=True, **options):
    """`scans` is a stack, whose networks go by position; or a dict by name; or `Networks`."""
    if not isinstance(scans, nc.Networks):
        is_binary = getattr(scans, "dtype", None) == np.bool_
        scans = nc.read_networks(scans, ignore_weights=is_binary)
    fitted = Fitted(scans, same_nodes, 1, cluster, homes)
    asked = ContrastOptions(by=by, **{"permutations": 200} | options)
    table = about if about is None else pd.DataFrame(about)
    return plan_contrast(fitted, asked, table).carried_out(in_turn)


def rows(found, level):
    """By feature, in the order of the nodes' numbers."""
    part = found.rows(level).set_index("feature")
    return part.iloc[np.lexsort(found.ends[level].T[::-1])] if level in found.ends else part


def by_pair(stack):
    return stack[:, *np.triu_indices(stack.shape[1], 1)]


def overall_p(found):
    return found.rows("overall")["p"].item()
