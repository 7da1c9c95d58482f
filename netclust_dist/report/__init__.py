"""The plots of a run, and the pages that show them."""

import os
import sys
from contextlib import suppress


def _import_matplotlib_despite(backend: str) -> None:
    """Jupyter exports MPLBACKEND, and matplotlib refuses to be imported if it lacks that backend.

    Our figures need no backend. The user's own keep theirs, where it exists.
    """
    del os.environ["MPLBACKEND"]
    try:
        import matplotlib
    finally:
        os.environ["MPLBACKEND"] = backend
    with suppress(ValueError):
        matplotlib.rcParams["backend"] = backend


if os.environ.get("MPLBACKEND") and "matplotlib" not in sys.modules:
    _import_matplotlib_despite(os.environ["MPLBACKEND"])
