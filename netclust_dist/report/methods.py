"""A paragraph of methods with its references, and the command that repeats a run."""

import shlex
from collections.abc import Iterator
from typing import Any

from netclust_dist.errors import counted, joined
from netclust_dist.io.recorded import input_words
from netclust_dist.models.sbm.sampled import SampledBlockModel
from netclust_dist.networks import Networks
from netclust_dist.options import as_flags
from netclust_dist.posterior.confidence import SURE
from netclust_dist.posterior.levels.modules import LEAST_MODULARITY
from netclust_dist.posterior.point_estimate import PLURALS
from netclust_dist.report import words
from netclust_dist.report.references import METHODS
from netclust_dist.run import Run

LOSSES = {
    "vi": "variation of information",
    "vi-lb": "variation of information, by its lower bound",
    "binder": "Binder loss",
}
CONCENTRATIONS = {
    "cluster_concentration": "clusters",
    "community_concentration": "communities",
    "layer_concentration": "groups within a layer",
}
BETA = "Beta({:g}, {:g})"
DISTANCES = {
    "descriptors": "five standardised descriptors of each network (the logarithms of its nodes and "
    "of its mean degree, its transitivity, the coefficient of variation of its degrees, and its "
    "assortativity)",
    "edges": "the networks' edges",
    "weights": "the networks' weights",
}


