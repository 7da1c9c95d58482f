"""Putting a part of one start into another. These only set labels, and mend nothing."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from kernels.jit import Array
from netclust_dist.models.base import Checkpoint

LOST = 0.3  # A community that gives up more than this share of its nodes is mended too.
MATCHED = 0.8  # the Jaccard index from which two starts are taken to have the same community


class Graft(NamedTuple):
    labels: Checkpoint
    changed: Array  # by node: whether it is to be mended


def _overlaps(theirs: Array, ours: Array) -> Array:
    width = ours.max() + 1
    cells = np.bincount(theirs * width + ours, minlength=(theirs.max() + 1) * width)
    return cells.reshape(-1, width).astype(float)


def _unlikeness(overlaps: Array) -> Array:
    """By row: one less its best Jaccard index with a column, or 0 if it is empty."""
    sizes = overlaps.sum(axis=1)
    unions = np.maximum(sizes[:, None] + overlaps.sum(axis=0) - overlaps, 1)
    return (1 - (overlaps / unions).max(axis=1)) * (sizes > 0)


def in_unmatched_communities(one: Checkpoint, other: Checkpoint, owner: Array) -> Array:
    """By node: whether either of two starts with the same clusters has it in a community that the
    other lacks."""
    home = one["cluster"][owner]
    ours, theirs = (
        np.unique(start["community"] * len(owner) + home, return_inverse=True)[1]
        for start in (one, other)
    )
    cells = np.unique(ours * len(owner) + theirs, return_inverse=True)[1]
    our_size, their_size, shared = (np.bincount(each)[each] for each in (ours, theirs, cells))
    is_matched = shared >= MATCHED * (our_size + their_size - shared)
    return ~(np.isin(ours, ours[is_matched]) & np.isin(theirs, theirs[is_matched]))


def _pick(weights: Array, rng: Generator) -> int:
    return int(np.searchsorted(weights.cumsum(), rng.random() * weights.sum(), side="right"))


def region(ours: Array, theirs: Array, rng: Generator) -> Array:
    """By node: whether it is in some of their communities, which together cover some of ours.

    The first is one that we lack. Their number is log-uniform up to half of all, since the regions
    that two starts divide differently come in all sizes.
    """
    overlaps = _overlaps(theirs, ours)
    sizes = overlaps.sum(axis=1)
    picked = np.zeros(len(sizes), bool)
    picked[_pick(_unlikeness(overlaps) ** 2 + 1e-6 * (sizes > 0), rng)] = True
    of_theirs = overlaps / np.maximum(sizes, 1)[:, None]
    of_ours = overlaps / np.maximum(overlaps.sum(axis=0), 1)
    for _ in range(int(max(len(sizes) / 2, 2) ** rng.random())):
        shared = (of_theirs * of_ours[picked].sum(axis=0)).sum(axis=1)
        shared += (of_ours * of_theirs[picked].sum(axis=0)).sum(axis=1)
        if (weights := shared**2 * ~picked).sum() < 1e-4:
            break
        picked[_pick(weights, rng)] = True
    return picked[theirs]


def graft_communities(
    ours: Checkpoint, theirs: Checkpoint, owner: Array, clusters: Array, rng: Generator
) -> Graft:
    """In each of these clusters, on those of its networks that they also have together."""
    community = ours["community"].copy()
    changed = np.zeros(len(community), bool)
    home = ours["cluster"][owner]
    their_home = theirs["cluster"][owner]
    for cluster in clusters:
        nodes = np.flatnonzero(home == cluster)
        shared = nodes[their_home[nodes] == their_home[rng.choice(nodes)]]
        grafted = shared[region(community[shared], theirs["community"][shared], rng)]
        sizes = np.bincount(community[nodes])
        lost = np.bincount(community[grafted], minlength=len(sizes)) > LOST * sizes
        changed[nodes] = lost[community[nodes]]
        changed[grafted] = True
        community[grafted] = len(sizes) + theirs["community"][grafted]
    return Graft(ours | {"community": community}, changed)


def graft_cluster(ours: Checkpoint, theirs: Checkpoint, owner: Array, rng: Generator) -> Graft:
    """One whole cluster of theirs, with its communities. Those that we lack are the likeliest."""
    weights = _unlikeness(_overlaps(theirs["cluster"], ours["cluster"])) + 0.15
    taken = theirs["cluster"] == _pick(weights, rng)
    cluster = np.where(taken, ours["cluster"].max() + 1, ours["cluster"])
    community = np.where(taken[owner], theirs["community"], ours["community"])
    is_left_behind = np.isin(ours["cluster"], ours["cluster"][taken]) & ~taken
    return Graft(ours | {"cluster": cluster, "community": community}, is_left_behind[owner])
