"""What `kernels.jit` needs of numba that numba has no options for. No statistics."""

from kernels.compiler.versions import require_tested

require_tested()  # First, since the modules beside it import numba's private parts.
