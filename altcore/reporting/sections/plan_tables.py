"""Plans side by side, as tables."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from altcore.life.stresses import UNNAMED
from altcore.reporting.cells import change, expected, factor, figure, share
from altcore.reporting.content import Cell, Table, Value
from altcore.reporting.sections.degradation_words import level_changes, way_to_limit
from altcore.reporting.sections.mode_words import mode_columns
from altcore.reporting.sections.plan_words import (
    LIKELY,
    calendar_words,
    criterion_used,
    layout,
    plan_name,
    read_words,
    stress_words,
    whole_test,
)
from altcore.simulation.candidates import Candidates
from altcore.simulation.costs import plan_cost
from altcore.simulation.expected_run import run_of_lives
from altcore.simulation.score import ScoredPlan
from altcore.study.plan import Plan
from altcore.study.schedule import scheduled, slots_of, turns
from altcore.study.study import CRITERION_LABELS, Study
from altcore.words import counted, number, titled


def levels_table(study: Study, plan: ScoredPlan, title: str = "The plan, level by level") -> Table:
    whole, time = scheduled(study.constraints, plan), study.time_unit
    levels, digits = whole.each_level(), 3 if study.cycling else 9
    columns: list[tuple[str, list[Cell]]] = [
        (one.title, [figure(value, 9) for value in values])
        for one, values in zip(study.factors, plan.points.T, strict=True)
    ]
    if study.cycling:
        columns = [("Chamber profile", [profile_words(study, stress) for stress in plan.stresses])]
    columns.append(("Units", list(plan.units)))
    slots = slots_of(study.constraints, whole)
    if any(slot.start for slot in slots):
        columns.append(("Chamber", [slot.chamber + 1 for slot in slots]))
        columns.append((titled("Start", study.calendar_unit), [figure(slot.start, digits) for slot in slots]))
    if study.cycling:
        columns.append(("Cycles", [figure(level.duration, 9) for level in levels]))
        columns.append(("Weeks", [figure(turn) for turn in turns(study.constraints, whole)]))
    elif whole.stop_after or any(level.duration != whole.duration for level in levels):
        columns.append((titled("Duration", time), [figure(level.duration, 9) for level in levels]))
    if whole.read_times:
        columns.append(("Readouts", [read_words(study, level.read_times) for level in levels]))
    if whole.stop_after:
        columns.append(("Stop at failure", [figure(level.stop_after) for level in levels]))
        columns.append((titled("Likely time", time), _likely_durations(study, plan)))
    if drift := study.degradation:
        reached = level_changes(study, plan)
        columns.append((titled("Median at the end", drift.unit), [figure(float(drift.value(one))) for one in reached]))
        columns.append(("Of the way to the limit", [way_to_limit(one) for one in reached]))
    else:
        chances = np.divide(plan.expected_failures, plan.units).tolist()
        columns.append(("Chance of failing", [share(chance) for chance in chances]))
        columns.append(("Expected failures", [expected(failures) for failures in plan.expected_failures]))
        columns += mode_columns(study, plan)
    names, cells = zip(*columns, strict=True)
    note = "A likely time is the mean, with the range that holds in 90% of tests." * bool(whole.stop_after)
    note += f"Also measure {counted(plan.unaged_units or 0, 'unaged unit')}." * bool(plan.unaged_units)
    return Table(title, names, list(zip(*cells, strict=True)), note)


def profile_words(study: Study, stress: ArrayLike) -> str:
    """A level as its chamber is programmed."""
    cycle = study.cycling and study.cycling.profile_at(stress, study.factors)
    return cycle.words if cycle else stress_words(study, stress)


def _likely_durations(study: Study, plan: Plan) -> list[Cell]:
    progress = run_of_lives(study, Candidates.of([plan], study))
    pairs = zip(progress.durations()[0].tolist(), progress.duration_quantiles(LIKELY)[0].tolist(), strict=True)
    return [
        Value(mean, number(mean) + f" ({number(low)} to {number(high)})" * (low < high)) for mean, (low, high) in pairs
    ]


def layout_columns(study: Study) -> list[str]:
    if study.cycling:
        return ["Chamber profiles", "Units"]
    return [*(titled("Stresses" if one.name == UNNAMED else one.name, one.unit) for one in study.factors), "Units"]


def layout_cells(study: Study, plan: Plan) -> list[Cell]:
    units = " / ".join(map(str, plan.units)) + f" + {plan.unaged_units} unaged" * bool(plan.unaged_units)
    if study.cycling:
        return [" / ".join(stress_words(study, stress) for stress in plan.stresses), units]
    return [*(_by_level(values) for values in plan.points.T.tolist()), units]


def test_cell(study: Study, plan: Plan, among: Sequence[Plan]) -> str:
    """With its duration only where the plans differ in that."""
    return (whole_test if duration_columns(study, among) else layout)(study, plan)


def brief_table(study: Study, plans: Sequence[ScoredPlan], title: str) -> Table:
    """Six columns at most, against the first plan."""
    columns = ["Plan", "Test", "Precision factor, ×/÷", "Error against the first", *pass_columns(study)]
    rows: list[list[Cell]] = [
        [
            *(plan_name(plan, row) + " *" * bool(plan.breaches), test_cell(study, plan, plans)),
            *(factor(plan.precision), change(plan.excess), *pass_cells(study, plan), *cost_cells(study, plan)),
        ]
        for row, plan in enumerate(plans)
    ]
    return Table(title, columns + cost_columns(study), rows, breach_note(plans).strip(), 0)


def duration_columns(study: Study, plans: Sequence[Plan]) -> list[str]:
    """None where every level of every plan runs for the study's duration."""
    lab = study.constraints
    usual = all(set(scheduled(lab, plan).durations or ()) == {lab.duration} for plan in plans)
    return [] if usual and not lab.budget else [titled("Duration", study.time_unit)]


