"""Tell measurements from lives by their values, and find the columns that hold them."""

import re
from typing import NamedTuple

import numpy as np

from altcore.arrays import Floats, Ints
from altcore.pilot.measured.naming import Titled, level_named, readout_in, says_unaged
from altcore.pilot.measured.tracking import CLEAR, coded, combined, followed_column, names_units
from altcore.pilot.measurements import AGEING_TIME
from altcore.pilot.reading.evidence import largest, rank_trend, smallest
from altcore.pilot.reading.files.heading import RUN_SHEET_START
from altcore.pilot.reading.layouts.across import FRACTION, READOUT_TITLES, are_numbered, holds_counts
from altcore.pilot.reading.questions import as_role
from altcore.pilot.reading.result import AmbiguousError, Answers, MendableError, Reading, quoted
from altcore.pilot.reading.table import MOST_SETTINGS, Column, Table, names, only
from altcore.pilot.reading.text.cells import shown, spelled
from altcore.pilot.reading.text.headers import FAILURE_HEADERS, vocabulary
from altcore.pilot.reading.text.labels import stresses_in

_OF_EITHER_KIND = (None, "stress", "time", "serial", "unit", "exclude", "held", "unused", "measure")
_AGEING = vocabulary("aging ageing aged exposure")
_PROPERTY = vocabulary(
    "strength drift change shift delta loss retention retained increase decrease degradation wear relative measured "
    "measurement value resistance capacitance capacity esr leakage luminosity flux lumen elongation hardness"
)
_COUNTING = FAILURE_HEADERS | {"size", "tested"}
_FLAG = "--measure COLUMN"


class Found(NamedTuple):
    """The columns of the property, under its `title`. Without a `time`, each is a readout.

    With one, there is a single column or else one for each level. `at` holds the readouts' times or the levels.
    """

    values: list[Column]
    title: str
    time: Column | None
    at: tuple[str, ...] = ()
    # Other properties, which were measured too.
    rivals: tuple[Column, ...] = ()


def is_run_sheet(table: Table) -> bool:
    return names(table.columns[:2]) == RUN_SHEET_START


def find_measurements(table: Table, reading: Reading) -> Found | None:
    """None for a file of lives."""
    given = reading.given
    wanted = [*names(table.having("measure")), *(name for name, role in table.awaited if role == "measure")]
    told = bool(wanted or given.degradation)
    roles = [*(one.role for one in table.columns), *(role for _, role in table.awaited)]
    if not told and (given.is_complete or given.layouts is not None or {*roles} - {*_OF_EITHER_KIND}):
        return None
    if found := _run_sheet(table) or _across(table, wanted, told, reading):
        return found
    return _down(table, wanted, told, reading) if told or not _speaks_of_failures(table) else None


def _free(table: Table) -> list[Column]:
    return [column for column in table.columns if column.role in (None, "measure")]


def _run_sheet(table: Table) -> Found | None:
    """It may be all but empty, so it is known by its names."""
    if not is_run_sheet(table):
        return None
    for time, value in zip(table.columns, table.columns[1:], strict=False):
        if time.header.stem == AGEING_TIME and (value.role == "measure" or not (value.role or table.having("measure"))):
            return Found([value], value.name, time)
    timed = [column for column in _free(table) if re.search(r" at \d", column.name)]
    read = {column: title for column in timed if (title := readout_in(column, known=True))}
    first = next((title for title in read.values() if title.at.split()[0] == "0"), None)
    own = {one: title.at for one, title in read.items() if first and title.rest == first.rest}
    lives = any(one.name.startswith(READOUT_TITLES) for one in own)
    return Found([*own], first.rest, None, (*own.values(),)) if first and len(own) > 1 and not lives else None


def _speaks_of_failures(table: Table) -> bool:
    """By a status, by numbers of failures or of units, or by times such as 5000+."""
    counts = [one for one in table.open if one.is_whole and one.hint not in ("time", "stress")]
    counted = any(one.hint == "count" or one.header.says(_COUNTING) or one.header.counts_passes for one in counts)
    marked = any(one.mostly(lambda cell: (number := spelled(cell)) and number.bound, 0.001) for one in table.times)
    return bool(table.status) or counted or marked


