"""A paragraph of methods with its references, and the command that repeats a run."""

import shlex
from typing import Any

from netclust_dist.errors import counted
from netclust_dist.networks import Networks
from netclust_dist.options import as_flags
from netclust_dist.report.references import METHODS
from netclust_dist.run import Run

LOSSES = {
    "vi": "variation of information",
    "vi-lb": "variation of information, by its lower bound",
    "binder": "Binder loss",
}


def _search(run: Run, variable: str) -> str:
    search = run.summary["searches"][variable]
    groups = "clusters" if variable == "cluster" else "communities"
    if variable == "community" and run.model.scope == "cluster":
        groups += ", within the estimated clusters"
    said = (
        f"For the {groups}, it sought the least expected {LOSSES[run.summary['losses'][variable]]} "
        f"in {search['restarts']} restarts on up to {search['restart_draws']:,} evenly spaced "
        f"draws, and refined the best on up to {search['polish_draws']:,}."
    )
    if search["linked"]:
        said += " Some were instead estimated network by network, and then matched."
    return said


def methods(run: Run) -> tuple[str, list[str]]:
    """The paragraph, and the references that it cites."""
    model = run.model
    summary = run.summary
    settings = run.summary["settings"]
    cited = []

    def cite(key: str) -> str:
        cited.append(METHODS[key])
        return f"[{len(cited)}]"

    version = summary["versions"]["netclust-dist"]
    said = [
        f"The data were {run.input}.",
        f"Model: {model.title} {cite(model.name)}, fitted with netclust-dist {version}.",
    ]
    if settings.get("degree_corrected"):
        said.append(f"Blocks were degree-corrected {cite('degree correction')}.")
    if model.weights:
        said.append(f"Weights were modelled as normal on the {model.weights} scale.")
    if settings.get("pairwise"):
        said.append("In each cluster, each pair had a probability of its own, with a Beta prior.")
    for groups in ("clusters", "communities"):
        if settings.get(groups):
            said.append(f"The number of {groups} was at most {settings[groups]}.")
    if "priors.csv" in summary["files"]:
        said.append("Priors that were not fixed were learned on grids.")
    if model.greedy:
        said.append(f"We kept the best of {counted(settings['chains'], 'greedy restart')}.")
        return " ".join(said), cited
    if settings["population"] > 1:
        said.append(
            "Each chain started from the best of its own population of up to "
            f"{settings['population']} greedy searches, which exchanged communities."
        )
    said.append(
        f"We ran {counted(settings['chains'], 'chain')} of the sampler “{model.sampler}”, each "
        f"with {settings['warmup']:,} sweeps of warm-up and {counted(settings['draws'], 'draw')} "
        f"(thinning {settings['thin']}, seed {settings['seed']}). Point estimates come from the "
        f"greedy search SALSO {cite('point estimates')}."
    )
    said += [_search(run, variable) for variable in model.variables]
    said.append("Confidences and expected losses are over all draws.")
    if r_hat := summary["diagnostics"]["log_joint"]["r_hat"]:
        said.append(f"R-hat of the log joint {cite('R-hat and ESS')} was {r_hat:.2f}.")
    if (stability := summary.get("stability")) is not None:
        said.append(
            f"From halves of the chains, the ARI to expect with another seed is {stability:.2f}."
        )
    return " ".join(said), cited


def command(run: Run) -> str:
    """INPUT stands for what was not read from files."""
    settings = run.summary["settings"]
    model = run.model

    given = model.given_options()
    lengths = (
        ("chains", "seed")
        if model.greedy
        else ("chains", "warmup", "draws", "thin", "segment", "population", "seed")
    )
    given |= {name: settings[name] for name in lengths} | (
        {} if settings["loss"] == "vi" else {"loss": settings["loss"]}
    )
    return fit_command(model.name, run.input, given)


def fit_command(model: str, networks: Networks, options: dict[str, Any]) -> str:
    shape = {"directed": networks.directed or None, "bipartite": networks.side is not None or None}
    read = (networks.rules or {}).get("read_by") or ["INPUT", *as_flags(shape)]
    return shlex.join(["netclust", "fit", model, *read, "-o", "RUN", *as_flags(options)])
