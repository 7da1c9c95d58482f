"""How many CPUs this process may really use."""

import os
from contextlib import suppress
from math import ceil
from pathlib import Path

CGROUPS, OWN_CGROUPS = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")


def _quotas() -> list[int]:
    """Of this process's cgroups and all above them, in either version of cgroups."""
    places = [Path()]
    found = []
    with suppress(OSError):
        for line in OWN_CGROUPS.read_text().splitlines():
            cgroup = Path(line.split(":", 2)[-1].lstrip("/"))
            places += [cgroup, *cgroup.parents]
    for place in set(places):
        second = CGROUPS / place
        first = CGROUPS / "cpu" / place
        for files in (
            [second / "cpu.max"],
            [first / "cpu.cfs_quota_us", first / "cpu.cfs_period_us"],
        ):
            with suppress(OSError, ValueError):  # "max" is no limit, and so is −1.
                quota, period = map(int, " ".join(file.read_text() for file in files).split())
                found += [ceil(quota / period)] * (quota > 0)
    return found


def usable_cpus() -> int:
    """By the affinity mask, which `taskset` and SLURM set, and by a container's quota."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min([allowed or 1, *_quotas()])
