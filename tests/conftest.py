import os

import pytest
from hypothesis import HealthCheck, settings

from nx_maxent.graphs import registry as adapters
from nx_maxent.solvers import registry as solvers

os.environ["MPLBACKEND"] = "Agg"
settings.register_profile(
    "quick",
    max_examples=25,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


@pytest.fixture(autouse=True)
def own_registries(monkeypatch):
    """What a test registers ends with it."""
    monkeypatch.setattr(adapters, "_ADAPTERS", dict(adapters._ADAPTERS))
    monkeypatch.setattr(solvers, "_SOLVERS", dict(solvers._SOLVERS))
