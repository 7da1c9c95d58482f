"""How a user's settings become a plan."""

import networkx as nx
import pytest

import netclust_dist as nc
from netclust_dist.engine.planning import manifest_for
from netclust_dist.engine.settings import QUICK, USUAL, Settings
from netclust_dist.models.catalog import MODELS

CLUBS = nc.read_networks([nx.karate_club_graph()] * 3)


def planned(model, networks=CLUBS, **settings):
    return manifest_for(model, model.accept(networks), Settings(**settings))


@pytest.mark.parametrize("name", ["nsbm", "hsbm", "dpsbm", "cer", "msbm"])
def test_quick_plans_many_short_chains_from_single_searches(name):
    manifest = planned(MODELS[name](), quick=True)
    plan = manifest.plan
    assert manifest.quick
    assert (plan.chains, plan.warmup, plan.draws) == QUICK
    assert (plan.thin, plan.population) == (1, 1)


def test_numbers_that_are_given_hold_with_quick():
    plan = planned(nc.DPSBM(), quick=True, chains=3, warmup=0, population=4).plan
    assert (plan.chains, plan.warmup, plan.draws, plan.population) == (3, 0, QUICK.draws, 4)


def test_until_stable_takes_quick_chains_as_its_first_round():
    manifest = planned(nc.DPSBM(), quick=True, until_stable=True)
    assert (manifest.plan.chains, manifest.max_chains) == (QUICK.chains, 64)
    assert planned(nc.DPSBM(), quick=True, until_stable=True, max_chains=5).plan.chains == 5


def test_a_large_input_gets_no_more_quick_chains_than_usual_ones():
    ring = nc.read_networks(nx.cycle_graph(60_000))
    assert 2 <= planned(nc.DPSBM(), ring, quick=True).plan.chains <= USUAL.chains


def test_quick_leaves_a_greedy_search_as_it_is():
    assert planned(nc.ICL(), quick=True, seed=1) == planned(nc.ICL(), seed=1)


def test_nsbm_breeds_the_start_of_a_collection_only_when_asked():
    assert planned(nc.NSBM()).plan.population == 1
    assert planned(nc.NSBM(), population=4).plan.population == 4
    assert planned(nc.NSBM(), CLUBS.select([0])).plan.population > 1


def test_degree_correction_gets_fewer_generations():
    plain, corrected = (planned(nc.DPSBM(degree_corrected=flag)).plan for flag in (False, True))
    assert plain.population == corrected.population
    assert 0 < corrected.generations < plain.generations
