import networkx as nx

import netclust_dist as nc
from netclust_dist.report import words
from tests.samples import QUICK


def cliques(moved):
    """Two cliques, of which the first has lost these nodes to the second."""
    first = set(range(12)) - set(moved)
    graph = nx.compose(nx.complete_graph(first), nx.complete_graph(set(range(24)) - first))
    return nx.relabel_nodes(graph, "n{}".format)


def test_headline_over_time_says_how_many_nodes_move_and_when():
    weeks = {f"week {t}": cliques([0, 1, 2][: 0 if t < 2 else 2 if t < 4 else 3]) for t in range(6)}
    run = nc.fit(weeks, nc.MSBM(ordered=True), **QUICK | {"population": 1})
    assert words.headline(run) == (
        "1 cluster among 6 networks; 2 communities, in 2 modules. 3 nodes move between "
        'communities, in 3 moves (3 of them sure); the most at one step are 2, at "week 2"'
    )


def test_table_of_groups_is_that_of_the_labels(fitted):
    run = fitted("nsbm")
    sheet = words.groups(run, 1, 2)
    members = run.networks[run.networks["cluster"] == 0]
    communities = run.nodes["community"][run.nodes["network"].isin(members["network"])].nunique()
    confidence = f"{members['confidence'].mean():.2f}"
    assert sheet.rows[0][:4] == ["0", str(len(members)), str(communities), confidence]
    assert sheet.more == run.networks["cluster"].max()


def test_run_from_another_says_so_and_how_many_numbers_it_kept():
    weeks = {f"week {t}": cliques([]) for t in range(4)}
    options = QUICK | {"population": 1}
    earlier = nc.fit(dict(list(weeks.items())[:3]), nc.MSBM(ordered=True), **options)
    said = words.trust(nc.fit(weeks, nc.MSBM(ordered=True), start=earlier, **options))[0].answer
    assert "share its history" in said and "100% of its nodes keep their community's number" in said
