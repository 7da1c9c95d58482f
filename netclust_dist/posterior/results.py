"""From a run's draws to its estimate, tables and summary. `analyse` shows the whole flow."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from netclust_dist.engine.planning import versions
from netclust_dist.engine.segments import prepared
from netclust_dist.errors import counted
from netclust_dist.models.base import Columns, Estimate
from netclust_dist.models.catalog import make_model
from netclust_dist.networks import Networks
from netclust_dist.posterior.diagnostics import diagnose, statistics_of
from netclust_dist.posterior.draws import Gather
from netclust_dist.posterior.fit_checks import check_fit
from netclust_dist.posterior.point_estimate import (
    LINKED,
    PointEstimate,
    estimator_for,
    point_estimate,
)
from netclust_dist.posterior.predictive import Predictive
from netclust_dist.posterior.rounds import Round, judge
from netclust_dist.posterior.similarity import write_tiles
from netclust_dist.posterior.stability import REPEATS, SURE
from netclust_dist.posterior.tables import label_tables, prior_table, undecided_table
from netclust_dist.posterior.verdict import (
    VI,
    concerns,
    instability,
    whether_it_repeats,
    whether_mixed,
)
from netclust_dist.rng import CHECKING, stream
from netclust_dist.store.chains import StoredChains
from netclust_dist.store.claims import STRIPES
from netclust_dist.store.layout import Manifest

Points = dict[str, PointEstimate]  # by variable, clusters first


class Results(NamedTuple):
    chains: StoredChains
    networks: Networks
    points: Points
    tables: dict[str, Columns]
    summary: dict[str, Any]

    @property
    def estimate(self) -> Estimate:
        return _labellings(self.points)


def analyse(
    chains: StoredChains, networks: Networks, gather: Gather, last_round: Round | None = None
) -> Results:
    """`last_round` is the verdict on these very chains, if the caller has it."""
    manifest = chains.store.manifest
    model = make_model(manifest.model, manifest.options)
    data = prepared(model, networks, manifest.plan)

    points = _point_estimates(chains, networks, model.choose(data, chains) or {}, gather)
    estimate = _labellings(points)
    diagnostics = _diagnostics(chains, points, gather)
    findings = model.describe(data, networks, estimate, chains)
    tables = label_tables(estimate, networks) | findings.tables | prior_table(chains)
    predictive = Predictive(model, data, networks, chains)
    plan = manifest.plan
    checks = check_fit(predictive, plan.chains * plan.sweeps, stream(plan.seed, CHECKING))
    tables |= predictive.unobserved_table() | checks.tables
    figures = findings.figures | {"fit_check": checks.sentence}
    # Misfit comes first, since chains that disagree are often only its symptom.
    misfit = model.misfit(data, networks, estimate, findings)
    warnings = [*model.caveats, *misfit]
    warnings += [text for point in points.values() for text in point.warnings]

    variable, first = next(iter(points.items()))
    if not model.greedy:
        verdict = last_round or judge(first.estimator, first.labelling.labels, chains, gather)
        tables |= undecided_table(variable, first, networks)
        figures |= _repeatability(verdict, first, diagnostics)
        if verdict.stability is not None and verdict.stability < REPEATS:
            warnings.append(instability(verdict.stability, verdict.end))
        # A search in stages is of an input so large that a population would find less.
        can_breed = model.breeding(networks) is not None and not model.stages(networks)
        warnings += concerns(diagnostics, can_breed=can_breed)

    stored = sum(chains.counts.values())
    planned = manifest.plan.chains * manifest.plan.draws
    if stored < planned:
        warnings.append(f"The run is partial: {stored:,} of {counted(planned, 'draw')}.")
    summary = {
        "model": manifest.model,
        "complete": stored == planned,
        "settings": _settings(manifest, networks, first.estimator.loss),
        "counts": _counts(manifest, points) | {"draws": stored},
        **_losses(points, stored),
        **figures,
        "diagnostics": diagnostics,
        "warnings": warnings,
        "misfit": misfit,
        "notes": [*networks.notes, *(LINKED for point in points.values() if point.is_linked)],
        "versions": versions(),
        "files": [f"{name}.csv" for name in tables],
    }
    return Results(chains, networks, points, tables, summary)


def _labellings(points: Points) -> Estimate:
    return {variable: point.labelling for variable, point in points.items()}


def _point_estimates(
    chains: StoredChains, networks: Networks, chosen: Estimate, gather: Gather
) -> Points:
    """The communities are estimated within the estimated clusters."""
    manifest = chains.store.manifest
    points: Points = {}
    for variable in manifest.items:
        cluster = points["cluster"].labelling.labels if points else None
        estimator = estimator_for(chains, networks, cluster)
        points[variable] = point_estimate(
            variable, estimator, chosen.get(variable), networks, manifest, gather
        )
    return points


def _diagnostics(chains: StoredChains, points: Points, gather: Gather) -> dict[str, Any]:
    manifest = chains.store.manifest
    (found,) = gather([partial(diagnose, statistics_of(chains), manifest)])
    of_one_part = [chain for chain in chains.started if chain % manifest.parts == 0]
    for variable, point in points.items():
        if distances := point.estimator.between_chains(gather, of_one_part):
            figures = {"mean": float(np.mean(distances)), "largest": max(distances)}
            if figures["largest"] > VI:
                figures["excess"] = gather([partial(point.estimator.excess_distance, of_one_part)])[
                    0
                ]
            found.setdefault("between_chains", {})[variable] = figures
    return found


def _repeatability(
    verdict: Round, point: PointEstimate, diagnostics: dict[str, Any]
) -> dict[str, Any]:
    return {
        "stability": verdict.stability,
        "undecided": int((point.labelling.confidence < SURE).sum()),
        "stopped": verdict.end,
        "verdict": {
            "repeats": whether_it_repeats(verdict.stability),
            "mixed": whether_mixed(diagnostics),
        },
    }


def _settings(manifest: Manifest, networks: Networks, loss: str) -> dict[str, Any]:
    plan = manifest.plan
    return {
        "chains": plan.chains // manifest.parts,
        "warmup": plan.warmup,
        "draws": plan.draws,
        "thin": plan.thin,
        "seed": plan.seed,
        "segment": plan.length,
        "population": plan.population,
        "max_chains": manifest.max_chains,
        "loss": loss,
        "directed": networks.directed,
        "bipartite": networks.side is not None,
    } | manifest.options


def _counts(manifest: Manifest, points: Points) -> dict[str, int]:
    counts = {key: manifest.input[key] for key in ("networks", "nodes", "edges")}
    for variable, point in points.items():
        groups = np.column_stack([point.estimator.scopes, point.labelling.labels])
        counts["clusters" if variable == "cluster" else "communities"] = len(
            np.unique(groups, axis=0)
        )
    return counts


def _losses(points: Points, draws: int) -> dict[str, Any]:
    return {
        "expected_loss": next(iter(points.values())).expected_loss,
        "expected_losses": {variable: point.expected_loss for variable, point in points.items()},
        "losses": {variable: point.estimator.loss for variable, point in points.items()},
        "searches": {
            variable: point.estimator.effort(draws) | {"linked": point.is_linked}
            for variable, point in points.items()
        },
    }


def store_similarity(results: Results, gather: Gather) -> None:
    manifest = results.chains.store.manifest
    names = [name for name, n in manifest.items.items() if n <= manifest.similarity_limit]
    store = results.chains.store.amend(results.networks, similarity=[])
    for name in names:
        draws = results.points[name].estimator.draws
        write = partial(store.write_tile, name)
        write_tiles(draws, manifest.items[name], write, store.folder / STRIPES, gather)
    store.amend(results.networks, similarity=names)
