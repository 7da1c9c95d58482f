"""From a run's draws to its estimate, tables and summary."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from netclust_dist.engine.planning import versions
from netclust_dist.engine.segments import prepared
from netclust_dist.errors import counted
from netclust_dist.models.base import Columns, Estimate, Labelling
from netclust_dist.models.catalog import make_model
from netclust_dist.networks import Array, Networks
from netclust_dist.partitions import by_size
from netclust_dist.posterior.diagnostics import concerns, diagnose
from netclust_dist.posterior.draws import Gather, draws_of
from netclust_dist.posterior.estimates import Estimator, feasible_loss
from netclust_dist.posterior.similarity import tiles
from netclust_dist.store.chains import StoredChains
from netclust_dist.store.outputs import REPORT

LINKED = (
    "The draws are surer of each network's communities than of how they match across networks. "
    "So some were estimated within networks, and then given their likeliest match."
)


def _is_allowed(labels: Array, scopes: Array, side: Array | None, most: int | None) -> bool:
    """Whether no community has both sides, and no side too many."""
    side = np.zeros_like(labels) if side is None else side
    groups = np.unique(np.column_stack([scopes, side, labels]), axis=0)
    mixed = len(np.unique(groups[:, ::2], axis=0)) < len(groups)
    return not mixed and np.bincount(2 * groups[:, 0] + groups[:, 1]).max() <= (most or len(labels))


class Results:
    def __init__(self, chains: StoredChains, networks: Networks, gather: Gather) -> None:
        self.chains, self.networks, self.gather = chains, networks, gather
        self.store, self.manifest = chains.store, chains.store.manifest
        self.model = make_model(self.manifest.model, self.manifest.options)
        self.warnings, self.diagnostics = list(self.model.caveats), diagnose(chains)
        self.notes = list(networks.notes)
        self.losses: dict[str, str] = {}  # which one each estimate minimises
        self.expected_losses: dict[str, float] = {}
        data = prepared(self.model, networks, self.manifest.plan)
        self.estimate: Estimate = self.model.choose(data, chains) or {}
        for variable in self.model.variables:
            self._estimate(variable)
        findings = self.model.describe(data, networks, self.estimate, chains)
        self.tables = self._label_tables() | findings.tables | self._prior_table()
        self.summary = self._summary(findings.figures)

    def scopes(self, variable: str) -> Array:
        """By item: the set within which its label has a meaning."""
        if variable == "cluster":
            return np.zeros(len(self.networks), np.int64)
        cluster = self.estimate["cluster"].labels if "cluster" in self.estimate else None
        return self.model.node_scopes(self.networks, cluster)

    def _least_loss(self, variable: str, estimator: Estimator) -> Array:
        scopes, side = estimator.scopes, self.networks.side if variable == "community" else None
        if side is None:
            labels = estimator.estimate(self.gather)
        else:  # Each side alone, so that no community can have both.
            by_side = replace(
                estimator, scopes=np.unique(2 * scopes + side, return_inverse=True)[1]
            )
            labels = by_size(2 * by_side.estimate(self.gather) + side, scopes)
        if variable == "cluster" or scopes.max() + 1 == len(self.networks):
            return labels
        (linked,) = self.gather([partial(estimator.linked, labels, self.networks.starts)])
        if np.array_equal(linked, labels) or not _is_allowed(linked, scopes, side, estimator.most):
            return labels
        self.notes.append(LINKED)
        return linked

    def _estimate(self, variable: str) -> None:
        draws, scopes = (
            draws_of(self.chains, variable, self.model, self.networks),
            self.scopes(variable),
        )
        loss = feasible_loss(self.manifest.loss, scopes, self.warnings)
        estimator = Estimator(
            draws, scopes, loss, self.manifest.plan.seed, self.model.most_groups(variable)
        )
        chosen = self.estimate.get(variable)
        labels = chosen.labels if chosen else self._least_loss(variable, estimator)
        confidence, self.expected_losses[variable] = estimator.assess(self.gather, labels)
        self.estimate[variable], self.losses[variable] = (
            chosen or Labelling(labels, confidence),
            loss,
        )
        alike = [chain for chain in draws.chains if chain % self.manifest.parts == 0]
        if distances := estimator.between_chains(self.gather, alike):
            figures = {"mean": float(np.mean(distances)), "largest": max(distances)}
            self.diagnostics.setdefault("between_chains", {})[variable] = figures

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
                groups = np.column_stack([self.scopes(variable), self.estimate[variable].labels])
                counts[name] = len(np.unique(groups, axis=0))
        settings = {key: getattr(plan, key) for key in ("warmup", "draws", "thin", "seed")}
        settings |= {
            "segment": plan.length,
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
        names, calls = [name for name, n in items.items() if n <= limit], []
        store = self.store.amend(self.networks, similarity=[])
        for name in names:
            draws = draws_of(self.chains, name, self.model, self.networks)
            calls += tiles(draws, items[name], partial(store.write_tile, name))
        self.gather(calls)
        store.amend(self.networks, similarity=names)
