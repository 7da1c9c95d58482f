"""A run's results as short tables of text, for the page and the terminal alike."""

from typing import Any, NamedTuple

import numpy as np

from netclust_dist.errors import counted
from netclust_dist.posterior.diagnostics import WORDS
from netclust_dist.posterior.stability import SURE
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
    surest = run.networks.groupby("cluster")["confidence"].transform("max")
    return (surest < GHOSTLY) & (not run.model.greedy)


def _torn_nodes(run: Run) -> Any:
    """The same by node, for its community."""
    assert run.nodes is not None
    groups = run.nodes["confidence"].groupby([node_scopes(run), run.nodes["community"]])

    surest = groups.transform("max")
    is_hedged = (surest < GHOSTLY) | ((groups.transform("size") == 1) & (surest < SURE))
    return is_hedged & (not run.model.greedy)


def _community_counts(run: Run) -> Any:
    """By scope: its communities, without those of undecided nodes."""
    assert run.nodes is not None
    decided = run.nodes["community"].where(~_torn_nodes(run))
    return decided.groupby(node_scopes(run)).nunique().to_numpy()


def headline(run: Run) -> str:
    counts = run.summary["counts"]
    networks = counted(counts["networks"], "network")
    communities = ""
    undecided_nodes = 0
    if run.nodes is not None:
        communities = counted(int(_community_counts(run).sum()), "community")
        undecided_nodes = int(_torn_nodes(run).sum())
    if run.networks is None:
        found = f"{communities} among {counted(counts['nodes'], 'node')}"
        found += f" in {networks}" if counts["networks"] > 1 else ""
        return found + (f", of which {undecided_nodes:,} undecided" if undecided_nodes else "")
    if run.summary.get("shows_clusters") is False:
        return f"No sign of clusters among {networks}"
    torn = _torn(run)
    found = f"{counted(run.networks['cluster'][~torn].nunique(), 'cluster')} among {networks}"
    if torn.any():
        return f"{found}, of which {torn.sum():,} undecided"
    if communities:
        found += f", with {communities} in all"
    return found + (f" and {counted(undecided_nodes, 'undecided node')}" if undecided_nodes else "")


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
    criteria = [
        (words, summary[key]) for key, words in FIGURES.items() if summary.get(key) is not None
    ]
    loss = (f"Expected loss ({summary['settings']['loss']})", summary["expected_loss"])
    return [
        (words, f"{value:,.3f}")
        for words, value in (criteria if run.model.greedy else [*criteria, loss])
    ]


def _some(names: Any, most: int) -> str:
    distinct = list(dict.fromkeys(names))
    more = f" and {len(distinct) - most:,} more" if len(distinct) > most else ""
    return "; ".join(name[:80] for name in distinct[:most]) + more


def groups(run: Run, most: int, names: int) -> Sheet:
    """The largest clusters; or each network's communities; or the largest communities."""
    nodes = run.nodes
    rows = []
    if run.networks is not None:
        table = run.networks
        key = "cluster"
        item = "network"
    elif nodes is not None and run.model.scope == "network" and len(run.input) > 1:
        table = nodes
        key = "network"
        item = "node"
    else:
        table = run.table("nodes")
        key = "community"
        item = "node"
    parts = table.groupby(key, sort=key != "network")
    torn = _torn(run) if key == "cluster" else _torn_nodes(run)
    nested = nodes is not None and key != "community" and run.model.scope != "all"
    if nested and nodes is not None:
        counts = _community_counts(run)
    for i, (name, part) in zip(range(most), parts, strict=False):
        members = part[item].to_numpy()[np.argsort(-part["confidence"].to_numpy(), kind="stable")]
        name = "undecided" if key != "network" and torn[part.index].all() else name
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
