"""From a run's draws to its estimate, tables and summary. `analyse` shows the whole flow."""

from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from netclust_dist.engine.planning import versions
from netclust_dist.engine.segments import prepared
from netclust_dist.engine.starts import with_earlier_numbers
from netclust_dist.errors import counted
from netclust_dist.models.base import Columns, Estimate, Findings, Labelling, Model
from netclust_dist.models.catalog import make_model
from netclust_dist.networks import Networks
from netclust_dist.posterior import figures
from netclust_dist.posterior.draws import Gather
from netclust_dist.posterior.fit_checks import check_fit
from netclust_dist.posterior.groups import describe_groups
from netclust_dist.posterior.levels.modules import find_modules
from netclust_dist.posterior.point_estimate import (
    LINKED,
    Points,
    assessed,
    estimator_for,
    point_estimate,
)
from netclust_dist.posterior.predictive import Predictive
from netclust_dist.posterior.rounds import Round
from netclust_dist.posterior.similarity import write_tiles
from netclust_dist.posterior.tables import (
    label_tables,
    module_columns,
    prior_table,
    undecided_table,
)
from netclust_dist.posterior.trust import OF_THE_FIT, diagnostics_of, trust_in
from netclust_dist.rng import CHECKING, stream
from netclust_dist.store.chains import StoredChains
from netclust_dist.store.claims import STRIPES
from netclust_dist.store.derived import kept_estimate
from netclust_dist.store.layout import Plan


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

    points = _point_estimates(model, data, chains, networks, gather)
    estimate = _labellings(points)
    tables = label_tables(estimate, networks)
    levels = dict(points)
    modules = None
    if model.has_modules:
        modules = find_modules(chains, networks, points["community"].estimator.scopes, gather)
        tables["nodes"] |= module_columns(modules)
        levels |= {"module": modules.point} if modules.n_modules else {}

    findings = model.describe(data, networks, estimate, chains)
    groups = describe_groups(model, networks, points, modules)
    predictive = Predictive(model, data, networks, chains)
    tables |= findings.tables | groups.tables | prior_table(chains) | predictive.unobserved_table()
    checks = Findings()
    # A cut is a view of a fit. Whether the model suits the data is for the fit itself to say.
    if manifest.cut:
        findings.figures.pop("icl", None)
        misfit = [OF_THE_FIT + warning for warning in manifest.cut["fit"]["misfit"]]
    else:
        misfit = model.misfit(data, networks, estimate, findings)
        checks = _fit_checks(predictive, manifest.plan)
    tables |= checks.tables

    # Misfit comes first, since chains that disagree are often only its symptom.
    warnings = [*model.caveats, *misfit]
    warnings += [text for point in points.values() for text in point.warnings]
    diagnostics = diagnostics_of(chains, points, gather)
    trust: dict[str, Any] = {}
    variable, first = next(iter(points.items()))
    if not model.greedy:
        tables |= undecided_table(variable, first, networks)
        # On a collection the chains of larger populations differ no less.
        can_breed = len(networks) == 1 and model.suits_population(networks)
        trust, doubts = trust_in(levels, chains, diagnostics, last_round, can_breed, gather)
        warnings += doubts

    stored = sum(chains.counts.values())
    planned = manifest.plan.chains * manifest.plan.draws
    if stored < planned:
        warnings.append(f"The run is partial: {stored:,} of {counted(planned, 'draw')}.")
    summary = {
        "model": manifest.model,
        "complete": stored == planned,
        "settings": figures.settings(manifest, networks, first.estimator.loss),
        **figures.origin(chains.store, points),
        "counts": figures.counts(manifest, points, modules) | {"draws": stored},
        **figures.losses(points, stored),
        **findings.figures,
        **groups.figures,
        **checks.figures,
        **trust,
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
    model: Model[Any], data: Any, chains: StoredChains, networks: Networks, gather: Gather
) -> Points:
    """The communities are estimated within the estimated clusters."""
    manifest = chains.store.manifest
    chosen = model.choose(data, chains) or {}
    kept = kept_estimate(chains) if manifest.cut else {}
    points: Points = {}
    for variable in manifest.items:
        cluster = points["cluster"].labelling.labels if points else None
        estimator = estimator_for(chains, networks, cluster)
        if variable in chosen:
            point = assessed(estimator, chosen[variable].labels, gather)
            point = point._replace(labelling=chosen[variable])
        elif variable in kept:
            point = assessed(estimator, kept[variable], gather)
        elif variable == "cluster" and not (
            manifest.loss_given or model.shows_clusters(data, chains)
        ):
            point = assessed(replace(estimator, most=1), np.zeros_like(estimator.scopes), gather)
        else:
            point = point_estimate(variable, estimator, networks, manifest, gather)
        if not manifest.cut:
            labels, confidence = point.labelling
            labels = with_earlier_numbers(chains.store, variable, labels, estimator.scopes)
            point = point._replace(labelling=Labelling(labels, confidence))
        points[variable] = point
    return points


def _fit_checks(predictive: Predictive, plan: Plan) -> Findings:
    checks = check_fit(predictive, plan.chains * plan.sweeps, stream(plan.seed, CHECKING))
    return Findings({"fit_check": checks.sentence}, checks.tables)


def store_similarity(results: Results, gather: Gather) -> None:
    manifest = results.chains.store.manifest
    names = [name for name, n in manifest.items.items() if n <= manifest.similarity_limit]
    store = results.chains.store.amend(results.networks, similarity=[])
    for name in names:
        draws = results.points[name].estimator.draws
        write = partial(store.write_tile, name)
        write_tiles(draws, manifest.items[name], write, store.folder / STRIPES, gather)
    store.amend(results.networks, similarity=names)
