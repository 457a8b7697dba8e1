"""A pass-or-fail plan: its figures, its cautions, and what a pass is worth."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from altcore.caution import Caution
from altcore.pilot.beyond_tested import beyond_tested
from altcore.planning.demonstration import ACCELERATES_NOTHING, Doubt, doubts, missed
from altcore.planning.truths import plausible_truths
from altcore.reporting.cells import amount, expected, figure, share
from altcore.reporting.charts.requirement import count_chart
from altcore.reporting.content import Block, Cell, Chart, Fact, Facts, Table, Text
from altcore.reporting.sections import pass_fail_words as words
from altcore.reporting.sections.failure_rate import rate_fold
from altcore.reporting.sections.plan_tables import profile_words
from altcore.reporting.sections.plan_words import plan_name, read_words
from altcore.saved_work.project import Project
from altcore.simulation.costs import plan_cost
from altcore.simulation.pass_fail import PassFail
from altcore.simulation.score import ScoredPlan
from altcore.study.schedule import scheduled
from altcore.study.study import Study
from altcore.words import capital, life_name, listed, number, percent, titled, with_calendar

_UNLIKELY = 0.5
_WANTED_CHANCES = (0.5, 0.8, 0.9, 0.99)


def facts(study: Study, plan: ScoredPlan) -> Facts:
    return test_facts(PassFail.of(study, plan), plan.pass_chance, plan_cost(study, plan))


def test_facts(test: PassFail, chance: float | None, cost: float | None = None) -> Facts:
    study, life = test.study, test.shown_life
    also = filter(None, [words.familiar(study, life)])
    note = capital(", ".join([*also, f"by a pass, at {words.confidence_words(study.target.confidence)}"]))
    found = [Fact(f"{capital(life_name(study.target.quantile))} shown", amount(life, study.time_unit), note)]
    if chance is None:
        chance, given = words.chance_if_twice(test)
    elif study.uncertainty:
        given = "Allowing for uncertainty in the model"
    else:
        given = f"If that life is really {with_calendar(study.design_life, study.time_unit)}, as assumed"
    found.append(Fact("Chance of passing", share(chance), given))
    which = "Time in use for the same ageing" if len(test.units) == 1 else "The mean over the levels"
    found.append(Fact("Acceleration factor", figure(test.acceleration), which))
    if cost is not None and study.costs:
        label = "Cost, if none fails" if study.life_unknown else "Expected cost"
        found.append(Fact(label, amount(cost, study.costs.currency)))
    return Facts(found)


def cautions(study: Study, plan: ScoredPlan) -> Iterator[Caution]:
    test = PassFail.of(study, plan)
    if text := missed(study):
        yield Caution(kind="requirement_missed", text=text)
    elif plan.pass_chance is not None and plan.pass_chance < _UNLIKELY:
        text = f"This test is more likely to fail than to pass: its chance is {percent(plan.pass_chance)}."
        advice = "A test that allows more failures, and runs no longer than it must, passes a good product more often."
        yield Caution(kind="unlikely_to_pass", text=f"{text} {advice}")
    if plan.breaches:
        yield Caution(kind="breaks_constraint", text=f"This plan {listed(plan.breaches)}.")
    if test.accelerations.max() <= 1:
        yield Caution(kind="no_acceleration", text=ACCELERATES_NOTHING)
    if text := beyond_tested(study.use, study.model, study.factors, plan.points, "of this plan"):
        yield Caution(kind="profile_beyond_tested", text=text)
    if plan.shown_life:
        yield Caution(kind="taken_as_known", text=words.as_known(study, doubts(test)))


def picture(study: Study, plan: ScoredPlan, height: int = 340) -> Chart:
    return replace(count_chart(PassFail.of(study, plan)), height=height)


def levels_table(study: Study, plan: ScoredPlan) -> Table:
    whole, test = scheduled(study.constraints, plan), PassFail.of(study, plan)
    columns: dict[str, Sequence[Cell]] = {
        one.title: [figure(value, 9) for value in values]
        for one, values in zip(study.factors, whole.points.T, strict=True)
    }
    if study.cycling:
        columns = {"Chamber profile": [profile_words(study, stress) for stress in whole.stresses]}
    columns |= {"Units": whole.units, titled("Duration", study.time_unit): [figure(time, 9) for time in test.times]}
    if whole.read_times:
        columns["Readouts"] = [read_words(study, times) for times in whole.read_times]
    if whole.stop_after:
        columns["Stop at failure"] = [figure(stop) for stop in whole.stop_after]
    columns["Acceleration factor"] = [figure(factor) for factor in test.accelerations]
    columns[titled("As time in use", study.time_unit)] = [figure(time) for time in test.times * test.accelerations]
    if plan.expected_failures:
        columns["Expected failures"] = [expected(failures) for failures in plan.expected_failures]
    note = f"The test passes if {words.rule_words(plan.allowed_failures)}{', over all levels' * (plan.levels > 1)}."
    return Table("The plan, level by level", list(columns), list(zip(*columns.values(), strict=True)), note)


def plans_table(study: Study, plans: Sequence[ScoredPlan]) -> Table:
    """With numbers only in the cells that hold them, so that it also serves a spreadsheet."""
    columns: dict[str, list[Cell]] = {
        "Plan": [plan_name(plan, row) for row, plan in enumerate(plans)],
        "Test": [words.whole_test(study, plan) for plan in plans],
        "Failures allowed": [plan.allowed_failures or 0 for plan in plans],
        titled(f"{capital(life_name(study.target.quantile))} shown", study.time_unit): [
            figure(plan.shown_life) for plan in plans
        ],
    }
    if not study.life_unknown:
        columns["Chance of passing"] = [share(plan.pass_chance) for plan in plans]
        columns["Expected failures"] = [expected(plan.failures) for plan in plans]
    if study.costs and study.costs.given:
        columns[titled("Cost", study.costs.currency)] = [figure(plan_cost(study, plan)) for plan in plans]
    note = f"At {words.confidence_words(study.target.confidence)}, taking {words.assumptions(study)} as known."
    return Table("Pass-or-fail tests", list(columns), list(zip(*columns.values(), strict=True)), note)


def worth_table(study: Study, found: Sequence[Doubt], shows: str = "A pass demonstrates") -> Table:
    required, name = study.target.required_life, life_name(study.target.quantile)
    columns: dict[str, list[Cell]] = {
        "Scenario": [words.supposing(study, found[0], one) for one in found],
        "Acceleration factor": [figure(one.acceleration_factor) for one in found],
        titled(f"{shows} a {name} of", study.time_unit): [figure(one.shown_life) for one in found],
    }
    if not study.use.is_constant and (mission := study.target.mission):
        columns["Missions"] = [figure(one.shown_life / mission) for one in found]
    if required:
        columns["Of the requirement"] = [share(one.shown_life / required) for one in found]
    title = f"What {'a pass' if 'pass' in shows else 'the result'} is worth if the planning values are off"
    return Table(title, list(columns), list(zip(*columns.values(), strict=True)), highlight=0)


def margin_words(test: PassFail) -> list[Block]:
    """How good the product must be, which needs no guess at how good it is."""
    study, base = test.study, test.study.target.required_life or test.shown_life
    lives = [test.life_passing(chance) for chance in _WANTED_CHANCES]
    if not (base and all(lives)):
        return []
    times = listed(
        f"{number((life or 0) / base, 2)} times for {percent(chance)}"
        for life, chance in zip(lives, _WANTED_CHANCES, strict=True)
    )
    of = "the requirement" if study.target.required_life else "the life shown"
    return [Text(f"A good product can fail this test. To pass, its life must be a multiple of {of}: {times} of tests.")]


def worth(study: Study, plan: ScoredPlan) -> list[Block]:
    """What errors in the assumptions cost, and the failure rate."""
    test = PassFail.of(study, plan)
    table = [worth_table(study, doubts(test))] if plan.shown_life else []
    return [*table, *rate_fold(test, plan.failure_rate, "If it passes with")]


def in_other_models(project: Project, plan: ScoredPlan) -> list[Block]:
    """The pilot's other plausible models. Without a pilot there are only the doubts."""
    study = project.study.replace(uncertainty=None)
    if study.life_unknown or not project.fits:
        return []
    rows: list[list[Cell]] = []
    for truth in plausible_truths(study, plan, project.fits, project.evidence.left_out):
        other = study.model_copy(update={"model": truth.model})
        test = PassFail.of(other, plan)
        chance = float(np.mean(test.passing(test.over_truths()[1])))
        rows.append([truth.name, figure(other.design_life), figure(test.shown_life), share(chance)])
    name, unit = life_name(study.target.quantile), study.time_unit
    columns = ["Scenario", titled(f"Assumed {name}", unit), titled("A pass demonstrates", unit), "Chance of passing"]
    return [Table("The same test if another model holds", columns, rows, highlight=0)] if rows[1:] else []


def basis(study: Study) -> Text:
    text = "The count of failures is binomial, so these figures are exact, given what is taken as known."
    if study.life_unknown:
        text += " No life is assumed for the product."
    elif study.uncertainty:
        text += " The chance of passing and the failures are averaged over the uncertainty in the model."
    return Text(f"{text} The test estimates no life.", "note")
