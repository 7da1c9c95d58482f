"""Default fits of the reference data, against their known labels."""

import numpy as np
import pandas as pd
from scipy.cluster.hierarchy import fcluster
from sklearn.metrics import roc_auc_score

import netclust_dist as nc
from benchmarks.measure import main, scratch, show, social_samples
from netclust_dist.io.truth import read_truth
from netclust_dist.models.bcdc import information_criteria
from netclust_dist.partitions import Contingency
from netclust_dist.studies.scenarios import make_scenario
from netclust_dist.studies.simulating import simulated
from tests.reference import DATA

SHORT = {"warmup": 250, "draws": 100}


def _fit(name, model, networks=None, lengths=None, **reading):
    networks = networks or nc.read_networks(DATA / name, **reading)
    options = {"seed": 1, "engine": "inline", "similarity_limit": 0} | (lengths or {})
    run = nc.fit(networks, model, scratch(), **options)
    return run, nc.score(run, DATA / name)


def _span(run):
    return float(np.ptp(run.summary["diagnostics"]["log_joint"]["chain_means"]))


def nsbm():
    show("nsbm: NMI, and nats between chains", "networks", "nodes", "by cluster", "span")
    for name in ("simulated/nested", "simulated/schools", "simulated/nested_hard"):
        run, scores = _fit(name, nc.NSBM())
        truth, nodes = read_truth(DATA / name, run.input).community, run.nodes["community"]
        cluster = run.networks["cluster"].to_numpy()[run.input.owner]
        members = [own for c in set(cluster) if (own := (cluster == c) & (truth != "")).any()]
        pooled = np.mean([Contingency(truth[own], nodes[own]).nmi_joint for own in members])
        levels = (scores[level]["nmi_joint"] for level in ("networks", "nodes_per_network"))
        show(name, *levels, pooled, _span(run))


def social():
    lengths = {"chains": 12, "warmup": 100, "draws": 100}
    rows = []
    for sample in social_samples():
        run, scores = _fit("social", nc.NSBM(learn_priors=True), sample, lengths)
        log_joint = run.summary["diagnostics"]["log_joint"]["mean"]
        rows.append((scores["networks"]["nmi_joint"], log_joint))
        show("social, learned priors: NMI, log joint", *rows[-1])
    show("their means", *np.mean(rows, axis=0))


def collections():
    models = nc.NSBM(), nc.NSBM(degree_corrected=True)
    for name, chains in (("films", 4), ("imdb_binary", 1), ("web_of_life", 1)):
        networks = nc.read_networks(DATA / name, bipartite=name == "web_of_life")
        lengths = SHORT | {"chains": chains}
        fits = (_fit(name, model, networks, lengths) for model in models)
        show(
            f"{name}: NMI, plain and corrected", *(own["networks"]["nmi_joint"] for _, own in fits)
        )


def tree():
    for own in (False, True):
        run = _fit("polblogs", nc.DPSBM(degree_corrected=own), None, SHORT)[0]
        linkage = run.table("community_tree").iloc[:, -4:].to_numpy(float)
        camps = fcluster(linkage, 2, "maxclust")[run.nodes["community"]]
        truth = read_truth(DATA / "polblogs", run.input).community
        show(f"polblogs, corrected {own}: nmi of the top split", Contingency(truth, camps).nmi)


def weighted():
    for name in ("hnu1", "mice"):
        run, scores = _fit(name, nc.CER(weights="log"))
        show(
            f"{name}, cer on log weights: ARI, clusters",
            scores["networks"]["ari"],
            run.summary["counts"]["clusters"],
        )
    for seed in range(3):
        truth = simulated(make_scenario("weighted", {}), seed)
        run = nc.fit(
            truth.networks, nc.NSBM(weights="log"), scratch(), seed=1, engine="inline", **SHORT
        )
        show(
            "the scenario weighted: NMI",
            Contingency(truth.cluster, run.networks["cluster"]).nmi_joint,
        )


def hsbm():
    scores = [_fit(f"simulated/multiplex/{i:02}", nc.HSBM())[1] for i in range(20)]
    levels = "nodes_overall", "nodes_per_network"
    show(
        "multiplex, mean NMI: overall, by layer",
        *(np.mean([s[k]["nmi_joint"] for s in scores]) for k in levels),
    )


def bcdc():
    run, scores = _fit("mexican", nc.BCDC(edge_prior=(10, 10), covariate_noise=1))
    show("mexican: nmi, BIC", scores["nodes_overall"]["nmi"], run.summary["bic"])
    model = nc.BCDC(community_concentration=20, covariate_noise=1)
    run, scores = _fit("weddell", model)
    core, last = model.prepare(run.input, None), run.trace.posterior.community[:, -1].values
    show("weddell: nmi, species", scores["nodes_overall"]["nmi"], len(run.nodes))
    show(
        "weddell: each chain's last BIC",
        *(round(information_criteria(core, z)["bic"]) for z in last),
    )
    names, edges = run.input.nodes, {tuple(edge) for edge in run.input.nodes[run.input.edges]}
    pairs = np.column_stack(np.triu_indices(len(names), 1))
    hidden = names[np.random.default_rng(1).permutation(pairs)[: len(pairs) // 10]]
    unobserved = pd.DataFrame(hidden, columns=["source", "target"])
    table = _fit("weddell", model, unobserved=unobserved)[0].table("predicted_edges")
    truth = [pair in edges for pair in zip(table["source"], table["target"], strict=True)]
    show("weddell, a tenth hidden: AUC", roc_auc_score(truth, table["probability"]))


def cer():
    mice = nc.read_networks(DATA / "mice", density=0.1)
    for model in (nc.CER(), nc.CER(part_size=50)):
        run, scores = _fit("mice", model, mice)
        show(
            f"mice, {run.summary['parts']} parts: ARI, clusters",
            scores["networks"]["ari"],
            run.summary["counts"]["clusters"],
        )
    for density in (None, 0.1, 0.3):
        run, scores = _fit("hnu1", nc.CER(), density=density, same_nodes=True)
        show(
            f"hnu1 at {density}: ARI, R-hat",
            scores["networks"]["ari"],
            run.summary["diagnostics"]["log_joint"]["r_hat"],
        )


def pairwise():
    for name, density in (("hnu1", None), ("hnu1", 0.1), ("hnu1", 0.3), ("mice", 0.1)):
        run, scores = _fit(name, nc.CER(pairwise=True), density=density, same_nodes=True)
        r_hat = run.summary["diagnostics"]["log_joint"]["r_hat"]
        show(f"{name} at {density}: ARI, R-hat", scores["networks"]["ari"], r_hat)


def ranks():
    model = nc.DPSBM(degree_corrected=True, communities=11, weights="rank")
    show("primary_school: nmi", _fit("primary_school", model)[1]["nodes_overall"]["nmi"])


def icl():
    for name in (f"simulated/directed/{i}" for i in range(3)):
        run, scores = _fit(name, nc.ICL(), directed=True)
        show(f"{name}: ICL, NMI", run.summary["icl"], scores["networks"]["nmi_joint"])
    run = nc.fit(
        nc.read_networks(DATA / "foodwebs", directed=True),
        nc.ICL(),
        scratch(),
        seed=1,
        engine="inline",
    )
    show("foodwebs: ICL, clusters", run.summary["icl"], run.summary["counts"]["clusters"])


if __name__ == "__main__":
    main(nsbm, social, collections, tree, weighted, hsbm, bcdc, cer, pairwise, ranks, icl)
