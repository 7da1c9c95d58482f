"""What a tiny fit costs: with an empty cache of kernels, and with a full one."""

import os
from unittest.mock import patch

import numpy as np

from benchmarks.measure import main, netclust, scratch, show, simulate


def _tiny():
    source = simulate("nested", "--networks", 6, "--nodes", 40, "--degree", 12)
    return (
        "fit",
        "nsbm",
        source,
        "--warmup",
        20,
        "--draws",
        50,
        "--seed",
        1,
        "--overwrite",
        "-o",
        scratch(),
    )


def first():
    with patch.dict(os.environ, NUMBA_CACHE_DIR=str(scratch())):
        show("the first fit of nsbm", netclust(*_tiny(), "--engine", "inline"))


def later():
    fit = _tiny()
    for engine in ("inline", "ray"):
        seconds = [netclust(*fit, "--engine", engine).seconds for _ in range(4)]
        show(f"a tiny fit, {engine}: the median of 3", np.median(seconds[1:]))


if __name__ == "__main__":
    main(first, later)
