from tests.netclust_dist.io.habits import EDGE_FRAME, PLAIN, same


def test_columns_can_be_named_or_numbered(read):
    expected = read(PLAIN)
    renamed = PLAIN.replace("network,source,target,weight", "film,who,whom,scenes")
    columns = {"network_column": "film", "source_column": "who", "target_column": "whom"}
    assert same(read(renamed, **columns), expected)
    assert same(
        read(EDGE_FRAME.iloc[:, :3].to_csv(index=False, header=False), network_column="1"), expected
    )
