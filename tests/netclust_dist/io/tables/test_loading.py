import gzip
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import netclust_dist as nc
from netclust_dist.io.tables import loading
from tests.netclust_dist.io.habits import (
    EDGE_FRAME,
    FRAME,
    PLAIN,
    rows,
    same,
)
from tests.samples import edge_names
from tests.writers import saved

SPELLINGS = {
    "semicolons and decimal commas": EDGE_FRAME.to_csv(index=False, sep=";", decimal=","),
    "tabs": EDGE_FRAME.to_csv(index=False, sep="\t"),
    "spaces": EDGE_FRAME.to_csv(index=False, sep=" "),
    "byte order mark": PLAIN.encode("utf-8-sig"),
    "utf-16": PLAIN.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 unmarked": PLAIN.encode("utf-16-be"),
    "windows": PLAIN.encode("cp1252"),
    "title and comments": 'Edges from source to target\n\n# a "note\n' + PLAIN + ",,,\n% end\n",
    "row names": EDGE_FRAME.to_csv(),
    "row names without a heading": EDGE_FRAME.to_csv(sep=" ", index_label=False),
    "other names and order": EDGE_FRAME.set_axis(["Layer", "FROM", "To", "Weight"], axis=1)
    .iloc[:, ::-1]
    .to_csv(index=False),
    "no header": EDGE_FRAME.to_csv(index=False, header=False),
    "two files joined": PLAIN + PLAIN,
    "gzip": gzip.compress(PLAIN.encode()),
    "xlsx": saved(EDGE_FRAME.to_excel, index=False),
    "parquet": saved(EDGE_FRAME.to_parquet),
}
ANY_NAMES = st.text(st.sampled_from('aN0 7,;"é=<'), min_size=1, max_size=5).filter(
    lambda t: t == t.strip() and not re.fullmatch(r"\d+,0+", t)  # That may be pandas' 2.0 for 2.
)


def test_sheet_is_chosen_by_name(read):
    def two_sheets(buffer):
        with pd.ExcelWriter(buffer) as book:
            FRAME.to_excel(book, sheet_name="Trees")
            FRAME.iloc[:5, :5].to_excel(book, sheet_name="Fewer")

    assert len(read(saved(two_sheets), "a.xlsx", sheet="fewer").nodes) == 5
    with pytest.raises(nc.InputError, match="`sheet`"):
        read(saved(two_sheets), "a.xlsx")


@pytest.mark.parametrize("delimiter", [",", " ", "\t"])
def test_large_text_without_quotes_is_split_as_small_text_is(read, monkeypatch, delimiter):
    text = (
        "# made today\r\nfrom,to,weight\r\n\r\n" + rows("{n[i - 1]},{n[j - 1]},{k + 1},") * 9
    ).replace(",", delimiter)
    small = read(text)
    monkeypatch.setattr(loading, "LARGE", 16)
    large = read(text)
    assert edge_names(large) == edge_names(small) and np.array_equal(large.weights, small.weights)
    with pytest.raises(nc.InputError, match="line 85: the target is missing"):
        read(text + "ash\n")


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_of_a_table_gives_the_same_networks(read, spelling):
    networks = read(SPELLINGS[spelling], threshold=0.5)
    assert networks.nodes.tolist() == ["Zoë", "NA", "007", "7", "a, b", "null"]
    assert networks.edges.tolist() == [[0, 1], [1, 2], [4, 5]]
    assert same(networks, nc.read_networks(EDGE_FRAME, threshold=0.5))


@given(st.lists(st.tuples(ANY_NAMES, ANY_NAMES), min_size=1, max_size=8), st.sampled_from(",;\t"))
def test_names_are_read_as_they_were_written(read, rows, delimiter):
    networks = read(
        pd.DataFrame(rows, columns=["source", "target"]).to_csv(index=False, sep=delimiter),
        directed=True,
        target_separator="none",
    )
    assert edge_names(networks) == [{(a, b) for a, b in rows if a != b}]
