from tests.netclust_dist.io.habits import FRAME


def test_node_named_total_stays_unless_it_is_one(read):
    assert (
        read(FRAME.rename(index={"yew": "Total"}, columns={"yew": "Total"}).to_csv()).nodes[-1]
        == "Total"
    )