def _across(table: Table, wanted: list[str], told: bool, reading: Reading) -> Found | None:
    """A column for each readout, or beside a column of times, one for each level."""
    free = [one for one in _free(table) if one.is_numeric or not one.distinct or one.role]
    titles = {one: title for one in free if (title := readout_in(one, told and not table.times))}
    time = only([one for one in table.times if one not in titles])
    if time or len(titles) < 2:
        titles = {one: title for one in free if time and one is not time and (title := level_named(one))}
        if len(titles) < 2 or any(
            one.role == "stress" or one.looks_like_stress for one in {*table.columns} - {*titles}
        ):
            return None
    elif not told and ({*table.times} - {*titles} or are_numbered({one: title.at for one, title in titles.items()})):
        return None
    properties: dict[str, dict[Column, Titled]] = {}
    for column, title in titles.items():
        properties.setdefault("" if time else title.rest, {})[column] = title
    # `Initial` belongs to the only property that lacks a time 0.
    lone = [own for own in properties.values() if len(own) == 1 and says_unaged(next(iter(own)).name)]
    properties = {rest: own for rest, own in properties.items() if own not in lone}
    if len(lone) == 1 == len(properties):
        properties = {rest: lone[0] | own for rest, own in properties.items()}
    properties = {rest: own for rest, own in properties.items() if len(own) > 1}
    if wanted:
        chosen = {column for name in wanted for column in table.matching(name)}
        properties = {rest: own for rest, own in properties.items() if chosen & {*own} or rest in wanted}
    elif not told:
        properties = {rest: own for rest, own in properties.items() if _are_values([*own], time, table)}
    if len(properties) > 1:
        answers: Answers = {rest or "The others": {"measure": next(iter(own)).name} for rest, own in properties.items()}
        raise AmbiguousError(f"Which property should be analysed: {quoted(answers, 'or')}?", answers, _FLAG)
    for rest, own in properties.items():
        for column in {*table.having("measure")} - {*own}:
            raise MendableError(f"'{column.name}' needs its time in its name, as the other readouts have.", _FLAG)
        rests = {title.rest for title in own.values()}
        rivals = tuple(one for one in titles if one not in own and not one.role)
        name = (rests.pop() if len(rests) == 1 else "") if time else rest
        return Found([*own], name, time, tuple(one.at for one in own.values()), rivals)
    return None


def _are_values(columns: list[Column], time: Column | None, table: Table) -> bool:
    """And not passes and fails, numbers of failures, or the lives at each level."""
    filled = [column for column in columns if column.distinct]
    if not filled or any(
        one.holds_status or one.spells(FRACTION) or one.header.says(FAILURE_HEADERS) for one in filled
    ):
        return False
    joined = filled[0].holding(cell for column in filled for cell in column.sample)
    if time:
        steps = np.diff(time.values[~np.isnan(time.values)])
        return not holds_counts(joined) and not any(one.hint == "time" for one in filled) and bool((steps >= 0).all())
    if not holds_counts(joined):
        return True
    # Whole numbers could be counts only with a number of units, or with a row for each level.
    rest = [one for one in table.columns if one not in columns]
    sized = any(
        one.is_whole and not (one.looks_like_stress or one.role == "stress" or one.hint == "label") for one in rest
    )
    listed = any(names_units(one) and one.hint == "label" for one in rest) or len(table.lines) > 2 * MOST_SETTINGS
    return not sized and listed and len(joined.distinct) > 5 and bool(np.nanmedian(joined.values) > 5)


def _down(table: Table, wanted: list[str], told: bool, reading: Reading) -> Found | None:
    """A row for each measurement."""
    if len(chosen := table.having("measure")) != 1 and wanted:
        if chosen:
            raise MendableError(f"{quoted(names(chosen))} cannot all be the measurement. Choose one.", _FLAG)
        found = quoted(names(table.matching(wanted[0])), "or")
        missing = f"There is no column '{wanted[0]}'. The table has {quoted(reading.columns)}."
        raise MendableError(f"'{wanted[0]}' could be {found}." if found else missing, _FLAG)
    if not (time := _time_column(table, told)):
        return None
    values = [column for column in table.open if column is not time and _may_be_measured(column)]
    if chosen:
        return Found(chosen, chosen[0].name, time, rivals=tuple(one for one in values if not one.looks_like_stress))
    if not values and told:
        values = [one for one in table.open if one is not time and one.is_numeric and one.hint != "label"]
        raise _which_property(values) if values else MendableError("No column of numbers is left to measure.", _FLAG)
    if not values:
        return None

    others = [column for column in table.columns if column is not time and column not in values]
    conditions = [column for column in others if _is_condition(column)]
    level, when = coded(conditions, len(table.lines)), ageing_times(time, time.values)
    labels = [one for one in others if one.role in (None, "serial") and one not in conditions]
    serial = followed_column(labels, level, np.nan_to_num(when))
    if serial:
        unit = combined(coded([serial], len(when)), level)
        values = [
            one for one in values if (largest(one.values, unit) > smallest(one.values, unit)).mean() > 0.5
        ] or values
    drifting = [column for column in values if _drifts(when, column.values, level)]
    likely = drifting or values
    if not told:
        named = serial is not None and names_units(serial)
        # Beside another time, or a result of each readout, a value that does not drift is only a unit's mass or size.
        if not drifting and (table.times[1:] or (serial and any(_is_result(one, unit) for one in labels))):
            return None
        sure = _verdict(time, when, level, likely, bool(drifting), serial) if conditions or named else None
        if sure is None:
            return None
        if not sure:
            raise _lives_or_measurements(time, likely, values)
        if not (drifting or (when == 0).any()):
            reading.guess(f"'{time.name}' is taken as the time at which a unit was measured, and not as its life.")
    if len(likely) > 1:
        raise _which_property(likely)
    if len(values) > 1:
        reading.guess(f"'{likely[0].name}' is taken as the measurement, since it alone drifts with time.")
    rivals = tuple(one for one in values if one is not likely[0] and not one.looks_like_stress)
    return Found(likely, likely[0].name, time, rivals=rivals)


