"""`contrast`: its false findings, its power, its time and its memory."""

import tracemalloc

import numpy as np
import pandas as pd

import netclust_dist as nc
from benchmarks.measure import main, netclust, scratch, show
from netclust_dist.contrasts.levels import ORDER
from netclust_dist.io.truth import read_truth
from tests.netclust_dist.contrasts.studies import contrast_of, symmetric
from tests.reference import DATA

LEVEL = 0.05
NULLS = 400
SCANS = 40  # in a null study,
REGIONS = 15  # with so many regions each
SUBSAMPLES = 20
SHORT = {"chains": 2, "warmup": 50, "draws": 100, "population": 1, "seed": 1, "engine": "inline"}


def _has_finding(found):
    """By level."""
    least = found.table.groupby("level")["p"].min()
    return (least.reindex(ORDER) <= LEVEL).to_numpy()


def _scans(drive, nodes, rng):
    """Whose edges follow `drive`, a number for each network."""
    usual = rng.normal(-1, 0.5, (nodes, nodes))
    logits = usual + rng.normal(0, 0.5, (nodes, nodes)) * drive[:, None, None]
    return symmetric(rng.logistic(size=logits.shape) < logits)


def _null(rng, drive, about, by="group", names=None, gaps=(), **options):
    """The networks follow `drive`, and never what is tested. Those of `gaps` lack two regions."""
    scans = _scans(drive, REGIONS, rng).astype(float)
    for network in gaps:
        scans[network, :2] = scans[network, :, :2] = np.nan
    networks = scans if names is None else dict(zip(names, scans, strict=True))
    cluster = (drive + rng.normal(size=SCANS) > 0) * 1
    homes = np.arange(REGIONS) % 3
    read = nc.read_networks(networks)
    return _has_finding(contrast_of(read, about, by, cluster=cluster, homes=homes, **options))


def _confounder(rng):
    age = rng.normal(size=SCANS)
    about = {"group": age + rng.normal(size=SCANS) > 0, "age": age}
    return _null(rng, age, about, adjust=("age",))


def _unequal_groups(rng):
    return _null(rng, rng.normal(size=SCANS), {"group": np.arange(SCANS) < 6})


def _coded_sites(rng):
    """The middle site differs, and has most of the patients. A slope cannot allow for that."""
    site = np.arange(SCANS) % 3 + 1
    about = {"group": rng.random(SCANS) < np.where(site == 2, 0.8, 0.3), "site": site}
    return _null(rng, 2.0 * (site == 2), about, adjust=("site",))


def _repeated_runs(rng):
    """Two runs of each person, whose table has a row for each person."""
    people = np.arange(SCANS // 2)
    names = [f"sub-{person + 1:02}_run-{run}" for person in people for run in (1, 2)]
    about = {"participant_id": people + 1, "group": people % 2}
    return _null(rng, np.repeat(rng.normal(size=len(people)), 2), about, names=names)


def _sessions(rng, by, session_effect):
    person, session = np.divmod(np.arange(SCANS), 2)
    drive = rng.normal(size=SCANS)[person] + person % 2 + session_effect * session
    about = {"person": [f"p{k}" for k in person], "group": person % 2, "session": session}
    return _null(rng, drive, about, by, within="person")


def _missing_regions(rng):
    """Half of one group lacks them, and none of the other."""
    about = {"group": np.arange(SCANS) < SCANS // 2}
    return _null(rng, rng.normal(size=SCANS), about, gaps=range(SCANS // 4))


def nulls():
    studies = {
        "a confounder": _confounder,
        "unequal groups": _unequal_groups,
        "coded sites": _coded_sites,
        "repeated runs": _repeated_runs,
        "sessions within people": lambda rng: _sessions(rng, "session", 0),
        "an interaction, beside both main effects": lambda rng: _sessions(rng, "group:session", 1),
        "missing regions": _missing_regions,
    }
    rng = np.random.default_rng(1)
    show("share with a false finding", *ORDER)
    for name, study in studies.items():
        show(name, *np.mean([study(rng) for _ in range(NULLS)], axis=0))


def power():
    whole = nc.read_networks(DATA / "hcp_visuospatial")
    group = read_truth(DATA / "hcp_visuospatial", whole).cluster
    show("share with a finding", *ORDER)
    for size in (60, 120):
        rng = np.random.default_rng(size)
        rows = []
        for _ in range(SUBSAMPLES):
            chosen = np.sort(rng.choice(len(whole), size, replace=False))
            networks = whole.select(chosen)
            run = nc.fit(networks, nc.MSBM(communities=8), report=False, **SHORT)
            about = pd.DataFrame({"network": networks.names, "group": group[chosen]})
            found = nc.contrast(run, "group", network_table=about, permutations=500)
            rows.append(found.groupby("level")["p"].min().reindex(ORDER) <= LEVEL)
        show(f"{size} scans", *np.mean(rows, axis=0))


def cost():
    rng = np.random.default_rng(1)
    about = pd.DataFrame(
        {"network": range(1000), "group": np.arange(1000) % 2, "age": rng.normal(size=1000)}
    )
    networks = nc.read_networks(_scans(about["age"].to_numpy(), 200, rng), network_table=about)
    model = nc.CER(pairwise=True, clusters=2)
    tiny = SHORT | {"chains": 1, "warmup": 1, "draws": 4}
    nc.fit(networks, model, run := scratch(), report=False, **tiny)
    asked = "--by", "group", "--adjust", "age", "-o", scratch()
    show("1,000 scans of 200 regions", netclust("contrast", run, *asked))


def memory():
    """The peak as pairs, and then permutations, grow. It sets the bytes in contrasts/memory.py."""
    rng = np.random.default_rng(1)
    show("40 scans", "MB")
    for regions, permutations in (300, 100), (600, 100), (300, 20_000), (300, 40_000):
        scans = _scans(rng.normal(size=SCANS), regions, rng)
        tracemalloc.start()
        contrast_of(scans, {"group": np.arange(SCANS) % 2}, "group", permutations=permutations)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        show(f"{regions} regions, {permutations:,} permutations", peak / 1e6)


if __name__ == "__main__":
    main(nulls, power, cost, memory)
