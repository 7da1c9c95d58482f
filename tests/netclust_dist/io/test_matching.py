"""Each network gets its own row of a table, or none, or the table is refused."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netclust_dist as nc
from netclust_dist.io.matching import NoMatchError, match

NAMES = [
    "sub-{id:02}",
    "sub-{id:04}_ses-{visit}_task-rest_run-{run}_atlas-Schaefer100_relmat",
    "sub-{id:03}/ses-{visit}/run-{run}",
    "visit_{visit}_subject_{id}",
    "run{run}_Subject{id:03}",
    "sub{id:02}ses{visit}",
    "visit{visit}_{id:05}",
    "{id:07}rest",
    "conn_{id}",
    "s{id:03}",
]
UNLABELLED = [
    "{id:02}_{run}",
    "{visit}-{id}",
    "s{id}_t{visit}",
    "{run}_{id:03}_{visit}",
    "{id}",
    "site{visit}_{id:05}",
]
IDS = ["{}", "{:03}", "sub-{:02}", "sub-{}", "SUB_{:04}", "{}.0", "{},00", "Subject {}"]
studies = st.lists(
    st.tuples(st.integers(1, 14), st.integers(1, 3), st.integers(1, 3)), min_size=4, max_size=30
)


def rows_of(names, keys=(), are_named=True, **columns):
    table = {name: list(map(str, cells)) for name, cells in columns.items()}
    return match(list(names), table, keys, are_named=are_named).rows


def people_by_name(template, scans):
    return {template.format(id=id, visit=visit, run=run): id for id, visit, run in scans}


@settings(max_examples=300, derandomize=True, deadline=None)
@given(
    studies,
    st.sampled_from(NAMES + UNLABELLED),
    st.sampled_from([*IDS, "S{:02}"]),
    st.sampled_from(["participant_id", "ID", "code"]),
    st.sets(st.integers(1, 20), max_size=4),
    st.randoms(use_true_random=False),
)
def test_no_spelling_gives_a_network_anothers_row(scans, template, spelling, column, odd, random):
    """The `odd` people are only in the table, or only among the networks."""
    people = people_by_name(template, scans)
    absent = odd if template in NAMES else odd - set(people.values())
    ids = list(set(people.values()) ^ absent) or [99]
    random.shuffle(ids)
    try:
        rows = rows_of(people, **{column: map(spelling.format, ids)})
    except NoMatchError:
        return
    assert rows == [ids.index(id) if id in ids else -1 for id in people.values()]


@pytest.mark.parametrize("template", NAMES)
@pytest.mark.parametrize("spelling", IDS)
def test_usual_spellings_are_matched(template, spelling):
    scans = [(id, visit, run) for id in range(1, 13) for visit in (1, 2) for run in (1, 2, 3)]
    people = people_by_name(template, scans)
    rows = rows_of(people, participant_id=map(spelling.format, range(12, 0, -1)))
    assert rows == [12 - id for id in people.values()]


@pytest.mark.parametrize(
    ("names", "columns", "rows"),
    [
        (["sub-NDARINV1A", "sub-NDARINV2B"], {"key": ["NDAR_INV2B", "NDAR_INV1A"]}, [1, 0]),
        (["Ann_Lee_fc", "Jo_van_Dam_fc"], {"name": ["Jo van Dam", "ann lee"]}, [1, 0]),
        (["a_1", "a_2"], {"file": ["C:\\scans\\a_2.csv", "C:\\scans\\a_1.csv"]}, [1, 0]),
        (["sub-100000", "sub-7"], {"id": ["7", "1e+05"]}, [1, 0]),
        (["sub-01", "sub-02"], {"id": ["S2", "S1"]}, [1, 0]),
        (["sub-1", "sub-01"], {"id": ["01", "1"]}, [1, 0]),
        (["HC_01", "HC_02", "PT_01", "PT_02"], {"id": ["HC01", "HC02"]}, [0, 1, -1, -1]),
        (["sub-1", "sub-2"], {"row name": [1, 2], "subject": [2, 1]}, [1, 0]),
        (["sub-1", "sub-2"], {"record_id": [1, 2], "participant_id": [2, 1]}, [1, 0]),
        (["x_b", "x_a"], {"age": [30, 41], "code": ["a", "b"]}, [1, 0]),
        (["sub-02_run-1", "sub-02_run-2", "sub-02_run-3"], {"id": [1, 2, 3, 4]}, [1, 1, 1]),
        (["sub-1", "sub-2", "group_mean"], {"id": [2, 1]}, [1, 0, -1]),
        (
            ["sub-1_ses-01", "sub-1_ses-02", "sub-2_ses-01", "sub-2_ses-02_run-1"],
            {"id": [1, 1, 2, 2], "order": [1, 2, 1, 2], "visit": [2, 1, 2, 1]},
            [1, 0, 3, 2],
        ),
        (["pre/sub-1", "post/sub-1", "pre/sub-2"], {"id": [2, 1]}, [1, 1, 0]),
        (["107_REST_LR", "107_WM_RL", "108_WM_LR"], {"id": [108, 107]}, [1, 1, 0]),
        (
            [f"sub-{id}_ses-{session}" for id in (1, 2) for session in ("pre", "post", "fu")],
            {"id": [2, 1], "session": ["pre", "pre"]},
            [1, -1, -1, 0, -1, -1],
        ),
        (["sub-1_ses-pre", "sub-2_ses-post"], {"id": [1, 2], "session": ["pre", "pre"]}, [0, -1]),
        (
            ["7_pre", "7_post", "8_pre", "8_post"],
            {"id": [7, 8, 7], "when": ["Post", "Post", "Pre"]},
            [2, 0, -1, 1],
        ),
        (
            ["control/01", "control/02", "patient/01", "patient/02"],
            {"group": ["patient", "patient", "control", "control"], "subject": [1, 2, 1, 2]},
            [2, 3, 0, 1],
        ),
    ],
)
def test_habits_of_studies(names, columns, rows):
    assert rows_of(names, **columns) == rows


@pytest.mark.parametrize(
    ("names", "columns", "message"),
    [
        (["1_2", "2_1"], {"id": [1, 2]}, 'two ways.*"1_2" has the row "1".*"1_2" has the row "2"'),
        (["a", "b"], {"id": ["a", "b"], "name": ["b", "a"]}, "two ways.*network_key"),
        (["sub-A_run-1", "sub-B_run-2"], {"id": [1, 2]}, 'has "1", "2", and no.*"sub-A_run-1"'),
        (["run-1", "run-2"], {"participant_id": [1, 2]}, "no part"),
        (["sub-01", "sub-02"], {"id": ["ctl-01", "ctl-02"]}, "no part"),
        (["sub-1", "sub-2", "sub-3"], {"id": [0, 1, 2]}, "neighbour's row"),
        (["HC_1", "HC_2", "PT_1", "PT_2"], {"id": [1, 2, 3, 4]}, '"HC_1", "PT_1" would all match'),
        (["control_01", "control_02", "patient_01", "patient_02"], {"id": [1, 2]}, "two people"),
        (["01_hc", "02_hc", "01_patient"], {"id": [1, 2]}, "two people"),
        (["site1/sub-1", "site1/sub-2", "site2/sub-1"], {"id": [1, 2]}, "two people"),
        (["sub-1", "sub-2"], {"id": [1, 1, 2], "age": [9, 10, 9]}, '2 rows match.*"sub-1"'),
        (["sub-1_ses-1", "sub-1_ses-2"], {"id": [1, 1], "session": [0, 1]}, "2 rows match"),
    ],
)
def test_table_that_leaves_doubt_is_refused(names, columns, message):
    with pytest.raises(NoMatchError, match=message):
        rows_of(names, **columns)


def test_keys_settle_what_was_refused():
    assert rows_of("ab", ["name"], id="ab", name="ba") == [1, 0]
    names = ["sub-1_ses-1", "sub-1_ses-2"]
    with pytest.raises(NoMatchError, match="network_key"):
        rows_of(names, id=[1, 1], occasion=[2, 1])
    assert rows_of(names, ["id", "occasion"], id=[1, 1], occasion=[2, 1]) == [1, 0]
    assert rows_of(["1_2", "2_1"], id=[1, 2], network=["2_1", "1_2"]) == [1, 0]


def test_networks_without_names_go_by_position():
    def of_stack(keys=(), **columns):
        return rows_of("012", keys, are_named=False, **columns)

    assert of_stack(subject=[1, 2, 3]) == of_stack(group="aba") == [0, 1, 2]
    assert of_stack(subject=[17, 2, 1]) == [0, 1, 2]
    assert of_stack(network=[2, 0, 1]) == of_stack(network=[3, 1, 2]) == [1, 2, 0]
    assert of_stack(network=[2, 0]) == [1, -1, 0]
    with pytest.raises(NoMatchError, match="2 rows for 3 networks"):
        of_stack(subject=[1, 2])
    with pytest.raises(NoMatchError, match="network_key"):
        of_stack(subject=[3, 1, 2])
    assert of_stack(["subject"], subject=[3, 1, 2]) == [1, 2, 0]


def test_two_ways_to_match_are_shown_by_their_lines(tmp_path):
    (tmp_path / "about.csv").write_text("id,name\na,b\nb,a\n")
    networks = {name: [("x", "y")] for name in "ab"}
    with pytest.raises(nc.InputError, match=r'"a" \(line 2\).*"a" \(line 3\)'):
        nc.read_networks(networks, network_table=tmp_path / "about.csv")
