"""Greedy merges of one draw's communities, from the edges between them.

A block sum M is community × community: the edges from x to y, or their weights. An undirected edge
counts in both directions, and one between two kinds of node goes from its source to its target.
Each function returns, for every community, the lowest community that it is merged with.
"""

from typing import NamedTuple

import numpy as np

from netclust_dist.networks import Array


class Blocks(NamedTuple):
    """Both are sign × community × community. Negative weights, if any, are the second sign."""

    observed: Array  # M
    expected: Array  # E, under a model without communities. A merge adds up its rows, as M's.


def given_degrees(observed: Array) -> Blocks:
    """E = out-degree × in-degree / ΣM, as the configuration model has it."""
    out_degrees = observed.sum(axis=2, keepdims=True)
    in_degrees = observed.sum(axis=1, keepdims=True)
    totals = out_degrees.sum(axis=1, keepdims=True)
    return Blocks(observed, out_degrees * in_degrees / np.where(totals > 0, totals, 1))


def modularity_matrix(observed: Array) -> Array:
    """(M − E) / ΣM, whose trace is the modularity.

    That is Newman's (2004) with weights, Leicht and Newman's (2008) with directions, and Barber's
    (2007) with two sides. Negative weights count against a module, as in Gómez et al. (2009).
    """
    excess = observed - given_degrees(observed).expected
    return (excess[0] - excess[1:].sum(axis=0)) / (observed.sum() or 1)


def to_modules(observed: Array) -> Array:
    """Merge the pair that raises the modularity most, for as long as one does."""
    gains = modularity_matrix(observed)
    gains = gains + gains.T
    np.fill_diagonal(gains, -np.inf)
    kept = np.arange(len(gains))
    for _ in range(len(gains) - 1):
        x, y = sorted(divmod(int(gains.argmax()), len(gains)))
        if gains[x, y] <= 1e-12:  # So that rounding merges nothing.
            break
        gains[x] = gains[:, x] = gains[x] + gains[y]
        gains[y] = gains[:, y] = -np.inf
        kept[kept == y] = x
    return kept


def _terms(sums: Array) -> Array:
    """M ln(M / E), from M and E along the first axis."""
    observed, expected = sums
    tiny = np.finfo(float).tiny
    return observed * (np.log(observed + tiny) - np.log(expected + tiny))


def _pooling_loss(one: Array, other: Array) -> Array:
    """What the likelihood loses if two blocks must share a rate."""
    return _terms(one) + _terms(other) - _terms(one + other)


def _losses_at(sums: Array, z: int) -> Array:
    """By pair x, y: the loss from pooling their blocks with community z, in both directions."""
    lines = np.concatenate([sums[..., z, :], sums[..., :, z]], axis=1)
    return _pooling_loss(lines[..., :, None], lines[..., None, :]).sum(axis=0)


def _losses_of(sums: Array, x: int) -> Array:
    """By y: the loss from pooling its blocks with those of x, at all communities z."""
    both_ways = np.concatenate([sums, sums.swapaxes(2, 3)], axis=1)
    return _pooling_loss(both_ways[..., x, None, :], both_ways).sum(axis=(0, 2))


def _inner_losses(sums: Array) -> Array:
    """By pair x, y: the loss from pooling the four blocks among them into one.

    It is less what `_losses_at` x and at y have counted for those blocks.
    """
    xx = np.diagonal(sums, axis1=2, axis2=3)[..., :, None]
    yy = xx.swapaxes(2, 3)
    xy = sums
    yx = sums.swapaxes(2, 3)
    by_rows = _pooling_loss(xx + yx, xy + yy)
    return (by_rows - _pooling_loss(xx, xy) - _pooling_loss(yx, yy)).sum(axis=0)


def to_count(blocks: Blocks, count: int, side: Array) -> Array:
    """Merge the pair that costs least in Σ M ln(M / E), until each side has at most `count`.

    That sum is the log likelihood of a Poisson block model, with each block's rate at its best.
    """
    sums = np.array(blocks)
    kept = np.arange(len(side))
    names = kept.copy()  # of the communities that are left
    outer_losses = np.array([_losses_of(sums, x) for x in range(len(side))])
    while (is_crowded := (np.bincount(side) > count)[side]).any():
        may_merge = np.triu((side[:, None] == side) & is_crowded, 1)
        losses = np.where(may_merge, outer_losses + _inner_losses(sums), np.inf)
        x, y = divmod(int(losses.argmin()), len(side))
        kept[kept == names[y]] = names[x]
        outer_losses -= _losses_at(sums, x) + _losses_at(sums, y)
        sums[..., x, :] += sums[..., y, :]
        sums[..., :, x] += sums[..., :, y]
        left = np.arange(len(side)) != y
        names = names[left]
        side = side[left]
        sums = sums[..., left, :][..., left]
        outer_losses = outer_losses[left][:, left] + _losses_at(sums, x)
        outer_losses[x] = outer_losses[:, x] = _losses_of(sums, x)
    return kept
