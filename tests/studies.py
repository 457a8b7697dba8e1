"""Studies that several test modules use."""

import csv
from functools import cache

from altcore import Plan
from altcore.monitor import Monitor
from altcore.pilot.examples import EXAMPLES
from altcore.planning.nearby import with_middle_level
from altcore.planning.starting_values import layout_of
from altcore.planning.truths import pilot_uncertainty, plausible_truths
from altcore.saved_work.draft import Draft
from altcore.saved_work.edits import of_example
from altcore.saved_work.pilot_file import PilotFile
from altcore.saved_work.project import Project
from altcore.saved_work.requests import Request
from benchmarks.common import REFERENCE, ROOT, reference
from benchmarks.exhaustive import ranked
from tests.haste import haste
from tests.shared import once_a_run

AWKWARD = "=1+1 <b>x</b> ![a](b) Prüfung µ°"
FORMAT_1 = ROOT / "tests" / "formats" / "study-1.json"


def table(name):
    return list(csv.DictReader((REFERENCE / name).read_text().splitlines()))


def plan_of(row):
    return Plan(stresses=row["stresses"].split(), units=row["units"].split())


def assert_as_good(study, ours, best):
    """Within half a percent, on draws that no search uses."""
    [theirs], [own] = (ranked(study, [plan], 200_000) for plan in (best, ours))
    assert own.score < 1.005 * theirs.score


def small(**constraints):
    """The linear study with two levels only, which takes a fraction of a second."""
    return reference("linear", constraints={"levels": (2, 2)} | constraints, plans=[])


@cache
def motor_project():
    """The motor example with costs, a pinned plan, and a result of every kind."""
    return Project(*_motor_inputs(), _motor_results())


@cache
def _motor_inputs():
    example = EXAMPLES["motors"]
    pilot = PilotFile.of(f"{AWKWARD}.csv", example.data(), credit=example.credit)
    entries = {
        "name": AWKWARD,
        "constraints.most_levels": 3,
        "costs.currency": "EUR",
        "costs.per_unit": 100,
        "costs.per_time": 0.5,
    }
    plans = (Plan(name="=1+1", stresses=[170, 195, 220], units=[20, 10, 10]),)
    return Draft(of_example(example).enter(entries).but(pilot=pilot, plans=plans)).study(), pilot


@once_a_run
@haste()
def _motor_results():
    study, pilot = _motor_inputs()
    fits = pilot.evidence.fits
    search = Request(kind="optimise", study=study).run(Monitor())
    best = search.value.recommended.named("Recommended")
    questions = {
        "compare": {"plans": [best], "pilot_layout": layout_of(pilot.evidence.pilot)},
        "fewest_units": {"precision": 1.25},
        "shortest_test": {"precision": 1.5},
        "sweep": {"units": [30, 60], "durations": [4000, 8000]},
        "budget": {"budget": 9000, "units": [100], "durations": [12_000]},
        "wrong_model": {
            "plans": [best, with_middle_level(study, best), *study.plans],
            "truths": plausible_truths(study, best, fits),
        },
        "robust": {"plans": [best], "uncertainty": pilot_uncertainty(study, fits)},
    }
    results = {kind: Request(kind=kind, study=study, **asked).run(Monitor()) for kind, asked in questions.items()}
    return {"optimise": search} | results
