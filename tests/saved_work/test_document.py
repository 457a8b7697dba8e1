"""Whatever is done to a document, the store and the study file give it back."""

import contextlib
import json
import random
import sqlite3
from functools import partial

import pytest

from altcore import AltError, Plan, StudyError, load_project
from altcore.jobs.store import Store
from altcore.jobs.workspace import Service
from altcore.pilot.examples import EXAMPLES
from altcore.pilot.reading import ReadOptions
from altcore.reporting.content import Text, unfolded
from altcore.reporting.report import build_document
from altcore.saved_work import decision, edits
from altcore.saved_work.choices import choices
from altcore.saved_work.document import Document
from altcore.saved_work.draft import Draft
from altcore.saved_work.outcome import simulated_file
from altcore.saved_work.pilot_file import PilotFile
from altcore.saved_work.slider_settings import Sliders
from altcore.saved_work.study_file import load_document, study_file
from tests.studies import AWKWARD, FORMAT_1, motor_project
from tests.work import example, fill, project_of

pytestmark = pytest.mark.usefixtures("all_hasty")

FORMATS = FORMAT_1.parent
VALUES = {
    "name": ["", AWKWARD],
    "form": ["lognormal arrhenius", "weibull power"],
    "stress_unit": ["F", "K", "kV", ""],
    "time_unit": ["days", "cycles"],
    "typed.sigma": [0.4, -0.5],
    "typed.b1": [0.7, None],
    "typed.low": [150, 160.5],
    "typed.low_chance": [0.01],
    "target.design_stress": [120, 130.25, None],
    "target.quantile": [0.1, 0.5, 7],
    "target.required_life": [2, 30_000, None],
    "requirement_unit": ["years", ""],
    "requirement_terms": ["life", "reliability"],
    "checking": ["times", "exact"],
    "constraints.read_times": ["1000;2000 4000", "12,500"],
    "constraints.pinned_levels": ["182.5 x 5", "", "what"],
    "constraints.units": [24, 20.5, 60],
    "constraints.duration": [6000, None],
    "constraints.chambers": [2, None],
    "costs.per_unit": [0, 250],
    "pool_pilot": [True, False],
    "plan_for_uncertainty": [True, False],
    "ask.left_out": [["Weibull quadratic", "Lognormal quadratic"], []],
    "ask.uncertainty": ["pilot", "ranges"],
    "ask.sigma_low": [0.2],
    "ask.sigma_high": [0.5],
    "ask.budget": [5000, 0],
    "ask.extend": [12_000],
}
OTHER = PilotFile.of("fluid.csv", b"kV,Hours\n30,900\n30,700\n30,810\n35,200\n35,310\n35,260\n40,60\n40,90\n")


def random_edit(rng):
    plan = Plan(stresses=[rng.choice([165, 170, 180]), 220], units=[rng.choice([20, 28]), 12])

    def results(document):
        study = Draft(document).study()
        return edits.with_results(document, simulated_file(study, study.chosen_plan or plan, 0.8))

    steps = [
        partial(decision.choose, plan=plan, name="Mine", sized=rng.random() < 0.5),
        partial(decision.pin, plan=plan),
        lambda document: decision.unpin(document, document.plans[0]) if document.plans else document,
        lambda document: document.but(sliders=Sliders.of(None, plan).replace(total=50, sigma=1.5)),
        partial(edits.with_source, source=rng.choice(["coefficients", "coefficients", "fit", "chances"])),
        partial(edits.reread, slot="pilot", options=ReadOptions(excluded_stresses=[150])),
        partial(edits.with_pilot, file=OTHER),
        rng.choice([edits.as_same_product, edits.with_a_stress_added, edits.without_results, results, results]),
    ]
    key = rng.choice(list(VALUES))
    return rng.choice(steps) if rng.random() < 0.4 else partial(Document.enter, changes={key: rng.choice(VALUES[key])})


def report_of(open_project):
    try:
        return repr(build_document(open_project()))
    except StudyError:
        return None


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.slow
def test_random_edits_are_saved_opened_and_undone_whole(tmp_path, seed):
    rng, work = random.Random(seed), Service(Store(tmp_path)).workspace()
    fill(work, decision.choose(motor_project().document, Plan(stresses=[170, 220], units=[25, 15]), "First"))
    states, reported = [work.document], None
    for _ in range(10):
        with contextlib.suppress(AltError):
            work.change("a step", random_edit(rng))
        assert load_document(study_file(work.document)) == work.document
        states += [work.document] * (work.document != states[-1])
        with contextlib.suppress(StudyError):
            reported = work.project() if decision.decide(work.project()) else reported
    if reported:
        saved = study_file(reported.document)
        assert report_of(lambda: load_project(saved)) == repr(build_document(reported))
    again = Service(Store(tmp_path)).workspace(work.token)
    for state in reversed(states):
        assert again.document == state
        again.undo()
    for state in states[1:]:
        again.redo()
        assert again.document == state


