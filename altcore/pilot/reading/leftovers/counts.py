"""Suspicions that a row is not the number of units that it was taken for."""

from math import lgamma, log

import numpy as np

from altcore.pilot.reading.evidence import groups, is_constant, largest, members, repeats, total
from altcore.pilot.reading.leftovers.times import refuse_measurements
from altcore.pilot.reading.leftovers.units import Units, unused
from altcore.pilot.reading.result import AmbiguousError, Answers, MendableError, Reading, some_lines
from altcore.pilot.reading.table import Column
from altcore.pilot.reading.text.headers import FAILURE_HEADERS, SERIAL_HEADERS
from altcore.pilot.reading.text.status_words import BLANK

_SIZES = ("units", "samples", "parts", "devices", "pieces", "size", "total", "tested", "test", "number", "n")
_NUMBER = {"no", "nr", "number"}
# Odds against the order of a true count.
_RISING_BY_CHANCE = 30


def repeated_serial(column: Column, units: Units, reading: Reading) -> None:
    """One unit in several rows, which do not make a log of reads."""
    if column.hint not in ("label", None) or not units.time_column:
        return
    unit = groups(units.level, column.cells)
    again = repeats(unit) & (column.keys != BLANK)
    if not again.any():
        return
    # With no status, the units come again and again at the same few times.
    tracked = again.mean() > 0.7 and repeats(units.level, units.time).mean() > 0.8
    tracked = tracked and units.seem_all_failed and not repeats(unit, units.time).any()
    named = column.header.says(SERIAL_HEADERS) and set(column.header.words) <= SERIAL_HEADERS | _NUMBER
    if not tracked and not (named and len(column.distinct) > max(3, np.unique(units.level).size)):
        return
    others = [one for one in units.spare if one is not column]
    earlier = units.time < largest(units.time, unit)
    # A unit's result is the same at each read before its last.
    results = [one for one in others if len({*one.keys[earlier]}) == 1 < len({*one.keys})]
    measured = [one for one in others if one.is_numeric and one.hint != "label"]
    if tracked and measured and not results:
        refuse_measurements(max(measured, key=lambda one: len(one.distinct)), column, reading)
    log = {"roles": {column.name: "serial"}}
    answers: Answers = {
        f"Yes, and '{one.name}' is the result of each readout": log | {"status": one.name} for one in results
    }
    reading.ask(
        f"'{column.name}' repeats at one level, as on {some_lines(units.lines[unit == unit[again][0]].tolist())}.",
        "Are such rows reads of the same unit? If one is a slip, mend the file.",
        ({"Yes": log} if units.rows.cast.status else answers) | unused(column, "No, each row is another unit"),
    )


def size_of_level(column: Column, units: Units, reading: Reading) -> None:
    """A whole number that is the same throughout each level, and at least the units listed there."""
    cast, ones = units.rows.cast, np.ones(units.level.size)
    is_count = cast.count is not None and column.name == cast.count.name
    if units.rows.table.having("size") or not column.is_whole or not is_constant(column.values, units.level):
        return
    sizes, listed = largest(column.values, units.level), total(ones if is_count else units.count, units.level)
    # In a level with one time, any number is constant.
    if (
        not (sizes >= listed).all()
        or (total(ones, units.level) == total(ones, groups(units.level, units.time))).mean() > 0.5
    ):
        return
    named = column.hint in ("count", "tally")
    # A longer name that says nothing of units may be that of something else, such as a rating.
    likely = len(column.header.words) == 1 or column.header.says(_SIZES) or np.median(sizes / listed) <= 3
    unnamed = likely if column.hint is None else column.hint == "label" and column.header.says(("size", "sample"))
    plausible = unnamed and not units.survived.any() and (sizes <= 20 * listed).all()
    if is_count or ((sizes > listed).any() and (named or plausible)):
        answers: Answers = {"The units at the level": {"roles": {column.name: "size"}}}
        if is_count or not cast.count:
            answers["The units in each row"] = {"count": column.name}
        reading.ask(
            f"'{column.name}' is the same throughout each level.",
            "What is it? If it is the units at the level, any that are not listed are added as suspensions.",
            answers | unused(column, "Neither"),
        )


def running_count(column: Column, units: Units, reading: Reading) -> None:
    """A count that rises with every failure at its level, as no true count would by chance."""
    ordered = [rows[np.lexsort((units.count[rows], units.time[rows]))] for rows in members(units.level)]
    steps = [np.diff(units.count[rows[~units.survived[rows]]]) for rows in ordered]
    if (np.concatenate(steps) <= 0).any() or sum(lgamma(one.size + 2) for one in steps) < log(_RISING_BY_CHANCE):
        return
    finding = f"'{column.name}' rises with every failure at its level, like a running total."
    if column.role:
        reading.doubt(f"{finding} It is imported as the number of units in each row.")
    elif (np.concatenate(steps) == 1).all() and (units.count[units.survived] == 1).all():
        answers = unused(column, "Yes, each row is one unit") | {
            "No, it is the units in each row": {"count": column.name}
        }
        reading.ask(finding, "Does it only number the failures?", answers)
    elif not any(word.startswith(("cum", "kum", "total", "running")) for word in column.header.words):
        # So do the failures found at readouts, as units wear out.
        reading.guess(f"{finding} It is taken as the number of units in each row.")
    else:
        raise MendableError(
            f"{finding} Give the number of units in each row instead.", f'--count "{column.name}" if it already is that'
        )


def count(column: Column, units: Units, reading: Reading) -> None:
    """Whole numbers that are one for most failures, or that stand where equal rows would otherwise repeat."""
    if units.rows.cast.count or reading.given.declines("count") or column.hint in ("stress", "time", "lower", "upper"):
        return
    # The survivors' counts may be all that is filled in.
    values = np.nan_to_num(column.values, nan=1)
    if (
        not column.is_whole
        or column.is_in_order
        or (values == 1).all()
        or (values == total(units.count, units.level)).all()
    ):
        return
    named = column.hint == "tally" or (column.header.counts_failures and "" not in column.cells and values.max() > 1)
    exact = units.lower == np.where(units.survived, np.inf, units.time)
    singles = exact.sum() > 2 and (values[exact] == 1).mean() >= (0.8 if column.hint else 0.6)
    on_schedule = values.size > 4 and repeats(units.time).mean() > 0.7
    grouped = not repeats(units.level, units.lower, units.time, units.survived).any()
    evident = grouped and (singles or on_schedule) and not is_constant(values, units.level) and values.max() < 10_000
    # `No.` may count the units. `Board no.` does only if it is one for the failures, and more for survivors.
    if column.hint == "label" and not {*column.header.words[:1]} <= _NUMBER:
        evident = evident and singles and (values[units.survived] > 1).any()
    if named or (evident and not column.header.says(FAILURE_HEADERS)):
        raise AmbiguousError(
            f"Does the column '{column.name}' hold the number of units in each row?",
            {"Yes": {"count": column.name}} | unused(column),
        )
