"""run.py in a scratch folder, with shell scripts that stand in for Pythons."""

import importlib.util
import os
import shutil
import site
import sys
from pathlib import Path

import pytest

from benchmarks.common import ROOT

pytestmark = pytest.mark.skipif(os.name == "nt", reason="the stand-ins are shell scripts")

FAKE = """#!/bin/sh
PATH=/usr/bin:/bin
case "$1 $2" in
"-I -S") echo "{description}";;
"-m venv") rm -rf "$4"; mkdir -p "$4/bin"; cp "$0" "$4/bin/python"; touch "$4/bin/pip";;
"-m pip") if [ -f pip-fails ]; then cat pip-fails; touch .venv/debris; exit 1; fi; echo pip >> calls;;
*) echo "$@" >> calls;;
esac
"""


@pytest.fixture
def run(tmp_path, monkeypatch):
    for name in ("run.py", "pyproject.toml", "requirements.txt", "requirements-dev.txt"):
        shutil.copy(ROOT / name, tmp_path)
    spec = importlib.util.spec_from_file_location("scratch_run", tmp_path / "run.py")
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.delenv("ALTPLAN_PYTHON", raising=False)
    return module


def script(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    path.chmod(0o755)
    return str(path)


@pytest.fixture
def python(tmp_path, monkeypatch):
    def make(description, name=None):
        """Without a name, it is the Python that runs run.py."""
        path = script(tmp_path / (name or "own/python"), FAKE.format(description=f"CPython {description}"))
        if not name:
            monkeypatch.setattr(sys, "executable", path)
        return path

    return make


def test_the_probe_knows_a_real_python(run):
    assert run.describe(sys.executable)[:2] == ["CPython", "{}.{}".format(*sys.version_info)]


@pytest.mark.parametrize(
    ("own", "advice"),
    [
        ("3.15 win-amd64", "3.11 to 3.14"),
        ("3.9 linux-x86_64", "3.11 to 3.14"),
        ("3.14t linux-x86_64", "3.11 to 3.14"),
        ("3.13 win-arm64", "x64 build"),
        ("3.13 win32", "64-bit build"),
        ("3.13 darwin-x86_64", "Intel Mac needs Docker"),
        ("3.13 linux-riscv64", "64-bit Linux"),
    ],
)
def test_an_unsupported_python_is_named_before_anything_is_made(run, python, own, advice):
    python(own)
    with pytest.raises(SystemExit, match=f"(?s){own.replace(' ', ' on ')}.*{advice}"):
        run.install("requirements.txt")
    assert not run.VENV.exists()


def test_a_supported_python_replaces_what_an_unsupported_one_left(run, python):
    python("3.15 linux-x86_64")
    python("3.15 linux-x86_64", ".venv/bin/python")
    (run.VENV / "bin" / "pip").touch()
    python("3.12 linux-x86_64", "bin/python3.12")
    run.install("requirements.txt")
    assert run.describe(str(run.PYTHON))[1] == "3.12"


def test_the_windows_launcher_is_asked(run, python, tmp_path):
    arm, x64 = python("3.13 win-arm64"), python("3.13 win-amd64", "Program Files/python.exe")
    script(tmp_path / "bin" / "py", f"#!/bin/sh\necho ' -V:3.13-arm64 *  {arm}'\necho ' -V:3.13          {x64}'")
    assert run.find_python() == x64


@pytest.mark.parametrize(
    ("output", "fix"),
    [
        ("Retrying after NewConnectionError. No matching distribution found", "network connection"),
        ("No matching distribution found for llvmlite", "not available for this computer"),
        ("[Errno 28] No space left on device", "disk space"),
    ],
)
def test_a_failed_set_up_names_its_cause_and_the_next_starts_afresh(run, python, tmp_path, output, fix):
    python("3.12 linux-x86_64")
    (tmp_path / "pip-fails").write_text(output)
    with pytest.raises(SystemExit, match=fix):
        run.install("requirements.txt")
    (tmp_path / "pip-fails").unlink()
    run.install("requirements.txt")
    assert (run.is_installed("requirements.txt"), (run.VENV / "debris").exists()) == (True, False)


def test_set_up_happens_once_and_tests_use_every_core(run, python, tmp_path):
    python("3.12 linux-x86_64")
    run.main(["test", "-k", "store"])
    run.install("requirements.txt")
    calls = (tmp_path / "calls").read_text().splitlines()
    assert calls.count("pip") == 1
    assert calls[-1] == "-m pytest -n logical --dist loadgroup --no-loadscope-reorder -k store"
    assert "-m altcore.jobs.start_up" in calls


def test_an_environment_whose_python_was_removed_is_made_again(run, python):
    python("3.12 linux-x86_64")
    run.install("requirements.txt")
    Path(run.PYTHON).write_text("#!/bin/sh\nexit 103")
    run.install("requirements.txt")
    assert run.describe(str(run.PYTHON))


@pytest.mark.parametrize("packages", ["Lib/site-packages", "lib/python3.11/site-packages"])
def test_a_folder_with_a_foreign_name_is_found_in_any_code_page(run, python, tmp_path, monkeypatch, packages):
    python("3.11 win-amd64")
    run.install("requirements.txt")
    link = Path(script(run.VENV / packages / "_alt_planner.pth", ""))
    link.write_bytes("C:/Prüfung/寿命".encode())
    run.install("requirements-dev.txt")
    monkeypatch.setattr(sys, "path", [])
    site.addsitedir(str(link.parent))
    assert link.read_bytes().isascii()
    assert str(run.ROOT) in sys.path
