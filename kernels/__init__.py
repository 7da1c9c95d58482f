"""The numba kernels of netclust-dist: arrays and a Generator in, arrays out. Not a public API."""

# An unrelated package on PyPI imports under the same name; this tells the two apart.
PROJECT = "netclust-dist"
