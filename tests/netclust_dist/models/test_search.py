"""A large input's single search, which is stored and shown stage by stage."""

import pytest

import netclust_dist as nc
from netclust_dist.partitions import Contingency
from netclust_dist.run import labels_of
from tests.samples import QUICK, sample, sampled_files

ALONE = QUICK | {"chains": 1, "population": 1}


@pytest.fixture(autouse=True)
def _samples_count_as_large(monkeypatch):
    monkeypatch.setattr("netclust_dist.models.sbm.search.HUGE", 100)
    monkeypatch.setattr("netclust_dist.models.sbm.sampled.FOUNDING_WORK", 1)
    monkeypatch.setattr("netclust_dist.models.nsbm.SAMPLE", 3)
    monkeypatch.setattr("netclust_dist.models.sbm.settling.VISITS", 10_000)


def fit(name, out, **options):
    return nc.fit(sample(name).networks, getattr(nc, name.upper())(), out, **ALONE, **options)


def stages_in(steps):
    return [step.generation for step in steps if step.generation]


@pytest.mark.parametrize("name", ["dpsbm", "nsbm"])
def test_easy_input_is_found_and_ends_its_stages_early(name, tmp_path):
    steps = []
    cluster, community = labels_of(fit(name, tmp_path, progress=steps.append))
    _, true_cluster, true_community = sample(name)
    pair = (true_community, community) if cluster is None else (true_cluster, cluster)
    assert Contingency(*pair).ari > 0.9
    assert 2 <= len(stages_in(steps)) <= 4 < steps[0].generations


@pytest.mark.parametrize("name", ["dpsbm", "nsbm"])
def test_interrupted_search_loses_no_stage_and_gives_the_same_bytes(name, tmp_path, monkeypatch):
    monkeypatch.setattr("netclust_dist.models.sbm.settling.NOISE", -1e9)  # So every stage runs.
    whole, rest = [], []
    expected = fit(name, tmp_path / "whole", progress=whole.append)

    def interrupt(progress):
        if progress.generation == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fit(name, tmp_path / "cut", progress=interrupt)
    resumed = nc.resume(tmp_path / "cut", engine="inline", progress=rest.append)
    assert sampled_files(resumed) == sampled_files(expected)
    assert stages_in(rest) == stages_in(whole)[2:] != []
