"""Joining a Ray cluster."""

import socket

from tests.samples import netclust


def test_address_from_a_machine_that_is_no_node_points_to_submit(edges, tmp_path, monkeypatch):
    monkeypatch.setattr("netclust_dist.engine.ray.joining._has_ray_node", lambda: False)
    with socket.create_server(("127.0.0.1", 0)) as server:
        address = f"127.0.0.1:{server.getsockname()[1]}"
        ended = netclust("fit", "nsbm", edges, "-o", tmp_path, "--address", address)
    assert ended.code == 2 and "none of its nodes" in ended.err and "netclust submit" in ended.err
