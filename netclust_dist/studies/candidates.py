"""The models that `compare` weighs: from the words of a command, or as they suit the input."""

import re
import shlex
from typing import Any

import numpy as np

from netclust_dist.errors import InputError, log, quoted
from netclust_dist.io.recorded import recorded_options
from netclust_dist.models.base import Model
from netclust_dist.models.catalog import make_model
from netclust_dist.models.shared_nodes import SAME_NODES, overlap
from netclust_dist.networks import Networks
from netclust_dist.options import as_flags, flag
from netclust_dist.times import follow_in_time

DECLARE_NODES = (
    "Some networks lack some nodes, so --density would keep other edges for a model that matches "
    "nodes by name. List all nodes with --nodes."
)


def parse(candidate: str) -> Model[Any]:
    """A model from words such as "dpsbm --degree-corrected --communities 4"."""
    try:
        name, *words = shlex.split(candidate)
    except ValueError:
        raise InputError(
            f"--candidate {quoted(candidate)} needs a model, and then its flags."
        ) from None
    specs = {flag(spec.name): spec for spec in make_model(name, {}).declared()}
    words = [
        part for word in words for part in (word.split("=", 1) if word.startswith("--") else [word])
    ]
    options: dict[str, Any] = {}
    while words:
        if (spec := specs.get(word := words.pop(0))) is None:
            raise InputError(
                f"--candidate: {name} has no option {quoted(word)}. Its options: "
                f"{', '.join(specs)}."
            )
        count = 0 if spec.kind is bool else spec.count or 1
        try:
            values = [spec.kind(words.pop(0)) for _ in range(count)]
        except (IndexError, ValueError):
            raise InputError(
                f"--candidate {quoted(candidate)}: {word} lacks a valid value."
            ) from None
        options[spec.name] = values if count > 1 else values[0] if values else True
    return make_model(name, options)


def described(model: Model[Any]) -> str:
    return shlex.join([model.name, *as_flags(model.given_options())])


def numbers_only_rows(networks: Networks) -> bool:
    """Whether the nodes' names are the row numbers of networks of several sizes.

    The nodes that such a network lacks are those past its last number. Where numbers do name the
    same nodes in all networks, a network lacks some here and some there.
    """
    if networks.has_node_names:
        return False
    numbers = np.array([int(re.sub(r"\D", "", name)) for name in networks.nodes.tolist()])
    stops_short = np.zeros(len(networks), bool)
    lacking = past_the_end = 0
    sides = np.zeros(len(numbers), int) if networks.side is None else networks.side
    for side in np.unique(sides):
        used, rank = np.unique(numbers[sides == side], return_inverse=True)
        reached = np.zeros(len(networks), int)
        np.maximum.at(reached, networks.owner[sides == side], rank + 1)
        stops_short |= reached < len(used)
        lacking += len(networks) * len(used) - len(rank)
        past_the_end += (len(used) - reached).sum()
    return bool(stops_short.mean() >= 0.5 and past_the_end > lacking / 2)


def density_needs_the_same_nodes(networks: Networks) -> bool:
    """Whether --density would choose other edges for a model that matches nodes by name.

    For such a model the share is of the pairs among all networks' nodes.
    """
    is_ragged = networks.sizes.min() < len(set(networks.node_keys))
    return bool("density" in recorded_options(networks) and is_ragged)


def _shares_nodes(networks: Networks) -> bool:
    """Whether to try the models that match nodes by name. It says why not, where that is open."""
    if overlap(networks) < SAME_NODES:
        return False
    if numbers_only_rows(networks):
        log.info(
            "The nodes are only numbered, in networks of several sizes, so a number is not taken "
            "for the same node in all. If it is one, give --candidate msbm."
        )
        return False
    if density_needs_the_same_nodes(networks):
        log.info(f"msbm and cer are not tried. {DECLARE_NODES}")
        return False
    return True


def suited(networks: Networks) -> list[Model[Any]]:
    """The candidates to try when the user names none, simplest first."""
    if len(networks) == 1:
        plain = ["dpsbm", "bcdc"] if networks.covariates else ["dpsbm"]
        others = ["dpsbm --learn-priors"]
        to_weigh = "dpsbm"
    elif _shares_nodes(networks):
        plain = ["nsbm", "hsbm", "msbm"]
        if follow_in_time(networks):
            plain.append("msbm --ordered")
        else:
            log.info(
                "Nothing shows that the networks follow one another in time. If they do, give the "
                "ordered form of msbm as a --candidate."
            )
        others = ["cer", "cer --pairwise"]
        to_weigh = plain[-1]
    else:
        plain = ["nsbm", "hsbm", "dpsbm"]
        others = ["nsbm --learn-priors"]
        to_weigh = "nsbm"
    others += [f"{name} --degree-corrected" for name in plain]
    if networks.weights is not None:
        others.append(f"{to_weigh} --weights rank")
    return [model for model in map(parse, [*plain, *others]) if _accepts(model, networks)]


def _accepts(model: Model[Any], networks: Networks) -> bool:
    try:
        model.accept(networks)
    except InputError:
        return False
    return True


def as_models(candidates: Any) -> list[Model[Any]]:
    """From one candidate or several, each a model or its words."""
    given = [candidates] if isinstance(candidates, str | Model) else candidates or []
    models = [parse(candidate) if isinstance(candidate, str) else candidate for candidate in given]
    for model in models:
        if not isinstance(model, Model):
            raise InputError(f'A candidate is a model or words such as "dpsbm", not {model!r}.')
    return models


def require_comparable(models: list[Model[Any]], networks: Networks) -> None:
    """Refuse a candidate that `fit` would refuse, or would fit to other edges than these."""
    for model in models:
        model.accept(networks)
        if model.same_nodes and density_needs_the_same_nodes(networks):
            raise InputError(f"{model.name} cannot be compared on this input. {DECLARE_NODES}")
