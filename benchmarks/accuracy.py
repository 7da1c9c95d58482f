"""Default fits of the reference data, against their known labels."""

import numpy as np
import pandas as pd
from sklearn.metrics import roc_auc_score

import netclust_dist as nc
from benchmarks.measure import main, scratch, show, timed
from netclust_dist.io.node_tables import read_samples
from netclust_dist.io.truth import read_truth
from netclust_dist.models.bcdc import information_criteria
from netclust_dist.partitions import Contingency
from tests.reference import DATA


def _fit(name, model, networks=None, **reading):
    networks = networks or nc.read_networks(DATA / name, **reading)
    run = nc.fit(networks, model, scratch(), seed=1, engine="inline")
    return run, nc.score(run, DATA / name)


def _span(run):
    return float(np.ptp(run.summary["diagnostics"]["log_joint"]["chain_means"]))


def nsbm():
    show("nsbm: NMI, and nats between chains", "networks", "nodes", "by cluster", "span")
    for name in ("simulated/nested", "simulated/schools", "simulated/nested_hard", "films"):
        run, scores = _fit(name, nc.NSBM())
        truth, nodes = read_truth(DATA / name, run.input).community, run.nodes["community"]
        cluster = run.networks["cluster"].to_numpy()[run.input.owner]
        members = [own for c in set(cluster) if (own := (cluster == c) & (truth != "")).any()]
        pooled = np.mean([Contingency(truth[own], nodes[own]).nmi_joint for own in members])
        levels = (scores[level]["nmi_joint"] for level in ("networks", "nodes_per_network"))
        show(name, *levels, pooled, _span(run))


def social():
    whole, found = nc.read_networks(DATA / "social"), []
    for i, names in enumerate(read_samples(DATA / "social/samples.csv")):
        sample = whole.select(np.flatnonzero(np.isin(whole.names, names)))
        run, scores = _fit("social", nc.NSBM(), sample)
        found.append(scores["networks"]["nmi_joint"])
        show(f"social sample {i}: NMI, nats between chains", found[-1], _span(run))
    show("social, mean", np.mean(found))


def hsbm():
    scores = [_fit(f"simulated/multiplex/{i:02}", nc.HSBM())[1] for i in range(20)]
    levels = "nodes_overall", "nodes_per_network"
    show(
        "multiplex, mean NMI: overall, by layer",
        *(np.mean([s[k]["nmi_joint"] for s in scores]) for k in levels),
    )


def bcdc():
    run, scores = _fit("mexican", nc.BCDC(edge_prior=(10, 10)))
    show("mexican: nmi, BIC", scores["nodes_overall"]["nmi"], run.summary["bic"])
    model = nc.BCDC(community_concentration=20)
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


def icl():
    for name in (f"simulated/directed/{i}" for i in range(3)):
        run, scores = _fit(name, nc.ICL(), directed=True)
        rng = np.random.default_rng(1)
        run.model.start(data := run.model.prepare(run.input, rng), 0, rng)
        seconds = timed(run.model.start, data, 0, rng)[0]
        show(
            f"{name}: ICL, NMI, s a restart",
            run.summary["icl"],
            scores["networks"]["nmi_joint"],
            seconds,
        )
    run = nc.fit(
        nc.read_networks(DATA / "foodwebs", directed=True),
        nc.ICL(),
        scratch(),
        seed=1,
        engine="inline",
    )
    show("foodwebs: ICL, clusters", run.summary["icl"], run.summary["counts"]["clusters"])


if __name__ == "__main__":
    main(nsbm, social, hsbm, bcdc, cer, icl)
