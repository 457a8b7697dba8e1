"""Standard plans, sizes, durations and budgets."""

import math

from altcore.planning.comparison import Comparison
from altcore.planning.optimum import Optimum
from altcore.planning.sizing import Sizing
from altcore.planning.standard import LABELS
from altcore.planning.sweeps import Sweep
from altcore.reporting.cells import factor, figure, share
from altcore.reporting.content import Axis, Block, Cell, Chart, Series, Table, Text, Value
from altcore.reporting.sections import plan_words
from altcore.reporting.sections.decision import verdict
from altcore.reporting.sections.plan_tables import breach_note, cost_cells, cost_columns, layout_cells, layout_columns
from altcore.simulation.score import ScoredPlan
from altcore.study.study import Study
from altcore.words import counted, listed, number, percent, quantity, titled

_SAME = 0.01


def standard_plans(study: Study, comparison: Comparison) -> list[Block]:
    ours = [comparison.recommended.model_copy(update={"name": "Recommended"})] if comparison.recommended else []
    plans = [*ours, *comparison.plans]
    columns = ["Plan", *layout_columns(study), *["For the same precision"] * bool(ours), "Precision factor"]
    columns += ["Simulated error", "Formula's error", "Unusable tests", *cost_columns(study)]
    rows: list[list[Cell]] = [
        [
            plan_words.plan_name(plan) + " *" * bool(plan.breaches),
            *layout_cells(plan),
            *([_needs(plan) if row else figure(None)] if ours else []),
            *(factor(plan.precision), figure(plan.log_rmse), figure(plan.asymptotic_se), share(plan.unusable)),
            *cost_cells(study, plan),
        ]
        for row, plan in enumerate(plans)
    ]
    note = "Both errors are of log life: the RMSE of simulated tests, and the large-sample standard error."
    blocks = [
        *_saving(comparison),
        Table("Standard plans", columns, rows, note + breach_note(plans), 0 if ours else None),
    ]
    if flattered := [plan for plan in plans if plan_words.formula_remark(study, plan)]:
        worst = max((plan.log_rmse or 0) / (plan.asymptotic_se or 1) for plan in flattered) - 1
        which = "every plan" if len(flattered) == len(plans) else listed(map(plan_words.plan_name, flattered))
        text = (
            f"The formula is optimistic for {which}: simulated tests err by up to {percent(worst)} more than it says."
        )
        blocks.append(Text(text, "warning"))
    return blocks + [
        Text(f"Left out: {LABELS.get(one.name, one.name)}. {one.reason}", "note") for one in comparison.skipped
    ]


def _saving(comparison: Comparison) -> list[Block]:
    extras = sorted(extra for plan in comparison.plans if (extra := plan.extra_units or 0) >= _SAME)
    if not extras:
        return []
    amount = " to ".join(dict.fromkeys(map(percent, (extras[0], extras[-1]))))
    which = f"{len(extras)} of the {len(comparison.plans)} standard plans {'need' if len(extras) > 1 else 'needs'}"
    return [Text(f"To be as precise as the recommended plan, {which} {amount} more units.", "answer")]


def _needs(plan: ScoredPlan) -> Value:
    extra = plan.extra_units
    if extra is None:
        return Value(None, "too risky to compare" if (plan.excess or 0) < _SAME else "more units cannot match it")
    text = f"needs {percent(abs(extra))} {'more' if extra > 0 else 'fewer'} units"
    return Value(extra, "needs the same units" if abs(extra) < _SAME else text, is_share=True)


def sizing(study: Study, result: Sizing, precision: float, by_units: bool) -> list[Block]:
    wanted, time = f"A precision factor of {number(precision, 5)}", plan_words.duration_words(study, result.duration)
    units = counted(result.units, "unit")
    text = f"{wanted} takes {units} in a test of {time}." if by_units else f"{wanted} takes {time} with {units}."
    _, *figures = verdict(study.replace(criterion="log_rmse"), result.recommended)
    confirmed = f"Confirmed on {counted(result.recommended.replicates, 'fresh simulated test')}."
    return [
        Text(f"{text} Test {plan_words.layout(study, result.recommended)}.", "answer"),
        *figures,
        Text(confirmed, "note"),
    ]


def budget(study: Study, optimum: Optimum) -> list[Block]:
    lab, plan = study.constraints, optimum.recommended
    limits = ["units"] * (plan.total_units + lab.batch_size > lab.units)
    limits += ["duration"] * (plan.duration == lab.duration)
    currency = study.costs.currency if study.costs else ""
    text = f"This is the best test within a budget of {quantity(lab.budget, currency)}."
    if limits:
        text += f" It uses all of the {listed(limits)} allowed, so allowing more may give a better one."
    return [*verdict(study, plan), Text(text)]


def sweep_chart(study: Study, sweep: Sweep) -> Chart:
    series = []
    for colour, duration in enumerate(sorted({point.duration for point in sweep.points})):
        plans = [point.plan for point in sweep.points if point.duration == duration and point.plan]
        hover = [f"Factor {factor(plan.precision).text}: {plan_words.layout(study, plan)}" for plan in plans]
        units, precision = [plan.total_units for plan in plans], [plan.precision or math.nan for plan in plans]
        series.append(
            Series(plan_words.duration_words(study, duration), "line+dots", units, precision, colour, hover=hover)
        )
    wide = max((value for one in series for value in one.y if value > 0), default=1) > 20
    note = "Lower is more precise. The plan is optimised again at every point."
    return Chart("Precision against units", Axis("Units"), Axis("Precision factor", log=wide), series, note=note)


def sweep_table(study: Study, sweep: Sweep) -> list[Block]:
    columns = [titled("Duration", study.time_unit), "Units in all", *layout_columns(study), "Precision factor"]
    columns += [titled("RMSE", study.time_unit), *cost_columns(study)]
    rows: list[list[Cell]] = [
        [
            *(figure(point.duration, 9), point.units, *layout_cells(plan), factor(plan.precision)),
            "unstable" if plan.unstable else figure(plan.rmse),
            *cost_cells(study, plan),
        ]
        for point in sweep.points
        if (plan := point.plan)
    ]
    gaps = [point for point in sweep.points if point.reason]
    where = listed(f"{point.units:,} units for {plan_words.duration_words(study, point.duration)}" for point in gaps)
    missing = [Text(f"No plan for {where}. At the last of these: {gaps[-1].reason}", "note")] if gaps else []
    return [*[Table("The best plan at each point", columns, rows)] * bool(rows), *missing]
