"""The figures and warnings that say how far a run's estimate can be trusted."""

from functools import partial
from typing import Any

import numpy as np

from netclust_dist.posterior import verdict
from netclust_dist.posterior.confidence import SURE
from netclust_dist.posterior.diagnostics import diagnose, statistics_of
from netclust_dist.posterior.draws import Gather
from netclust_dist.posterior.point_estimate import Points
from netclust_dist.posterior.rounds import TARGET, Level, Round, judge
from netclust_dist.posterior.stability import REPEATS
from netclust_dist.store.chains import StoredChains

OF_THE_FIT = "From the fit that was cut: "  # before a warning whose remedy is for that fit


def diagnostics_of(chains: StoredChains, points: Points, gather: Gather) -> dict[str, Any]:
    """A cut has few of the fit's draws, so it carries the fit's own R-hats."""
    manifest = chains.store.manifest
    if manifest.cut:
        found = dict(manifest.cut["fit"]["diagnostics"])
    else:
        (found,) = gather([partial(diagnose, statistics_of(chains), manifest)])
    if manifest.quick:  # Its chains are meant to differ.
        return found
    of_one_part = [chain for chain in chains.started if chain % manifest.parts == 0]
    for variable, point in points.items():
        if distances := point.estimator.between_chains(gather, of_one_part):
            figures = {"mean": float(np.mean(distances)), "largest": max(distances)}
            if figures["largest"] > verdict.VI:
                excess = partial(point.estimator.excess_distance, of_one_part)
                (figures["excess"],) = gather([excess])
            found.setdefault("between_chains", {})[variable] = figures
    return found


def trust_in(
    levels: Points,
    chains: StoredChains,
    diagnostics: dict[str, Any],
    last_round: Round | None,
    can_breed: bool,
    gather: Gather,
) -> tuple[dict[str, Any], list[str]]:
    """Figures for summary.json, and warnings. `last_round` says why the rounds ended, if known."""
    manifest = chains.store.manifest
    judged = judge(
        {name: Level(point.estimator, point.labelling.labels) for name, point in levels.items()},
        chains,
        gather,
    )
    end = (last_round or judged).end
    holding = {name: point.sure_labels_hold for name, point in levels.items()}
    repeats = verdict.whether_it_repeats(judged.stability, judged.stabilities)
    if REPEATS <= (judged.stability or 0) < TARGET:  # Under that, a warning says why.
        repeats = f"{repeats} {verdict.why_rounds_ended(end, TARGET)}".strip()
    sentences = {
        "repeats": repeats,
        "sure_labels": verdict.how_sure_labels_hold(holding),
        "mixed": verdict.QUICK if manifest.quick else verdict.whether_mixed(diagnostics),
    }
    figures = {
        "stability": judged.stability,
        "stabilities": judged.stabilities,
        "sure_labels_hold": holding,
        "undecided": int((next(iter(levels.values())).labelling.confidence < SURE).sum()),
        "stopped": end,
        "verdict": {name: sentence for name, sentence in sentences.items() if sentence},
    }
    warnings = []
    if judged.stability is not None and judged.stability < REPEATS:
        warnings.append(verdict.instability(judged.stability, "cut" if manifest.cut else end))
    concerns = partial(verdict.concerns, can_breed=can_breed, is_quick=manifest.quick)
    if manifest.cut:
        warnings += [OF_THE_FIT + text for text in concerns(manifest.cut["fit"]["diagnostics"])]
    else:
        warnings += concerns(diagnostics, sure_labels=sentences["sure_labels"])
    return figures, warnings
