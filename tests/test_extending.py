"""Each row of the table "Extending" in docs/architecture.md: make the addition as it says, and use it."""

import re
from dataclasses import replace

import numpy as np
import pytest

from altcore import Monitor, PilotError, Plan, ScoredPlan, evaluate, optimise, read_pilot, render_report
from altcore.life.distributions import DISTRIBUTIONS, NORMAL, Distribution, ErrorLaw
from altcore.life.relations import RELATIONS, Relation
from altcore.pilot.reading import inspect_pilot, layouts, leftovers
from altcore.pilot.reading.layouts.rewriting import Rewritten, made, rebuilt
from altcore.planning import standard
from altcore.planning.search.outcome_limits import OutcomeLimits
from altcore.planning.search.space import Space
from altcore.record import Record
from altcore.reporting.content import Text
from altcore.reporting.sections.further_questions import TRADE_OFFS
from altcore.reporting.sections.pilot import second_opinion
from altcore.saved_work.fields import FIELDS, POSITIVE, Field
from altcore.saved_work.project import Project
from altcore.saved_work.requests import KINDS, Kind, Request
from altcore.saved_work.study_file import load_project
from altcore.simulation import breaches, scoring, tally
from altcore.simulation.criteria import CRITERIA, Criterion, log_error
from altcore.simulation.large_sample import LargeSample
from altcore.study.constraints import Constraints
from altcore.study.study import CRITERION_LABELS
from benchmarks.common import ROOT
from pages.ui.fields import Fields
from tests.jobs.test_runner import until
from tests.studies import small
from tests.work import example, fill, project_of, put, visit, with_chosen

pytestmark = pytest.mark.usefixtures("all_hasty")

MOTORS = Plan(stresses=[170, 220], units=[25, 15])


def report(project):
    """Of the project as its study file gives it back."""
    return render_report(load_project(project.to_json()), "html").decode()


def searched(project):
    return optimise(project.study.constrained(levels=(2, 2))).recommended


def motors_fitted(distribution, relation):
    candidates = {"distributions": (distribution,), "relations": (relation,)}
    return project_of(example("motors", lambda document: document.but(pilot=document.pilot.replace(**candidates))))


def test_the_table_names_files_that_exist():
    table = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8").split("## Extending")[1].split("\n## ")[0]
    for name in re.findall(r"`([\w/]+(?:\.py|/))`", table):
        assert (ROOT / name).exists() or any((ROOT / "altcore").rglob(name.rstrip("/"))), name


def test_a_layout(monkeypatch):
    def packed(table, reading):
        if not (found := table.matching("Record")):
            return None
        volts, hours = zip(*(map(float, cell.split("@")) for cell in found[0].cells), strict=True)
        columns = [made("Voltage", "stress", volts, "V"), made("Time", "time", hours, "h")]
        return Rewritten(rebuilt(table, range(len(volts)), found, columns), {found[0]: "time"}, "Unpacked.")

    data = b"Serial,Record\n1,10@900\n2,10@700\n3,20@90\n4,20@60\n"
    with pytest.raises(PilotError):
        read_pilot(data)
    monkeypatch.setattr(layouts, "LAYOUTS", {"packed": packed, **layouts.LAYOUTS})
    pilot = read_pilot(data)
    assert sorted(zip(pilot.stress, pilot.upper, strict=True)) == [(10, 700), (10, 900), (20, 60), (20, 90)]
    assert "Unpacked." in inspect_pilot(data).notes


def test_a_sign_in_a_left_over_column(monkeypatch):
    def reworked(column, units, reading):
        if column.name == "Rework":
            reading.doubt("Some units were reworked.")

    monkeypatch.setattr(leftovers, "SUSPICIONS", (*leftovers.SUSPICIONS, reworked))
    data = b"Volts,Hours,Rework\n10,900,a\n10,700,b\n20,90,c\n20,60,d\n"
    assert "Some units were reworked." in inspect_pilot(data).doubts


def test_a_relation(monkeypatch):
    monkeypatch.setitem(RELATIONS, "cube", Relation("cube-root", "∛S", np.cbrt))
    project = motors_fitted("weibull", "cube")
    assert "Weibull cube-root" in report(with_chosen(project, searched(project), "Ours"))


def test_a_distribution(monkeypatch):
    monkeypatch.setitem(DISTRIBUTIONS, "galton", replace(DISTRIBUTIONS["lognormal"], label="Galton"))
    project = motors_fitted("galton", "arrhenius")
    text = report(with_chosen(project, searched(project), "Ours"))
    assert "Galton Arrhenius" in text
    assert "agrees with this fit" in text


def test_a_distribution_with_a_new_error_law(monkeypatch):
    """A normal error of twice the spread is the lognormal with half the sigma, but the program cannot know that."""
    wide = ErrorLaw(
        "wide",
        log_density=lambda z: NORMAL.log_density(z / 2) - np.log(2),
        log_survival=lambda z: NORMAL.log_survival(z / 2),
        density_slopes=lambda z: (-z / 4, -np.ones_like(z) / 4),
        quantile=lambda p: 2 * NORMAL.quantile(p),
        draw=lambda rng, shape: 2 * NORMAL.draw(rng, shape),
    )
    monkeypatch.setitem(DISTRIBUTIONS, "wide", Distribution("wide", wide, lambda sigma: (2 * sigma**2, 4 * sigma)))
    new, known = (motors_fitted(name, "arrhenius") for name in ("wide", "lognormal"))
    assert new.study.design_life == pytest.approx(known.study.design_life, rel=1e-4)
    # Whether an RMSE is stable takes thousands of fits to tell, which is too slow without a kernel.
    monkeypatch.setattr(scoring, "unstable", lambda study, plans: np.zeros(len(plans.units), dtype=bool))
    [ours], [theirs] = (
        evaluate(one.study.replace(criterion="log_rmse"), [MOTORS], replicates=200) for one in (new, known)
    )
    assert ours.asymptotic_se == pytest.approx(theirs.asymptotic_se, rel=1e-3)
    assert ours.log_rmse == pytest.approx(theirs.log_rmse, rel=0.2)
    assert "no second opinion" in str(second_opinion(new.evidence.pilot, new.draft.chosen_fit, 130, 0.1))


