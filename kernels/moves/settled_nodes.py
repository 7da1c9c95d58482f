"""Nodes whose labels are all but certain are visited in only some sweeps.

Which they are is fixed before the first kept draw, and their turns are drawn with no regard to the
state. So a sweep that passes them over stays exact.
"""

from numpy.random import Generator

from kernels.jit import Array, inline, u
from kernels.variates import below

TURNS = 8  # A settled node is visited in one sweep of so many. It is a power of two.


@inline
def draw_turn(is_settled: Array, rng: Generator) -> int:
    """`is_settled` is by node, or empty if none is."""
    return below(TURNS, rng) if len(is_settled) else 0


@inline
def is_passed_over(is_settled: Array, node: int, turn: int) -> bool:
    return len(is_settled) > 0 and is_settled[u(node)] and (node + turn) & (TURNS - 1) != 0
