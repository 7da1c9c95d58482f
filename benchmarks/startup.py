"""What a tiny fit costs: with an empty cache of kernels, and with a full one."""

import os
from unittest.mock import patch

import numpy as np

from benchmarks.measure import main, netclust, scratch, show, simulate

NESTED = "nested", "--networks", 6, "--nodes", 40, "--degree", 12
SCENARIOS = {"bcdc": ("continuous",), "cer": ("modes",)}
SHORT = "--warmup", 20, "--draws", 50


def _tiny(model):
    source, lengths = simulate(*SCENARIOS.get(model, NESTED)), () if model == "icl" else SHORT
    return "fit", model, source, *lengths, "--seed", 1, "--overwrite", "-o", scratch()


def first():
    for model in ("nsbm", "hsbm", "bcdc", "dpsbm", "cer", "icl"):
        fit = _tiny(model)
        with patch.dict(os.environ, NUMBA_CACHE_DIR=str(scratch())):
            show(f"the first fit of {model}", netclust(*fit, "--engine", "inline"))


def later():
    fit = _tiny("nsbm")
    for engine in ("inline", "ray"):
        seconds = [netclust(*fit, "--engine", engine).seconds for _ in range(4)]
        show(f"a tiny fit, {engine}: the median of 3", np.median(seconds[1:]))


if __name__ == "__main__":
    main(first, later)
