"""Each chain's population of starts."""

import numpy as np
import pytest

import netclust_dist as nc
from netclust_dist.models.members import Member
from netclust_dist.models.population import Population
from netclust_dist.models.search import Budget
from tests.samples import QUICK, sampled_files, stubborn


class Bits:
    """A breeder whose score counts ones, and whose children take one label of their partner's."""

    def _member(self, bits):
        return Member(
            {"bits": bits, "cluster": np.zeros(1, int)}, 10.0 * bits.sum(), 0.0, bits, 0.0
        )

    def found(self, number, rng):
        return self._member(rng.integers(2, size=12))

    def cross(self, parent, partner, rng):
        taken = rng.random(12) < 0.3
        child = self._member(np.where(taken, partner.groups, parent.groups))
        return max(parent, child, key=lambda member: member.score)

    def rescore(self, member, rng):
        return member


def bred(breeder, generations):
    population, rng = Population(), np.random.default_rng(1)
    while not population.is_settled(Budget(8, generations)):
        births = population.births(8, rng)
        born = {birth.place: birth.carried_out(lambda _: breeder, None, rng) for birth in births}
        population = population.after(born)
        population = Population.of(population.as_checkpoint())
    return population


def test_population_joins_its_founders_parts_and_then_stops():
    assert bred(Bits(), 2).best.score < 120
    population = bred(Bits(), 1000)
    assert population.best.score == 120 and population.generation < 60


def test_two_founders_that_tie_end_the_search():
    breeder = Bits()
    breeder.found = lambda *_: breeder._member(np.arange(12) % 2)
    assert len(bred(breeder, 1000).members) == 2


def test_search_that_is_interrupted_loses_no_generation_and_gives_the_same_bytes(tmp_path):
    options = QUICK | {"chains": 1, "population": 3}
    whole = []
    expected = nc.fit(stubborn(), nc.DPSBM(), tmp_path / "whole", **options, progress=whole.append)

    def interrupt(progress):
        if progress.generation == 4:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        nc.fit(stubborn(), nc.DPSBM(), tmp_path / "cut", **options, progress=interrupt)
    rest = []
    resumed = nc.resume(tmp_path / "cut", engine="inline", progress=rest.append)
    assert sampled_files(resumed) == sampled_files(expected)
    assert min(step.generation for step in rest if step.generation) >= 4
    assert len(rest) <= len(whole) - 3


def test_founders_that_tie_in_other_clusters_do_not_end_the_search():
    def founders(*clusters):
        members = (Member({"cluster": own}, -100.0, 5.0, np.arange(8), 1.0) for own in clusters)
        return Population(tuple(members), generation=1)

    halves = np.arange(8) // 4
    assert founders(halves, 1 - halves).is_settled(Budget(8, 20))
    assert not founders(halves, np.arange(8) % 2).is_settled(Budget(8, 20))


def test_search_of_very_many_communities_is_cut_short(tmp_path, monkeypatch):
    monkeypatch.setattr("netclust_dist.models.sbm.breeder.USUAL_COMMUNITIES", 0.1)
    steps = []
    nc.fit(stubborn(), nc.DPSBM(), tmp_path, **QUICK | {"chains": 1}, progress=steps.append)
    assert max(step.generation for step in steps) == 1
