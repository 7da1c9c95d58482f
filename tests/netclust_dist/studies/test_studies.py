import numpy as np
import pandas as pd
import pytest

import netclust_dist as nc
from netclust_dist.engine.launch import EngineOptions
from netclust_dist.partitions import Contingency
from netclust_dist.store.folder import open_folder
from netclust_dist.studies.grid import read_study, shipped
from netclust_dist.studies.rivals import COMPARISONS
from netclust_dist.studies.running import start_study
from netclust_dist.studies.scenarios import SCENARIOS, make_scenario
from netclust_dist.studies.scenarios.base import block_edges
from netclust_dist.studies.scenarios.files import Files
from netclust_dist.studies.simulating import simulated
from tests.samples import edge_names, flags, netclust

STUDY = """
replicates = 2
settings = { chains = 2, warmup = 5, draws = 10 }
methods = [{ name = "nsbm", sampler = ["jump", "g"] }, { name = "nclm" }, { name = "bcdc" }]

[[scenarios]]
name = "files"
input = "INPUT"
networks = [3, 5]

[[scenarios]]
name = "nested"
networks = 4
nodes = [20, 30]
communities = [2, 3]
degree = 8
"""


@pytest.mark.parametrize("directed", [False, True])
def test_blocks_get_their_edge_probabilities(directed):
    eta, labels = np.array([[0.3, 0.05], [0.6 if directed else 0.05, 1.0]]), np.arange(600) % 2
    edges = block_edges(labels, eta, np.random.default_rng(1), directed)
    adjacency = np.zeros((600, 600))
    np.add.at(adjacency, tuple(edges.T), 1)
    adjacency += 0 if directed else adjacency.T
    assert adjacency.max() == 1 and not adjacency.diagonal().any()
    assert adjacency.reshape(300, 2, 300, 2).mean(axis=(0, 2)) == pytest.approx(eta, abs=0.01)


@pytest.mark.parametrize("name", SCENARIOS)
def test_simulated_files_read_back_as_the_sample(name, tmp_path):
    fewer = {"networks": 4} if hasattr(SCENARIOS[name], "networks") else {}
    assert netclust("simulate", name, *flags(seed=1, out=tmp_path, **fewer)).code == 0
    expected = simulated(make_scenario(name, fewer), 1).networks
    found = nc.read_networks(
        tmp_path, directed=expected.directed, bipartite=expected.side is not None
    )
    assert edge_names(found) == edge_names(expected)
    np.testing.assert_equal(found.covariates, expected.covariates)


