"""A run's results as short tables of text, for the page and the terminal alike."""

from math import floor
from typing import Any, NamedTuple

import numpy as np

from netclust_dist.errors import counted, joined, quoted
from netclust_dist.models.shared_nodes import SharedNodes
from netclust_dist.posterior.diagnostics import WORDS
from netclust_dist.posterior.point_estimate import PLURALS
from netclust_dist.posterior.stability import REPEATS
from netclust_dist.posterior.verdict import HAVE_MIXED, QUICK
from netclust_dist.run import Run, has_chains, node_scopes

FIGURES = {
    "icl": "ICL",
    "bic": "BIC",
    "waic": "WAIC",
    "consecutive_nmi": "NMI of consecutive draws",
}
# A step in 40 lies above its range by chance, so the headline names only a shift of this many times
# the expected one.
CLEAR_SHIFT = 1.5


class Sheet(NamedTuple):
    header: list[str]
    rows: list[list[str]]
    more: int = 0  # rows left out


class Answer(NamedTuple):
    question: str
    answer: str
    is_good: bool | None  # None if it is neither good nor bad


def _modules(run: Run) -> str:
    """How the headline goes on after the communities."""
    count = run.summary["counts"].get("modules")
    if count is None:
        return ""
    return f", in {counted(count, 'module')}" if count else ", with no modules to speak of"


def _over_time(facts: dict[str, Any]) -> list[str]:
    """Who moves, and where the densities of the blocks change. Neither has a full stop."""
    said = ["No node moves between communities"]
    if facts["moves"]:
        nodes = counted(facts["moving_nodes"], "node")
        said = [
            f"{nodes} {'moves' if facts['moving_nodes'] == 1 else 'move'} between communities, "
            f"in {counted(facts['moves'], 'move')} ({facts['sure_moves']:,} of them sure); "
            f"the most at one step are {facts['busiest_moves']:,}, at "
            f"{quoted(facts['busiest_network'])}"
        ]
    shift = facts["largest_shift"]
    if shift and shift["shift"] > CLEAR_SHIFT * shift["expected"]:
        said.append(
            f"The most unexpected shift of the blocks' densities is at {quoted(shift['network'])}: "
            f"{shift['shift']:.2f} on a scale from 0 to 1, where the fit expects "
            f"{shift['expected']:.2f}"
        )
    return said


def data(run: Run) -> str:
    """What was read. A node that several networks share counts once."""
    networks = run.input
    if len(networks) == 1 or not run.model.same_nodes:
        return repr(networks)
    copies = counted(len(networks.nodes), "node")
    nodes = counted(len(SharedNodes(networks).names), "node")
    return repr(networks).replace(f", {copies}, ", f" on {nodes}, with ")


def headline(run: Run) -> str:
    """What was found, without the last full stop. Its counts are those of the tables."""
    facts = run.summary.get("over_time")
    return ". ".join([_groups_found(run), *(_over_time(facts) if facts else ())])


def _groups_found(run: Run) -> str:
    summary = run.summary
    counts = summary["counts"]
    networks = counted(counts["networks"], "network")
    communities = counted(counts.get("communities", 0), "community")
    undecided = summary.get("undecided")
    if run.networks is None:
        found = f"{communities} among {counted(counts['nodes'], 'node')}"
        found += f" of {networks}" if counts["networks"] > 1 else ""
        found += _modules(run)
        return found + (f"; {counted(undecided, 'undecided node')}" if undecided else "")
    if summary.get("shows_clusters") is False and counts["clusters"] == 1:
        return f"No sign of clusters among {networks}"
    found = f"{counted(counts['clusters'], 'cluster')} among {networks}"
    found += f" ({counted(undecided, 'undecided network')})" if undecided else ""
    if run.nodes is not None:
        found += f"; {communities}{' in all' if run.model.scope == 'cluster' else ''}"
    return found + _modules(run)


def _cut_level(run: Run, level: str, count: int) -> str:
    if level == "modules":
        return "to its modules"
    if level == "clusters":
        return f"to {counted(count, 'cluster')}"
    places = {"cluster": "in each cluster", "network": "in each network"}
    where = [places[run.model.scope]] if run.model.scope in places and len(run.input) > 1 else []
    where += ["on each side"] * (run.input.side is not None)
    return " ".join([f"to at most {counted(count, 'community')}", *where])


