"""A plan against the calendar: each chamber's levels, their reads, and the failures expected between them."""

from collections.abc import Iterator, Sequence

import numpy as np

from altcore.reporting.charts.shapes import bars
from altcore.reporting.content import Axis, Chart, Label, Series
from altcore.reporting.sections.plan_words import LIKELY, duration_words, stress_words
from altcore.simulation.candidates import Candidates
from altcore.simulation.expected_run import run_of_lives
from altcore.simulation.score import ScoredPlan
from altcore.study.plan import Plan
from altcore.study.schedule import pace, scheduled, slots_of
from altcore.study.study import Study
from altcore.words import number, percent, titled

_LABEL_WIDTH = 0.055  # Of the whole time.
_MOST_TICKS = 200
_ROW_HEIGHT = 44


def is_scheduled(study: Study, plan: Plan) -> bool:
    """Whether there is more to it than levels that run side by side for one time."""
    whole = scheduled(study.constraints, plan)
    if study.degradation:  # Its paths show all but the turns.
        return any(slot.start for slot in slots_of(study.constraints, whole))
    return bool(whole.read_times or whole.stop_after) or set(whole.durations or ()) != {whole.duration}


def timeline(study: Study, scored: ScoredPlan) -> Chart:
    """A row for each level, gathered by chamber, so that even the shortest has room for its name."""
    plan, progress = scheduled(study.constraints, scored), run_of_lives(study, Candidates.of([scored], study))
    levels, whole = plan.each_level(), plan.duration or study.constraints.duration
    slots = slots_of(study.constraints, plan)
    rates = pace(study.constraints, plan.points).tolist()
    means, ranges = progress.durations()[0].tolist(), progress.duration_quantiles(LIKELY)[0].tolist()
    found = progress.failures_between_reads()[0].tolist() if plan.read_times else []
    series, labels, ticks = [], [], []
    for row, index in enumerate(sorted(range(plan.levels), key=slots.__getitem__)):
        level, (chamber, start), end = levels[index], slots[index], levels[index].duration or whole
        rate, cycles = rates[index], f", {duration_words(study, end)}" * bool(study.cycling)
        ticks.append((row, f"Chamber {chamber + 1}: {level.units:,} at {stress_words(study, level.stress)}{cycles}"))
        series.append(bars("", [(start, start + end / rate, row)], chamber))
        if level.read_times:
            shown = level.read_times[:: -(-len(level.read_times) // _MOST_TICKS)]
            hover = [f"Readout after {duration_words(study, time)}" for time in shown]
            series.append(
                Series("Readout", "ticks", [start + time / rate for time in shown], [row] * len(shown), hover=hover)
            )
        if level.stop_after:
            low, high = (start + time / rate for time in ranges[index])
            series.append(bars("Likely end", [(low, high, row + 0.33)], style="line"))
            hover = [f"Failure {level.stop_after:,}, or the end: after {number(means[index])} on average"]
            series.append(Series("Likely end", "dots", [start + means[index] / rate], [row + 0.33], hover=hover))
        counts = found[index] if level.read_times else [scored.expected_failures[index]]
        times = [time / rate for time in level.read_times or [end]]
        for since, until, failures in () if study.degradation else _wide_enough(times, counts, _LABEL_WIDTH * whole):
            text = f"{failures:,.{1 if failures < 9.95 else 0}f}"
            fits = until - since >= _LABEL_WIDTH * whole
            labels.append(Label(start + ((since + until) / 2 if fits else until), row, text, "on" if fits else "right"))
    x = Axis(titled("Time from the start", study.calendar_unit), limits=(0, 1.05 * whole))
    y = Axis("", ticks=ticks, limits=(plan.levels - 0.4, -0.6))
    height = 100 + _ROW_HEIGHT * plan.levels
    note = "" if study.degradation else _note(plan, any(slot.start for slot in slots))
    return Chart("Timeline", x, y, series, note=note, height=height, labels=labels)


def _wide_enough(times: Sequence[float], counts: Sequence[float], width: float) -> Iterator[tuple[float, float, float]]:
    """The intervals up to these times with their counts, joined until each has room for a number."""
    since, before = 0.0, 0.0
    for time, total in zip(times, np.cumsum(counts).tolist(), strict=False):
        if time == times[-1] or min(time - since, times[-1] - time) >= width:
            yield since, time, total - before
            since, before = time, total


def _note(plan: Plan, in_turn: bool) -> str:
    note = "The numbers are the failures expected at each level."
    if plan.read_times:
        note = "The numbers are the failures expected between readouts; readouts too close for a number share one."
    if plan.stop_after:
        note += f" The line under a level holds its end in {percent(LIKELY[1] - LIKELY[0])} of tests."
        note += " The next level can start as soon as it has ended." * in_turn
    return note
