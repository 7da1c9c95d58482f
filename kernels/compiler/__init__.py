"""What `kernels.jit` needs of numba that numba has no options for. No statistics."""
