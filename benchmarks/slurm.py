"""deploy/slurm.sh under Debian's SLURM, with two nodes on this machine.

It needs slurmctld, slurmd, slurm-client and munge. Run it as root, where nothing can leave:

    unshare -n python -m benchmarks.slurm
"""

import os
import socket
import subprocess
import sys
from contextlib import ExitStack

from benchmarks.measure import long_fit, netclust, scratch, show
from tests.reference import ROOT
from tests.samples import sampled_files
from tests.services import BIN, kill_tree, wait_for

HOSTS = ("10.78.0.1", "10.78.0.2")  # on the loopback device
CONFIGURATION = """
ClusterName=test
SlurmctldHost={name}({first})
AuthInfo=socket={home}/munge
SlurmUser=root
StateSaveLocation={home}
SlurmdSpoolDir={home}/%n
SlurmctldPidFile={home}/controller.pid
SlurmdPidFile={home}/%n.pid
ProctrackType=proctrack/linuxproc
MpiDefault=none
SlurmdParameters=config_overrides
NodeName={first} NodeHostname={name} NodeAddr={first} Port=17001 CPUs=1
NodeName={second} NodeHostname={name} NodeAddr={second} Port=17002 CPUs=1
PartitionName=all Nodes=ALL Default=YES
"""


def main():
    if any(name[:2] in ("et", "en", "wl") for _, name in socket.if_nameindex()):
        sys.exit(__doc__)
    for words in ("link set lo up", *(f"addr add {host}/32 dev lo" for host in HOSTS)):
        subprocess.run(["ip", *words.split()], check=True)
    subprocess.run(["ip", "route", "add", "default", "dev", "lo", "src", HOSTS[0]], check=True)
    home, name, fit = scratch(), socket.gethostname().partition(".")[0], long_fit(200)
    (home / "slurm.conf").write_text(
        CONFIGURATION.format(name=name, home=home, first=HOSTS[0], second=HOSTS[1])
    )
    (home / "key").write_bytes(os.urandom(64))
    os.environ.update(SLURM_CONF=str(home / "slurm.conf"), PATH=f"{BIN}:{os.environ['PATH']}")
    netclust(*fit, "--engine", "inline", "-o", whole := scratch())
    files = {"socket": "munge", "key-file": "key", "pid-file": "munge.pid", "seed-file": "seed"}
    munge = [
        "munged",
        "--foreground",
        "--force",
        *(f"--{key}={home / own}" for key, own in files.items()),
    ]
    with ExitStack() as stack, (home / "daemons.log").open("wb") as log:
        for command in (
            munge,
            ["slurmctld", "-D"],
            *(["slurmd", "-D", "-N", host] for host in HOSTS),
        ):
            stack.callback(kill_tree, subprocess.Popen(command, stdout=log, stderr=log))
            wait_for((home / "munge").exists, "munged")
        for nodes in (1, 2):
            out, said = scratch(), home / f"job{nodes}.log"
            options = "--wait", f"--nodes={nodes}", "--cpus-per-task=1", f"--output={said}"
            job = subprocess.run(
                ["sbatch", *options, ROOT / "deploy/slurm.sh", *map(str, fit), "-o", out]
            )
            print((said if said.exists() else home / "daemons.log").read_text())
            assert job.returncode == 0 and sampled_files(out) == sampled_files(whole)
            show(f"on {nodes} nodes, files equal to an inline run's", len(sampled_files(out)))


if __name__ == "__main__":
    main()
