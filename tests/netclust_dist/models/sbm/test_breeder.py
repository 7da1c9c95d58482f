import networkx as nx
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

import netclust_dist as nc
from kernels.samplers.jump import Schedule
from netclust_dist.models.sbm.grafts import MATCHED, in_unmatched_communities
from netclust_dist.partitions import Contingency


@given(st.lists(st.tuples(*[st.integers(0, 2)] * 3), min_size=1, max_size=30))
def test_community_is_unmatched_if_none_of_its_cluster_in_the_other_start_is_like_it(nodes):
    owner, ours, theirs = np.array(nodes).T
    cluster = np.array([0, 1, 0])

    def community_of(node, labels):
        return set(np.flatnonzero((labels == labels[node]) & (home == home[node])))

    def is_matched(node, labels, others):
        own = community_of(node, labels)
        rivals = (community_of(member, others) for member in own)
        return any(len(own & rival) >= MATCHED * len(own | rival) for rival in rivals)

    home = cluster[owner]
    plain = [
        not (is_matched(node, ours, theirs) and is_matched(node, theirs, ours))
        for node in range(len(nodes))
    ]
    starts = ({"cluster": cluster, "community": labels} for labels in (ours, theirs))
    assert in_unmatched_communities(*starts, owner).tolist() == plain


def test_children_take_what_only_the_partner_has_right_and_their_score_gains_what_that_is_worth():
    """Each of two members joins another pair of cliques."""
    truth, rng = np.arange(96) // 12, np.random.default_rng(1)
    data = nc.DPSBM().prepare(nc.read_networks(nx.ring_of_cliques(8, 12)), rng)
    breeder = nc.DPSBM().breeder(data)
    right = breeder._scored(data.apart(truth), rng)

    def with_joined(x):
        labels = data.tidy(data.apart(np.where(truth == x, x + 1, truth)))
        trace, _ = data.advance(labels, Schedule(), 1, 1, rng, nested=False)
        return right._replace(labels=right.labels | labels, score=trace.log_joint[0])

    member, partner = with_joined(0), with_joined(4)
    assert member.score < right.score - 50
    for _ in range(10):
        member = breeder.cross(member, partner, rng)
    assert Contingency(truth, member.labels["community"]).ari == 1
    assert abs(member.score - right.score) < 2
