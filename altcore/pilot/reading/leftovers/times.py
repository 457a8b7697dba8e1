"""Suspicions that the time is not, or not only, in the column that was taken for it."""

import re

import numpy as np

from altcore.arrays import Floats
from altcore.pilot.reading.evidence import groups, members, repeats
from altcore.pilot.reading.layouts.across import MEASUREMENTS
from altcore.pilot.reading.leftovers.units import Units, unused
from altcore.pilot.reading.result import Answers, Reading
from altcore.pilot.reading.table import Column, names
from altcore.pilot.reading.text.headers import START_HEADERS, SUMMARIES

_METERS = ("meter", "odometer", "clock", "counter", "timer", "reading")


def failure_times(column: Column, units: Units, reading: Reading) -> None:
    """Varied times, none after the end of the test, for failures that all seem to come at that end."""
    time, filled = units.time_column, column.values > 0
    failures = filled & ~units.survived
    if not time or not column.could_be_times or failures.sum() < 2:
        return
    # A survivor has none, or the length of the test again.
    if (column.values != units.time)[filled & units.survived].any() or (column.values > units.time).any():
        return
    shares = (column.values / units.time)[failures]
    if units.end_together[failures].mean() > 0.8 and np.median(shares) > 0.01 and np.ptp(shares) > 0.03:
        roles = {column.name: "failure-time", time.name: "test-length"}
        reading.ask(
            f"The failures at each level all have the same '{time.name}', and '{column.name}' is never more than that.",
            f"Is '{column.name}' the time of failure?",
            {f"Yes, and '{time.name}' is the length of the test": {"roles": roles}} | unused(column),
        )


def survivor_times(kept: Column, units: Units, reading: Reading) -> None:
    """Times in all the rows that have none in the time column."""
    rows, time, untimed = units.rows, units.time_column, units.rows.untimed & units.rows.wanted
    column = rows.cast.spare[units.spare.index(kept)]
    if not time or not untimed.any() or not column.could_be_times or not (column.values[untimed] > 0).all():
        return
    timed = rows.kept & ~untimed
    answers: Answers = {}
    if np.isnan(column.values[timed]).all():
        answers["Yes"] = {"roles": {time.name: "failure-time", column.name: "survivor-time"}}
        answers["No: it is the other way round"] = {"roles": {column.name: "failure-time", time.name: "survivor-time"}}
    elif (column.values >= time.values)[timed].all() and np.ptp(np.log(column.values[untimed | timed])) < 5:
        answers["Yes"] = {"roles": {time.name: "failure-time", column.name: "test-length"}}
    if answers and not reading.given.running_time:
        finding = f"'{column.name}' has a value wherever '{time.name}' has none."
        reading.ask(finding, "Were those units suspended at that time?", answers | unused(column))


def start_of_meter(column: Column, units: Units, reading: Reading) -> None:
    """Readings below the times, if a name speaks of a start or an end, or if survivors' differences are equal."""
    time, start, survived = units.time_column, column.values, units.survived
    if not time or not column.could_be_times or not (start < units.time).all() or column.hint == "label":
        return
    metered = column.hint is not None or len({*column.header.words} - {"at", "on"}) == 1 or column.header.says(_METERS)
    named = (column.header.says(START_HEADERS) and metered) or (time.header.says(("end", "stop")) and not column.hint)
    level = units.level[survived]
    aligned = repeats(level, (units.time - start)[survived]).sum() > repeats(level, units.time[survived]).sum() + 1
    # The time may be the difference already, of this column and another.
    explained = any(np.allclose(end.values - start, units.time) for end in units.spare if end.is_numeric)
    if (start > units.time / 20).any() and (named or aligned) and not explained:
        roles = {column.name: "start", time.name: "end"}
        reading.ask(
            f"'{column.name}' is always less than '{time.name}'.",
            "Are they readings of one meter?",
            {"Yes: the time on test is their difference": {"roles": roles}} | unused(column),
        )


def further_times(column: Column, units: Units, reading: Reading) -> None:
    """Numbers like the times, next to them: with no name, or in a table that has one row for each level."""
    time, order = units.time_column, names(units.rows.table.columns)
    if not time or not column.could_be_times or abs(order.index(column.name) - order.index(time.name)) != 1:
        return
    unnamed = re.fullmatch(r"Column \d+", column.name) and time.header.words
    one_row_each = not repeats(units.level).any() and units.level.size < 12 and units.rows.cast.status is None
    if (unnamed or one_row_each) and 0.2 < np.nanmedian(column.values / units.time) < 10:
        alike = [one.name for one in units.spare if one.could_be_times and not one.header.says(SUMMARIES)]
        reading.ask(
            f"Next to '{time.name}' are more numbers like it.",
            "Is each of them another unit's time?",
            {"Yes": {"roles": dict.fromkeys([time.name, *alike], "times")}} | unused(column),
        )


def measurements(column: Column, units: Units, reading: Reading) -> None:
    """With no status, a few times that come again and again, and a value that drifts with them."""
    if not units.seem_all_failed or not units.time_column or not column.is_numeric or column.hint == "label":
        return
    aged = units.time_column.header.says(("aging", "ageing", "aged", "exposure")) and column.hint != "time"
    scheduled = repeats(units.time).mean() >= 0.8 and len(column.distinct) > np.unique(units.time).size
    if column.is_numbering or not (scheduled or (aged and not column.is_setting and not column.counts_up)):
        return
    known = ~np.isnan(column.values)
    time, values = units.time[known], column.values[known]
    trends = [_rank_correlation(time[rows], values[rows]) for rows in members(units.level[known]) if rows.size > 2]
    # Lives do not come in equal batches at each of a few times, but samples that are aged and then broken do.
    batches = np.bincount(groups(units.level, units.time))
    planned = batches.size > 3 and np.median(batches) > 2 and (batches == np.median(batches)).mean() > 0.8
    if planned or (trends and abs(np.mean(trends)) > min(0.5, 3 / known.sum() ** 0.5)):
        refuse_measurements(column, column, reading)


def refuse_measurements(measured: Column, telltale: Column, reading: Reading) -> None:
    reading.refuse(f"'{measured.name}' {MEASUREMENTS}", telltale.name, "each row is a failure")


def _rank_correlation(one: Floats, other: Floats) -> float:
    ranks = [np.unique(values, return_inverse=True)[1] for values in (one, other)]
    return float(np.corrcoef(ranks[0], ranks[1])[0, 1]) if all(rank.any() for rank in ranks) else 0.0
