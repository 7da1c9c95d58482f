from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from netclust_dist.posterior.confidence import (
    commonest,
    fold,
    real_groups,
    sure_labels_hold,
    two_commonest,
)

MATCHED = arrays(np.int32, st.tuples(st.integers(1, 9), st.just(5)), elements=st.integers(-1, 3))


def ranked(column):
    return sorted(Counter(column).items(), key=lambda entry: (-entry[1], entry[0]))


@given(MATCHED)
def test_two_commonest_groups_are_those_of_a_plain_count(matched):
    first, second = two_commonest(matched)
    for item, column in enumerate(matched.T.tolist()):
        expected = [*ranked(column), (-1, 0)][:2]
        for odds, (group, times) in zip((first, second), expected, strict=True):
            assert (odds.group[item], odds.share[item]) == (group, times / len(matched))


def test_item_without_an_entry_that_counts_has_no_group():
    odds = commonest(np.array([[2, 1], [2, 0]]), np.array([[False, True], [False, False]]))
    assert (odds.group.tolist(), odds.share.tolist()) == ([-1, 1], [0, 0.5])


def test_hedged_item_goes_to_the_real_group_of_its_scope_that_holds_it_most():
    labels = np.array([0, 1, 2, 3, 0, 1])
    scopes = np.array([0, 0, 0, 0, 1, 1])
    is_real = real_groups(labels, scopes, np.array([1, 0.6, 0.1, 0.5, 0.2, 0.9]))
    matched = np.array(
        [
            [0, 1, 3, 3, 0, 1],
            [0, 1, 3, 3, 0, 1],
            [0, 1, 3, -1, -1, 1],
            [0, 1, 1, -1, 1, 1],
            [0, 1, 1, 2, -1, 1],
            [0, 1, 0, 2, -1, 1],
        ]
    )
    assert fold(labels, scopes, is_real, matched).tolist() == [0, 1, 1, 3, 1, 1]


def test_sure_labels_are_those_of_the_other_chains():
    confidences = np.array([[1.0, 1.0, 0.2], [1.0, 0.9, 1.0], [0.4, 0.9, 0.5]])
    assert sure_labels_hold(confidences) == pytest.approx(np.mean([0.4, 1.0, 0.9, 0.9]))
    assert sure_labels_hold(confidences[:1]) is None
    assert sure_labels_hold(np.full((3, 4), 0.5)) is None
