"""What steers the samplers without being part of their posterior."""

import numpy as np
import pytest

import netclust_dist as nc
from netclust_dist.networks import numbered
from netclust_dist.store.checkpoints import Place
from netclust_dist.store.folder import open_folder
from netclust_dist.store.trace import Store


def two_groups(nodes, inside, between):
    rng, labels = np.random.default_rng(1), np.arange(nodes) % 2
    chances = np.where(labels[:, None] == labels, inside, between)
    return numbered([nodes], [np.argwhere(np.triu(rng.random(chances.shape) < chances, 1))]), labels


@pytest.mark.parametrize(
    ("nodes", "inside", "between", "is_clear"),
    [(300, 1.0, 0.0, True), (1500, 0.002, 0.001, False)],
)
def test_clear_nodes_are_passed_over(nodes, inside, between, is_clear):
    networks, labels = two_groups(nodes, inside, between)
    data = nc.DPSBM().prepare(networks, None)
    tuned = nc.DPSBM().tuned(data, data.apart(labels), np.random.default_rng(1))
    assert (tuned["community"] == labels).all()
    assert tuned["is_settled"].mean() == pytest.approx(float(is_clear), abs=0.02)


def test_sparse_input_is_thinned_more_unless_degrees_are_modelled():
    sparse, dense = (two_groups(1500, chance, chance)[0] for chance in (0.002, 0.004))
    plain, corrected = nc.DPSBM(), nc.DPSBM(degree_corrected=True)
    assert plain.usual_thinning(sparse) >= 2 * corrected.usual_thinning(sparse)
    assert plain.usual_thinning(dense) == corrected.usual_thinning(dense)


def test_schedule_is_fixed_from_the_end_of_warm_up_on(tmp_path):
    lengths = {"chains": 1, "warmup": 20, "draws": 30, "segment": 10, "population": 1}
    networks = two_groups(300, 0.08, 0.02)[0]
    nc.fit(networks, nc.DPSBM(), tmp_path, seed=1, engine="inline", report=False, **lengths)
    store = Store.open(open_folder(tmp_path))
    plan = store.manifest.plan
    first, *later = (
        store.checkpoint(Place(0, segment, plan.rows(segment)))["is_settled"]
        for segment in (0, *plan.segments[plan.first_kept - 1 :])
    )
    assert 0 < first.mean() < 1 and (first != later[0]).any()
    assert len(later) == 4 and all((settled == later[0]).all() for settled in later)