class _Paragraph:
    """Each method gives some sentences, and cites works as it goes."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.model = run.model
        self.summary = run.summary
        self.settings = run.summary["settings"]
        self.cut = run.summary.get("cut", {})
        self.cited: list[str] = []

    def cite(self, key: str) -> str:
        if METHODS[key] not in self.cited:
            self.cited.append(METHODS[key])
        return f"[{self.cited.index(METHODS[key]) + 1}]"

    def of_the_model(self) -> Iterator[str]:
        model = self.model
        version = self.summary["versions"]["netclust-dist"]
        yield f"The data comprised {words.data(self.run)}."
        if (self.run.input.rules or {}).get("unused_weights"):
            yield "The edges' weights were not modelled."
        yield (
            f"We fitted the model “{model.title}” {self.cite(model.name)} with netclust-dist "
            f"{version}."
        )
        if model.has_order:
            yield "The networks were modelled as a sequence."
        if model.corrects_degrees:
            yield f"Blocks were degree-corrected {self.cite('degree correction')}."
        if model.weights:
            yield f"Weights were modelled as normal on the {model.weights} scale."
        if self.settings.get("pairwise"):
            yield "In each cluster, each pair had a probability of its own, with a Beta prior."
        for groups in ("clusters", "communities"):
            if count := self.settings.get(groups):
                bound = "exactly" if model.greedy and groups == "clusters" else "at most"
                yield f"The number of {groups} was {bound} {count}."
        if "covariate_relevance.csv" in self.summary["files"]:
            names = self.run.table("covariate_relevance")["covariate"]
            yield f"The nodes' covariates were {joined(f'“{name}”' for name in names)}."

    def of_the_priors(self) -> Iterator[str]:
        settings = self.settings
        fixed = [
            f"a concentration of {settings[name]:g} for the {groups}"
            for name, groups in CONCENTRATIONS.items()
            if settings.get(name)
        ]
        if edges := settings.get("edge_prior"):
            prior = "Gamma(shape {:g}, rate {:g})" if self.model.corrects_degrees else BETA
            fixed.append(f"{prior.format(*edges)} for each block's density")
        has_noise_level = not (self.model.weights or settings.get("pairwise"))
        if has_noise_level and (noise := settings.get("noise_prior")):
            fixed.append(f"{BETA.format(*noise)}, cut at ½, for each cluster's noise level")
        if fixed:
            yield f"The priors had {joined(fixed)}."
        if "priors.csv" in self.summary["files"]:
            yield "Parameters of the priors that were not fixed were learned on grids."

    def of_the_chains(self) -> Iterator[str]:
        settings = self.settings
        if self.model.greedy:
            yield f"We kept the best of {counted(settings['chains'], 'greedy restart')}."
            return
        if start := self.summary.get("start"):
            old = counted(start["old_networks"], "network")
            yield f"Each chain went on from the last state of a chain that was fitted to {old}."
        elif settings.get("population", 1) > 1:
            yield (
                "Each chain started from the best of its own population of up to "
                f"{settings['population']} greedy searches, which exchanged communities."
            )
        elif isinstance(self.model, SampledBlockModel) and self.model.can_breed:
            yield "Each chain started from a greedy search of its own."
        yield (
            f"We ran {counted(settings['chains'], 'chain')} of the sampler “{self.model.sampler}”, "
            f"each with {settings['warmup']:,} sweeps of warm-up and "
            f"{counted(settings['draws'], 'draw')} (thinning {settings['thin']}, seed "
            f"{settings['seed']})."
        )
        if not self.summary["complete"]:
            yield f"Only {self.summary['counts']['draws']:,} of all those draws were finished."
        if settings.get("quick"):
            yield "Pooled, such short chains give a point estimate but no sample of the posterior."

    def _modularity(self) -> str:
        networks = self.run.input
        weights = networks.weights
        kind = "weighted " if weights is not None else ""
        work = "modularity"
        if networks.side is not None:
            kind, work = f"{kind}bipartite ", "bipartite modularity"
        elif networks.directed:
            kind, work = f"{kind}directed ", "directed modularity"
        said = f"{kind}modularity {self.cite(work)}"
        if weights is not None and (weights < 0).any():
            said += f", with negative weights counting against it {self.cite('signed modularity')}"
        return said

    def of_the_cut(self) -> Iterator[str]:
        if not self.cut:
            return
        noun = "restart" if self.model.greedy else "evenly spaced draw"
        draws = counted(self.summary["counts"]["draws"], noun)
        yield f"Without fitting again, we then coarsened each of {draws}."
        for level, count in self.cut.items():
            if level == "communities":
                yield (
                    f"Its communities were merged greedily down to {count}, by the least loss in "
                    f"the likelihood of a {self.cut['likelihood']} Poisson block model."
                )
            elif level == "modules":
                yield (
                    f"Its communities were merged greedily while that raised {self._modularity()}. "
                    "The communities that we report are the point estimate of those modules"
                    + (", on each side." if self.settings["bipartite"] else ".")
                )
            elif level == "clusters":
                distance = DISTANCES[self.summary["tree"]["distance"]]
                yield (
                    f"Its clusters were merged down to {count} by Ward's rule "
                    f"{self.cite('tree of networks')} on {distance}. The clusters that we report "
                    "are those of the fit's point estimate, merged by the same rule."
                )

    def _search(self, variable: str) -> Iterator[str]:
        search = self.summary["searches"][variable]
        groups = PLURALS[variable]
        if variable == "community" and self.model.scope == "cluster":
            groups += ", within the estimated clusters"
        yield (
            f"For the {groups}, the greedy search SALSO {self.cite('point estimates')} sought the "
            f"least expected {LOSSES[self.summary['losses'][variable]]} in {search['restarts']} "
            f"restarts on up to {search['restart_draws']:,} evenly spaced draws, and refined the "
            f"best on up to {search['polish_draws']:,}."
        )
        if search["linked"]:
            yield "Some were instead estimated network by network, and then matched."
        if moved := search.get("folded"):
            items = counted(moved, "network" if variable == "cluster" else "node")
            yield (
                f"Where no member of a {variable} had a confidence of {SURE} or more, its members "
                f"were given the {variable} that held them in the most draws, which moved {items}."
            )

    def of_the_estimate(self) -> Iterator[str]:
        if self.model.greedy:
            return
        if self.summary.get("shows_clusters") is False and not self.summary["searches"]:
            yield "The draws' clusters fitted the data no better than one, so we report one."
        for variable in self.summary.get("searches", ()):
            yield from self._search(variable)
        yield f"Confidences and expected losses are over all {'those ' if self.cut else ''}draws."
        if "modularity" in self.summary and "modules" not in self.cut:
            draws = counted(self.summary["module_draws"], "evenly spaced draw")
            yield (
                f"For modules, the communities of each of {draws} were merged "
                f"greedily while that raised {self._modularity()}, and SALSO summarised them."
            )
            yield self._modularity_found()

    def _modularity_found(self) -> str:
        value = self.summary["modularity"]
        if self.model.scope == "network" and len(self.run.input) > 1:
            return (
                f"The networks' mean modularity was {value:.2f}, and a network with under "
                f"{LEAST_MODULARITY} was given no modules."
            )
        verdict = "" if self.summary["counts"]["modules"] else ", so we report no modules"
        return f"Their modularity was {max(value, 0):.2f}{verdict}."

    def of_the_checks(self) -> Iterator[str]:
        if self.model.greedy:
            return
        r_hat = self.summary["diagnostics"]["log_joint"]["r_hat"]
        if r_hat and not self.settings.get("quick"):
            yield f"R-hat of the log joint {self.cite('R-hat and ESS')} was {r_hat:.2f}."
        if self.summary.get("stability") is None:
            return
        aris = [
            f"{ari:.2f} for the {PLURALS[level]}"
            for level, ari in self.summary.get("stabilities", {}).items()
        ]
        figures = joined(aris or [f"{self.summary['stability']:.2f}"])
        yield f"From halves of the chains, the ARI to expect with another seed is {figures}."


def methods(run: Run) -> tuple[str, list[str]]:
    """The paragraph, and the references that it cites."""
    paragraph = _Paragraph(run)
    sentences = [
        *paragraph.of_the_model(),
        *paragraph.of_the_priors(),
        *paragraph.of_the_chains(),
        *paragraph.of_the_cut(),
        *paragraph.of_the_estimate(),
        *paragraph.of_the_checks(),
    ]
    return " ".join(sentences), paragraph.cited


def command(run: Run) -> str:
    """What repeats the run. INPUT stands for what was not read from files."""
    summary = run.summary
    settings = summary["settings"]
    model = run.model
    given = model.given_options()
    lengths = () if model.greedy else ("warmup", "draws", "thin", "segment", "population")
    given |= {name: settings[name] for name in ("chains", *lengths, "seed") if name in settings}
    if settings.get("loss_given", settings["loss"] != "vi"):
        given["loss"] = settings["loss"]
    given["quick"] = settings.get("quick") or None
    given["start"] = summary.get("start", {}).get("of")
    commands = [fit_command(model.name, run.input, given)]
    place = "RUN"
    for level, count in summary.get("cut", {}).items():
        if level in PLURALS.values():
            words = ["netclust", "cut", place, *as_flags({level: count}), "-o", f"{place}_{level}"]
            commands.append(shlex.join(words))
            place = words[-1]
    return " && ".join(commands)


def fit_command(model: str, networks: Networks, options: dict[str, Any]) -> str:
    read = input_words(networks)
    return shlex.join(["netclust", "fit", model, *read, "-o", "RUN", *as_flags(options)])
