"""The sheet that the lab fills in, and that then loads as the test's results."""

from collections.abc import Sequence

import numpy as np

from altcore.life.degradation import Degradation
from altcore.life.stresses import axis_title
from altcore.pilot.measurements import AGEING_TIME, UNAGED, UNNAMED_PROPERTY
from altcore.reporting.cells import figure
from altcore.reporting.content import Cell, Table
from altcore.reporting.sections.plan_tables import profile_words
from altcore.reporting.sections.plan_words import duration_words, level_time_words
from altcore.simulation.streams import Stream, generator
from altcore.study.plan import Level, Plan
from altcore.study.schedule import Slot, scheduled, slots_of
from altcore.study.study import Study
from altcore.words import titled

_NO_ENTRY = "-"
_LOADS = "The sheet loads on the Results page, wholly or partly filled."


def run_sheet(study: Study, plan: Plan) -> Table:
    """Units are assigned to levels and run in random order, so that drift in either is not taken for stress."""
    if study.degradation:
        return _measuring_sheet(study, study.degradation, scheduled(study.constraints, plan))
    plan, chambers = scheduled(study.constraints, plan), study.constraints.chambers
    levels, slots = plan.each_level(), slots_of(study.constraints, plan)
    reads = sorted({time for level in levels for time in level.read_times or ()})
    timed = not all(level.read_times for level in levels)
    alike = not (plan.stop_after or study.cycling) and set(plan.durations or ()) == {plan.duration}
    instructed = bool(reads) or not alike  # A CSV file has no room for the note.

    columns = [
        "Run order",
        "Unit",
        *["Chamber profile"] * bool(study.cycling),
        *(axis_title(study.factors, axis) for axis in range(len(study.factors))),
        *["Chamber"] * bool(chambers),
    ]
    if timed:
        end = f"; stop at {_time(study, plan.duration or 0)}" * alike
        columns += [titled("Time", study.time_unit), f"Status (F = failed, S = suspended{end})"]
    columns += [*(f"Readout at {_time(study, time)}" for time in reads), *["Instruction"] * instructed]

    def cells(level: Level, slot: Slot) -> list[Cell]:
        return [
            *[profile_words(study, level.stress)] * bool(study.cycling),
            *(figure(value, 12) for value in np.atleast_1d(level.stress).tolist()),
            *[slot.chamber + 1] * bool(chambers),
            *[_NO_ENTRY if level.read_times else ""] * (2 * timed),
            *("" if time in (level.read_times or ()) else _NO_ENTRY for time in reads),
            *[_instruction(study, level, slot)] * instructed,
        ]

    of_level = [cells(level, slot) for level, slot in zip(levels, slots, strict=True)]
    rows = _in_run_order(study, of_level, plan.units, [slot.start for slot in slots])
    return Table("Run sheet", columns, rows, _note(study, plan, timed, alike))


def _measuring_sheet(study: Study, drift: Degradation, plan: Plan) -> Table:
    """A row for each unit, with an empty cell for each of its measurements."""
    levels, slots = plan.each_level(), slots_of(study.constraints, plan)
    name, chambers = drift.name or UNNAMED_PROPERTY, bool(study.constraints.chambers)
    due = [{0, *(level.read_times or ()), level.duration or 0} for level in levels]
    times = sorted(set().union(*due))
    if drift.destructive:
        titles = [titled(AGEING_TIME, study.time_unit), titled(name, drift.unit)]
        entries: list[list[Cell]] = [[figure(level.duration or 0, 12), ""] for level in levels]
        task = "Age each unit for its time, then measure it once. Measure the unaged units in the same way."
    else:
        titles = [titled(f"{name} at {_time(study, time)}", drift.unit) for time in times]
        entries = [["" if time in own else _NO_ENTRY for time in times] for own in due]
        task = "Measure each unit before it is stressed, and at each time that has no dash."
    waits = any(slot.start for slot in slots)
    of_level: list[list[Cell]] = [
        [
            *(figure(value, 12) for value in np.atleast_1d(level.stress).tolist()),
            *[slot.chamber + 1] * chambers,
            *own,
            *["Start when the chamber is free" if slot.start else "Start at once"] * waits,
        ]
        for level, slot, own in zip(levels, slots, entries, strict=True)
    ]
    of_level.append([*[UNAGED] * len(study.factors), *[_NO_ENTRY] * chambers, 0, "", *["Do not age"] * waits])
    stresses = [axis_title(study.factors, axis) for axis in range(len(study.factors))]
    return Table(
        "Run sheet",
        ["Run order", "Unit", *stresses, *["Chamber"] * chambers, *titles, *["Instruction"] * waits],
        _in_run_order(study, of_level, [*plan.units, plan.unaged_units or 0], [*(slot.start for slot in slots), 0]),
        f"{task} Times count from the start of a unit's level. Leave a missed measurement blank. {_LOADS}",
    )


def _in_run_order(
    study: Study, of_level: list[list[Cell]], sizes: Sequence[int], starts: Sequence[float]
) -> list[list[Cell]]:
    rng, total = generator(study.seed, Stream.RUN_ORDER), sum(sizes)
    drawn, units = rng.permutation(np.repeat(np.arange(len(sizes)), sizes)), rng.permutation(total) + 1
    in_turn = sorted(drawn.tolist(), key=starts.__getitem__)
    return [
        [order, f"U{unit:0{len(str(total))}}", *of_level[level]]
        for order, (unit, level) in enumerate(zip(units.tolist(), in_turn, strict=True), start=1)
    ]


def _time(study: Study, time: float) -> str:
    return f"{time:.12g} {study.time_unit or ''}".rstrip()


def _instruction(study: Study, level: Level, slot: Slot) -> str:
    start = "When the chamber is free, run" if slot.start else "Run"
    stop = f", or until {level.stop_after:,} of these {level.units:,} units have failed" if level.stop_after else ""
    marks = ". At each readout, enter P (works) or F (failed)" * bool(level.read_times)
    return f"{start} for {level_time_words(study, level.stress, level.duration)}{stop}{marks}"


def _note(study: Study, plan: Plan, timed: bool, alike: bool) -> str:
    parts = [
        f"Stop at {duration_words(study, plan.duration)}."
        if alike
        else "Times count from the start of a unit's level.",
        "Enter each unit's time of failure and F, or the time at which it was stopped and S." * timed,
        "At each readout, enter P for a unit that still works, or F for one found failed." * bool(plan.read_times),
        _LOADS,
    ]
    return " ".join(filter(None, parts))
