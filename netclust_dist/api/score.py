"""`score`: an estimate against known labels."""

import os

from netclust_dist.errors import InputError, log
from netclust_dist.io.truth import read_truth
from netclust_dist.posterior.scores import Scores, compare
from netclust_dist.run import Run, labels_of, takes_run


@takes_run
def score(run: Run, truth: str | os.PathLike[str]) -> Scores:
    """Compare a run with known labels. For each level: both NMIs, ARI, purity and entropy.

    Args:
        run: A `Run`, or its folder or URL.
        truth: A folder with `truth_networks.csv`, `truth_nodes.csv` or both.

    Examples:
        >>> nc.score(run, "simulated")["networks"]["ari"]
        1.0
    """
    scores = compare(read_truth(truth, run.input), *labels_of(run), nested=run.model.scope != "all")
    if not scores:
        raise InputError(f"{truth} labels nothing that this run clusters. Check the names in it.")
    for level, total in (("networks", len(run.input)), ("nodes_overall", len(run.input.nodes))):
        if (items := scores.get(level, {}).get("items", total)) < total:
            log.info(f"Scored the {items:,} of {total:,} {level.split('_')[0]} that have a label.")
    return scores
