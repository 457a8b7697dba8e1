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


@pytest.mark.parametrize("layer", ["inference", "planning", "reporting"])
def test_what_differs_between_kinds_of_test_is_asked_of_the_engine_and_the_model(layer):
    for path in (ROOT / "altcore" / layer).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call):
                built = ast.unparse(node.func).split(".")[0] in ("Simulator", "LargeSample", "Risk")
                assert not built, f"{path}, line {node.lineno}: ask engine_for(study)"
            if isinstance(node, ast.Attribute) and node.attr == "sigma":
                of_a_model = ast.unparse(node.value).endswith(("model", "truths", "outcomes"))
                assert not of_a_model, f"{path}, line {node.lineno}: reads a sigma"


def test_only_the_region_applies_the_floor_on_life():
    for path in (ROOT / "altcore").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Compare) and path.name != "region.py":
                assert ".min_median_life" not in ast.unparse(node), f"{path}, line {node.lineno}"
