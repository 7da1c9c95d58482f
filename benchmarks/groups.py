"""`contrast`: its false findings, its power beside bctpy, and its cost. Needs the `peers` extra."""

from contextlib import redirect_stdout, suppress
from io import StringIO

import bct
import numpy as np
import pandas as pd

import netclust_dist as nc
from benchmarks.measure import main, netclust, scratch, show
from netclust_dist.contrasts.design import make_design
from netclust_dist.contrasts.levels import contrast_table, levels_of
from netclust_dist.io.raw import texts
from netclust_dist.io.truth import read_truth
from tests.reference import DATA

LEVEL = 0.05
NULLS = 200
SUBSAMPLES = 20
THEIR_PERMUTATIONS = 60  # Each takes them a tenth of a second.
THEIR_THRESHOLD = 3.0
SHORT = {"chains": 2, "warmup": 50, "draws": 100, "population": 1, "seed": 1, "engine": "inline"}


def _findings(networks, cluster, home, about, adjust=(), within=None):
    """By level: whether it has one."""
    columns = {name: texts(column) for name, column in about.items()}
    design = make_design(columns, networks.names, "group", adjust, within)
    levels = levels_of(networks, cluster, home, same_nodes=True)
    table = contrast_table(levels, design, 500, 1, lambda calls: [call() for call in calls])
    return pd.DataFrame(table).groupby("level", sort=False)["p"].min() <= LEVEL


def _scans(drive, nodes, rng):
    """Whose edges follow `drive`, a number for each network."""
    logits = (
        rng.normal(-1, 0.5, (nodes, nodes))
        + rng.normal(0, 0.5, (nodes, nodes)) * drive[:, None, None]
    )
    upper = np.triu(rng.logistic(size=logits.shape) < logits, 1)
    return upper | upper.transpose(0, 2, 1)


def _null(kind, rng):
    """The networks follow age, or their person, and never the group."""
    age = rng.normal(size=40)
    person = np.arange(40) // 2
    about, drive, options = {
        "a confounder": (
            {"group": age + rng.normal(size=40) > 0, "age": age},
            age,
            {"adjust": ["age"]},
        ),
        "unequal groups": ({"group": np.arange(40) < 6}, age, {}),
        "repeats, within": (
            {"group": np.arange(40) % 2, "id": person},
            age[person],
            {"within": "id"},
        ),
        "repeats, between": ({"group": person % 2, "id": person}, age[person], {"within": "id"}),
    }[kind]
    cluster = (drive + rng.normal(size=40) > 0) * 1
    return _findings(
        nc.read_networks(_scans(drive, 15, rng)), cluster, np.arange(15) % 3, about, **options
    )


def nulls():
    rng = np.random.default_rng(1)
    show("share with a false finding", "overall", "cluster", "block", "node", "pair")
    for kind in ("a confounder", "unequal groups", "repeats, within", "repeats, between"):
        show(kind, *np.mean([_null(kind, rng) for _ in range(NULLS)], axis=0))


def _theirs(networks, is_first, seed):
    names, place = np.unique(networks.nodes, return_inverse=True)
    matrices = np.zeros((len(names), len(names), len(networks)))
    for source, target in (networks.edges.T, networks.edges.T[::-1]):
        matrices[place[source], place[target], networks.owner[source]] = 1
    groups = matrices[..., is_first], matrices[..., ~is_first]
    with redirect_stdout(StringIO()), suppress(bct.BCTParamError):  # that no pair passes
        return (
            bct.nbs_bct(*groups, THEIR_THRESHOLD, THEIR_PERMUTATIONS, seed=seed)[0].min() <= LEVEL
        )
    return False


def _power(size):
    whole = nc.read_networks(DATA / "hcp_visuospatial")
    group = read_truth(DATA / "hcp_visuospatial", whole).cluster
    rng = np.random.default_rng(size)
    rows = []
    for seed in range(SUBSAMPLES):
        chosen = np.sort(rng.choice(len(whole), size, replace=False))
        networks = whole.select(chosen)
        run = nc.fit(networks, nc.MSBM(communities=8), scratch(), report=False, **SHORT)
        home = run.table("homes")["community"].to_numpy()
        ours = _findings(networks, None, home, {"group": group[chosen]})
        rows.append([*ours, _theirs(networks, group[chosen] == group[0], seed)])
    show(f"{size} scans", *np.mean(rows, axis=0))


def power():
    show("share with a finding", "overall", "block", "node", "pair", "theirs")
    for size in (60, 120):
        _power(size)


def cost():
    rng = np.random.default_rng(1)
    about = pd.DataFrame(
        {"network": range(1000), "group": np.arange(1000) % 2, "age": rng.normal(size=1000)}
    )
    networks = nc.read_networks(_scans(about["age"].to_numpy(), 200, rng), network_table=about)
    model = nc.CER(pairwise=True, clusters=2)
    nc.fit(networks, model, run := scratch(), **SHORT | {"chains": 1, "warmup": 1, "draws": 4})
    asked = "--by", "group", "--adjust", "age", "-o", scratch()
    show("1,000 scans of 200 regions", netclust("contrast", run, *asked))


if __name__ == "__main__":
    main(nulls, power, cost)
