import json
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from altcore import ReadOptions, StudyError
from altcore.reporting.report import render_report
from altcore.saved_work import requests
from altcore.saved_work.pilot_file import PilotFile
from altcore.saved_work.project import Project
from altcore.saved_work.requests import Request
from altcore.saved_work.study_file import load_project
from benchmarks.common import REFERENCE, reference
from tests.studies import AWKWARD, FORMAT_1, motor_project, small

pytestmark = pytest.mark.usefixtures("all_hasty")


def reopened(project):
    """As the Start page opens a file."""
    return project.draft.study()


def test_a_project_comes_back_whole():
    project = motor_project()
    again = load_project(project.to_json())
    assert (again.study, again.results, reopened(again)) == (project.study, project.results, project.study)
    assert again.evidence.fits.models[0].model == project.evidence.fits.models[0].model
    assert again.to_json() == project.to_json()


def test_a_fit_that_differs_in_its_last_digits_is_still_the_saved_one():
    project = motor_project()
    model = project.study.model
    elsewhere = replace(project, study=project.study.replace(model=model.replace(sigma=model.sigma * (1 + 1e-11))))
    assert (elsewhere.draft["source"], reopened(elsewhere)) == ("fit", elsewhere.study)


def test_a_format_1_file_opens_whole():
    project = load_project(FORMAT_1)
    assert (project.study.name, project.evidence.pilot.failures, project.study.plans[0].name) == (AWKWARD, 17, "=1+1")
    assert len(project.results) == 8
    assert all(map(project.current, project.results))
    assert reopened(project) == project.study
    assert b"Robust plan" in render_report(project, "html")


@pytest.mark.parametrize(
    "study",
    [
        *(reference(path.stem) for path in sorted((REFERENCE / "studies").iterdir())),
        small(allowed_stresses=[0.125, 1e-1, 0.9], pinned_levels=[{"stress": 0.9, "units": 7}, {"stress": 0.125}]),
        small().replace(criterion="log_rmse", uncertainty={"sigma": [0.3, 0.6]}, analysis={"relation": "sqrt"}),
        small().replace(costs={"per_unit": 3}, time_unit=None, effort="paper").constrained(budget=200, levels=None),
    ],
)
def test_the_widgets_give_back_the_study_that_filled_them(study):
    assert reopened(Project(study)) == study


@pytest.mark.parametrize(
    "options",
    [{"flip_status": True}, {"excluded_stresses": [220], "excluded_lines": [13]}, {"status": "none"}, {}],
    ids=str,
)
def test_a_saved_pilot_is_read_as_the_user_had_it(options):
    pilot = motor_project().pilot.replace(options=ReadOptions(**options))
    before, after = pilot.evidence.pilot, load_project(Project(small(), pilot).to_json()).evidence.pilot
    assert (after.units, after.failures, after.stress_unit) == (before.units, before.failures, before.stress_unit)


def test_an_unreadable_pilot_is_kept_too():
    pilot = PilotFile.of("notes.txt", b"\x00\x01 not a table")
    assert load_project(Project(small(), pilot).to_json()).pilot.data == pilot.data


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text.replace('"format": 1', '"format": 2', 1), "newer ALT Planner"),
        (lambda text: text[:5000], "damaged: the JSON breaks at line"),
        (lambda text: text.replace('"data": "', '"data": "!'), "damaged"),
        (lambda text: text.replace('"recommended"', '"x"', 1), "damaged"),
        (lambda text: text.replace('"seed"', '"sead"', 1), "Did you mean 'seed'"),
        (lambda text: text.replace('"format": 1', '"format": 1, "format": 1', 1), "given twice"),
        (lambda text: f"[{text}]", "one JSON object"),
    ],
)
def test_a_newer_or_damaged_file_is_explained(damage, message):
    with pytest.raises(StudyError, match=message):
        load_project(damage(FORMAT_1.read_text(encoding="utf-8")).encode())


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_saved_by_notepad_opens(encoding):
    text = json.dumps(small().to_dict() | {"name": AWKWARD}, ensure_ascii=False)
    assert load_project(text.encode(encoding)).study.name == AWKWARD


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("电机绝缘", "gbk"), ("モーター", "shift_jis"), ("Изоляция", "cp1251"), ("모터 절연", "cp949")],
)
def test_a_wrong_encoding_is_named(name, encoding):
    text = json.dumps(small().to_dict() | {"name": name}, ensure_ascii=False)
    with pytest.raises(StudyError, match="wrong text encoding: line 1"):
        load_project(text.encode(encoding))


def test_released_results_stay_current_when_a_stress_is_named_or_a_plan_chosen():
    project = load_project(FORMAT_1)
    study = project.study.replace(stress_name="Temperature", chosen="=1+1")
    assert all(answer.answers(study) for answer in project.results.values())
    assert project.results["optimise"].request == Request(kind="optimise", study=study)
    assert not project.results["optimise"].answers(study.replace(criterion="log_rmse"))


def test_the_results_of_the_test_are_kept_beside_the_pilot():
    pilot, outcome = PilotFile.of("a.csv", b"kV,Hours\n20,9\n30,4\n"), PilotFile.of("b.csv", b"kV,Hours\n25,7\n")
    again = load_project(Project(small(), pilot, outcome=outcome).to_json())
    assert (again.pilot.data, again.outcome.data) == (pilot.data, outcome.data)


def test_a_pooled_pilot_gives_its_own_layout():
    values = json.loads(FORMAT_1.read_bytes()) | {"pool_pilot": True}
    layout = load_project(json.dumps(values).encode()).study.pilot_layout
    assert (layout.stresses, layout.units) == ((150, 170, 190, 220), (10, 10, 10, 10))
    with pytest.raises(StudyError, match="other stresses or units"):
        load_project(json.dumps(values | {"time_unit": "days"}).encode())


@given(st.binary(max_size=200))
def test_arbitrary_bytes_raise_only_our_error(data):
    with pytest.raises(StudyError):
        load_project(data)


def test_the_cache_key_follows_what_changes_a_result_and_nothing_else(monkeypatch):
    def key(study):
        return Request(kind="optimise", study=study).key

    first = key(small())
    assert key(small().replace(name="x", costs={"per_unit": 1}, plans=reference("linear").plans)) == first
    assert first not in map(key, [small(units=99), small().replace(seed=1), small().replace(effort="paper")])
    monkeypatch.setattr(requests, "ENGINE", requests.ENGINE + 1)
    assert key(small()) != first
