import os
import sys
from types import SimpleNamespace

import pytest

from altcore.cli import entry
from altcore.jobs import start_up


@pytest.mark.parametrize(("command", "compiles"), [("serve", True), ("fit", False)])
def test_only_a_server_compiles_ahead(monkeypatch, command, compiles):
    steps = []
    monkeypatch.setattr(sys, "argv", ["altplan", command])
    monkeypatch.setattr(entry, "compile_ahead", lambda: steps.append("compile"))
    monkeypatch.setattr("altcore.cli.main.main", lambda: steps.append("main"))
    entry.start()
    assert steps == ["compile"] * compiles + ["main"]


def test_what_a_first_plan_needs_is_compiled_first_and_at_full_priority(monkeypatch):
    steps = []
    kernels = SimpleNamespace(warm_up=lambda: steps.append("first"), compile_all=lambda: steps.append("rest"))
    monkeypatch.setitem(sys.modules, "altcore.simulation.warm_up", kernels)
    monkeypatch.setattr(os, "nice", lambda _: steps.append("lower"), raising=False)
    start_up._fill_cache()
    assert steps == ["first", "lower", "rest"]
