"""A comparison: a study whose replicates hide an input's edges, and whose methods predict them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.random import Generator

from netclust_dist.engine.segments import prepared
from netclust_dist.errors import RunError, counted
from netclust_dist.io.truth import Sample
from netclust_dist.models.base import Columns, Model
from netclust_dist.models.prediction import Pairs
from netclust_dist.networks import Networks
from netclust_dist.posterior.predictive import Predictive
from netclust_dist.report.canvas import COLOURS, default_style, grid, label, png
from netclust_dist.report.methods import fit_command
from netclust_dist.rng import HIDING, stream
from netclust_dist.store.chains import StoredChains
from netclust_dist.store.outputs import SUMMARY, to_csv, to_json
from netclust_dist.store.trace import Store
from netclust_dist.studies import hidden_edges
from netclust_dist.studies.cells import Bench, Outcome
from netclust_dist.studies.grid import Cell

INPUT = "input"  # the folder of a trace without draws, which holds the whole input
TABLE = "comparison.csv"
PICTURE = "comparison.png"
DRAWS = 60  # that a pair's probability is averaged over
TIE = 2.0  # standard errors
DROPPED_PAIRS = "dropped_pairs"  # in the study: whether the input had weights of 0 or less


@dataclass(frozen=True, eq=False)
class Comparison(Bench):
    files = (TABLE, PICTURE, SUMMARY, INPUT)

    @cached_property
    def networks(self) -> Networks:
        return Store.open(self.folder / INPUT).networks()

    def _stream(self, cell: Cell) -> Generator:
        """The stream that hides edges. It is the same for every candidate."""
        return stream(self.study.size.seed, HIDING, cell.replicate)

    def _model(self, method: int) -> Model[Any]:
        model = self.study.methods[method].model
        assert model
        return model

    def sample(self, cell: Cell) -> Sample:
        return Sample(hidden_edges.thinned(self.networks, self._stream(cell))[0])

    def judge(
        self, cell: Cell, chains: StoredChains, networks: Networks, last_round: Any
    ) -> Outcome:
        model = self._model(cell.method)
        hiding = hidden_edges.hide(self.networks, self._stream(cell))
        # The model may have put the networks in another order.
        number = {name: j for j, name in enumerate(networks.names)}
        network = np.array([number[name] for name in self.networks.names])[hiding.pairs.network]
        shift = networks.starts[network] - self.networks.starts[hiding.pairs.network]
        predictive = Predictive(
            model, prepared(model, networks, chains.store.manifest.plan), networks, chains
        )
        found = predictive.averages(Pairs(network, hiding.pairs.ends + shift[:, None]), DRAWS)
        return {"scores": hidden_edges.score(hiding, found["probability"])}

    def write_results(self, outcomes: dict[Cell, Outcome]) -> Columns:
        """Candidates of which a fit failed are left out."""
        found = self._complete(outcomes)
        if not found:
            raise RunError(
                f"No candidate could be fitted: {next(iter(outcomes.values())).get('error')}"
            )
        bits = {
            m: np.array(
                [np.divide(fit["scores"]["bits"], max(fit["scores"]["hidden"], 1)) for fit in fits]
            )
            for m, fits in found.items()
        }
        ranked = sorted(bits, key=lambda method: -bits[method].sum())
        means = np.array([bits[method].sum(axis=1).mean() for method in ranked])
        errors = np.array([standard_error(bits[method] - bits[ranked[0]]) for method in ranked])
        table: Columns = {
            "candidate": [self.study.spec["methods"][method]["label"] for method in ranked],
            "bits": means,
            "standard_error": errors,
            "auc": [np.mean([fit["scores"]["auc"] for fit in found[method]]) for method in ranked],
            "seconds": [
                round(sum(fit["seconds"] or np.nan for fit in found[method]), 1)
                for method in ranked
            ],
        }
        is_tied = means[0] - means <= TIE * errors
        tied = [method for method, ties in zip(ranked, is_tied, strict=True) if ties]
        chosen = min(tied, key=lambda method: len(self._model(method).given_options()))
        summary = {
            "chosen": self.study.spec["methods"][chosen]["label"],
            "tied": [self.study.spec["methods"][method]["label"] for method in tied],
            **self._advice(self._model(chosen)),
            "seed": self.study.size.seed,
        }
        self.folder.write(
            {TABLE: to_csv(table), PICTURE: _picture(table, is_tied), SUMMARY: to_json(summary)}
        )
        return table

    def _advice(self, model: Model[Any]) -> dict[str, Any]:
        """The command that fits this model to the edges that were compared, and notes on it."""
        options = model.given_options()
        fits = counted(self.study.size.replicates, "short fit")
        notes = [
            f"The seconds are those of each candidate's {fits}, summed over the chains. More "
            "bits mean a better prediction of the hidden edges. The command below takes far "
            "longer, unless you add --quick to it."
        ]
        if model.weights and self.study.spec.get(DROPPED_PAIRS):
            options["threshold"] = 0
            notes.append("Only positive weights were edges here, so the command has --threshold 0.")
        if model.same_nodes and not self.networks.has_node_names:
            notes.append(
                f"{model.name} takes a number for the same node in every network. If the numbers "
                "only count each network's rows, choose among the other models."
            )
        return {"command": fit_command(model.name, self.networks, options), "notes": notes}

    def _complete(self, outcomes: dict[Cell, Outcome]) -> dict[int, list[Outcome]]:
        by_method: dict[int, list[Outcome]] = {}
        for cell, outcome in outcomes.items():
            by_method.setdefault(cell.method, []).append(outcome)
        return {
            method: fits
            for method, fits in by_method.items()
            if all("scores" in fit for fit in fits)
        }


def standard_error(differences: Any) -> float:
    """The standard error of the mean over hidings of the sum over folds.

    The hidings include the sampler's noise but are few. The folds are many but omit it. So this is
    the larger of the errors that the two give.
    """
    hidings, folds = differences.shape
    by_folds = np.sqrt(folds * differences.var(axis=1, ddof=1).mean() / hidings)
    by_hidings = differences.sum(axis=1).std(ddof=1) / np.sqrt(hidings) if hidings > 1 else 0.0
    return float(max(by_folds, by_hidings))


def _picture(table: Columns, is_tied: Any) -> bytes:
    with default_style():
        rows = np.arange(len(is_tied))
        figure, (axes,) = grid(1, 1, 1.2 + 0.35 * len(rows))
        axes.errorbar(
            table["bits"], rows, xerr=TIE * table["standard_error"], fmt="none", ecolor="0.6"
        )
        axes.scatter(
            table["bits"],
            rows,
            45,
            np.where(is_tied, COLOURS[0], "white"),
            edgecolors=COLOURS[0],
            zorder=3,
        )
        axes.set_yticks(rows, [label(name, 48) for name in table["candidate"]])
        axes.set(
            xlabel="bits per hidden edge, ± 2 standard errors of the difference from the best",
            ylim=(len(rows) - 0.5, -0.5),
        )
        return png(figure)
