import logging

import pytest
from hypothesis import HealthCheck, settings

from netclust_dist.store.folder import open_folder
from netclust_dist.studies.scenarios import make_scenario
from netclust_dist.studies.simulating import simulate_into
from tests.samples import SCENARIOS, quick_fit

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _own_surroundings(monkeypatch):
    monkeypatch.delenv("RAY_ADDRESS", raising=False)
    log = logging.getLogger("netclust_dist")  # The command reroutes it.
    log.handlers, log.propagate = [], True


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
