import re
import shlex

import pytest

from altcore import load_study
from altcore.cli.main import main
from altcore.pilot.examples import EXAMPLES
from benchmarks.common import ROOT

pytestmark = pytest.mark.usefixtures("all_hasty")

PAGES = {path.name: path for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]}


def text(name):
    return PAGES[name].read_text(encoding="utf-8")


def blocks(name, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text(name), re.MULTILINE | re.DOTALL)


COMMANDS = [line for name in PAGES for block in blocks(name, "sh") for line in re.findall(r"(?m)^altplan (.*)", block)]


@pytest.fixture
def examples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, study in zip(("study.json", "two-stresses.json"), blocks("study-files.md", "json"), strict=True):
        (tmp_path / name).write_text(study, encoding="utf-8")
    (tmp_path / "motors.csv").write_bytes(EXAMPLES["motors"].data())
    (tmp_path / "boards.csv").write_bytes(EXAMPLES["solder"].data())
    grid = [(volts, heat, unit) for volts in (35, 45, 55) for heat in (45, 85) for unit in range(1, 6)]
    rows = [f"{volts},{heat},{unit * 1e9 / volts**3 / heat:.1f}" for volts, heat, unit in grid]
    (tmp_path / "capacitors.txt").write_text("\n".join(["Volts,Celsius,Hours", *rows]))


@pytest.mark.parametrize("command", COMMANDS)
def test_a_documented_command_runs(examples, command):
    assert main(shlex.split(command)) == 0


def test_the_study_of_thermal_cycles_loads():
    [study] = blocks("thermal-cycling.md", "json")
    assert load_study(study.encode()).constraints.allowed_stresses[1] == (100, 24, 100)


def test_the_python_examples_run(examples):
    names = {}
    exec("\n".join(blocks("python.md", "python")), names)
    assert names["best"].levels == 2
    assert names["bond"].coefficients == pytest.approx((-16.733, 0.7264), rel=1e-4)


@pytest.mark.parametrize("name", PAGES)
def test_links_lead_somewhere(name):
    for link, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text(name)):
        target = PAGES[name].parent / (link or name)
        assert target.exists(), link
        if anchor:
            titles = re.findall(r"(?m)^#+ (.*)", target.read_text(encoding="utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles]
