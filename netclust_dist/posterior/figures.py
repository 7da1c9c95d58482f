"""The entries of summary.json that say what was run, and count what was found."""

from typing import Any

from netclust_dist.engine.starts import share_kept
from netclust_dist.networks import Networks
from netclust_dist.posterior.levels.block_sums import Groups
from netclust_dist.posterior.levels.modules import Modules
from netclust_dist.posterior.point_estimate import PLURALS, Points
from netclust_dist.store.layout import Manifest, Plan
from netclust_dist.store.trace import Store


def settings(manifest: Manifest, networks: Networks, loss: str) -> dict[str, Any]:
    """Of a cut, those of the fit that it was cut from."""
    plan = Plan(**manifest.cut["fit"]["plan"]) if manifest.cut else manifest.plan
    return {
        "chains": plan.chains // manifest.parts,
        "warmup": plan.warmup,
        "draws": plan.draws,
        "thin": plan.thin,
        "seed": plan.seed,
        "segment": plan.length,
        "population": plan.population,
        "max_chains": manifest.max_chains,
        "quick": manifest.quick,
        "loss": loss,
        "loss_given": manifest.loss_given,
        "directed": networks.directed,
        "bipartite": networks.side is not None,
    } | manifest.options


def origin(store: Store, points: Points) -> dict[str, Any]:
    """The runs that this one was cut from, and that its chains started from, if any."""
    manifest = store.manifest
    found: dict[str, Any] = {}
    if manifest.start:
        found["start"] = dict(manifest.start)
    if manifest.cut:
        found["cut"] = {key: value for key, value in manifest.cut.items() if key != "fit"}
    elif manifest.start:
        found["start"]["kept"] = {
            variable: share_kept(store, variable, point.labelling.labels)
            for variable, point in points.items()
        }
    return found


def counts(manifest: Manifest, points: Points, modules: Modules | None) -> dict[str, int]:
    found = {key: manifest.input[key] for key in ("networks", "nodes", "edges")}
    for variable, point in points.items():
        groups = Groups.of(point.labelling.labels, point.estimator.scopes)
        found[PLURALS[variable]] = int(groups.counts.sum())
    return found if modules is None else found | {"modules": modules.n_modules}


def losses(points: Points, draws: int) -> dict[str, Any]:
    return {
        "expected_loss": next(iter(points.values())).expected_loss,
        "expected_losses": {variable: point.expected_loss for variable, point in points.items()},
        "losses": {variable: point.estimator.loss for variable, point in points.items()},
        "searches": {
            variable: point.estimator.effort(draws)
            | {"linked": point.is_linked, "folded": point.folded_items}
            for variable, point in points.items()
            if point.is_searched
        },
    }
