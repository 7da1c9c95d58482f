"""For the start of `cer`: what sets of networks would be worth with one more, or one fewer."""

from kernels.cer.mixture import Mixture, count, spare_slot
from kernels.jit import Array, jit, kernel


@jit
def _count_all(mixture: Mixture, slot: int, members: Array, sign: int) -> None:
    for network in range(len(members)):
        if members[network]:
            count(mixture, slot, network, sign)


@kernel
def neighbouring_marginals(mixture: Mixture, members: Array, out: Array) -> None:
    """out[i, j]: the log marginal of members[i] with network j added or removed, unless empty."""
    spare = spare_slot(mixture)
    for i in range(len(members)):
        _count_all(mixture, spare, members[i], 1)
        for j in range(members.shape[1]):
            size = mixture.n_members[spare]
            sign = -1 if members[i, j] else 1
            if size + sign:
                out[i, j] = mixture.likelihood.log_marginal_with(spare, size, j, sign)
        _count_all(mixture, spare, members[i], -1)
