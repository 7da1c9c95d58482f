"""Some points of the studies that ship, and the rivals beside the figures that the papers give."""

import numpy as np
import pandas as pd

import netclust_dist as nc
from benchmarks.measure import main, scratch, show
from netclust_dist.engine.launch import EngineOptions
from netclust_dist.io.truth import read_truth
from netclust_dist.partitions import Contingency
from netclust_dist.store.folder import open_folder
from netclust_dist.studies.grid import Study, read_study
from netclust_dist.studies.rivals import covariates
from netclust_dist.studies.running import start_study
from tests.reference import DATA

SHORT = {"chains": 2, "warmup": 250, "draws": 100}
HETEROGENEOUS = [f"heterogeneous tau={tau}" for tau in (0.0, 0.25, 0.5, 0.75, 1.0)]


def _study(name, replicates, settings, scenarios=None, methods=None, more=()):
    """Of a shipped study: the scenarios and methods with these labels, or all. Prints the means."""
    spec = read_study(name, replicates=replicates).spec | {"settings": settings}
    for kind, wanted in (("scenarios", scenarios), ("methods", methods)):
        spec[kind] = [own for own in spec[kind] if wanted is None or own["label"] in wanted]
    spec["scenarios"] += more
    start_study(Study(spec), open_folder(out := scratch()), False, EngineOptions(), lambda *_: None)
    results = pd.read_csv(out / "results.csv")
    scores = results[results["metric"].isin(["nmi_joint", "nmi"][: 1 + (name == "bcdc")])]
    table = scores.pivot_table("value", ["metric", "level", "scenario"], "method", sort=False)
    print(table.round(2).to_string(), flush=True)
    return results


def nsbm():
    _study("nsbm", 5, SHORT, ["nested", "nested_hard", HETEROGENEOUS[-1], "schools"])


def hsbm():
    _study("hsbm", 20, SHORT, ["multiplex"])


def cer():
    _study("cer", 10, SHORT)


def icl():
    _study("icl", 10, {})


def bcdc():
    """With default lengths, since it also counts how often the chains agree."""
    continuous = [
        f"continuous signal={s} ratio={r}" for s, r in ((1, 0.3), (1, 0.8), (2, 0.7), (2, 0.8))
    ]
    others = [
        "categorical ratio=0.6",
        "dirichlet",
        "mixed nodes=600",
        "sparse",
        "homophily homophily=0.1",
    ]
    results = _study(
        "bcdc", 20, {}, continuous + others, ["bcdc", "paper", "casc", "cascore", "kmeans"]
    )
    r_hats = results.query("metric == 'r_hat' and method == 'bcdc'").groupby("scenario")["value"]
    for scenario, values in r_hats:
        show(f"{scenario}: R-hats under 1.05", int((values < 1.05).sum()))


def useless_covariates():
    noise = {"name": "continuous", "label": "two columns of noise", "options": {"signal": 0}}
    _study("bcdc", 20, {}, [], ["bcdc", "dpsbm"], [noise])


def rivals():
    _study("nsbm", 5, {}, HETEROGENEOUS, ["alma", "ncge", "nclm"])
    show("nmi", "casc", "cascore", "kmeans")
    for name in ("mexican", "weddell"):
        networks = nc.read_networks(DATA / name)
        truth = read_truth(DATA / name, networks).community
        methods = covariates.casc, covariates.cascore, covariates.kmeans
        found = (method(networks, len(np.unique(truth)), 1) for method in methods)
        show(name, *(Contingency(truth, labels).nmi for labels in found))


if __name__ == "__main__":
    main(nsbm, hsbm, cer, icl, bcdc, useless_covariates, rivals)
