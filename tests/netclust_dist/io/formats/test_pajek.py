import netclust_dist as nc
from tests.reference import data
from tests.samples import edge_names


def test_pajek_project_has_the_edges_of_its_table():
    pajek, table = (
        nc.read_networks(data(f"mexican/{name}")) for name in ("mexican_power.paj", "edges.csv")
    )
    assert edge_names(pajek) == edge_names(table)
