"""`compare`: models and options, ranked by how they predict hidden edges."""

import json
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from netclust_dist.engine.launch import EngineOptions
from netclust_dist.engine.planning import manifest_for
from netclust_dist.engine.settings import Settings
from netclust_dist.errors import log
from netclust_dist.models.base import Model
from netclust_dist.networks import Networks
from netclust_dist.options import Options, naming_its_options, option
from netclust_dist.store.metadata import input_facts
from netclust_dist.store.outputs import read_summary, to_json
from netclust_dist.store.temporary import output_folder
from netclust_dist.store.trace import Store
from netclust_dist.studies.candidates import as_models, described, parse, require_comparable, suited
from netclust_dist.studies.comparison import DROPPED_PAIRS, INPUT
from netclust_dist.studies.grid import Study
from netclust_dist.studies.hidden_edges import require_something_to_predict
from netclust_dist.studies.running import start_study

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, kw_only=True)
class CompareOptions(Options):
    replicates: int = option(3, "How many times edges are hidden.", at_least=1, at_most=1000)
    chains: int = option(2, "The chains of each fit.", at_least=1, at_most=1000)
    warmup: int | None = option(
        None, "Sweeps before the first draw (default: as for --quick).", at_least=0, at_most=10**9
    )
    draws: int | None = option(
        None, "Draws that each chain keeps (default: as for --quick).", at_least=1, at_most=10**8
    )
    seed: int = option(1, "Of the hidden edges and the chains.", at_least=0)


def _study(networks: Networks, models: list[Model[Any]], options: CompareOptions) -> Study:
    """Two comparisons are the same only if all of this is: their input, and how it was read."""
    settings = {name: value for name, value in options.to_dict().items() if value is not None}
    facts = input_facts(networks)
    del facts["notes"]
    by_label = {described(model): model for model in models}
    spec = {
        "replicates": settings.pop("replicates"),
        "seed": settings.pop("seed"),
        "settings": settings | {"quick": True},
        "scenarios": [],
        "methods": [
            {"name": model.name, "label": label, "options": model.given_options()}
            for label, model in by_label.items()
        ],
        "input": facts,
        DROPPED_PAIRS: networks.not_positive is not None,
    }
    return Study(json.loads(to_json(spec)))  # As it will be stored, so that the two can be equal.


@naming_its_options
def compare(
    networks: Any,
    out: str | os.PathLike[str] | None = None,
    *,
    candidates: Sequence[str | Model[Any]] | None = None,
    replicates: int = CompareOptions.replicates,
    chains: int = CompareOptions.chains,
    warmup: int | None = CompareOptions.warmup,
    draws: int | None = CompareOptions.draws,
    seed: int = CompareOptions.seed,
    engine: str | None = None,
    workers: int | None = None,
    address: str | None = None,
    overwrite: bool = False,
    progress: Callable[[int, int], None] | None = None,
) -> "DataFrame":
    """Rank models by how well they predict a hidden tenth of the edges.

    Each candidate gets a few of the short chains of `quick=True`, once for each hiding.

    Args:
        networks: `Networks`, or anything that `read_networks` takes.
        out: A folder or URL for the table, a plot and the fits. By default it is temporary. A
            folder that holds this very comparison is resumed.
        candidates: Models, or words such as "dpsbm --learn-priors". By default, those that suit
            the input.
        replicates: How many times edges are hidden.
        chains: The chains of each fit.
        warmup: Sweeps before the first draw. By default, as for `quick=True`.
        draws: The draws that each chain keeps. By default, as for `quick=True`.
        seed: Of the hidden edges and the chains.
        engine: "ray", or "inline" for this process alone.
        workers: As for `fit`.
        address: As for `fit`.
        overwrite: Replace another comparison that is at `out`.
        progress: It is called with the number of fits that are done, and their total.

    Returns:
        A table `candidate, bits, standard_error, auc, seconds`, best first. The error is that of
        the difference from the best. `seconds` is the time of the candidate's short chains,
        summed over chains and hidings. The table's `attrs` hold the `chosen` candidate, those
        that are `tied` for best, the `command` that fits the chosen one, and `notes`.

    Examples:
        >>> models = ["dpsbm", nc.DPSBM(communities=1)]
        >>> ranked = nc.compare(nx.ring_of_cliques(4, 10), candidates=models, engine="inline")
        >>> ranked.attrs["chosen"]
        'dpsbm'
    """
    from pandas import DataFrame

    options = CompareOptions.among(locals())
    engine_options = EngineOptions.among(locals())
    models = as_models(candidates)
    if not isinstance(networks, Networks):
        from netclust_dist.api.read_networks import read_networks

        networks = read_networks(networks, same_nodes=any(model.same_nodes for model in models))
    positive = replace(networks, not_positive=None)  # All candidates must see the same edges.
    require_something_to_predict(positive)
    require_comparable(models, positive)
    folder = output_folder(out)

    def store_input() -> None:
        manifest = manifest_for(parse("dpsbm"), positive, Settings(chains=1, draws=1, seed=0))
        Store.create(folder / INPUT, manifest, positive)

    for note in (f"Read {networks}.", *networks.notes):
        log.info(note)
    study = _study(networks, models or suited(positive), options)
    observer = progress or (lambda *_: None)
    table = DataFrame(start_study(study, folder, overwrite, engine_options, observer, store_input))
    table.attrs.update(read_summary(folder))
    return table