@pytest.mark.parametrize(
    "entries",
    [
        {"source": "chances", "typed.sigma": 0.5, "typed.duration": 4000, "typed.low": 150, "typed.high": 220}
        | {"typed.low_chance": 0.01, "typed.high_chance": 0.9},
        {"requirement_unit": "years", "target.required_life": 3, "ask.extend": 9000},
        {"constraints.units": None, "constraints.read_times": "half typed,"},
    ],
)
def test_a_file_opens_as_it_was_typed(entries):
    assert load_document(study_file(example("motors", entries))).entries.items() >= entries.items()


def test_an_unfinished_file_says_so_to_a_program():
    with pytest.raises(StudyError, match="saved unfinished.*Enter the use condition"):
        load_project(study_file(example("motors", {"target.design_stress": None})))


def test_a_key_edited_in_the_file_wins_and_the_rest_stays_as_typed():
    values = json.loads(study_file(example("motors", {"requirement_unit": "years", "target.required_life": 3})))
    values["constraints"]["units"] = 77
    draft = Draft(load_document(json.dumps(values).encode()))
    assert (draft.study().constraints.units, draft["target.required_life"], draft.fitted) == (77, 3, True)


@pytest.mark.parametrize("entries", [{"no such": 1}, {"constraints.units": "many"}, {"source": "guess"}])
def test_an_entry_of_the_wrong_type_is_damage(entries):
    with pytest.raises(StudyError, match="damaged"):
        load_document(json.dumps({"format": 1, "work": {"entries": entries}}).encode())


@pytest.mark.parametrize("name", ["study-1", "study-1-extended", "study-1-two-stresses"])
def test_a_released_file_opens_whole(name):
    saved = load_project(FORMATS / f"{name}.json")
    opened = project_of(load_document(FORMATS / f"{name}.json"))
    assert (opened.study, opened.pilot, opened.outcome) == (saved.study, saved.pilot, saved.outcome)
    assert [kind for kind in saved.results if not opened.current(kind)] == []
    assert load_document(study_file(opened.document)) == opened.document


def released_store(folder, name):
    with contextlib.closing(sqlite3.connect(folder / "store.sqlite3")) as db:
        db.executescript((FORMATS / f"{name}.sql").read_text(encoding="utf-8"))
    return lambda token, days=1e6: Service(Store(folder, max_age_days=days)).workspace(token.ljust(32, "0"))


def test_a_store_of_the_first_release_opens_whole(tmp_path):
    work = released_store(tmp_path, "store-1")("format-1", days=-1e6)
    project = work.project()
    assert (work.store.problem, project.study.name, project.evidence.pilot.failures) == (None, AWKWARD, 17)
    assert project.current("optimise").value.recommended.total_units == 40
    assert work.status("sweep").pending.request.units == (30, 60)


def test_a_store_of_the_latest_release_opens_whole_and_does_not_expire(tmp_path):
    opened = released_store(tmp_path, "store-1-extended")
    assert opened("unfinished").document.entries == {"source": "life", "typed.sigma": 0.5, "typed.life": 2000}
    for token, file in (("running", "extended"), ("typed", "two-stresses"), ("running", "extended")):
        project, saved = opened(token, days=-1e6).project(), load_project(FORMATS / f"study-1-{file}.json")
        assert (project.study, project.results) == (saved.study, saved.results)
        assert all(map(project.current, project.results))
    document = project.document
    assert (document.entries["target.required_life"], document.entries["ask.extend"]) == (3, 10_000)
    assert (document.sliders.shares, document.is_running) == ((25, 15), True)
    assert opened("unfinished").is_new


def test_a_released_file_gives_the_figure_that_was_signed():
    """It did not keep the ticks, but its results show which models they rest on."""
    project = load_project(FORMATS / "study-1-extended.json")
    offer = choices(project, project.current("optimise").value.recommended)
    assert set(project.evidence.left_out) == {"Weibull quadratic", "Lognormal quadratic"}
    assert round(offer.plans[offer.decided].uncertain.precision, 2) == 1.62
    sections = {one.title: one.blocks for one in build_document(project).sections}
    for title in ("Decision", "Robustness"):
        said = " ".join(block.text for block in unfolded(sections[title]) if isinstance(block, Text))
        assert "Ruled out by choice: Weibull quadratic and Lognormal quadratic" in said


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_is_a_study(name):
    assert Draft(example(name)).study().name == EXAMPLES[name].title
