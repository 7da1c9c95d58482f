"""From a run's draws to its estimate, tables and summary."""

from functools import partial
from typing import Any

import numpy as np

from netclust_dist.engine.planning import versions
from netclust_dist.engine.segments import prepared
from netclust_dist.errors import counted
from netclust_dist.models.base import Columns, Estimate, Labelling
from netclust_dist.models.catalog import make_model
from netclust_dist.networks import Array, Networks
from netclust_dist.posterior.diagnostics import diagnose, statistics_of
from netclust_dist.posterior.draws import Gather
from netclust_dist.posterior.estimates import TOO_LARGE, Estimator
from netclust_dist.posterior.point_estimate import (
    COLLAPSED,
    chain_groups,
    estimator_for,
    least_loss,
    without_collapse,
)
from netclust_dist.posterior.rounds import Round, judge_round
from netclust_dist.posterior.similarity import write_tiles
from netclust_dist.posterior.stability import REPEATS, SURE, halves, odds
from netclust_dist.posterior.verdict import concerns, instability, whether_it_repeats, whether_mixed
from netclust_dist.store.chains import StoredChains
from netclust_dist.store.claims import STRIPES
from netclust_dist.store.outputs import REPORT


class Results:
    def __init__(
        self,
        chains: StoredChains,
        networks: Networks,
        gather: Gather,
        last_round: Round | None = None,
    ) -> None:
        self.chains, self.networks, self.gather = chains, networks, gather
        self.store, self.manifest = chains.store, chains.store.manifest
        self.model = make_model(self.manifest.model, self.manifest.options)
        self.warnings, self.notes = list(self.model.caveats), list(networks.notes)
        self.diagnostics = gather([partial(diagnose, statistics_of(chains), self.manifest)])[0]
        self.losses: dict[str, str] = {}  # which one each estimate minimises
        self.expected_losses: dict[str, float] = {}
        data = prepared(self.model, networks, self.manifest.plan)
        self.estimate: Estimate = self.model.choose(data, chains) or {}
        self._estimators: dict[str, Estimator] = {}
        for variable in self.model.variables:
            self._estimate(variable)
        findings = self.model.describe(data, networks, self.estimate, chains)
        self.tables = self._label_tables() | findings.tables | self._prior_table()
        self.summary = self._summary(findings.figures | self._repeatability(last_round))

    def _least_loss(self, variable: str, estimator: Estimator) -> tuple[Array, Estimator]:
        starts = self.networks.starts if variable == "community" else None
        notes: list[str] = []

        def search(estimator: Estimator) -> Array:
            labels, notes[:] = least_loss(estimator, starts, self.gather)
            return labels

        used, labels = without_collapse(estimator, search, self.manifest)
        if used is not estimator:
            self.warnings.append(f"{variable.capitalize()} labels: {COLLAPSED}")
        self.notes += notes
        return labels, used

    def _estimate(self, variable: str) -> None:
        cluster = self.estimate["cluster"].labels if self._estimators else None
        estimator = estimator_for(self.chains, self.networks, cluster)
        chosen = self.estimate.get(variable)
        if estimator.loss != self.manifest.loss:
            self.warnings.append(TOO_LARGE)
        labels, estimator = (
            (chosen.labels, estimator) if chosen else self._least_loss(variable, estimator)
        )
        confidence, self.expected_losses[variable] = estimator.assess(self.gather, labels)
        self.estimate[variable] = chosen or Labelling(labels, confidence)
        self._estimators[variable], self.losses[variable] = estimator, estimator.loss
        alike = [chain for chain in self.chains.started if chain % self.manifest.parts == 0]
        if distances := estimator.between_chains(self.gather, alike):
            figures = {"mean": float(np.mean(distances)), "largest": max(distances)}
            self.diagnostics.setdefault("between_chains", {})[variable] = figures

    def _repeatability(self, last_round: Round | None) -> dict[str, Any]:
        """Of the model's first partition. It also adds the table of the undecided."""
        if self.model.greedy:
            return {}
        variable = self.model.variables[0]
        estimator, (labels, confidence) = self._estimators[variable], self.estimate[variable]
        if len(doubtful := np.flatnonzero(confidence < SURE)):
            found = odds(estimator.matched(labels), doubtful)
            table = self.tables["networks" if variable == "cluster" else "nodes"]
            names = {
                key: table[key][doubtful] for key in ("network", "node", variable) if key in table
            }
            self.tables["undecided"] = names | {
                "first": found.groups[:, 0],
                "first_probability": found.shares[:, 0],
                "second": found.groups[:, 1],
                "second_probability": found.shares[:, 1],
            }
        if self.manifest.max_chains and len(self.chains.started) == self.manifest.plan.chains:
            stability, end, _ = last_round or judge_round(self.chains, self.networks, self.gather)
        else:
            split = halves(estimator, chain_groups(self.chains), self.gather)
            stability, end = split.stability() if split else None, None
        if stability is not None and stability < REPEATS:
            self.warnings.append(instability(stability, end))
        said = {"repeats": whether_it_repeats(stability), "mixed": whether_mixed(self.diagnostics)}
        return {"stability": stability, "undecided": len(doubtful), "stopped": end, "verdict": said}

    def _prior_table(self) -> dict[str, Columns]:
        if not self.manifest.learned:
            return {}
        draws = np.sort(self.chains.sample("hyperparameters", 10_000), axis=0)
        quantiles = {"median": 0.5, "lower": 0.025, "upper": 0.975}
        return {
            "priors": {"prior": self.manifest.learned}
            | {name: draws[int(p * len(draws))] for name, p in quantiles.items()}
        }

    def _label_tables(self) -> dict[str, Columns]:
        networks, tables = self.networks, {}
        keys = {
            "cluster": ("networks", {"network": networks.names}),
            "community": (
                "nodes",
                {"network": networks.names[networks.owner], "node": networks.nodes},
            ),
        }
        for variable, (labels, confidence) in self.estimate.items():
            name, key = keys[variable]
            tables[name] = key | {variable: labels, "confidence": confidence}
        if "nodes" in tables and networks.side is not None:
            tables["nodes"]["side"] = networks.side
        return tables

    def _summary(self, figures: dict[str, Any]) -> dict[str, Any]:
        manifest, plan, stored = self.manifest, self.manifest.plan, sum(self.chains.counts.values())
        if not self.model.greedy:
            self.warnings += concerns(self.diagnostics)
        self.warnings += self.model.advice(self.networks, self.estimate)
        if stored < (planned := plan.chains * plan.draws):
            self.warnings.append(f"The run is partial: {stored:,} of {counted(planned, 'draw')}.")
        counts = {key: manifest.input[key] for key in ("networks", "nodes", "edges")}
        for variable, name in (("cluster", "clusters"), ("community", "communities")):
            if variable in self.estimate:
                groups = np.column_stack(
                    [self._estimators[variable].scopes, self.estimate[variable].labels]
                )
                counts[name] = len(np.unique(groups, axis=0))
        settings = {key: getattr(plan, key) for key in ("warmup", "draws", "thin", "seed")}
        settings |= {
            "segment": plan.length,
            "max_chains": manifest.max_chains,
            "loss": self.losses[self.model.variables[0]],
            "directed": self.networks.directed,
            "bipartite": self.networks.side is not None,
        }
        return {
            "model": manifest.model,
            "complete": stored == planned,
            "settings": {"chains": plan.chains // manifest.parts} | settings | manifest.options,
            "counts": counts | {"draws": stored},
            "expected_loss": self.expected_losses[self.model.variables[0]],
            "expected_losses": self.expected_losses,
            "losses": self.losses,
            **figures,
            "diagnostics": self.diagnostics,
            "warnings": self.warnings,
            "notes": self.notes,
            "versions": versions(),
            "files": [*(f"{name}.csv" for name in self.tables), REPORT],
        }

    def store_similarity(self) -> None:
        items, limit = self.manifest.items, self.manifest.similarity_limit
        names = [name for name, n in items.items() if n <= limit]
        store = self.store.amend(self.networks, similarity=[])
        for name in names:
            draws, write = self._estimators[name].draws, partial(store.write_tile, name)
            write_tiles(draws, items[name], write, store.folder / STRIPES, self.gather)
        store.amend(self.networks, similarity=names)
