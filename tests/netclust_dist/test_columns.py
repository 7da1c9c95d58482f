import numpy as np
import pytest

import netclust_dist as nc
from netclust_dist.columns import read_column


def column(*cells, kind=None):
    return read_column("x", np.array(list(map(str, cells)), object), kind)


def test_each_code_for_a_missing_value_is_left_out_and_named():
    found = column(30.5, -999, 22, -998, 41, -999, -99)
    assert found.values[found.known].tolist() == [30.5, 22, 41]
    assert "-999 was taken as missing, in 2 cells" in found.notes[0] and len(found.notes) == 3


def test_number_among_its_neighbours_is_no_code():
    found = column(-120, -99, -80, -60.5)
    assert found.known.all() and not found.notes


def test_each_number_that_may_be_a_code_is_kept_and_named():
    found = column(30.5, 999, 22, 998, 41)
    assert found.known.all() and ["998" in found.notes[0], "999" in found.notes[1]] == [True] * 2


@pytest.mark.parametrize(("groups", "kind"), [(("high", "low"), None), ("12", "categorical")])
def test_code_for_a_missing_value_is_no_group(groups, kind):
    found = column(groups[1], -999, *groups, kind=kind)
    assert found.levels.tolist() == list(groups) and "as missing" in found.notes[0]
    np.testing.assert_array_equal(found.values, [1, np.nan, 0, 1])


def test_point_that_may_mark_thousands_is_named():
    assert "marks thousands" in column("1.004", "993", "1.250").notes[0]
    assert not column("1.004", "2", "1.250").notes


@pytest.mark.parametrize(
    ("rows", "volumes"),
    [
        ("a;25;1.004\nb;30;993", ["1004", "993"]),
        ("a;25,3;1.004\nb;30;1.234.567", ["1004", "1234567"]),
        ("a;25.3;1.004\nb;30;2", ["1.004", "2"]),
    ],
)
def test_points_mark_thousands_where_a_table_with_semicolons_shows_it(rows, volumes, tmp_path):
    (table := tmp_path / "about.csv").write_text(f"id;age;volume\n{rows}\n")
    found = nc.read_networks({name: [("x", "y")] for name in "ab"}, network_table=table)
    assert found.attributes["volume"].tolist() == volumes
    assert ("mark thousands" in " ".join(found.notes)) == (volumes[0] == "1004")


def test_spaces_between_thousands_leave_a_number():
    assert column("1 587", "993", "1\u202f204,5", "12'000").values.tolist() == [
        1587,
        993,
        1204.5,
        12000,
    ]


def test_spellings_of_one_label_are_one_group():
    found = column("âgé", "a\u0302ge\u0301", "Âgé.", "jeune")
    assert len(found.levels) == 2 and "taken as one group" in found.notes[0]
