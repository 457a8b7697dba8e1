"""Data that would fit without complaint, but are not each unit's life at one constant stress."""

import re

import numpy as np

from altcore.pilot.reading.evidence import groups, members, repeats
from altcore.pilot.reading.modes import MODE
from altcore.pilot.reading.result import Reading
from altcore.pilot.reading.rows import Rows
from altcore.pilot.reading.table import Column, Table
from altcore.pilot.reading.text.cells import shown
from altcore.pilot.reading.text.headers import FAILURE_HEADERS, folded
from altcore.pilot.reading.text.status_words import BLANK, State

_STEP = re.compile(r"(\w+ )?(?<!time )(step|stufe)( (no|nr|number|index|id|stress|reached|at \w+))?|step ?\d.*")
_ENTRY = re.compile(r"\b(l?trunc|entry|entered|eintritt)")
_LOG = re.compile(r"(?<![a-z])(log|lg|ln)(e|life|time|t|n|nf|ttf|hours|cycles)?(?![a-z])")
_AVERAGE = re.compile(r"\b(mttf|mtbf|mctf|mean|median|average|avg|characteristic|eta|mitt[el]\w+|[blt](10|50|63))\b")
_SUMMED = re.compile(r"\b(dev(ice)?|unit|component|part|piece|sample)s? ?(h|hrs?|hours|days|cycles)\b")
# Longer than one unit is usually tested for, in hours.
_LONG_TEST = 10_000
_STEP_STRESS = (
    "so this seems to be a step-stress test. That cannot be fitted yet: each unit must stay at one stress for its "
    "whole life."
)


def refuse_other_data(table: Table, reading: Reading) -> None:
    times, survived = table.times, table.said(State.SURVIVED)
    for column in table.open:
        if _STEP.fullmatch(column.header.phrase) and len(column.distinct) > 1:
            reading.refuse(f"'{column.name}' names a step, {_STEP_STRESS}", column.name, "no unit's stress changed")
        if _is_truncation(column, times, survived):
            reading.refuse(
                f"'{column.name}' holds entry or truncation times, so this is a truncated sample: units that failed "
                "outside those times were never seen. That cannot be fitted yet.",
                column.name,
                "every unit was watched from new",
            )
        elif column.hint == "label" and _is_step_by_step(column, table.level, survived):
            finding = f"Units in '{column.name}' go on from one stress to another, {_STEP_STRESS}"
            reading.refuse(finding, column.name, "each row is another unit")
    rivals = [one for one in table.open if one.is_numeric and one.hint is None]
    for time in times if len(times) == 1 else [] if times else table.open:
        # With no column named as a time, one that is a log or a mean is the time only if no other could be.
        if times or (time.is_numeric and time.hint != "stress" and len({*rivals} - {time}) < 2):
            _refuse_derived_time(time, table, bool(times), reading)


def failure_modes(units: Rows) -> tuple[str, ...]:
    """The different ways in which the units failed, if a column names them."""
    for column in units.table.columns:
        if column.role not in ("stress", "held") and MODE.search(column.header.phrase):
            failed = ~units.survived & (column.keys != BLANK)
            modes = {column.keys[row]: shown(column.cells[row]) for row in np.flatnonzero(failed)}
            if len(modes) > 1:
                return tuple(modes.values())
    return ()


def _is_truncation(column: Column, times: list[Column], survived: np.ndarray) -> bool:
    if not _ENTRY.search(column.header.phrase) or column.hint == "stress" or column.is_numbering:
        return False
    # Some call a test that is stopped at a fixed time truncated. Its suspensions are at that time.
    if survived.any() and any((one.values == column.values)[survived].all() for one in times if one is not column):
        return False
    return column.is_numeric and not column.header.says(["no", "id"]) and bool((column.values > 0).any())


def _is_step_by_step(serial: Column, level: np.ndarray, survived: np.ndarray) -> bool:
    """Units at several levels, of which none comes again once it has failed. Numbers that begin anew would."""
    unit = groups(serial.cells)
    if BLANK in serial.keys or not survived.any() or repeats(unit).mean() < 0.5 or repeats(unit, level).any():
        return False
    if not all(survived[rows[:-1]].all() for rows in members(unit)):
        return False
    return np.unique(level[~survived]).size > 1 or (not survived.all() and bool((np.diff(unit) >= 0).all()))


def _refuse_derived_time(time: Column, table: Table, is_time: bool, reading: Reading) -> None:
    name, one_row_each = time.header.phrase, not repeats(table.level).any()
    longest = np.nanmax(np.append(time.values, 0))
    of_life = is_time or time.hint == "label" or time.header.says(("n", "t")) or len(time.header.words) == 1
    if of_life and _LOG.search(f"{name} {folded(time.name)}") and longest < 30:
        reading.refuse(
            f"'{time.name}' holds the logarithms of lives. Give the lives themselves: 10^x for log10, or exp(x) for ln."
        )
    if one_row_each and _AVERAGE.search(name) and not any(_is_one_life(one, time) for one in table.columns):
        reading.refuse(
            f"'{time.name}' holds one summary for each level, such as a mean life, which says nothing of the scatter. "
            "Give each unit's own time, or type the model's values."
        )
    counts = [one for one in table.columns if one is not time and one.is_whole and not one.looks_like_stress]
    if is_time and len(counts) > 1 and any(one.header.says(FAILURE_HEADERS) for one in counts):
        total = time.header.says(("total", "cumulative", "accumulated")) and one_row_each and longest > _LONG_TEST
        if (total and time.header.unit == "h") or (_SUMMED.search(name) and not table.status):
            reading.refuse(
                f"'{time.name}' is the total over all units (device hours), not each unit's time. Divide it by the "
                "number of units, and name the column 'Hours'."
            )


def _is_one_life(column: Column, average: Column) -> bool:
    """Whether it may be one of the lives that stand in a row beside their average."""
    if (
        column is average
        or column.looks_like_stress
        or not column.could_be_times
        or _AVERAGE.search(column.header.phrase)
    ):
        return False
    spread = column.header.says(("sd", "std", "stdev", "deviation", "min", "max", "lower", "upper"))
    share = column.values / average.values.clip(1e-100)
    return not spread and column.hint != "time" and bool(((share > 0.2) & (share < 5)).mean() >= 0.5)