def ageing_times(column: Column, values: Floats) -> Floats:
    """`Initial` is time 0."""
    return np.where(column.where(says_unaged), 0, values) if np.isnan(values).any() else values


def _time_column(table: Table, told: bool) -> Column | None:
    numeric = [one for one in table.open if one.is_numeric and not one.looks_like_stress]
    times = table.times or [one for one in numeric if one.header.says(_AGEING) or one.header.phrase in ("t", "readout")]
    # A property may be a time too, but it does not keep to a schedule.
    scheduled = [column for column in times if len(column.distinct) <= len(column.cells) / 2]
    if time := only(times) or only(scheduled):
        return time
    if not told:
        return None
    if not (offered := scheduled or times or numeric):
        raise MendableError(
            "Measurements need a column with the time for which the unit had been aged, or that time in the name of "
            "each readout's column, such as '168 h'.",
            "--time COLUMN",
        )
    answers: Answers = {name: {"time": name} for name in names(offered)}
    raise AmbiguousError(f"Which column holds the time of each measurement: {quoted(answers, 'or')}?", answers)


def _may_be_measured(column: Column) -> bool:
    """Numbers with more values than a setting has, which neither name nor count the units."""
    if not column.is_numeric or (len(column.distinct) <= min(MOST_SETTINGS, max(2, len(column.cells) / 2))):
        return column.is_numeric and len(column.distinct) > 2 and column.header.says(_PROPERTY)
    if column.hint == "time" or (column.hint in ("lower", "upper") and len(column.header.phrase) > 1):
        return False
    if (column.hint == "label" or column.header.says(FAILURE_HEADERS)) and not column.header.unit:
        return column.header.says(_PROPERTY)
    return not (column.is_whole and (column.hint in ("count", "tally") or column.is_numbering or names_units(column)))


def _is_condition(column: Column) -> bool:
    if column.role or column.looks_like_stress:
        return column.role in (None, "stress", "held")
    if column.is_numeric:
        return column.hint is None and not column.counts_up and not names_units(column) and not column.is_numbering
    return len(column.distinct) <= 4 * MOST_SETTINGS and column.mostly(lambda cell: stresses_in(shown(cell)))


def _is_result(column: Column, unit: Ints) -> bool:
    """Passed or failed, in words or codes that are not known."""
    return len(column.distinct) == 2 and combined(unit, coded([column], len(unit))).max() > unit.max()


def _drifts(time: Floats, value: Floats, level: Ints) -> bool:
    known = ~np.isnan(time + value)
    seen = np.where(known, time, np.nan)
    known &= largest(seen, level) > smallest(seen, level)
    trend = rank_trend(time[known], value[known], level[known]) if known.any() else 0
    return abs(trend) > min(CLEAR, 0.5 * known.sum() ** 0.5)


def _verdict(
    time: Column, when: Floats, level: Ints, values: list[Column], drifts: bool, serial: Column | None
) -> bool | None:
    """True for measurements, None for lives, and False if only the user can tell."""
    same = combined(when)
    scheduled, unaged = (np.bincount(same)[same] > 1).mean() >= 0.8, bool((when == 0).any())
    # Lives do not come in equal batches at each of a few times, but samples that are aged and then broken do.
    batches = np.bincount(combined(level, when))
    even = np.median(batches) > 2 and (batches == np.median(batches)).mean() > 0.8
    planned = scheduled and even and batches.size > max(3, np.unique(level).size)
    ageing, named = time.header.says(_AGEING), any(column.header.says(_PROPERTY) for column in values)
    if serial and (scheduled or unaged or drifts) and names_units(serial):
        return True
    if not (scheduled or ageing or (unaged and drifts)):
        return None
    if drifts or (unaged and named) or (planned and batches.size >= 2 * np.unique(level).size):
        return bool(planned or unaged or ageing or named) and not time.header.says(FAILURE_HEADERS)
    return False if planned or ageing or (serial and not serial.is_setting) else None


def _which_property(columns: list[Column]) -> AmbiguousError:
    answers: Answers = {name: {"measure": name} for name in names(columns)}
    return AmbiguousError(f"Which column holds the measurement to analyse: {quoted(answers, 'or')}?", answers, _FLAG)


def _lives_or_measurements(time: Column, likely: list[Column], values: list[Column]) -> AmbiguousError:
    answers: Answers = {f"When '{name}' was measured": {"measure": name} for name in names(likely)}
    answers["When the unit failed"] = as_role("unused", *values)
    return AmbiguousError(
        f"{quoted(names(likely))} may be measured as the units age (degradation data). What is '{time.name}'?", answers
    )
