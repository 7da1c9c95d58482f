"""Where to draw a network's nodes. The same input gives the same places."""

import numpy as np

from netclust_dist.networks import Array

STEPS = 80
GRAVITY = 0.9  # It keeps isolated nodes and small components in the picture.
GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))  # Points so far apart on a spiral fill a disc evenly.


def _repulsion(places: Array) -> Array:
    """Σⱼ (zᵢ − zⱼ) / |zᵢ − zⱼ|², by products of matrices, in a sixth of the time of differences."""
    x, y = places.real, places.imag
    squares = x * x + y * y
    ones = np.ones_like(x)
    nearness = np.column_stack([x, y, squares, ones]) @ np.array(
        [-2 * x, -2 * y, ones, squares + 1e-5]
    )
    np.reciprocal(nearness, out=nearness)
    np.fill_diagonal(nearness, 0)
    pulled_x, pulled_y, total = (nearness @ np.column_stack([x, y, ones])).T
    return places * total - (pulled_x + 1j * pulled_y)


def by_force(edges: Array, strengths: Array, angles: Array) -> Array:
    """Fruchterman and Reingold's layout, from a ring on which each node starts at its angle."""
    n = len(angles)
    rng = np.random.default_rng(0)
    places = (np.exp(1j * angles) + 0.3 * rng.standard_normal(2 * n).view(complex)).astype("c8")
    one, other = edges.T
    room = 1 / np.sqrt(n)
    degrees = np.bincount(edges.ravel(), strengths.repeat(2), n)
    # Hubs would pull a dense network into a knot.
    strengths = strengths / np.sqrt(np.maximum(degrees[one] * degrees[other], 1e-12)) * 4
    # Or else the isolated nodes would form a wide ring, with all the others small in its middle.
    gravity = np.where(degrees > 0, GRAVITY, 2 * GRAVITY)
    for step in np.geomspace(0.3, 0.004, STEPS):
        force = _repulsion(places) * room**2
        pull = (along := places[other] - places[one]) * np.abs(along) * strengths / np.sqrt(room)
        np.add.at(force, one, pull)
        np.add.at(force, other, -pull)
        force -= gravity * (places - places.mean())
        places += force * np.minimum(step / (np.abs(force) + 1e-12), 1)
    return _lying(places)


def _lying(places: Array) -> Array:
    """Complex places as rows of x and y, turned so that their longest axis is level."""
    places = places - places.mean()
    places = places * np.exp(-0.5j * np.angle((places**2).sum()))
    return np.column_stack([places.real, places.imag])


def in_discs(rank: Array) -> Array:
    """Each community as a disc, and the discs on a ring. It takes no search."""
    _, disc, sizes = np.unique(rank, return_inverse=True, return_counts=True)
    widths = np.sqrt(sizes) + 1
    angles = 2 * np.pi * (widths.cumsum() - widths / 2) / widths.sum()
    radius = max(widths.sum() / 2.4, 1.2 * widths.max())
    turn = np.argsort(np.argsort(disc, kind="stable")) - (sizes.cumsum() - sizes)[disc]
    within = np.sqrt(turn + 0.5) * np.exp(1j * GOLDEN_ANGLE * turn)
    return _lying(radius * np.exp(1j * angles[disc]) + within)


def in_two_rows(edges: Array, side: Array, rank: Array) -> Array:
    """Sources above. Each community goes where its partners are, so that few edges cross."""
    places = np.zeros(len(side))
    degrees = np.bincount(edges.ravel(), minlength=len(side))
    key = rank.astype(float)
    for row in (0, 1):
        nodes = np.flatnonzero(side == row)
        order = nodes[np.lexsort((-degrees[nodes], rank[nodes], key[nodes]))]
        places[order] = (np.arange(len(nodes)) + 0.5) / len(nodes)
        towards = np.bincount(edges.ravel(), places[edges[:, ::-1]].ravel(), len(side))
        key = (np.bincount(rank, towards) / np.maximum(np.bincount(rank, degrees), 1))[rank]
    return np.column_stack([2 * places, -0.8 * side])
