import gc
import logging
from unittest.mock import patch

import pytest
from hypothesis import HealthCheck, settings

from netclust_dist.report.page import render
from netclust_dist.store.folder import open_folder
from netclust_dist.studies.scenarios import make_scenario
from netclust_dist.studies.simulating import simulate_into
from tests.samples import SCENARIOS, quick_fit

gc.set_threshold(200_000, 50)  # As in the command: the compiler leaves millions of objects.
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """The long files first, so that none is left to run alone at the end."""
    long = ["test_exact", "test_model_options", "test_failures", "test_embedded", "test_web"]
    items.sort(key=lambda item: [*long, item.path.stem].index(item.path.stem))


@pytest.fixture(autouse=True)
def _own_surroundings(monkeypatch):
    monkeypatch.delenv("RAY_ADDRESS", raising=False)
    log = logging.getLogger("netclust_dist")  # The command reroutes it.
    log.handlers, log.propagate = [], True


@pytest.fixture(scope="session", autouse=True)
def _no_reports():
    """Drawing one takes seconds. A test that wants it asks for `reports`."""
    with patch("netclust_dist.report.page.render", return_value=""):
        yield


@pytest.fixture
def reports(monkeypatch):
    monkeypatch.setattr("netclust_dist.report.page.render", render)


@pytest.fixture(scope="session")
def fitted(tmp_path_factory):
    """A finished run of a model on its sample. Tests that change one must copy it."""
    runs = {}

    def get(model="nsbm"):
        if model not in runs:
            runs[model] = quick_fit(tmp_path_factory.mktemp(model), model)
        return runs[model]

    return get


@pytest.fixture(scope="session")
def edges(tmp_path_factory):
    """The folder of the sample for nsbm."""
    folder = tmp_path_factory.mktemp("sample")
    simulate_into(open_folder(folder), make_scenario(*SCENARIOS["nsbm"]), 1, False)
    return folder
