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
BRIEF = {"chains": 4, "warmup": 100, "draws": 150}
HOMOPHILY = "homophily homophily=0.1"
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
    points = (1, 0.3), (1, 0.8), (2, 0.7), (2, 0.8)
    scenarios = [f"continuous signal={signal} ratio={ratio}" for signal, ratio in points]
    scenarios += ["categorical ratio=0.6", "dirichlet", "mixed nodes=600", "sparse", HOMOPHILY]
    _study("bcdc", 20, BRIEF, scenarios, ["bcdc", "paper", "casc", "cascore", "kmeans"])


def homophily():
    r_hats = _study("bcdc", 20, {}, [HOMOPHILY], ["bcdc"]).query("metric == 'r_hat'")["value"]
    show("default fits whose R-hat is under 1.05", int((r_hats < 1.05).sum()))


def useless_covariates():
    noise = {"name": "continuous", "label": "two columns of noise", "options": {"signal": 0}}
    _study("bcdc", 20, BRIEF, [], ["bcdc", "dpsbm"], [noise])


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
    main(nsbm, hsbm, cer, icl, bcdc, homophily, useless_covariates, rivals)
