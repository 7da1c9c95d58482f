"""The pictures of a run that its page makes interactive: the drawing, the map and the histories."""

import numpy as np

from netclust_dist.networks import Array
from netclust_dist.report.content import Cells, Dots
from netclust_dist.report.histories import history_rows
from netclust_dist.report.maps import map_scene
from netclust_dist.report.scenes import MOST_NODES, Drawings, Scene, typical_networks
from netclust_dist.run import Run

MOST_SCENES = 2500
MOST_EDGES = 500_000  # in all scenes together, at about 4 bytes each
# A layout by force of n nodes takes time in proportion to n² + OVERHEAD. The budget for all of a
# page's layouts is that of one network of the largest size, which takes under a second.
OVERHEAD = 200**2
LAYOUT_BUDGET = MOST_NODES**2 + OVERHEAD


def _among(scene: Scene, row_of: Array) -> Scene:
    """With rows of the page's table in place of nodes."""
    rows = row_of[scene.items]
    dots = None if scene.dots is None else scene.dots[rows >= 0]
    return scene._replace(items=rows[rows >= 0], dots=dots)


def _edges_for_each(counts: Array) -> int:
    """The most edges that one scene may keep, so that all together stay within MOST_EDGES."""
    ascending = np.sort(counts)
    room = (MOST_EDGES - (ascending.cumsum() - ascending)) // np.arange(len(counts), 0, -1)
    return int(room[ascending > room][0]) if (ascending > room).any() else MOST_EDGES


def drawing(drawings: Drawings, kept: Array) -> Dots:
    """The layouts by force go to each cluster's most typical networks, as far as they reach."""
    run = drawings.run
    whole = run.input
    row_of = np.full(len(whole.nodes), -1)
    row_of[kept] = np.arange(len(kept))
    held = np.bincount(whole.owner[kept], minlength=len(whole))
    chosen = np.flatnonzero(held)
    if len(chosen) > MOST_SCENES:
        chosen = np.intersect1d(chosen, typical_networks(run, None, MOST_SCENES))
    costs = np.minimum(whole.sizes[chosen], MOST_NODES) ** 2 + OVERHEAD
    with_force = set(typical_networks(run, None, int(LAYOUT_BUDGET / costs.mean())).tolist())
    scenes = [
        drawings.scene(j, roughly=j not in with_force, by_community=held[j] < whole.sizes[j])
        for j in chosen.tolist()
    ]
    most = _edges_for_each(np.array([len(scene.edges) for scene in scenes]))
    scenes = [_among(scene.thinned(most), row_of) for scene in scenes]
    notes = [scene.note for scene in scenes]
    if len(chosen) < len(whole):
        left_out = f"The page can draw {len(chosen):,} of the {len(whole):,} networks."
        notes = [f"{note} {left_out}" for note in notes]
    if whole.directed:
        notes = [f"Directions are not drawn. {note}" for note in notes]
    first = int(np.argmax(chosen == typical_networks(run, None, 1)[0]))
    return Dots("node", scenes, whole.names[chosen].tolist(), notes, first)


def network_map(run: Run) -> Dots:
    scene, note = map_scene(run)
    return Dots("network", [scene], notes=[note], is_to_scale=True)


def histories(drawings: Drawings, kept: Array) -> Cells | None:
    """None if the page holds only parts of networks, since a gap would then seem an absence."""
    whole = drawings.run.input
    shown, columns = np.unique(whole.owner[kept], return_inverse=True)
    if whole.sizes[shown].sum() > len(kept):
        return None
    row, names = history_rows(drawings.run)
    note = f"Of {len(whole):,} networks, {len(shown):,} are shown." * (len(shown) < len(whole))
    return Cells(
        "node", np.arange(len(kept)), row[kept], columns, names, whole.names[shown], note=note
    )
