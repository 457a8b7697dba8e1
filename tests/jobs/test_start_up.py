import os
import subprocess
import sys
from types import SimpleNamespace

import pytest

from altcore.cli import entry
from altcore.jobs import start_up
from benchmarks.common import ROOT, study_path


@pytest.mark.parametrize(("command", "compiles"), [("serve", True), ("fit", False)])
def test_only_a_server_compiles_ahead(monkeypatch, command, compiles):
    steps = []
    monkeypatch.setattr(sys, "argv", ["altplan", command])
    monkeypatch.setattr(entry, "share_one_heap", lambda: steps.append("heap"))
    monkeypatch.setattr(entry, "compile_ahead", lambda: steps.append("compile"))
    monkeypatch.setattr("altcore.cli.main.main", lambda: steps.append("main"))
    entry.start()
    assert steps == ["heap", "compile"] * compiles + ["main"]


def test_what_a_first_plan_needs_is_compiled_first_and_at_full_priority(monkeypatch):
    steps = []
    kernels = SimpleNamespace(warm_up=lambda: steps.append("first"), compile_all=lambda: steps.append("rest"))
    monkeypatch.setitem(sys.modules, "altcore.simulation.warm_up", kernels)
    monkeypatch.setattr(os, "nice", lambda _: steps.append("lower"), raising=False)
    start_up._fill_cache()
    assert steps == ["first", "lower", "rest"]


def test_numpys_tools_load_only_when_they_are_used():
    program = (
        "import sys; from altcore.cli.entry import start; start();"
        "assert not {'numpy.f2py.f2py2e', 'numpy.testing._private'} & set(sys.modules);"
        "import numpy.testing; numpy.testing.assert_equal(1, 1)"
    )
    arguments = "evaluate", study_path("linear"), "--replicates", "100"
    assert subprocess.call([sys.executable, "-c", program, *arguments], cwd=ROOT) == 0
