"""Tables as files."""

import csv
import io

from hypothesis import given
from hypothesis import strategies as st

from netclust_dist.store.outputs import from_csv, to_csv


@given(st.lists(st.text(st.sampled_from("=+-@'\",1 \t\r\naNA"), min_size=1), min_size=1))
def test_names_come_back_from_csv_and_are_no_formulas_in_it(names):
    content = to_csv({"node": names, "n": range(len(names))})
    assert from_csv(content)["node"].tolist() == names
    for cell, _ in csv.reader(io.StringIO(content.decode(), newline="")):
        assert cell[0] not in "=+-@\t\r" or cell[1:].isdecimal()
