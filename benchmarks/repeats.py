"""Whether two seeds give the same estimate, and whether `stability` foresees it."""

import numpy as np

import netclust_dist as nc
from benchmarks.measure import main, scratch, show, social_samples, timed
from netclust_dist.engine.tasks import in_turn
from netclust_dist.io.truth import read_truth
from netclust_dist.partitions import Contingency
from netclust_dist.posterior.confidence import VERY_SURE
from netclust_dist.posterior.point_estimate import estimator_for
from netclust_dist.run import chains_of, labels_of
from tests.reference import DATA

SEEDS = (101, 102)
CHAINS = 20
SHORT = {"chains": 4, "warmup": 60, "draws": 75, "population": 1}
SHORT |= {"engine": "inline", "report": False, "similarity_limit": 0}


def _two_seeds(**options):
    show("", "ARI", "stability", "chains", "seconds", "NMI", "R-hat", "log joint")
    for name in ("polblogs", "email_eu_core", "films"):
        networks = nc.read_networks(DATA / name)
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


def _real_inputs():
    corrected = nc.DPSBM(degree_corrected=True)
    for name in ("polblogs", "email_eu_core", "football", "primary_school"):
        yield name, nc.read_networks(DATA / name), corrected
    yield "weddell", nc.read_networks(DATA / "weddell"), nc.BCDC()
    yield "lawyers", nc.read_networks(DATA / "lawyers"), nc.HSBM()
    yield "films", nc.read_networks(DATA / "films"), nc.NSBM()
    yield "social", next(social_samples()), nc.NSBM()
    yield "hnu1", nc.read_networks(DATA / "hnu1"), nc.CER()
    yield "hospital_hourly", nc.read_networks(DATA / "hospital_hourly"), nc.MSBM(ordered=True)


def _answering_level(run):
    figures = run.summary["stabilities"]
    return next(level for level in figures if figures[level] == run.summary["stability"])


def _held(table, level, other):
    """The share of another run's draws in which this table's very sure labels hold."""
    labels = table[level].to_numpy()
    confidence = other.assess(in_turn, labels)[0]
    return confidence[table["confidence"] >= VERY_SURE].mean()


def _nmi(name, run, level, labels):
    if not (DATA / name / f"truth_{'nodes' if level == 'community' else 'networks'}.csv").exists():
        return np.nan
    truth = read_truth(DATA / name, run.input)
    known = truth.community if level == "community" else truth.cluster
    return Contingency(known[known != ""], labels[known != ""]).nmi


def trust():
    """What two short runs say of another seed, beside what that seed gives; and folding's cost."""
    show("", "stability", "ARI", "should hold", "held", "nmi", "unfolded")
    for name, networks, model in _real_inputs():
        runs = [nc.fit(networks, model, seed=seed, **SHORT) for seed in SEEDS]
        level = _answering_level(runs[0])
        tables = [run.nodes if level == "community" else run.networks for run in runs]
        clusters = [labels_of(run)[0] if level == "community" else None for run in runs]
        estimators = [
            estimator_for(chains_of(run), networks, cluster)
            for run, cluster in zip(runs, clusters, strict=True)
        ]
        rows = [
            [
                run.summary["stabilities"][level],
                Contingency(*(found[level] for found in tables)).ari,
                run.summary["sure_labels_hold"][level],
                _held(table, level, other),
                _nmi(name, run, level, table[level].to_numpy()),
                _nmi(name, run, level, estimator.estimate(in_turn)),
            ]
            for run, table, estimator, other in zip(
                runs, tables, estimators, estimators[::-1], strict=True
            )
        ]
        show(f"{name}, {level}", *np.mean(rows, axis=0))


def shrinkage():
    """By what factor twice the chains cut (1 − ARI) / ARI: the constant of `stability`."""
    show("ARI between estimates from", "2 chains", "4 chains", "the factor")
    for name, networks, model in _real_inputs():
        run = nc.fit(networks, model, seed=7, **SHORT | {"chains": CHAINS})
        estimator = estimator_for(chains_of(run), run.input)
        rng = np.random.default_rng(1)
        aris = []
        for order in (rng.permutation(CHAINS).tolist() for _ in range(10)):
            pairs = ((order[:n], order[-n:]) for n in (2, 4))
            estimates = ([estimator.only(half).quickly() for half in pair] for pair in pairs)
            aris.append([Contingency(*pair).ari for pair in estimates])
        means = np.mean(aris, axis=0)
        odds = (1 - means) / means
        show(name, *means, odds[1] / odds[0] if odds[0] else "")


if __name__ == "__main__":
    main(default, until_stable, trust, shrinkage)
