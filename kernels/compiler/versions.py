"""The releases of numba and llvmlite whose private parts this package is known to fit.

docs/code.md says how to raise a cap.
"""

import re
from importlib import import_module

TESTED = {"numba": ((0, 62), (0, 69)), "llvmlite": ((0, 45), (0, 51))}  # from, and below


def requirement(name: str) -> str:
    (major, minor), (cap_major, cap_minor) = TESTED[name]
    return f"{name}>={major}.{minor},<{cap_major}.{cap_minor}"


def require_tested() -> None:
    for name, (oldest, cap) in TESTED.items():
        installed = import_module(name).__version__
        release = tuple(map(int, re.findall(r"\d+", installed)[:2]))
        if not oldest <= release < cap:
            raise ImportError(
                f"netclust-dist is not tested with {name} {installed}. "
                f"Run: pip install '{requirement(name)}'"
            )
