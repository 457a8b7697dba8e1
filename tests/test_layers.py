import ast
import subprocess
import sys

import pytest

import altcore
from benchmarks.common import ROOT, study_path

LAYERS = ["life", "pilot", "study", "simulation", "inference", "planning", "saved_work", "reporting", "jobs", "cli"]


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


def rank(name):
    return LAYERS.index(name) if name in LAYERS else -1


def test_a_layer_imports_only_the_layers_before_it():
    package = ROOT / "altcore"
    assert {path.parent.name for path in package.glob("*/__init__.py")} == set(LAYERS)
    for path in set(package.rglob("*.py")) - {package / "__init__.py"}:
        layer = path.relative_to(package).parts[0]
        for name in imports(path):
            assert name[0] != "altcore" or rank(name[1]) <= rank(layer), f"{path} imports {name}"
            assert name[0] not in ("pages", "benchmarks", "pickle"), f"{path} imports {name}"
            assert name[0] != "streamlit" or path.name == "serve.py", f"{path} imports Streamlit"
            assert name[0] != "lifelines" or layer == "pilot", f"{path} imports lifelines"


def test_pages_hold_no_statistics():
    for path in [ROOT / "app.py", *(ROOT / "pages").rglob("*.py")]:
        assert not {name[0] for name in imports(path)} & {"numpy", "scipy", "numba", "lifelines"}, path


def test_a_search_loads_no_lifelines_streamlit_or_reader():
    program = (
        "import sys, altcore.cli.main, altcore.cli.commands;"
        "altcore.optimise(altcore.load_study(sys.argv[1]).constrained(levels=(2, 2)));"
        "assert not {'lifelines', 'streamlit', 'altcore.pilot.reading.reader'} & set(sys.modules)"
    )
    assert subprocess.call([sys.executable, "-c", program, study_path("linear")], cwd=ROOT) == 0


@pytest.mark.parametrize("name", altcore.__all__)
def test_every_public_name_loads(name):
    assert getattr(altcore, name) is not None