def test_shared_trait_adds_its_homophily_to_the_edge_probability():
    networks, _, labels = simulated(make_scenario("homophily", {"homophily": -0.2}), 1)
    trait, adjacency = networks.covariates["trait"], np.zeros((600, 600))
    adjacency[tuple(networks.edges.T)] = 1
    i, j = np.triu_indices(600, 1)
    kind = 2 * (labels[i] // 2 == labels[j] // 2) + (trait[i] == trait[j])
    densities = np.bincount(kind, adjacency[i, j]) / np.bincount(kind)
    assert densities == pytest.approx([0.21, 0.01, 0.3, 0.1], abs=0.01)


def test_each_mode_graph_has_its_own_noise():
    networks, cluster, _ = simulated(make_scenario("core_periphery", {"networks": 400}), 1)
    for c, noise in enumerate((0.4, 0.3)):
        pairs = np.concatenate([networks.edges_of(j) for j in np.flatnonzero(cluster == c)])
        shares = np.unique(pairs, axis=0, return_counts=True)[1] / 200
        assert np.minimum(shares, 1 - shares).mean() == pytest.approx(noise, abs=0.01)


@pytest.mark.parametrize(
    ("method", "scenario", "options"),
    [
        *((m, "nested", {"networks": 12, "communities": (2, 5)}) for m in ("nclm", "ncge", "alma")),
        *(
            (m, "multiplex", {"tau": 0})
            for m in (
                "spectral_layers",
                "spectral_mean",
                "spectral_omnibus",
                "spectral_debiased",
                "pisces",
            )
        ),
        ("kmeans", "continuous", {"signal": 6}),
        *((m, "categorical", {"within": 0.5, "ratio": 0.1}) for m in ("casc", "cascore")),
    ],
)
def test_comparison_method_solves_an_easy_case(method, scenario, options):
    truth, (label, variable) = simulated(make_scenario(scenario, options), 1), COMPARISONS[method]
    true = getattr(truth, variable)
    found, first = label(truth.networks, len(set(true)), 0), slice(200)
    assert Contingency(true[first], found[first]).nmi > 0.8


def test_study_resumes_shares_its_data_and_records_failures(edges, tmp_path):
    (path := tmp_path / "study.toml").write_text(STUDY.replace("INPUT", str(edges)))

    def interrupt(done, _):
        if done == 15:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        start_study(
            read_study(str(path)),
            open_folder(tmp_path / "cut"),
            False,
            EngineOptions(engine="inline"),
            interrupt,
        )
    assert netclust("status", tmp_path / "cut").out == "stopped: 9 of 24 fits done, 6 failed\n"
    assert netclust("resume", tmp_path / "cut", "--engine", "inline").code == 0
    assert (
        "6 fits failed"
        in netclust("study", path, "-o", tmp_path / "whole", "--engine", "inline").err
    )
    cut, whole = (
        pd.read_csv(tmp_path / name / "results.csv").query("metric != 'seconds'")
        for name in ("cut", "whole")
    )
    assert cut.reset_index(drop=True).equals(whole.reset_index(drop=True))
    assert whole.query("method == 'bcdc'")["error"].str.contains("one network").all()
    inputs = [
        nc.open_run(tmp_path / f"whole/runs/s1-m{m}-r{r}").input.edges.tolist()
        for m, r in ((0, 0), (1, 0), (0, 1))
    ]
    assert inputs[0] == inputs[1] != inputs[2]
    means = pd.read_csv(tmp_path / "whole/summary.csv").set_index(
        ["scenario", "method", "level", "metric"]
    )
    assert (
        whole.query("error.isna()")
        .groupby(means.index.names)["value"]
        .mean()
        .sub(means["mean"])
        .abs()
        .max()
        < 1e-6
    )


@pytest.mark.parametrize("name", shipped())
def test_shipped_study_has_a_quick_and_a_full_size(name):
    assert len(list(read_study(name, quick=True).cells())) * 50 == len(
        list(read_study(name).cells())
    )


@pytest.mark.parametrize(
    ("top", "scenario", "method", "message"),
    [
        ("", "node = 3", 'name = "cer"', r"nested has no option node\b"),
        ("", "", 'name = "nsmb"', r'..methods.. number 2 is named "nsmb"\. Name it one of nsbm'),
        ("", "", "chains = 2", r"..methods.. number 2 has no name"),
        ('replicates = "1"', "", 'name = "cer"', "replicates must be a whole number"),
    ],
)
def test_mistake_in_a_study_is_named_before_any_work(tmp_path, top, scenario, method, message):
    (path := tmp_path / "s.toml").write_text(
        f'{top}\n[[scenarios]]\nname = "nested"\n{scenario}\n'
        f'[[methods]]\nname = "nsbm"\n[[methods]]\n{method}'
    )
    with pytest.raises(nc.InputError, match=rf"s\.toml: {message}"):
        read_study(str(path))


def test_files_scenario_cuts_by_density_among_the_nodes_that_the_method_sees(tmp_path):
    rows = "network,source,target,weight", "x,a,b,1", "x,b,c,2", "x,a,c,3", "y,c,d,1", "y,d,e,2"
    (tmp_path / "edges.csv").write_text("\n".join(rows))
    (tmp_path / "truth_networks.csv").write_text("network,label\nx,1\ny,2")
    scenario = Files(input=str(tmp_path), density=0.3)
    edges = [
        len(scenario.replicate(0, None, same_nodes=own).networks.edges) for own in (False, True)
    ]
    assert edges == [2, 5]
