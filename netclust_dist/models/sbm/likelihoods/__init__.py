"""The Python side of each likelihood in `kernels.sbm`, of the shape that `base` sets."""
