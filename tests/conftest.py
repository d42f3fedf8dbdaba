import gc
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"

# Or numpy starts a thread a core in each process that a test starts.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# A test must give the same result on every run, however busy the machine is.
settings.register_profile(
    "seeded", derandomize=True, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")


def pytest_collection_finish():
    """Spare the garbage collector the modules and the collected tests, which all stay."""
    gc.freeze()


@pytest.fixture(scope="session")
def shared_data():
    """The folder of public ontologies and test suites, which lies beside the checkout."""
    if not SHARED_DATA.is_dir():
        pytest.skip(f"the public test data is not in {SHARED_DATA}")
    return SHARED_DATA


@pytest.fixture
def in_blocks(monkeypatch):
    """Give every query to the block engine, which small data would otherwise never reach."""
    monkeypatch.setattr("rdflib_granule.store.sparql.answer_if_small", lambda *_: None)


@pytest.fixture(params=["rowwise", "in_blocks"])
def either_engine(request):
    if request.param == "in_blocks":
        request.getfixturevalue("in_blocks")
