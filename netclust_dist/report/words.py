"""A run's results as short tables of text, for the page and the terminal alike."""

from typing import Any, NamedTuple

import numpy as np

from netclust_dist.errors import counted
from netclust_dist.posterior.diagnostics import WORDS
from netclust_dist.run import Run, node_scopes

FIGURES = {
    "icl": "ICL",
    "bic": "BIC",
    "waic": "WAIC",
    "consecutive_nmi": "NMI of consecutive draws",
}
GHOSTLY = 0.1  # confidence


class Sheet(NamedTuple):
    header: list[str]
    rows: list[list[str]]
    more: int = 0  # rows left out


def _torn(run: Run) -> Any:
    """By network: whether its cluster is one that hardly any draw has, between others."""
    assert run.networks is not None
    return run.networks.groupby("cluster")["confidence"].transform("max") < GHOSTLY


def headline(run: Run) -> str:
    counts, scope = run.summary["counts"], run.model.scope
    networks, nodes = counted(counts["networks"], "network"), counted(counts["nodes"], "node")
    communities = counted(counts.get("communities", 0), "community")
    if run.networks is None:
        return f"{communities} among {nodes}" + (
            f" in {networks}" if counts["networks"] > 1 else ""
        )
    torn = _torn(run)
    found = f"{counted(run.networks['cluster'][~torn].nunique(), 'cluster')} among {networks}"
    if torn.any():
        return f"{found}, of which {torn.sum():,} undecided"
    return f"{found}, with {communities} in all" if scope else found


def _optional(run: Run, name: str) -> Any:
    return run.table(name) if f"{name}.csv" in run.summary["files"] else None


def undecided(run: Run, most: int) -> Sheet | None:
    """The items that no group has in most of the draws, and what they are torn between."""
    if (table := _optional(run, "undecided")) is None:
        return None
    item, group = ("node", "community") if "node" in table else ("network", "cluster")

    def name(row: Any) -> str:
        return (
            f"{row.node} in {row.network}"
            if item == "node" and len(run.input) > 1
            else getattr(row, item)
        )

    def odds(number: int, share: float) -> str:
        return f"{f'{group} {number}' if number >= 0 else f'another {group}'} ({share:.0%})"

    rows = [
        [
            name(row),
            odds(row.first, row.first_probability),
            odds(row.second, row.second_probability),
        ]
        for row in table.head(most).itertuples()
    ]
    return Sheet([f"undecided {item}", "is most often in", "or in"], rows, len(table) - len(rows))


def relevance(run: Run, most: int) -> Sheet | None:
    if (table := _optional(run, "covariate_relevance")) is None:
        return None
    rows = [[name, f"{p:.2f}"] for name, p in table.nlargest(most, "probability").to_numpy()]
    return Sheet(["covariate", "probability that it says anything"], rows, len(table) - len(rows))


def figures(run: Run) -> list[tuple[str, str]]:
    summary = run.summary
    own = [(words, summary[key]) for key, words in FIGURES.items() if summary.get(key) is not None]
    loss = (f"Expected loss ({summary['settings']['loss']})", summary["expected_loss"])
    return [
        (words, f"{value:,.3f}") for words, value in (own if run.model.greedy else [*own, loss])
    ]


def _some(names: Any, most: int) -> str:
    distinct = list(dict.fromkeys(names))
    more = f" and {len(distinct) - most:,} more" if len(distinct) > most else ""
    return "; ".join(name[:80] for name in distinct[:most]) + more


def groups(run: Run, most: int, names: int) -> Sheet:
    """The largest clusters; or each network's communities; or the largest communities."""
    nodes, rows = run.nodes, []
    if run.networks is not None:
        table, key, item = run.networks, "cluster", "network"
    elif nodes is not None and run.model.scope == "network" and len(run.input) > 1:
        table, key, item = nodes, "network", "node"
    else:
        table, key, item = run.table("nodes"), "community", "node"
    parts = table.groupby(key, sort=key != "network")
    nested = nodes is not None and key != "community"
    if nested and nodes is not None:
        counts = nodes["community"].groupby(node_scopes(run)).max().to_numpy() + 1
    for i, (name, part) in zip(range(most), parts, strict=False):
        members = part[item].to_numpy()[np.argsort(-part["confidence"].to_numpy(), kind="stable")]
        name = "undecided" if key == "cluster" and part["confidence"].max() < GHOSTLY else name
        row = [str(name), f"{len(part):,}", *([str(counts[i])] if nested else [])]
        rows.append([*row, f"{part['confidence'].mean():.2f}", _some(members, names)])
    header = [key, f"{item}s", *["communities"] * nested, "confidence", "surest members"]
    return Sheet(header, rows, len(parts) - len(rows))


def convergence(diagnostics: dict[str, Any]) -> Sheet:
    rows = []
    for name, words in WORDS.items():
        if found := diagnostics.get(name):
            known = found["r_hat"] is not None
            judged = (
                [f"{found['r_hat']:.3f}", f"{found['ess']:,.0f}"] if known else [found["state"], ""]
            )
            rows.append([words.removeprefix("the "), f"{found['mean']:,.1f}", *judged])
    return Sheet(["quantity", "mean", "R-hat", "ESS"], rows)
