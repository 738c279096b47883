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
