import numpy as np

import netclust_dist as nc
from netclust_dist.models.histories.moves import lifetimes
from tests.samples import QUICK


def test_community_lives_from_its_first_network_to_its_last():
    networks = nc.read_networks(dict.fromkeys("abc", 1 - np.eye(3)))
    table = lifetimes(networks, np.array([0, 0, 1, 0, 0, 0, 2, 2, 1]))
    rows = list(zip(*table.values(), strict=True))
    assert rows == [(0, "a", "b", 2, 3), (1, "a", "c", 2, 1), (2, "c", "c", 1, 2)]


def test_rows_of_zeros_bring_advice_that_ends_the_false_moves(tmp_path):
    rng = np.random.default_rng(1)
    group = np.arange(45) // 15
    stack = np.triu(rng.random((5, 45, 45)) < np.where(group[:, None] == group, 0.7, 0.03), 1)
    is_present = rng.random((5, 45)) > 0.25
    stack = stack * is_present[:, None] * is_present[:, :, None]
    as_given, advised = (
        nc.fit(
            nc.read_networks(stack, drop_isolated=drop),
            nc.MSBM(ordered=True),
            tmp_path / str(drop),
            population=1,
            **QUICK,
        ).summary
        for drop in (False, True)
    )
    assert as_given["over_time"]["moves"] > 20 and "--drop-isolated" in as_given["warnings"][0]
    assert advised["over_time"]["moves"] == 0 and "isolated" not in " ".join(advised["warnings"])
