"""Samplers and their moves against the enumerated posterior of a tiny input.

The tests take the cases that compile few kernels. `python -m tests.exactness` runs every model with
each option, each two and all at once, and every move under every likelihood.
"""

import sys
from itertools import combinations

from tests.cases import Case, are_small
from tests.tiny_inputs import FIXED, OF_ONE_MODEL, OPTIONS, PAPERS

CLASHING = [
    {"directed", "bipartite"},
    {"switching", "constant"},
    {"pairwise", "weights"},
    {"unobserved", "degree_corrected"},
]


def all_cases():
    for name in FIXED:
        options = [*OPTIONS, *OF_ONE_MODEL.get(name, ())]
        options = [option for option in options if (name, option) != ("cer", "degree_corrected")]
        for n in (0, 1, 2, len(OPTIONS) - 1):
            for chosen in combinations(options if n < 3 else OPTIONS, n):
                if set(chosen) <= set(options) and not any(
                    pair <= set(chosen) for pair in CLASHING
                ):
                    yield Case(name, chosen)


def main(names):
    failed, worst = 0, 0.0
    for case in (case for case in all_cases() if not names or case.name in names):
        alone = set(case.options) <= {
            "degree_corrected",
            "weights",
            "ordered",
            "pairwise",
            "unobserved",
        } or case.options == ("learned",)
        samplers = PAPERS.get(case.name, []) * (set(case.options) <= {"directed"})
        for move in [None, *samplers, *case.moves * alone]:
            chances, mean, single = errors = case.errors_of(move, draws=15_000, starts=1500)
            holds = are_small(errors)
            worst = max(worst, chances)
            failed += not holds
            print(
                f"{'ok' if holds else 'FAILED':7}{case!s:70}{move or '':22}{chances:.4f} "
                f"{mean:.3f} {single:.0e}",
                flush=True,
            )
    print(f"{failed} failed. The largest error of a probability is {worst:.4f}.")
    return failed


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]) > 0)
