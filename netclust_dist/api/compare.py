"""`compare`: models and options, ranked by how they predict hidden edges."""

import json
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from netclust_dist.engine.launch import EngineOptions
from netclust_dist.engine.planning import manifest_for
from netclust_dist.engine.settings import Settings
from netclust_dist.errors import InputError, log
from netclust_dist.models.base import Model
from netclust_dist.networks import Networks
from netclust_dist.options import Options, naming_its_options, option
from netclust_dist.store.folder import open_folder
from netclust_dist.store.metadata import input_facts
from netclust_dist.store.outputs import to_json
from netclust_dist.store.trace import Store
from netclust_dist.studies.candidates import described, parse, suited
from netclust_dist.studies.comparison import INPUT
from netclust_dist.studies.grid import Study
from netclust_dist.studies.hidden_edges import require_something_to_predict
from netclust_dist.studies.running import start_study

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, kw_only=True)
class CompareOptions(Options):
    replicates: int = option(3, "How many times edges are hidden.", at_least=1, at_most=1000)
    chains: int = option(2, "Of each fit.", at_least=1, at_most=1000)
    warmup: int = option(100, "Sweeps before the first draw.", at_least=0, at_most=10**9)
    draws: int = option(100, "Draws that each chain keeps.", at_least=1, at_most=10**8)
    seed: int = option(1, "Of the hidden edges and the chains.", at_least=0)


def _models(candidates: Any, networks: Networks) -> dict[str, Model[Any]]:
    given = [candidates] if isinstance(candidates, str | Model) else candidates or suited(networks)
    models = [parse(candidate) if isinstance(candidate, str) else candidate for candidate in given]
    for model in models:
        if not isinstance(model, Model):
            raise InputError(f'A candidate is a model or words such as "dpsbm", not {model!r}.')
        model.accept(networks)
    return {described(model): model for model in models}


@naming_its_options
def compare(
    networks: Any,
    out: str | os.PathLike[str],
    *,
    candidates: Sequence[str | Model[Any]] | None = None,
    replicates: int = CompareOptions.replicates,
    chains: int = CompareOptions.chains,
    warmup: int = CompareOptions.warmup,
    draws: int = CompareOptions.draws,
    seed: int = CompareOptions.seed,
    engine: str = EngineOptions.engine,
    workers: int | None = None,
    address: str | None = None,
    overwrite: bool = False,
    progress: Callable[[int, int], None] | None = None,
) -> "DataFrame":
    """Rank models by how well they predict a hidden tenth of the edges.

    Returns `candidate, bits, standard_error, auc, seconds`, best first. The error is that of the
    difference from the best. `out` also gets a plot, and in summary.json the command to fit.

    Args:
        networks: `Networks`, or anything that `read_networks` takes.
        out: A folder or URL. One that holds this very comparison is resumed.
        candidates: Models, or words such as "dpsbm --learn-priors". By default, those that suit.
        replicates: How many times edges are hidden.
        chains: Of each fit.
        warmup: Sweeps before the first draw.
        draws: That each chain keeps.
        seed: Of the hidden edges and the chains.
        engine: "ray", or "inline" for this process alone.
        workers: As for `fit`.
        address: As for `fit`.
        overwrite: Replace another comparison that is at `out`.
        progress: It is called with the fits that are done, and their number.

    Examples:
        >>> models = ["dpsbm", nc.DPSBM(communities=1)]
        >>> cliques = nx.ring_of_cliques(4, 10)
        >>> nc.compare(cliques, "ranked", candidates=models, engine="inline")["candidate"][0]
        'dpsbm'
    """
    from pandas import DataFrame

    settings = CompareOptions.among(locals()).to_dict()
    options = EngineOptions.among(locals())
    if not isinstance(networks, Networks):
        from netclust_dist.api.read_networks import read_networks

        networks = read_networks(networks)
    networks = replace(networks, not_positive=None)  # All candidates must see the same edges.
    require_something_to_predict(networks)
    models = _models(candidates, networks)
    spec = {name: settings.pop(name) for name in ("replicates", "seed")} | {
        "settings": settings | {"population": 1},
        "scenarios": [],
        "methods": [
            {"name": model.name, "label": label, "options": model.given_options()}
            for label, model in models.items()
        ],
        "input": input_facts(networks)["checksum"],
    }
    folder = open_folder(out)

    def store_input() -> None:
        manifest = manifest_for(parse("dpsbm"), networks, Settings(chains=1, draws=1, seed=0))
        Store.create(folder / INPUT, manifest, networks)

    for note in (f"Read {networks}.", *networks.notes):
        log.info(note)
    # As it will be stored, so that the two can be compared.
    study = Study(json.loads(to_json(spec)))
    return DataFrame(
        start_study(study, folder, overwrite, options, progress or (lambda *_: None), store_input)
    )
