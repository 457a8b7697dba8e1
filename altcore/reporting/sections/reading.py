"""What a file was read as: its units by level, and the reader's notes."""

import math
from collections.abc import Iterable

import numpy as np

from altcore.life.stresses import axis_title, condition
from altcore.pilot.data import LevelTally, Pilot
from altcore.pilot.reading import Reading
from altcore.reporting.content import Block, Cell, Table, Text, Value
from altcore.words import counted, listed, number, setting, titled

_MOST_LEVELS = 30
_RANGES = 10


def pilot_summary(pilot: Pilot) -> list[Block]:
    """A sentence, and then a table."""
    levels = pilot.levels()
    notes = []
    if inspected := int(pilot.count[pilot.failed & (pilot.lower < pilot.upper)].sum()):
        notes.append(f"For {counted(inspected, 'failure')} only the readout that found it is known.")
    size = 1 if len(levels) <= _MOST_LEVELS else math.ceil(len(levels) / _RANGES)
    if size > 1:
        notes.append("Neighbouring stresses share a row here; the fit uses each unit's own stress.")
    stresses = [axis_title(pilot.dimensions, axis) for axis in range(len(pilot.dimensions))]
    times = [titled(name, pilot.time_unit) for name in ("First failure" + " by" * bool(inspected), "Longest time")]
    rows = [_level_row(levels[start : start + size]) for start in range(0, len(levels), size)]
    columns = [*stresses, "Units", "Failed", "Suspended", *times]
    # With several stresses the table keeps to six columns: the suspensions follow from the rest.
    for title in ("Suspended", times[0])[: len(stresses) - 1]:
        place = columns.index(title, len(stresses))
        columns.pop(place)
        rows = [row[:place] + row[place + 1 :] for row in rows]
    return [Text(pilot_sentence(pilot)), Table("Pilot data by stress", columns, rows, " ".join(notes))]


def pilot_sentence(pilot: Pilot) -> str:
    groups = f" in {len(pilot.groups)} groups ({listed(pilot.groups)})" * bool(pilot.other_groups)
    return (
        f"{counted(pilot.units, 'unit')}{groups} at {_where(pilot, pilot.levels())}: "
        f"{pilot.failures:,} failed, {pilot.units - pilot.failures:,} suspended."
    )


def level_tally(pilot: Pilot) -> Table:
    """Five columns for any number of stresses, to stand beside the file's cells."""
    levels = pilot.levels()
    shortest = np.full(len(levels), np.inf)
    np.minimum.at(shortest, np.unique(pilot.points, axis=0, return_inverse=True)[1], pilot.last_seen)
    size = 1 if len(levels) <= _MOST_LEVELS else math.ceil(len(levels) / _RANGES)
    rows: list[list[Cell]] = []
    for start in range(0, len(levels), size):
        group = levels[start : start + size]
        units, failures = sum(level.units for level in group), sum(level.failures for level in group)
        where = _span(condition(level.stress, pilot.dimensions) for level in (group[0], group[-1]))
        times = float(shortest[start : start + size].min()), max(level.last_time for level in group)
        rows.append([where, units, failures, units - failures, _span(number(time, 5) for time in times)])
    return Table("", ["Level", "Units", "Failed", "Suspended", titled("Times", pilot.time_unit)], rows)


def unconfirmed(reading: Reading) -> list[Block]:
    text = f"The import has not been confirmed. {' '.join(reading.guesses)}"
    return [Text(text, "warning")] if reading.guesses else []


def reading_notes(reading: Reading) -> list[Block]:
    typed = [f"'{text:.60}' under '{name:.60}' on line {line}" for line, name, text in reading.given.corrections]
    notes = [*reading.notes, *[f"The corrected cells hold {listed(typed)}."] * bool(typed)]
    plain = " ".join(note for note in notes if note not in reading.doubts)
    return [*[Text(plain)] * bool(plain), *(Text(doubt, "warning") for doubt in reading.doubts)]


def _span(ends: Iterable[str]) -> str:
    return " to ".join(dict.fromkeys(ends))


def _where(pilot: Pilot, levels: list[LevelTally]) -> str:
    if len(levels) == 1:
        return condition(levels[0].stress, pilot.dimensions)
    if pilot.dimensions[1:]:
        return f"{len(levels):,} combinations of {listed(one.name for one in pilot.dimensions)}"
    low, high = (setting(level.stress, pilot.stress_unit) for level in (levels[0], levels[-1]))
    return f"{len(levels):,} {'swings' if pilot.dimensions[0].is_swing else 'stresses'} from {low} to {high}"


def _level_row(levels: list[LevelTally]) -> list[Cell]:
    points = np.array([np.atleast_1d(level.stress) for level in levels])
    stresses: list[Cell] = [
        Value(low, number(low, 9)) if low == high else f"{number(low, 6)} to {number(high, 6)}"
        for low, high in zip(points.min(axis=0).tolist(), points.max(axis=0).tolist(), strict=True)
    ]
    units, failures = sum(level.units for level in levels), sum(level.failures for level in levels)
    first = min((level.first_failure for level in levels if level.first_failure is not None), default=None)
    times = [Value(time, number(time, 5)) for time in (first, max(level.last_time for level in levels))]
    return [*stresses, units, failures, units - failures, *times]