def duration_cell(study: Study, plan: Plan) -> Cell:
    whole = scheduled(study.constraints, plan)
    ends = whole.durations or ()
    if study.cycling:
        return f"{_by_level(ends)} in {calendar_words(study, whole.duration)}"
    return figure(whole.duration, 9) if set(ends) == {whole.duration} else _by_level(ends)


def _by_level(values: Sequence[float]) -> str:
    return " / ".join(number(value, 9) for value in values)


def pass_columns(study: Study) -> list[str]:
    return ["Chance of passing"] if study.target.required_life else []


def pass_cells(study: Study, plan: ScoredPlan) -> list[Cell]:
    return [share(plan.pass_chance)] if study.target.required_life else []


def cost_columns(study: Study) -> list[str]:
    return [titled("Cost", study.costs.currency)] if study.costs and study.costs.given else []


def cost_cells(study: Study, plan: Plan) -> list[Cell]:
    return [figure(plan_cost(study, plan))] if cost_columns(study) else []


def plans_table(study: Study, plans: Sequence[ScoredPlan], highlight: int | None = None, title: str = "Plans") -> Table:
    criterion, timed = criterion_used(study, plans[0]), duration_columns(study, plans)
    own_score = criterion not in ("rmse", "log_rmse", "pass_chance")
    columns = ["Plan", *layout_columns(study), *timed, *pass_columns(study), "Precision factor"]
    columns += [titled("RMSE", study.time_unit), *["Criterion"] * own_score, "Difference", "Chance of no fit"]
    rows = [
        [
            plan_name(plan, row) + " *" * bool(plan.breaches),
            *layout_cells(study, plan),
            *[duration_cell(study, plan)] * len(timed),
            *pass_cells(study, plan),
            factor(plan.precision),
            f"{number(plan.rmse, 2)}, unstable" if plan.unstable else figure(plan.rmse),
            *[figure(plan.score)] * own_score,
            change(plan.excess),
            share(plan.unusable),
            *cost_cells(study, plan),
        ]
        for row, plan in enumerate(plans)
    ]
    base = "the first plan" if highlight is None else "the marked plan"
    measure = "the chance of not passing" if criterion == "pass_chance" else f"the {CRITERION_LABELS[criterion]}"
    note = f"The difference from {base} is in {measure}, on the same simulated tests. Smaller is better."
    return Table(title, columns + cost_columns(study), rows, note + breach_note(plans), highlight)


