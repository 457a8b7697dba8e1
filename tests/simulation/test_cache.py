"""Compiled code is kept, and no fault in the keeping stops a run."""

import os
from unittest import mock

import numba
import pytest
from numba import types

from altcore.simulation.kernels.cache import Kernel, _turn_to_compile, cache_folder
from tests.jobs.test_runner import until


@pytest.fixture(autouse=True)
def root(tmp_path, monkeypatch):
    monkeypatch.setenv("ALTPLAN_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache"


def doubling():
    def double(x):
        return 2 * x

    return Kernel("double", double, (types.float64,))


def test_a_kernel_is_compiled_once():
    assert not doubling().ready
    assert doubling()(2.0) == 4
    assert doubling().ready
    with mock.patch.object(numba.core.dispatcher.Dispatcher, "compile", side_effect=AssertionError):
        assert doubling()(3.0) == 6


@pytest.mark.parametrize(
    "damage",
    [lambda data: b"", lambda data: data[: len(data) // 2], lambda data: data[:-40] + bytes(8) + data[-32:]],
    ids=["emptied", "cut short", "overwritten"],
)
@pytest.mark.parametrize("name", ["double.nbi", "double.1.nbc"])
def test_a_damaged_file_is_replaced(name, damage):
    doubling().prepare()
    path = cache_folder() / name
    path.write_bytes(damage(path.read_bytes()))
    assert not doubling().ready
    assert doubling()(2.0) == 4
    assert doubling().ready


def test_a_cache_that_cannot_be_written_is_done_without(root):
    root.write_text("A file stands where the folder should be.")
    assert doubling()(2.0) == 4
    assert not doubling().ready


def test_a_full_disk_is_done_without():
    with mock.patch("os.replace", side_effect=OSError(28, "No space left on device")):
        assert doubling()(2.0) == 4
    assert not doubling().ready


def test_only_our_own_long_unused_folders_are_removed(root):
    old, recent, foreign = (root / name for name in ("kernels-" + "a" * 20, "kernels-" + "b" * 20, "kernels-of-mine"))
    for folder in (old, recent, foreign):
        folder.mkdir(parents=True)
    for folder in (old, foreign):
        os.utime(folder, (0, 0))
    doubling().prepare()
    assert set(root.iterdir()) == {recent, foreign, cache_folder()}


def test_a_slow_compilation_keeps_its_turn(tmp_path):
    marker = tmp_path / "compiling"
    with _turn_to_compile(marker):
        os.utime(marker, (0, 0))
        until(lambda: marker.stat().st_mtime > 0)
    assert not marker.exists()
