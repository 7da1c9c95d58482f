"""The models that `compare` weighs: from the words of a command, or as they suit the input."""

import shlex
from typing import Any

from netclust_dist.errors import InputError, quoted
from netclust_dist.models.base import Model
from netclust_dist.models.catalog import make_model
from netclust_dist.models.shared_nodes import SAME_NODES, overlap
from netclust_dist.networks import Networks
from netclust_dist.options import as_flags, flag


def parse(candidate: str) -> Model[Any]:
    """As in "dpsbm --degree-corrected --communities 4"."""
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


def suited(networks: Networks) -> list[Model[Any]]:
    """Simplest first."""
    if len(networks) == 1:
        plain = ["dpsbm", *["bcdc"] * bool(networks.covariates)]
        others = ["dpsbm --learn-priors"]
    elif overlap(networks) < SAME_NODES:
        plain = ["nsbm", "hsbm", "dpsbm"]
        others = ["nsbm --learn-priors"]
    else:
        plain = ["nsbm", "hsbm", "msbm", "msbm --ordered"]
        others = ["cer", "cer --pairwise"]
    others += [f"{name} --degree-corrected" for name in plain]
    if networks.weights is not None:
        others.append(f"{plain[-1] if 'cer' in others else plain[0]} --weights rank")
    return [model for model in map(parse, [*plain, *others]) if _accepts(model, networks)]


def _accepts(model: Model[Any], networks: Networks) -> bool:
    try:
        model.accept(networks)
    except InputError:
        return False
    return True
