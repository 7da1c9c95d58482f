"""How kernels are compiled, cached and debugged."""

import json
import os
import shutil
import subprocess
import sys
import tomllib
from typing import NamedTuple

import numpy as np
import pytest
from numba.core.errors import NumbaError

from kernels.compiler import cache, lanes, plain, versions
from kernels.jit import allocating, by_reference, jit, kernel
from netclust_dist.models.catalog import MODELS
from tests.kernels.test_pinned_draws import PINS
from tests.reference import ROOT

SMALL_KERNEL = """
import numpy as np
from kernels.compiler.lanes import load, unpack
from kernels.jit import kernel

@kernel
def first(values, start):
    return unpack(load(values, (start,)))[0]
"""


def python(code, folder, **variables):
    """In a process of its own, which finds the modules in `folder`."""
    variables = os.environ | {"PYTHONPATH": f"{folder}:{ROOT}"} | variables
    command = [sys.executable, "-P", "-c", code]
    return subprocess.run(command, env=variables, capture_output=True, text=True, check=False)


@pytest.fixture
def call_small(tmp_path):
    (tmp_path / "small.py").write_text(SMALL_KERNEL)

    def call(start, **variables):
        code = f"from small import *; print(first(np.arange(99.0)[:9], {start}))"
        return python(code, tmp_path, NUMBA_CACHE_DIR=str(tmp_path / "cache"), **variables)

    return call


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_truncated_file_of_the_cache_is_a_miss_and_is_replaced(call_small, tmp_path, suffix):
    call_small(1)
    (file,) = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(file.read_bytes()[:100])
    assert call_small(1).stdout == "1.0\n"
    assert file.stat().st_size > 100


def test_bounds_are_checked_on_request_though_unchecked_code_is_cached(call_small):
    assert call_small(2, NUMBA_BOUNDSCHECK="0").stdout == "2.0\n"
    assert call_small(1, NUMBA_BOUNDSCHECK="1").stdout == "1.0\n"
    assert "IndexError" in call_small(2, NUMBA_BOUNDSCHECK="1").stderr


def test_folder_is_named_after_the_sources_the_cpu_and_numba(tmp_path, monkeypatch):
    (move := tmp_path / "moves" / "swap.py").parent.mkdir()
    move.write_text("ATTEMPTS = 6")
    names = {cache.folder_name(tmp_path)}
    move.write_text("ATTEMPTS = 7")
    names.add(cache.folder_name(tmp_path))
    for holder, name in ((cache.CONFIG, "CPU_NAME"), (cache.numba, "__version__")):
        monkeypatch.setattr(holder, name, "other")
        names.add(cache.folder_name(tmp_path))
    assert len(names) == 4


def test_user_without_a_home_has_a_cache(tmp_path):
    code = (
        "import os, pwd; del os.environ['HOME']; pwd.getpwuid = {}.__getitem__\n"
        "from kernels.compiler.cache import CACHE; print(CACHE.parent)"
    )
    found = python(code, tmp_path, HOME="", NUMBA_CACHE_DIR=str(tmp_path))
    assert found.stdout == f"{tmp_path}\n"


def test_copy_that_a_job_ships_uses_the_cache_of_the_installed_package(tmp_path):
    shipped, installed = tmp_path / "runtime_resources", tmp_path / "site-packages"
    shutil.copytree(ROOT / "kernels", shipped / "kernels", ignore=lambda *_: ["__pycache__"])
    (prepared := installed / "kernels/__pycache__" / cache.CACHE.name).mkdir(parents=True)
    code = "from kernels.compiler.cache import CACHE; print(CACHE)"
    assert python(code, f"{shipped}:{installed}", NUMBA_CACHE_DIR="").stdout == f"{prepared}\n"


def test_untested_numba_is_refused_in_one_line(tmp_path):
    code = "import numba; numba.__version__ = '0.99.0'; from runner.main import run; run(['fit'])"
    (line,) = python(code, tmp_path).stderr.splitlines()
    assert "not tested with numba 0.99.0" in line and versions.requirement("numba") in line


@pytest.mark.parametrize("name", versions.TESTED)
def test_every_install_has_the_cap(name):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert versions.requirement(name) in project["dependencies"]
    cap = name + versions.requirement(name).partition(",")[2]
    assert all(cap in (ROOT / file).read_text() for file in ("cluster.yaml", "deploy/Dockerfile"))


@by_reference
class Tally(NamedTuple):
    counts: np.ndarray
    step: int

    @jit
    def add(self, place):
        self.counts[place] += self.step


@by_reference
class Tallies(NamedTuple):
    one: Tally
    other: Tally


@kernel
def add_to_both(tallies, place):
    tallies.one.add(place)
    tallies.other.add(place + 1)


def test_nested_state_is_passed_by_reference_with_its_methods():
    add_to_both(Tallies(Tally(counts := np.zeros(3), 2), Tally(counts, 5)), 1)
    assert counts.tolist() == [0, 2, 5]


def test_only_an_allocating_function_may_make_an_array():
    def zeros(n):
        return np.zeros(n)

    allowed, refused = allocating(zeros), jit(zeros)
    assert allowed.get_call_template((lanes.types.int64,), {})
    with pytest.raises(NumbaError):
        refused.get_call_template((lanes.types.int64,), {})


@kernel
def bit_tricks(x, out):
    mantissa, exponent = lanes.frexp(lanes.load(x, (0,)))
    lanes.store(out, (0, 0), mantissa)
    lanes.store(out, (1, 0), exponent)
    lanes.store(out, (2, 0), lanes.interpolated_power(0.0 - lanes.load(x, (0,))))


def test_plain_lanes_have_the_bits_of_the_compiled_ones():
    x = np.array([1e-9, 0.5, 0.7, 0.71, 1.0, 1.41, 1.42, 900.1])
    bit_tricks(x, out := np.zeros((3, 8)))
    assert np.array_equal(out, [*plain.frexp(x), plain.interpolated_power(-x)])


UNCOMPILED = """
import json, sys, tempfile
import netclust_dist as nc
from netclust_dist.models.catalog import MODELS
from netclust_dist.networks import tiny_networks

from tests.kernels.test_pinned_draws import first_draws

short = {"chains": 2, "warmup": 1, "draws": 2, "population": 1, "seed": 1, "engine": "inline"}
for name in NAMES:
    kind = MODELS[name]
    options = {"weights": "log"} | ({} if name == "cer" else {"degree_corrected": True})
    for model in (kind(), kind(**options)):
        with tempfile.TemporaryDirectory() as out:
            networks = tiny_networks(1 if name == "bcdc" else 2)
            nc.fit(networks, model, out, report=False, **short)
print(json.dumps({case: first_draws(case) for case in CASES}))
"""


@pytest.mark.parametrize(
    ("names", "cases"),
    [
        (["dpsbm"], ["dpsbm collapsed directed"]),
        pytest.param(
            [name for name in MODELS if name != "dpsbm"],
            ["bcdc gibbs undirected", "cer collapsed undirected"],
            marks=pytest.mark.slow,
        ),
    ],
    ids=["dpsbm", "the others"],
)
def test_every_model_runs_as_plain_python_and_gives_the_compiled_draws(names, cases, tmp_path):
    done = python(f"NAMES, CASES = {names}, {cases}\n{UNCOMPILED}", tmp_path, NUMBA_DISABLE_JIT="1")
    assert done.returncode == 0, done.stderr
    pins = json.loads(PINS.read_text())
    assert json.loads(done.stdout) == {case: pins[case] for case in cases}