def _of_a_cut(run: Run, cut: dict[str, Any]) -> str:
    levels = [level for level in cut if level in PLURALS.values()]
    steps = ", and then ".join(_cut_level(run, level, cut[level]) for level in levels)
    said = f"This is the fit {quoted(cut['of'])}, merged down {steps}."
    if levels[-1] == "communities":
        side = 0 if run.input.side is None else run.input.side
        counts = run.table("nodes")["community"].groupby(2 * node_scopes(run) + side).nunique()
        if counts.min() < cut["communities"]:
            said += " Where there are fewer, the merged draws have no more in common."
    return said


def _of_a_start(start: dict[str, Any]) -> str:
    said = (
        f"The chains went on from those of {quoted(start['of'])}. They share its history, so their "
        "agreement says less than that of independent chains would."
    )
    items = {"cluster": "networks", "community": "nodes"}
    kept = [
        f"{floor(100 * share)}% of its {items[variable]} keep their {variable}'s number"
        for variable, share in start.get("kept", {}).items()
    ]
    return f"{said} Here {joined(kept)}." if kept else said


def origin(run: Run) -> str:
    """What a run has from earlier ones. It is empty for most."""
    start = run.summary.get("start")
    cut = run.summary.get("cut")
    return " ".join(filter(None, [cut and _of_a_cut(run, cut), start and _of_a_start(start)]))


def trust(run: Run) -> list[Answer]:
    """How far to trust the headline, in the order in which to read it."""
    summary = run.summary
    verdict = summary.get("verdict", {})
    stability = summary.get("stability")
    mixed = {HAVE_MIXED: True, QUICK: None}.get(verdict.get("mixed"), False)
    answers = [
        Answer("How was it made?", origin(run), None),
        Answer(
            "Would it repeat?",
            verdict.get("repeats", ""),
            None if stability is None else stability >= REPEATS,
        ),
        Answer("How sure is a sure label?", verdict.get("sure_labels", ""), None),
        Answer("Have the chains mixed?", verdict.get("mixed", ""), mixed),
        Answer("Does the model fit?", summary.get("fit_check", ""), None),
    ]
    return [answer for answer in answers if answer.answer]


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
        where = f"{group} {number}" if number >= 0 else f"another {group}"
        return f"{where} ({share:.0%})" if share else ""

    rows = [
        [
            name(row),
            str(getattr(row, group)),
            odds(row.first, row.first_probability),
            odds(row.second, row.second_probability),
        ]
        for row in table.head(most).itertuples()
    ]
    header = [f"undecided {item}", f"its {group}", "the draws most often have it in", "or in"]
    return Sheet(header, rows, len(table) - len(rows))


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


def _modules_of_communities(run: Run) -> list[int] | None:
    if run.networks is not None or not run.summary["counts"].get("modules"):
        return None
    return run.table("community_profiles")["module"].tolist()


def groups(run: Run, most: int, names: int) -> Sheet:
    """The first clusters; or each network's communities; or the first communities."""
    further: dict[str, Any] = {}  # columns, by group
    if run.networks is not None:
        table, key, item = run.networks, "cluster", "network"
    elif run.model.scope == "network" and len(run.input) > 1:
        table, key, item = run.table("nodes"), "network", "node"
    else:
        table, key, item = run.table("nodes"), "community", "node"
    if run.nodes is not None and key != "community" and run.model.scope != "all":
        further["communities"] = run.nodes["community"].groupby(node_scopes(run)).nunique().tolist()
    elif modules := _modules_of_communities(run):
        further["module"] = modules
    parts = table.groupby(key, sort=key != "network")
    rows = []
    for i, (name, part) in zip(range(most), parts, strict=False):
        members = part[item].to_numpy()[np.argsort(-part["confidence"].to_numpy(), kind="stable")]
        row = [str(name), f"{len(part):,}", *(str(column[i]) for column in further.values())]
        rows.append([*row, f"{part['confidence'].mean():.2f}", _some(members, names)])
    header = [key, f"{item}s", *further, "confidence", "surest members"]
    return Sheet(header, rows, len(parts) - len(rows))


def shows_convergence(run: Run) -> bool:
    """The chains of a quick fit are not meant to agree, so their R-hat would only alarm."""
    return has_chains(run) and not run.summary["settings"].get("quick")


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
