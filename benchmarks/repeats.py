"""Whether two seeds give the same estimate, and whether `stability` foresees it."""

import numpy as np

import netclust_dist as nc
from benchmarks.measure import main, scratch, show, social_samples, timed
from netclust_dist.partitions import Contingency
from netclust_dist.run import labels_of
from tests.reference import DATA

SEEDS = (101, 102)


def _inputs():
    for name in ("polblogs", "email_eu_core", "films"):
        yield name, nc.read_networks(DATA / name)
    for networks in social_samples():
        yield "social", networks


def _two_seeds(**options):
    show("", "ARI", "stability", "chains", "seconds", "NMI", "R-hat", "log joint")
    for name, networks in _inputs():
        model, level = (
            (nc.NSBM(), "networks") if len(networks) > 1 else (nc.DPSBM(), "nodes_overall")
        )
        rows, found = [], []
        for seed in SEEDS:
            seconds, run = timed(nc.fit, networks, model, scratch(), seed=seed, **options)
            summary, nmi = run.summary, nc.score(run, DATA / name)[level]["nmi_joint"]
            mixing = [summary["diagnostics"]["log_joint"][key] for key in ("r_hat", "mean")]
            rows.append(
                [summary["stability"], summary["settings"]["chains"], seconds, nmi, *mixing]
            )
            found.append(next(labels for labels in labels_of(run) if labels is not None))
        show(name, Contingency(*found).ari, *np.mean(rows, axis=0))


def default():
    _two_seeds(similarity_limit=0)


def until_stable():
    _two_seeds(until_stable=True)


if __name__ == "__main__":
    main(default, until_stable)