def breach_note(plans: Sequence[ScoredPlan]) -> str:
    return "".join(
        f"\n* {plan_name(plan, row)}: {'; '.join(plan.breaches)}." for row, plan in enumerate(plans) if plan.breaches
    )


def _failures_title(study: Study) -> str:
    return "Expected past the limit" if study.degradation else "Expected failures"


def statistics_table(study: Study, plans: Sequence[ScoredPlan]) -> Table:
    unit = study.time_unit
    columns = ["Plan", titled("RMSE", unit), titled("Its standard error", unit), titled("Bias", unit)]
    columns += ["RMSE of log life", "Formula's standard error", _failures_title(study)]
    mission = study.target.mission_time is not None
    columns += ["RMSE of failure probability", "Its formula value"] * mission
    rows: list[list[Cell]] = [
        [
            plan_name(plan, row),
            *(figure(plan.rmse, 4), figure(plan.rmse_se, 2), figure(plan.bias)),
            *(figure(plan.log_rmse, 4), figure(plan.asymptotic_se, 4)),
            " / ".join(f"{failures:.1f}" for failures in plan.expected_failures),
            *[figure(plan.probability_rmse), figure(plan.asymptotic_probability_se)] * mission,
        ]
        for row, plan in enumerate(plans)
    ]
    note = f"From {counted(plans[0].replicates, 'simulated test')} a plan, none of which the search saw."
    return Table("Statistics", columns, rows, note)


def spread_table(study: Study, plans: Sequence[ScoredPlan]) -> Table:
    """The columns of McGrath and Burke's tables."""
    columns = ["Plan", "Search's own minimum", "Mean", "Standard deviation", "5th percentile", "95th percentile"]
    rows: list[list[Cell]] = [
        [
            plan_name(plan, row),
            *(figure(plan.search_min, 4), figure(plan.batch_mean, 4), figure(plan.batch_sd)),
            *(figure(plan.batch_p05, 4), figure(plan.batch_p95, 4)),
        ]
        for row, plan in enumerate(plans)
    ]
    note = "The search's own minimum comes from the draws that chose the plan, so it flatters: do not quote it."
    return Table(
        f"{measure_title(study, criterion_used(study, plans[0]))} over runs of 1,000 tests", columns, rows, note
    )


def data_table(study: Study, plans: Sequence[ScoredPlan]) -> Table:
    """A row for each level, with numbers only, for a spreadsheet."""
    time = study.time_unit
    columns = ["Plan", *(one.title for one in study.factors), "Units", _failures_title(study), titled("Duration", time)]
    columns += ["Precision factor", titled("RMSE", time), titled("RMSE standard error", time), titled("Bias", time)]
    columns += ["RMSE of log life", "Formula's standard error", "Unusable share", *cost_columns(study)]
    wholes = [scheduled(study.constraints, plan) for plan in plans]
    columns += ["Chamber profile", "Weeks"] * bool(study.cycling)
    read, stopped = any(plan.read_times for plan in wholes), any(plan.stop_after for plan in wholes)
    columns += [*pass_columns(study), *["Reads"] * read, *["Stop at failure"] * stopped]
    rows: list[list[Cell]] = [
        [
            plan_name(plan, row),
            *(figure(value, 9) for value in np.atleast_1d(level.stress).tolist()),
            *(level.units, figure(failures), figure(level.duration, 9), factor(plan.precision)),
            *map(figure, (plan.rmse, plan.rmse_se, plan.bias, plan.log_rmse, plan.asymptotic_se)),
            share(round(plan.unusable, 12)),
            *cost_cells(study, plan),
            *[profile_words(study, level.stress)] * bool(study.cycling),
            *[figure(turn)] * bool(study.cycling),
            *pass_cells(study, plan),
            *[len(level.read_times or ())] * read,
            *[figure(level.stop_after)] * stopped,
        ]
        for row, plan in enumerate(plans)
        for level, failures, turn in zip(
            wholes[row].each_level(), plan.expected_failures, turns(study.constraints, wholes[row]), strict=True
        )
    ]
    return Table("All plans, level by level", columns, rows)


def measure_title(study: Study, measure: str) -> str:
    titles = {"rmse": titled("RMSE", study.time_unit), "probability_rmse": "RMSE of probability"}
    return titles.get(measure, "RMSE of log life")
