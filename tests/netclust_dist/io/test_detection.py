import re

import numpy as np
import pytest

import netclust_dist as nc
from netclust_dist.errors import as_written
from tests.netclust_dist.io.habits import (
    PAIRS,
    REFUSED,
    SAME_NETWORK,
    TWO_LAYERS,
    TWO_MODES,
    WEB,
)
from tests.samples import edge_names


@pytest.mark.parametrize("habit", SAME_NETWORK)
def test_habit_gives_the_network_that_was_meant(read, habit):
    name, text, options = SAME_NETWORK[habit]
    networks = read(text, name, **options)
    rank = {name: i for i, name in enumerate(sorted(networks.nodes))}
    assert len(rank) == 6 and not len(networks.marked.get("missing", ())) > (habit == "Pajek's NaN")
    assert sorted(tuple(sorted(map(rank.get, pair))) for pair in edge_names(networks)[0]) == PAIRS


@pytest.mark.parametrize("habit", TWO_LAYERS)
def test_layers_become_networks(read, habit):
    name, text, options = TWO_LAYERS[habit]
    assert np.diff(read(text, name, **options).edge_starts).tolist() == [5, 4]


@pytest.mark.parametrize("habit", TWO_MODES)
def test_what_can_only_be_two_mode_is_read_so(read, habit):
    networks = read(*TWO_MODES[habit][::-1])
    assert sorted(np.bincount(networks.side)) == [4, 6] and len(networks.edges) == np.count_nonzero(
        WEB
    )


@pytest.mark.parametrize(
    ("name", "text", "options", "way_out"), REFUSED, ids=[row[3] for row in REFUSED]
)
def test_doubt_or_an_option_without_effect_is_refused_with_the_way_out(
    read, name, text, options, way_out
):
    with pytest.raises(nc.InputError) as refusal:
        read(text, name, **options)
    assert re.search(f"{name}.*{re.escape(way_out)}", as_written(refusal.value))
