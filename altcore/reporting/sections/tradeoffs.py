"""Standard plans, sizes, durations and budgets."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

from altcore.planning.comparison import Comparison
from altcore.planning.optimum import Optimum
from altcore.planning.scaling import scaled
from altcore.planning.sizing import Sizing
from altcore.planning.standard import LABELS
from altcore.planning.sweeps import Sweep
from altcore.reporting.cells import factor, figure, share
from altcore.reporting.charts.estimates import precision_bars
from altcore.reporting.content import Axis, Block, Cell, Chart, Fold, Label, Series, Table, Text, Value
from altcore.reporting.sections import plan_words
from altcore.reporting.sections.cautions import as_warnings, criterion_note, unstable_rmse
from altcore.reporting.sections.decision import verdict
from altcore.reporting.sections.plan_tables import (
    breach_note,
    cost_cells,
    cost_columns,
    duration_cell,
    duration_columns,
    layout_cells,
    layout_columns,
    levels_table,
    pass_cells,
    pass_columns,
)
from altcore.simulation.score import ScoredPlan
from altcore.study.plan import Plan
from altcore.study.study import CRITERION_LABELS, Study
from altcore.words import counted, listed, number, percent, quantity, titled

_SAME = 0.01


def standard_plans(study: Study, comparison: Comparison) -> list[Block]:
    ours = [comparison.recommended.model_copy(update={"name": "Recommended"})] if comparison.recommended else []
    plans = [*ours, *comparison.plans]
    omitted: list[Block] = [
        Text(f"Left out: {LABELS.get(one.name, one.name)}. {one.reason}", "note") for one in comparison.skipped
    ]
    if not plans:
        return omitted
    names = [plan_words.plan_name(plan) + " *" * bool(plan.breaches) for plan in plans]
    timed = duration_columns(study, plans)
    columns = ["Plan", *layout_columns(study), *timed, *["For the same precision"] * bool(ours), "Precision factor"]
    columns += ["Simulated error", "Formula's error", "Chance of no fit", *pass_columns(study), *cost_columns(study)]
    rows: list[list[Cell]] = [
        [
            names[row],
            *layout_cells(study, plan),
            *([duration_cell(study, plan)] if timed else []),
            *([_needs(plan) if row else figure(None)] if ours else []),
            *(factor(plan.precision), figure(plan.log_rmse), figure(plan.asymptotic_se), share(plan.unusable)),
            *pass_cells(study, plan),
            *cost_cells(study, plan),
        ]
        for row, plan in enumerate(plans)
    ]
    note = "Both errors are of log life: the RMSE of simulated tests, and the large-sample standard error."
    remarks = [_needs(plan).text if ours and row else "" for row, plan in enumerate(plans)]
    if study.target.required_life:
        chances = [f"passes in {percent(plan.pass_chance)} of tests" for plan in plans]
        remarks = [", ".join(filter(None, pair)) for pair in zip(chances, remarks, strict=True)]
    chart = precision_bars("Precision of the standard plans", plans, names, remarks)
    blocks = [
        *_saving(study, comparison),
        replace(chart, note=breach_note(plans).strip()),
        *as_warnings(unstable_rmse(study, plans)),
        *criterion_note(study, plans[0]),
    ]
    if flattered := [plan for plan in plans if plan_words.formula_remark(study, plan)]:
        worst = max((plan.log_rmse or 0) / (plan.asymptotic_se or 1) for plan in flattered) - 1
        which = "every plan" if len(flattered) == len(plans) else listed(map(plan_words.plan_name, flattered))
        text = (
            f"The formula is optimistic for {which}: simulated tests err by up to {percent(worst)} more than it says."
        )
        blocks.append(Text(text, "warning"))
    table = Table("Standard plans", columns, rows, note + breach_note(plans), 0 if ours else None)
    return [*blocks, Fold("The standard plans in figures", [table]), *omitted]


def _saving(study: Study, comparison: Comparison) -> list[Block]:
    extras = sorted(extra for plan in comparison.plans if (extra := plan.extra_units or 0) >= _SAME)
    if not (comparison.recommended and comparison.plans):
        return []
    if comparison.recommended.criterion == "pass_chance":
        chances = sorted(plan.pass_chance or 0 for plan in comparison.plans)
        text = (
            f"The recommended plan demonstrates the requirement in {percent(comparison.recommended.pass_chance)} of "
            f"tests, and the standard plans in {_between(chances)}, {plan_words.proviso(study)}."
        )
        return [Text(text, "answer")]
    if not extras:
        alike = any(plan.extra_units is not None for plan in comparison.plans)
        text = "A standard plan is as precise as" if alike else "No standard plan can be made to match"
        return [Text(f"{text} the recommended one, {plan_words.proviso(study)}.", "answer")]
    which = f"{len(extras)} of the {len(comparison.plans)} standard plans {'need' if len(extras) > 1 else 'needs'}"
    if len(extras) == len(comparison.plans):
        which = "a standard plan needs"
    text = (
        f"To be as precise as the recommended plan, {which} {_between(extras)} more units, {plan_words.proviso(study)}."
    )
    return [Text(text, "answer")]


def _between(ascending: Sequence[float]) -> str:
    return " to ".join(dict.fromkeys(map(percent, (ascending[0], ascending[-1]))))


def _needs(plan: ScoredPlan) -> Value:
    extra = plan.extra_units
    if extra is None:
        return Value(
            None,
            "cannot be fitted often enough to compare" if (plan.excess or 0) < _SAME else "more units cannot match it",
        )
    text = f"needs {percent(abs(extra))} {'more' if extra > 0 else 'fewer'} units"
    return Value(extra, "needs the same units" if abs(extra) < _SAME else text, is_share=True)


def sizing(
    study: Study,
    result: Sizing,
    precision: float | None,
    by_units: bool,
    pass_chance: float | None = None,
    *,
    over: str = "uncertainty in the model",
) -> list[Block]:
    """`over` names the uncertainty, if the result has a figure for one."""
    plan, time = result.recommended, plan_words.calendar_words(study, result.duration)
    wanted, units = f"A precision factor of ×/÷ {number(precision, 5)}", counted(result.units, "unit")
    if pass_chance:
        wanted = f"Demonstrating {plan_words.claim_words(study)} in {number(100 * pass_chance, 4)}% of tests"
    text = f"{wanted} takes {units} in a test of {time}" if by_units else f"{wanted} takes {time} with {units}"
    _, *figures = verdict(study.replace(criterion=plan.criterion or "log_rmse"), plan)
    text += f", allowing for {over}." if result.for_uncertainty else f", {plan_words.proviso(study)}."
    if result.as_planned and result.uncertain:
        exact, unsure = (
            percent(one.pass_chance) if pass_chance else f"×/÷ {factor(one.precision).text}"
            for one in (result.as_planned, result.uncertain)
        )
        name = "chance of passing" if pass_chance else "precision factor"
        text += f" The {name} is then {exact} as planned, and {unsure} allowing for {over}."
    confirmed = (result.uncertain if result.for_uncertainty else None) or plan
    return [
        Text(f"{text} {plan_words.instruction(study, plan)}", "answer"),
        *figures,
        Text(f"Confirmed on {counted(confirmed.replicates, 'fresh simulated test')}.", "note"),
        Fold("The plan, level by level", [levels_table(study, plan, "Levels")]),
    ]


@lru_cache(maxsize=32)
def first_look(study: Study, best: Plan, along: str, passing: bool = False) -> list[Block]:
    """The plan as it is, with more or less of the units, the duration or (through units) the cost."""
    plans = scaled(study, best, "duration" if along == "duration" else "units")
    currency = study.costs.currency if study.costs else ""
    title, measure = {
        "units": ("Units", "total_units"),
        "duration": (titled("Duration", study.calendar_unit), "duration"),
        "cost": (titled("Expected cost", currency), "cost"),
    }[along]
    xs = {times: getattr(plan, measure) for times, plan in plans.items()}
    ys = {times: _merit(plan, passing) for times, plan in plans.items()}
    shown = {times: share(plan.pass_chance) if passing else factor(plan.precision) for times, plan in plans.items()}
    risky = [times for times, plan in plans.items() if plan.unusable > study.constraints.max_unusable]
    series = [
        Series("Without a new search", "line+dots", list(xs.values()), list(ys.values()), 0),
        Series("As planned", "diamonds", [xs[1]], [ys[1]], 2),
        Series(
            "Chance of no fit too high" * bool(risky),
            "diamonds",
            [xs[one] for one in risky],
            [ys[one] for one in risky],
            1,
        ),
    ]
    chart = Chart(
        f"What more {'time buys' if along == 'duration' else 'units buy'}",
        Axis(title),
        _merit_axis(series, passing),
        series,
        labels=[Label(xs[times], ys[times], shown[times].text, "above") for times in plans],
        note="A first look. A search places the levels afresh, and can do better.",
        height=300,
    )
    times, what = 2 if 2 in plans else 0.5, "time" if along == "duration" else "units"
    sign = "" if passing else "×/÷ "
    text = (
        f"At a first look, {'twice' if times == 2 else 'half'} the {what} would take the "
        f"{'chance of passing' if passing else 'precision factor'} from about {sign}{shown[1].text} to "
        f"{sign}{shown.get(times, shown[1]).text}, {plan_words.proviso(study)}."
    )
    return [Text(text, "answer"), chart]


def _merit(plan: ScoredPlan, passing: bool) -> float:
    value = plan.pass_chance if passing else plan.precision
    return math.nan if value is None else value * (100 if passing else 1)


def _merit_axis(series: Sequence[Series], passing: bool) -> Axis:
    if passing:
        return Axis("Chance of passing (%)", limits=(0, 112))
    top = max((value for one in series for value in one.y if value > 0), default=2)
    return Axis("Precision factor", log=top > 20, limits=(1, min(top, 1e200) ** 1.2))


def budget(study: Study, optimum: Optimum) -> list[Block]:
    lab, plan = study.constraints, optimum.recommended
    limits = ["units"] * (plan.total_units + lab.batch_size > lab.units)
    limits += ["duration"] * (plan.duration == lab.duration)
    currency = study.costs.currency if study.costs else ""
    text = f"This is the best test within a budget of {quantity(lab.budget, currency)}."
    if limits:
        text += f" It uses all of the {listed(limits)} allowed, so allowing more may give a better one."
    return [*verdict(study, plan), Text(text)]


def swept(study: Study, sweep: Sweep) -> list[Block]:
    plans = [point.plan for point in sweep.points if point.plan]
    charts = [sweep_chart(study, sweep, passing) for passing in (False, True)[: 1 + bool(study.target.required_life)]]
    return [*_extremes(study, plans), *charts * bool(plans), *sweep_table(study, sweep)]


def _extremes(study: Study, plans: Sequence[ScoredPlan]) -> list[Block]:
    ranked = sorted(plans, key=lambda plan: -(plan.precision or math.inf))
    ends = [
        f"×/÷ {factor(plan.precision).text} with {counted(plan.total_units, 'unit')} for "
        f"{plan_words.calendar_words(study, plan.duration)}"
        for plan in ranked[:1] + ranked[1:][-1:]
    ]
    text = f"The precision factor {'runs from' if ends[1:] else 'is'} {' to '.join(ends)}, {plan_words.proviso(study)}."
    return [Text(text, "answer")] if ends else []


def sweep_chart(study: Study, sweep: Sweep, passing: bool = False) -> Chart:
    series = []
    for colour, duration in enumerate(sorted({point.duration for point in sweep.points})):
        plans = [point.plan for point in sweep.points if point.duration == duration and point.plan]
        hover = [f"×/÷ {factor(plan.precision).text}: {plan_words.layout(study, plan)}" for plan in plans]
        units, merits = [plan.total_units for plan in plans], [_merit(plan, passing) for plan in plans]
        series.append(
            Series(plan_words.calendar_words(study, duration), "line+dots", units, merits, colour, hover=hover)
        )
    title = f"{'Chance of passing' if passing else 'Precision'} against units"
    note = "Lower is more precise. " * (not passing) + "The plan is optimised again at every point."
    return Chart(title, Axis("Units"), _merit_axis(series, passing), series, note=note, height=340)


def sweep_table(study: Study, sweep: Sweep) -> list[Block]:
    columns = [titled("Duration", study.calendar_unit), "Units in all", *layout_columns(study), "Precision factor"]
    columns += [titled("RMSE", study.time_unit), *pass_columns(study), *cost_columns(study)]
    rows: list[list[Cell]] = [
        [
            *(figure(point.duration, 9), point.units, *layout_cells(study, plan), factor(plan.precision)),
            "unstable" if plan.unstable else figure(plan.rmse),
            *pass_cells(study, plan),
            *cost_cells(study, plan),
        ]
        for point in sweep.points
        if (plan := point.plan)
    ]
    gaps = [point for point in sweep.points if point.reason]
    where = listed(f"{point.units:,} units for {plan_words.calendar_words(study, point.duration)}" for point in gaps)
    missing = [Text(f"No plan for {where}. At the last of these: {gaps[-1].reason}", "note")] if gaps else []
    table = Fold("The plans in figures", [Table("The best plan at each point", columns, rows)])
    notes = as_warnings(unstable_rmse(study, [point.plan for point in sweep.points if point.plan]))
    if sweep.criterion and not study.criterion:
        text = f"With no criterion named, a sweep uses the {CRITERION_LABELS[sweep.criterion]}, stable at any size."
        notes.append(Text(text, "note"))
    return [*notes, *missing, *[table] * bool(rows)]
