"""Refusing, before any work, a contrast that memory could not hold."""

import resource
from contextlib import suppress
from pathlib import Path

import psutil

from netclust_dist.contrasts.design import Design
from netclust_dist.contrasts.features import Features
from netclust_dist.contrasts.levels import task_width
from netclust_dist.contrasts.testing import tail_share
from netclust_dist.errors import InputError, counted

CONTAINER_LIMIT = Path("/sys/fs/cgroup/memory.max")
# Bytes at the peak, by `benchmarks/groups.py memory`.
ROW_BYTES = 800  # for a row of the table, until it is written
STRONG_BYTES = 40  # for a pair that passes the threshold for components in a permutation
PERMUTATION_BYTES = 32  # for what one task returns of one permutation


def free_bytes() -> int:
    """By the machine, by `ulimit -v`, and by a container's limit."""
    used = psutil.Process().memory_info()
    limits = [psutil.virtual_memory().available]
    if (most := resource.getrlimit(resource.RLIMIT_AS)[0]) != resource.RLIM_INFINITY:
        limits.append(most - used.vms)
    with suppress(OSError, ValueError):  # "max" is no limit.
        limits.append(int(CONTAINER_LIMIT.read_text()) - used.rss)
    return int(min(limits))


def require_memory(
    levels: dict[str, Features], design: Design, permutations: int, threshold: float
) -> None:
    widths = {level: len(features.names) for level, features in levels.items()}
    pairs = widths.get("pair", 0)
    tasks = len(widths) + sum(widths.values()) / task_width(design)
    strong = pairs * tail_share(threshold, design.model().freedom)
    for_table = ROW_BYTES * sum(widths.values())
    for_each = PERMUTATION_BYTES * tasks + STRONG_BYTES * strong
    free = free_bytes()
    if (needed := for_table + for_each * permutations) <= free:
        return
    if (affordable := int((free - for_table) / for_each / 2)) >= 100:
        cure = f"Give --permutations {affordable}, or fewer."
    else:
        cure = "Fit fewer edges, by --density or --threshold, or use a machine with more memory."
    raise InputError(
        f"{counted(pairs, 'pair')} and {counted(permutations, 'permutation')} need about "
        f"{needed / 1e9:.2g} GB of memory, and {free / 1e9:.2g} GB are free. {cure}"
    )
