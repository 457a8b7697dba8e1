"""Suspicions that a row is not the number of units that it was taken for."""

from math import lgamma, log

import numpy as np

from altcore.pilot.reading.evidence import groups, is_constant, largest, members, repeats, total
from altcore.pilot.reading.questions import as_role, unused, which_column
from altcore.pilot.reading.result import MendableError, Reading
from altcore.pilot.reading.rows import Rows
from altcore.pilot.reading.table import Column
from altcore.pilot.reading.text.headers import FAILURE_HEADERS, NUMBER_HEADERS

_SIZES = ("units", "samples", "parts", "devices", "pieces", "size", "total", "tested", "test", "number", "n")
# Odds against the order of a true count.
_RISING_BY_CHANCE = 30


def check_count(units: Rows, reading: Reading) -> None:
    """What was taken for the count may be the level's size, or rise with every failure as none would by chance."""
    if not (column := units.cast.count) or not column.sources:
        return
    if not column.role or reading.given.is_complete:
        size_of_level(column, units, reading)
    ordered = [rows[np.lexsort((units.count[rows], units.time[rows]))] for rows in members(units.level)]
    steps = [np.diff(units.count[rows[~units.survived[rows]]]) for rows in ordered]
    if (np.concatenate(steps) <= 0).any() or sum(lgamma(one.size + 2) for one in steps) < log(_RISING_BY_CHANCE):
        return
    finding = f"'{column.name}' rises with every failure at its level, like a running total."
    if not column.role and (np.concatenate(steps) == 1).all() and (units.count[units.survived] == 1).all():
        raise which_column("count", [column], last=unused(column, "No, it only numbers the failures"), finding=finding)
    if not column.role and any(word.startswith(("cum", "kum", "total", "running")) for word in column.header.words):
        flag = f'--count "{column.name}" if it already is that'
        raise MendableError(f"{finding} Give the number of units in each row instead.", flag)
    # So do the failures found at readouts, as units wear out.
    (reading.doubt if column.role else reading.guess)(f"{finding} It is taken as the number of units in each row.")


def size_of_level(column: Column, units: Rows, reading: Reading) -> None:
    """A whole number that is the same throughout each level, and at least the units listed there."""
    is_count, ones = column is units.cast.count, np.ones(units.level.size)
    if units.table.having("size") or not column.is_whole or not is_constant(column.values, units.level):
        return
    sizes, listed = largest(column.values, units.level), total(ones if is_count else units.count, units.level)
    # In a level with one time, any number is constant.
    one_time = total(ones, units.level) == total(ones, groups(units.level, units.time))
    if not (sizes >= listed).all() or one_time.mean() > 0.5:
        return
    # A longer name that says nothing of units may be that of something else, such as a rating.
    likely = len(column.header.words) == 1 or column.header.says(_SIZES) or np.median(sizes / listed) <= 3
    unnamed = likely if column.hint is None else column.hint == "label" and column.header.says(("size", "sample"))
    plausible = unnamed and not units.survived.any() and (sizes <= 20 * listed).all()
    if is_count or ((sizes > listed).any() and (column.hint in ("count", "tally") or plausible)):
        answers = {"The units at the level": as_role("size", column)}
        answers |= {"The units in each row": {"count": column.name}} if is_count or not units.cast.count else {}
        answers |= {"The stress": {"stress": column.name}} if column.hint is None and column.is_setting else {}
        question = "What is it? If it is the units at the level, any that are not listed are added as suspensions."
        reading.ask(f"'{column.name}' is the same throughout each level.", question, answers | unused(column, "Other"))


def count(column: Column, units: Rows, reading: Reading) -> None:
    """Whole numbers that are one for most failures, or that stand where equal rows would otherwise repeat."""
    if units.cast.count or reading.given.declines("count") or column.hint in ("stress", "time", "lower", "upper"):
        return
    # The survivors' counts may be all that is filled in.
    values = np.nan_to_num(column.values, nan=1)
    idle = (values == 1).all() or (values == total(units.count, units.level)).all()
    if idle or not column.is_whole or column.is_in_order:
        return
    named = column.hint == "tally" or (column.header.counts_failures and "" not in column.cells and values.max() > 1)
    exact = units.lives.lower == units.lives.upper
    singles = exact.sum() > 2 and (values[exact] == 1).mean() >= (0.8 if column.hint else 0.6)
    on_schedule = values.size > 4 and repeats(units.time).mean() > 0.7
    evident = units.are_grouped and (singles or on_schedule) and not is_constant(values, units.level)
    # `No.` may count the units. `Board no.` does only if it is one for the failures, and more for survivors.
    if column.hint == "label" and not {*column.header.words[:1]} <= NUMBER_HEADERS:
        evident = evident and singles and (values[units.survived] > 1).any()
    if named or (evident and values.max() < 10_000 and not column.header.says(FAILURE_HEADERS)):
        raise which_column("count", [column], last=unused(column))
