"""Public data sets and exact posteriors, which are kept outside the project."""

import json
import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
DATA = Path(os.environ.get("NETCLUST_DATA", ROOT.parent / "shared" / "data"))


def data(name):
    if not (DATA / name).exists():
        pytest.skip(f"needs {DATA / name}")
    return DATA / name


def exact(name):
    return json.loads(data(f"../exact/{name}.json").read_text())
