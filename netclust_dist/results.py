"""From a run's draws to its estimate, tables, summary and report."""

from functools import partial
from typing import Any

import numpy as np

from netclust_dist.engine.segments import prepared
from netclust_dist.errors import counted, log
from netclust_dist.models.base import Columns, Estimate, Labelling
from netclust_dist.models.catalog import make_model
from netclust_dist.networks.collection import Array, Networks
from netclust_dist.posterior.diagnostics import concerns, diagnose
from netclust_dist.posterior.draws import Gather
from netclust_dist.posterior.estimates import Estimator, feasible_loss
from netclust_dist.posterior.similarity import tiles
from netclust_dist.run import Run, draws_of
from netclust_dist.starting import versions
from netclust_dist.store.chains import StoredChains
from netclust_dist.store.outputs import REPORT, SUMMARY, to_csv, to_json

MENDED = (
    "The draws are surer of each network's communities than of how they match across networks. "
    "So some were estimated within networks, and then given their likeliest match."
)


class Results:
    def __init__(self, chains: StoredChains, networks: Networks, gather: Gather) -> None:
        self.chains, self.networks, self.gather = chains, networks, gather
        self.store, self.manifest = chains.store, chains.store.manifest
        self.model = make_model(self.manifest.model, self.manifest.options)
        self.warnings, self.diagnostics = list(self.model.caveats), diagnose(chains)
        self.notes = list(networks.notes)
        self.losses: dict[str, float] = {}
        data = prepared(self.model, networks, self.manifest.plan)
        self.estimate: Estimate = self.model.choose(data, chains) or {}
        for variable in self.model.variables:
            self._estimate(variable)
        findings = self.model.describe(data, networks, self.estimate, chains)
        self.tables = self._label_tables() | findings.tables
        self.summary = self._summary(findings.figures)

    def scopes(self, variable: str) -> Array:
        """By item: the set within which its label has a meaning."""
        if variable == "cluster":
            return np.zeros(len(self.networks), np.int64)
        cluster = self.estimate["cluster"].labels if "cluster" in self.estimate else None
        return self.model.node_scopes(self.networks, cluster)

    def _estimate(self, variable: str) -> None:
        draws = draws_of(self.chains, variable, self.model, self.networks)
        scopes = self.scopes(variable)
        loss = feasible_loss(self.manifest.loss, scopes, self.warnings)
        estimator = Estimator(draws, scopes, loss, self.manifest.plan.seed)
        chosen = self.estimate.get(variable)
        labels = chosen.labels if chosen else estimator.estimate(self.gather)
        if not chosen and variable == "community" and scopes.max() + 1 < len(self.networks):
            (mended,) = self.gather([partial(estimator.mended, labels, self.networks.starts)])
            self.notes += [] if np.array_equal(mended, labels) else [MENDED]
            labels = mended
        confidence, self.losses[variable] = estimator.assess(self.gather, labels)
        self.estimate[variable] = chosen or Labelling(labels, confidence)
        alike = [chain for chain in draws.chains if chain % self.manifest.parts == 0]
        if distances := estimator.between_chains(self.gather, alike):
            figures = {"mean": float(np.mean(distances)), "largest": max(distances)}
            self.diagnostics.setdefault("between_chains", {})[variable] = figures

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
        return tables

    def _summary(self, figures: dict[str, Any]) -> dict[str, Any]:
        manifest, plan, stored = self.manifest, self.manifest.plan, sum(self.chains.counts.values())
        if not self.model.greedy:
            self.warnings += concerns(self.diagnostics)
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
            "loss": manifest.loss,
            "directed": self.networks.directed,
        }
        return {
            "model": manifest.model,
            "complete": stored == planned,
            "settings": {"chains": plan.chains // manifest.parts} | settings | manifest.options,
            "counts": counts | {"draws": stored},
            "expected_loss": self.losses[self.model.variables[0]],
            "expected_losses": self.losses,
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

    def write(self) -> Run:
        from netclust_dist.report.page import render

        folder = self.store.folder
        folder.write({f"{name}.csv": to_csv(table) for name, table in self.tables.items()})
        folder.write({SUMMARY: to_json(self.summary)})
        for warning in self.warnings:
            log.warning(warning)
        run = Run(folder)
        folder.write({REPORT: render(run).encode()})
        return run
