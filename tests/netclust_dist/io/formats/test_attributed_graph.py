import pandas as pd

from tests.netclust_dist.io.habits import EDGES, graphml


def test_graphml_names_come_from_cytoscapes_attribute_and_lose_igraphs_decimals(read, tmp_path):
    key = '<key id="k" for="node" attr.name="name" attr.type="double"/>'
    nodes = "".join(f'<node id="{i + 1}"><data key="k">{101 + i}</data></node>' for i in range(6))
    assert read(graphml(key, nodes, EDGES), "a.graphml").nodes[0] == "101"
    by_id = read(
        graphml(key, nodes, EDGES), "a.graphml", nodes=pd.DataFrame({"node": range(6, 0, -1)})
    )
    assert by_id.nodes[0] == "6"
