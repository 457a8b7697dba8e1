import os
from pathlib import Path

import pytest
from hypothesis import settings

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # As in `altplan`: idle threads would spin on other workers' cores.
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data_folder():
    """Published life tests that the project may read but not contain."""
    folder = os.environ.get("ALTPLAN_TEST_DATA")
    if not folder:
        pytest.skip("set ALTPLAN_TEST_DATA to the folder of published life tests")
    return Path(folder)
