import gc
import os
import tempfile
from pathlib import Path
from unittest import mock

import pytest
from hypothesis import settings

from tests.haste import haste
from tests.shared import FOLDER

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # As in `altplan`: idle threads would spin on other workers' cores.
gc.set_threshold(50_000, 5, 10)  # As in `altplan`, too.
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


def pytest_configure(config):
    if not hasattr(config, "workerinput"):
        folder = tempfile.TemporaryDirectory()
        os.environ[FOLDER] = folder.name
        config.add_cleanup(folder.cleanup)
        # Workers on Linux keep the memory that they free: mapping it again costs a virtual machine a tenth of the time.
        os.environ.setdefault(
            "GLIBC_TUNABLES", "glibc.malloc.trim_threshold=1000000000:glibc.malloc.mmap_threshold=33554432"
        )
    else:
        os.environ.setdefault("ALTPLAN_THREADS", "1")  # The other cores have workers of their own.


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A file's tests share a worker, and so its fixtures. All browser tests share one server."""
    for item in items:
        item.add_marker(pytest.mark.xdist_group("browser" if "browser" in item.fixturenames else item.path.stem))


def pytest_collection_finish():
    gc.freeze()  # The loaded libraries need not be searched for garbage again and again.


@pytest.fixture(scope="session", autouse=True)
def no_custom_components():
    """The app has none, and each AppTest would read every installed package's metadata to find that out."""
    with mock.patch("streamlit.components.v2.manifest_scanner.scan_component_manifests", list):
        yield


@pytest.fixture
def work(tmp_path, monkeypatch):
    """A new study, as the pages find it."""
    import streamlit as st  # NumPy must not load before the settings above.

    from pages.ui.session import service

    monkeypatch.setenv("ALTPLAN_DATA_DIR", str(tmp_path))
    st.cache_resource.clear()
    work = service().workspace()
    yield work
    for kind in work.running():
        work.cancel(kind)


@pytest.fixture
def hasty():
    with haste():
        yield


@pytest.fixture
def short_searches():
    """With figures that are precise enough to compare."""
    with haste(reported=25_000):
        yield


@pytest.fixture(scope="module")
def all_hasty():
    with haste():
        yield


@pytest.fixture(scope="session")
def data_folder():
    """Published life tests that the project may read but not contain."""
    folder = os.environ.get("ALTPLAN_TEST_DATA")
    if not folder:
        pytest.skip("set ALTPLAN_TEST_DATA to the folder of published life tests")
    return Path(folder)