def test_a_criterion_by_formula(monkeypatch):
    monkeypatch.setitem(CRITERIA, "variance", Criterion(lambda formula: formula.log_life_se() ** 2))
    monkeypatch.setitem(CRITERION_LABELS, "variance", "Large-sample variance")
    study = small().replace(criterion="variance")
    search = Request(kind="optimise", study=study).run(Monitor())
    best = search.value.recommended
    assert best.score == pytest.approx(best.asymptotic_se**2)
    assert "Large-sample variance" in report(Project(study, None, {"optimise": search}))


def test_a_criterion_with_a_simulated_error(monkeypatch):
    class WithDecades(ScoredPlan):
        decades: float | None = None
        decades_se: float | None = None

    decades = Criterion(LargeSample.log_life_se, lambda study, outcomes: log_error(study, outcomes) / np.log(10))
    monkeypatch.setitem(CRITERIA, "decades", decades)
    monkeypatch.setitem(CRITERION_LABELS, "decades", "RMSE in decades")
    measures = tally.measures
    for module in (tally, scoring):
        monkeypatch.setattr(module, "measures", lambda study: (*measures(study), "decades"))
    monkeypatch.setattr(scoring, "ScoredPlan", WithDecades)
    best = optimise(small().replace(criterion="decades")).recommended
    assert best.score == pytest.approx(best.log_rmse / np.log(10))


@pytest.mark.parametrize("kind", ["layout", "outcome"])
def test_a_constraint(monkeypatch, kind):
    """The most units at a level is a matter of layout, and the most failures at one an outcome."""

    class Limited(Constraints):
        most: int

    def largest(plan):
        return max(plan.units if kind == "layout" else plan.expected_failures)

    def with_breach(study, plan):
        return (*breaches.breaches(study, plan), *["has too many"] * (largest(plan) > study.constraints.most))

    def with_layout_limit(space, study):
        build(space, study)
        space.most = np.minimum(space.most, study.constraints.most)

    def with_outcome_limit(limits, designs):
        failures = limits.risk.assess(limits.space.candidates(designs))[1].max(axis=1)
        return violation(limits, designs) + np.maximum(failures / limits.space.study.constraints.most - 1, 0)

    build, violation, study = Space.__init__, OutcomeLimits.violation, small()
    free = optimise(study).recommended
    study = study.replace(constraints=Limited(**dict(study.constraints), most=int(largest(free)) - 2))
    monkeypatch.setattr(scoring, "breaches", with_breach)
    if kind == "layout":
        monkeypatch.setattr(Space, "__init__", with_layout_limit)
    else:
        monkeypatch.setattr(OutcomeLimits, "violation", with_outcome_limit)
    assert evaluate(study, [free], replicates=100)[0].breaches == ("has too many",)
    best = optimise(study).recommended
    assert (largest(best) <= study.constraints.most, best.breaches) == (True, ())


def test_an_entry_on_a_page(monkeypatch, work):
    def and_warranty(fields, key, *more, **settings):
        number(fields, key, *more, **settings)
        if key == "target.design_stress":
            number(fields, "ask.warranty")

    number = Fields.number
    monkeypatch.setitem(FIELDS, "ask.warranty", Field("Warranty", rule=POSITIVE, measure="time"))
    monkeypatch.setattr(Fields, "number", and_warranty)
    fill(work, example())
    put(visit(work, "Plan"), "ask.warranty", 9000)
    assert load_project(work.project().to_json()).draft.checked("ask.warranty") == 9000


def test_a_standard_plan(monkeypatch):
    recipe = standard.Recipe("3:2:1", standard._on_the_line(3, lambda _, chances: np.ones_like(chances) * [3, 2, 1]))
    study = small(units=60)
    monkeypatch.setitem(standard.recipes(study), "three_two_one", recipe)
    monkeypatch.setitem(standard.LABELS, "three_two_one", recipe.label)  # The module lists these as it loads.
    search = Request(kind="optimise", study=study).run(Monitor())
    compared = Request(kind="compare", study=study, plans=[search.value.recommended]).run(Monitor())
    assert {plan.name: plan.units for plan in compared.value.plans}["three_two_one"] == (30, 20, 10)
    assert "3:2:1" in report(Project(study, None, {"optimise": search, "compare": compared}))


def test_a_background_computation(monkeypatch, work):
    class Effort(Record):
        unit_hours: float

    def effort(ask, monitor):
        return Effort(unit_hours=ask.study.constraints.units * ask.study.constraints.duration)

    monkeypatch.setitem(KINDS, "effort", Kind("Effort", Effort, effort))
    monkeypatch.setitem(TRADE_OFFS, "effort", lambda _, asked, answer: [Text(f"{answer.value.unit_hours:g} in all.")])
    fill(work, with_chosen(project_of(example("motors", {"constraints.duration": 5000})), MOTORS, "Ours"))
    work.start(Request(kind="effort", study=work.project().study))
    until(lambda: not work.running())
    assert "200000 in all." in report(work.project())
