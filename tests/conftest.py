import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "petri", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("petri")


@pytest.fixture(scope="session")
def corpus():
    """Other people's nets with their answers: the folder CORPUS, with mcc/ and dialects/."""
    folder = os.environ.get("CORPUS")
    if not folder or not Path(folder).is_dir():
        pytest.skip("set CORPUS to a folder of reference nets")
    return Path(folder).resolve()


def pytest_collection_modifyitems(items):
    """The longest files go first, so that no process is left to run one alone at the end."""
    longest = ("test_bundled.py", "test_stations.py", "test_docs.py")
    items.sort(key=lambda item: item.path.name not in longest)
