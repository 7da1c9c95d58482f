"""A lost and a new node, with each machine in a network namespace of its own.

Needs root and iproute2. Run it as `unshare -n python -m benchmarks.namespaces`, so that its bridge
is private too and nothing can leave.
"""

import socket
import subprocess
import sys
from pathlib import Path

from benchmarks.measure import long_fit, netclust, scratch, show
from tests.samples import finish, sampled_files
from tests.services import RayCluster, kill_tree, lose_and_gain_a_node, s3_server, wait_for

HEAD = "10.77.0.1"


def ip(words, prefix=()):
    subprocess.run([*prefix, "ip", *words.split()], check=True)


def machine(cluster, number):
    """A worker node at 10.77.0.<number>, behind its own link to the bridge."""
    holder = subprocess.Popen(["unshare", "-n", "sleep", "infinity"])
    cluster.callback(kill_tree, holder)
    ours, theirs = Path("/proc/self/ns/net"), Path(f"/proc/{holder.pid}/ns/net")
    wait_for(lambda: theirs.readlink() != ours.readlink(), "a namespace")
    inside, host = ["nsenter", f"--net={theirs}"], f"10.77.0.{number}"
    ip(f"link add wire{number} type veth peer name eth0 netns {holder.pid}")
    ip(f"link set wire{number} master switch up")
    for words in ("link set lo up", f"addr add {host}/24 dev eth0", "link set eth0 up"):
        ip(words, inside)
    return cluster.node(1, host, inside)


def main():
    if any(
        name in ("eth0", "switch") or name[:2] in ("en", "wl") for _, name in socket.if_nameindex()
    ):
        sys.exit(__doc__)
    for words in (
        "link set lo up",
        "link add switch type bridge",
        f"addr add {HEAD}/24 dev switch",
        "link set switch up",
    ):
        ip(words)
    fit = long_fit(150)
    netclust(*fit, "--engine", "inline", "-o", whole := scratch())
    with s3_server(HEAD) as s3, RayCluster(RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER="1", **s3) as cluster:
        cluster.head(0, host=HEAD)
        victim, _, copy = machine(cluster, 2), machine(cluster, 3), scratch() / "run"
        ended = lose_and_gain_a_node(cluster, s3, fit, victim, lambda: machine(cluster, 4), copy)
        print(ended.err)
        assert (
            ended.code == 0 and finish(cluster.netclust("summarize", "s3://bucket/run")).code == 0
        )
    assert sampled_files(copy) == sampled_files(whole)
    show("files equal to an undisturbed run's", len(sampled_files(whole)))


if __name__ == "__main__":
    main()
