"""What reading units only now and then costs, and what one more read would buy."""

from functools import lru_cache

from altcore.planning.reading_value import ReadingValue, reading_value
from altcore.reporting.cells import amount, factor, share
from altcore.reporting.content import Block, Cell, Table, Text
from altcore.reporting.sections import plan_tables
from altcore.reporting.sections.plan_words import duration_words, stress_words
from altcore.saved_work.decision import judged_as
from altcore.simulation.score import ScoredPlan
from altcore.study.study import Study
from altcore.words import listed, percent

_NEGLIGIBLE = 0.005
_CLEAR = 0.02


def value_of_reads(study: Study, plan: ScoredPlan) -> ReadingValue | None:
    return _value(judged_as(study, plan), plan)


def read_points(study: Study, plan: ScoredPlan) -> list[Block]:
    """Nothing for a plan whose failures are timed exactly."""
    if (value := value_of_reads(study, plan)) is None:
        return []
    ways = {"As planned": value.as_planned, "With one more readout": value.one_more, "With exact times": value.exact}
    rows: list[list[Cell]] = [
        [
            *(name, factor(way.precision), *plan_tables.pass_cells(study, way), share(way.unusable)),
            *[amount(way.cost, None)] * len(plan_tables.cost_columns(study)),
        ]
        for name, way in ways.items()
        if way
    ]
    columns = ["Readouts", "Precision factor", *plan_tables.pass_columns(study), "Chance of no fit"]
    note = "The same levels and units on the same simulated tests, which are fewer than for the figures above."
    table = Table("Readouts against exact failure times", columns + plan_tables.cost_columns(study), rows, note)
    return [Text(f"{_cost(value)} {_gain(study, value)}".strip()), table]


@lru_cache(maxsize=32)
def _value(study: Study, plan: ScoredPlan) -> ReadingValue | None:
    return reading_value(study, plan)


def _cost(value: ReadingValue) -> str:
    planned, exact = value.as_planned, value.exact
    if not (planned.log_rmse and exact.log_rmse) or planned.unusable > exact.unusable + 0.01:
        return (
            f"With these readouts the chance that no model can be fitted is {percent(planned.unusable)}, against "
            f"{percent(exact.unusable)} with exact failure times."
        )
    loss = planned.log_rmse / exact.log_rmse - 1
    if loss < -_CLEAR:
        return "Exact failure times would do no better here, as can happen with few failures or a stopping rule."
    if loss < _NEGLIGIBLE:
        return "These readouts lose next to nothing against exact failure times."
    return f"With these readouts the error in log life is {percent(loss)} larger than with exact failure times."


def _gain(study: Study, value: ReadingValue) -> str:
    planned, more = value.as_planned, value.one_more
    if not (more and more.log_rmse and planned.log_rmse):
        return ""
    times = [(stress, time) for stress, time in zip(planned.stresses, value.added, strict=True) if time]
    when = listed(f"{duration_words(study, time)} for {stress_words(study, stress)}" for stress, time in times)
    if len(times) == planned.levels and len(set(value.added)) == 1:
        when = duration_words(study, times[0][1])
    gain = 1 - more.log_rmse / planned.log_rmse
    if more.unusable < planned.unusable - 0.01:
        return f"One more readout, at {when}, would cut the chance of no fit to {percent(more.unusable)}."
    if gain < _NEGLIGIBLE:
        return "One more readout would buy next to nothing."
    return f"One more readout, at {when}, would cut the error by {percent(gain)}."
