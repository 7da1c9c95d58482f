from tests.samples import edge_names


def test_labels_of_ucinet_ignore_case(read):
    text = "dl n=3 format=edgelist1\nlabels embedded\ndata:\nAnn Bob\nBOB cy\nann CY\n"
    networks = read(text, "g.dl")
    assert networks.nodes.tolist() == ["Ann", "Bob", "cy"] and len(networks.edges) == 3


def test_two_settings_of_ucinet_share_a_line_after_the_labels(read):
    text = "dl n=3\nlabels:\na b c\nformat=lowerhalf diagonal=absent\ndata:\n1\n0 1\n"
    assert edge_names(read(text, "g.dl")) == [{frozenset("ab"), frozenset("bc")}]
