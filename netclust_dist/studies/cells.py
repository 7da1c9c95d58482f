"""One method on one replicate, as workers do it."""

import json
import time
import zlib
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar

import numpy as np

from netclust_dist.engine.planning import manifest_for
from netclust_dist.engine.tasks import in_turn
from netclust_dist.errors import InputError
from netclust_dist.io.truth import Sample
from netclust_dist.models.base import Columns
from netclust_dist.networks import Networks
from netclust_dist.posterior.results import analyse
from netclust_dist.posterior.rounds import Round, close_round
from netclust_dist.posterior.scores import compare
from netclust_dist.rng import SIMULATING, stream
from netclust_dist.store.chains import StoredChains
from netclust_dist.store.claims import Lease
from netclust_dist.store.folder import Folder
from netclust_dist.store.layout import TRACE
from netclust_dist.store.trace import ROOT, Store
from netclust_dist.studies import tables
from netclust_dist.studies.grid import Cell, Study
from netclust_dist.studies.rivals import COMPARISONS
from netclust_dist.studies.rivals.collections import alma

RUNS = "runs"
OUTCOMES = "outcomes"
Outcome = dict[str, Any]  # "scores" by level and some figures, or an "error"


@dataclass(frozen=True, eq=False)
class Bench:
    """What a study does of its own: drawing a sample, judging a fit, and writing the results."""

    files: ClassVar[tuple[str, ...]] = tables.FILES

    study: Study
    folder: Folder

    def sample(self, cell: Cell) -> Sample:
        """The same for every method, and whatever else is in the grid."""
        label = zlib.crc32(self.study.spec["scenarios"][cell.scenario]["label"].encode())
        rng = stream(self.study.size.seed, SIMULATING, label, cell.replicate)
        scenario = self.study.scenarios[cell.scenario]
        model = self.study.methods[cell.method].model
        return scenario.replicate(cell.replicate, rng, same_nodes=bool(model and model.same_nodes))

    def judge(
        self, cell: Cell, chains: StoredChains, networks: Networks, last_round: Round | None
    ) -> Outcome:
        results = analyse(chains, networks, in_turn, last_round)
        labels = {variable: found.labels for variable, found in results.estimate.items()}
        model = self.study.methods[cell.method].model
        nested = not model or model.scope != "all"
        return {
            "scores": compare(
                self.sample(cell), labels.get("cluster"), labels.get("community"), nested=nested
            ),
            "clusters": results.summary["counts"].get("clusters"),
            "communities": results.summary["counts"].get("communities"),
            "r_hat": results.summary["diagnostics"]["log_joint"]["r_hat"],
            "stability": results.summary.get("stability"),
        }

    def write_results(self, outcomes: dict[Cell, Outcome]) -> Columns:
        return tables.write_results(self.study, outcomes, self.folder)

    def run(self, cell: Cell) -> Folder:
        return self.folder / RUNS / str(cell)

    def record(self, cell: Cell, outcome: Outcome) -> None:
        self.folder.write({f"{OUTCOMES}/{cell}.json": json.dumps(outcome).encode()})

    def outcome(self, cell: Cell) -> Outcome:
        """Empty if there is none yet."""
        try:
            return dict(json.loads(self.folder.read(f"{OUTCOMES}/{cell}.json") or b"{}"))
        except ValueError:
            return {}


def begin(bench: Bench, cell: Cell, lease: Lease) -> Outcome | int:
    """A comparison method's outcome. For a model, make its run and say how many chains it has."""
    lease.confirm()
    name, model, settings = bench.study.methods[cell.method]
    folder = bench.run(cell)
    if model is None:
        return _compare(name, bench.sample(cell), cell.replicate)
    if folder.read(f"{TRACE}/{ROOT}") is None:
        networks = model.accept(bench.sample(cell).networks)
        Store.create(folder, manifest_for(model, networks, settings, cell.replicate), networks)
    return Store.open(folder).manifest.plan.chains


def _groups_in(truth: Any) -> int:
    return len(set(np.asarray(truth).astype(str)) - {""})


def _compare(name: str, sample: Sample, seed: int) -> Outcome:
    method = COMPARISONS[name]
    started = time.perf_counter()
    if (truth := getattr(sample, method.variable)) is None:
        raise InputError(f"{name} needs each true {method.variable}, which the scenario lacks.")
    label = method.label
    if label is alma and sample.community is not None:
        label = partial(alma, communities=_groups_in(sample.community))
    labels = label(sample.networks, _groups_in(truth), seed)
    found = (labels, None) if method.variable == "cluster" else (None, labels)
    return {"scores": compare(sample, *found), "seconds": time.perf_counter() - started}


def conclude(bench: Bench, cell: Cell) -> Outcome | int:
    """The outcome; or if the run needs another round, how many chains it now has."""
    store = Store.open(bench.run(cell))
    chains = StoredChains.of(store)
    networks = store.networks()
    judged, extended = close_round(chains, networks, in_turn)
    if extended:
        return extended.manifest.plan.chains
    return bench.judge(cell, chains, networks, judged)
