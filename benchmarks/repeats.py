"""Whether two seeds give the same estimate, and whether `stability` foresees it."""

import numpy as np

import netclust_dist as nc
from benchmarks.measure import main, scratch, show, social_samples, timed
from netclust_dist.partitions import Contingency
from netclust_dist.posterior.point_estimate import estimator_for
from netclust_dist.run import chains_of, labels_of
from netclust_dist.studies.scenarios import make_scenario
from netclust_dist.studies.simulating import simulated
from tests.reference import DATA

SEEDS = (101, 102)
CHAINS = 8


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


def _other_inputs():
    """None of those that score `stability`."""
    for name in ("dolphins", "primary_school", "weddell"):
        yield name, nc.read_networks(DATA / name), nc.DPSBM()
    for seed in (1, 2):
        faint = make_scenario("hubs", {"nodes": 400, "groups": 6, "degree": 8, "mixing": 0.3})
        yield "hubs", simulated(faint, seed).networks, nc.DPSBM()
        small = make_scenario("directed", {"networks": 30, "sizes": (10, 20)})
        yield "directed", simulated(small, seed).networks, nc.NSBM()


def shrinkage():
    """By what factor twice the chains cut (1 − ARI) / ARI: the constant of `stability`."""
    show("ARI between estimates from", "2 chains", "4 chains")
    odds = np.zeros(2)
    for name, networks, model in _other_inputs():
        lengths = {"chains": CHAINS, "warmup": 250, "draws": 100, "similarity_limit": 0}
        run = nc.fit(networks, model, scratch(), seed=7, engine="inline", report=False, **lengths)
        estimator = estimator_for(chains_of(run), run.input)
        rng, aris = np.random.default_rng(1), []
        for order in (rng.permutation(CHAINS).tolist() for _ in range(10)):
            pairs = ((order[:n], order[-n:]) for n in (2, 4))
            estimates = ([estimator.only(half).quickly() for half in pair] for pair in pairs)
            aris.append([Contingency(*pair).ari for pair in estimates])
        show(name, *(means := np.mean(aris, axis=0)))
        odds += (1 - means) / means
    show("the factor", odds[1] / odds[0])


if __name__ == "__main__":
    main(default, until_stable, shrinkage)
