"""Public data sets, which are kept outside the project."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
DATA = Path(os.environ.get("NETCLUST_DATA", ROOT.parent / "shared" / "data"))


def data(name):
    if not (DATA / name).exists():
        pytest.skip(f"needs {DATA / name}")
    return DATA / name
