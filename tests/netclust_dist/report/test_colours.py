import numpy as np
from hypothesis import assume, given
from hypothesis import strategies as st

from netclust_dist.report.colours import by_numbers, colour_of, marker_of, shade_of


@given(st.lists(st.floats(-1e12, 1e12) | st.integers(0, 3) | st.just(np.nan), max_size=30))
def test_each_number_lies_in_the_range_that_its_label_names(numbers):
    values = np.array(numbers, float)
    assume(len(np.unique(values[~np.isnan(values)])) > 1)
    colouring = by_numbers("mass", values)
    assert ((colouring.codes < 0) == np.isnan(values)).all()
    for value, code in zip(values, colouring.codes, strict=True):
        match colouring.groups[code].label.split() if code >= 0 else []:
            case ["under", high]:
                assert value < float(high)
            case [low, "to", high]:
                assert float(low) <= value < float(high)
            case [low, "or", "more"]:
                assert float(low) <= value


def test_no_two_groups_look_alike():
    assert len({(colour_of(number), marker_of(number)) for number in range(144)}) == 144
    assert len({shade_of(colour_of(0), number) for number in range(40)}) == 40
