def test_edge_of_dynamic_gexf_keeps_its_largest_weight(read):
    values = "".join(f'<attvalue for="weight" value="{w}" start="{w}"/>' for w in (1, 3, 0))
    text = (
        '<gexf><graph mode="dynamic"><nodes><node id="a"/><node id="b"/></nodes><edges>'
        f'<edge source="a" target="b"><attvalues>{values}</attvalues></edge></edges></graph></gexf>'
    )
    assert read(text, "g.gexf").weights.tolist() == [3]


def test_spells_of_an_edge_are_the_rows_of_a_log(read):
    spells = '<spells><spell start="1" end="3"/><spell start="5" end="6"/></spells>'
    text = (
        '<gexf><graph mode="dynamic"><nodes><node id="a"/><node id="b"/></nodes><edges>'
        f'<edge source="a" target="b">{spells}</edge></edges></graph></gexf>'
    )
    assert read(text, "g.gexf", window=1, end_column="end").names.tolist() == ["1", "2", "5"]
