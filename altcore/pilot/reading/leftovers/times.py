"""Suspicions that the time is not, or not only, in the column that was taken for it."""

import re

import numpy as np

from altcore.pilot.reading.evidence import groups, largest, repeats
from altcore.pilot.reading.questions import EACH_A_UNIT, WHAT_TIME, as_role, two_times, unused
from altcore.pilot.reading.result import Reading
from altcore.pilot.reading.rows import Rows
from altcore.pilot.reading.table import Column, names
from altcore.pilot.reading.text.headers import NUMBER_HEADERS, SERIAL_HEADERS, START_HEADERS, SUMMARIES
from altcore.pilot.reading.text.status_words import BLANK

_METERS = ("meter", "odometer", "clock", "counter", "timer", "reading")


def missing_times(rows: Rows, reading: Reading) -> None:
    """Another column has a time in all the rows that have none."""
    time, untimed = rows.time_column, rows.untimed & rows.wanted
    if not time or not untimed.any() or reading.given.running_time:
        return
    timed = rows.kept & ~untimed
    for column in (one for one in rows.cast.spare if one.could_be_times and (one.values[untimed] > 0).all()):
        later = (column.values >= time.values)[timed].all() and np.ptp(np.log(column.values[untimed | timed])) < 5
        if later or np.isnan(column.values[timed]).all():
            answers = two_times(time, column) | two_times(column, time) | unused(column, "None")
            reading.ask(f"'{column.name}' has a value wherever '{time.name}' has none.", WHAT_TIME, answers)


def second_time(column: Column, units: Rows, reading: Reading) -> None:
    if not (time := units.time_column) or not column.could_be_times:
        return
    if _holds_failure_times(column, units) or _starts_meter(column, time, units):
        answers = two_times(column, time) | unused(column, time.name)
        reading.ask(f"'{column.name}' is never more than '{time.name}'.", WHAT_TIME, answers)
    # More units' times stand next to the first: with no name, or in a table that has one row for each level.
    order = names(units.table.columns)
    unnamed = re.fullmatch(r"Column \d+", column.name) and time.header.words
    beside = abs(order.index(column.name) - order.index(time.name)) == 1
    if beside and (unnamed or units.may_be_means) and 0.2 < np.nanmedian(column.values / units.time) < 10:
        alike = [one for one in units.cast.spare if one.could_be_times and not one.header.says(SUMMARIES)]
        answers = {EACH_A_UNIT: as_role("times", time, *alike)} | unused(column, time.name)
        reading.ask(f"Next to '{time.name}' are more numbers like it.", WHAT_TIME, answers)


def repeated_readings(column: Column, units: Rows, reading: Reading) -> None:
    """One unit in several rows, which do not make a log of readouts."""
    if not units.time_column:
        return
    unit = groups(units.level, column.cells)
    again = repeats(unit) & (column.keys != BLANK)
    if column.hint not in ("label", None) or not again.any():
        return
    # With no status, the units come again and again at the same few times.
    tracked = again.mean() > 0.7 and repeats(units.level, units.time).mean() > 0.8
    tracked = tracked and units.seem_all_failed and not repeats(unit, units.time).any()
    named = column.header.says(SERIAL_HEADERS) and set(column.header.words) <= SERIAL_HEADERS | NUMBER_HEADERS
    if not tracked and not (named and len(column.distinct) > max(3, np.unique(units.level).size)):
        return
    others, earlier = [one for one in units.cast.spare if one is not column], units.time < largest(units.time, unit)
    # A unit's result is the same at each readout before its last.
    results = [one for one in others if len({*one.keys[earlier]}) == 1 < len({*one.keys})]
    log = as_role("serial", column)
    answers = {f"Yes, and '{one.name}' is the result of each readout": log | {"status": one.name} for one in results}
    reading.ask(
        f"'{column.name}' repeats at one level, as on {units.table.lines_of(unit == unit[again][0])}.",
        "Are such rows readouts of the same unit? If one is a slip, mend the file.",
        ({"Yes": log} if units.cast.status else answers) | unused(column, "No, each row is another unit"),
    )


def _holds_failure_times(column: Column, units: Rows) -> bool:
    """Varied times, none after the end of the test, for failures that all seem to come at that end."""
    shares, filled = column.values / units.time.clip(1e-300), column.values > 0
    failures = filled & ~units.survived
    # A survivor has none, or the length of the test again.
    if failures.sum() < 2 or (shares > 1).any() or (shares != 1)[filled & units.survived].any():
        return False
    varied = np.median(shares[failures]) > 0.01 and np.ptp(shares[failures]) > 0.03
    return bool(varied and units.end_together[failures].mean() > 0.8)


def _starts_meter(column: Column, time: Column, units: Rows) -> bool:
    """Readings below the times, if a name speaks of a start or an end, or if survivors' differences are equal."""
    start, survived, level = column.values, units.survived, units.level[units.survived]
    if column.hint == "label" or not (start < units.time).all() or not (start > units.time / 20).any():
        return False
    metered = column.hint is not None or len({*column.header.words} - {"at", "on"}) == 1 or column.header.says(_METERS)
    named = (column.header.says(START_HEADERS) and metered) or (time.header.says(("end", "stop")) and not column.hint)
    aligned = repeats(level, (units.time - start)[survived]).sum() > repeats(level, units.time[survived]).sum() + 1
    # The time may be the difference already, of this column and another.
    return (named or aligned) and not any(np.allclose(end.values - start, units.time) for end in units.cast.spare)
