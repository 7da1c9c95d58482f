"""Which models a comparison tries, and reading a candidate's words."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import netclust_dist as nc
from netclust_dist.studies.candidates import described, parse, suited
from tests.samples import sample


def tried(networks):
    return {described(model) for model in suited(networks)}


def test_candidates_suit_the_input():
    assert tried(sample("dpsbm").networks) == {
        "dpsbm",
        "dpsbm --learn-priors",
        "dpsbm --degree-corrected",
    }
    assert "bcdc" in tried(sample("bcdc").networks)
    assert {"msbm", "cer"} <= tried(sample("msbm").networks)


def test_row_numbers_of_networks_of_several_sizes_are_not_shared_nodes():
    graphs = [nx.gnp_random_graph(n, 0.3, seed=n) for n in (24, 30, 27, 33, 21)]
    assert not {"msbm", "cer"} & tried(nc.read_networks(graphs))
    named = [nx.relabel_nodes(graph, lambda node: f"person {node}") for graph in graphs]
    assert {"msbm", "cer"} <= tried(nc.read_networks(named))


def test_numbered_people_who_are_sometimes_absent_are_shared_nodes():
    rng = np.random.default_rng(1)
    whole = nx.gnp_random_graph(30, 0.3, seed=1)
    graphs = [nx.Graph(whole.subgraph(rng.permutation(30)[:n].tolist())) for n in (24, 20, 27, 22)]
    assert {"msbm", "cer"} <= tried(nc.read_networks(graphs))


@pytest.mark.parametrize(
    ("name", "is_time"), [("{}", False), ("sub-0{}", False), ("2020-0{}", True), ("week {}", True)]
)
def test_order_is_tried_only_where_the_names_give_one(name, is_time):
    networks = sample("msbm").networks
    names = np.array([name.format(k + 1) for k in range(len(networks))], object)
    assert ("msbm --ordered" in tried(replace(networks, names=names))) == is_time


def test_candidate_is_read_as_it_is_written():
    model = nc.MSBM(ordered=True, edge_prior=(0.5, 2), weights="rank")
    assert parse(described(model)) == model
    for wrong in ("", "dpsbm --clusters 2", "dpsbm --communities", "dpsbm --communities many"):
        with pytest.raises(nc.InputError, match="candidates"):
            parse(wrong)
