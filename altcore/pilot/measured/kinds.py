"""Repeated or destructive: which measurements are of one unit, and which units were never aged."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from altcore.arrays import Ints
from altcore.life.degradation import DESTRUCTIVE, REPEATED
from altcore.pilot.measured.recognition import Found
from altcore.pilot.measured.tracking import (
    CLEAR,
    coded,
    combined,
    followed_column,
    is_stepped,
    names_units,
    own_level,
    persistence,
)
from altcore.pilot.measurements import Measurements
from altcore.pilot.reading.evidence import largest, members, smallest
from altcore.pilot.reading.questions import as_role
from altcore.pilot.reading.result import AmbiguousError, Answers, MendableError, Reading, quoted, some_lines
from altcore.pilot.reading.table import Column, Table, names
from altcore.pilot.reading.text.cells import filled_down, shown

_KINDS: Answers = {
    "The same units were measured again and again": {"degradation": REPEATED},
    "Each unit was measured only once (destructive)": {"degradation": DESTRUCTIVE},
}


class Cells(NamedTuple):
    """Where each measurement stands: its row of the table, and its column among those found."""

    table: Table
    found: Found
    rows: Ints
    columns: Ints
    run_sheet: bool


def followed(data: Measurements, cells: Cells, reading: Reading) -> Measurements:
    """With each measurement's unit, if units were measured again."""
    table, found, rows = cells.table, cells.found, cells.rows
    told = reading.given.degradation or (cells.run_sheet and (DESTRUCTIVE if found.time else REPEATED))
    level = combined(*data.points.T)
    spare = {one.at(rows): one for one in table.open if not {*one.sources} & {*reading.roles}}
    serials = table.having("serial")
    if not found.time:
        serials = serials or [one for one in spare.values() if names_units(one)][:1]
    elif not (serials or found.at or told == DESTRUCTIVE) and (seen := followed_column([*spare], level, data.time)):
        serials = [spare[seen]]
    if told == DESTRUCTIVE or not (serials or found.at):
        if told == REPEATED:
            text = "Repeated measurements need a column with each unit's name. Give that column the role of the unit."
            raise MendableError(text, "--role COLUMN=serial")
        reading.roles |= {name: "serial" for column in table.having("serial") for name in column.sources}
        return data

    name = coded(serials, len(table.lines))[rows]
    if found.at:
        unit = combined(cells.columns, name) if found.time else combined(rows)
    else:
        home = own_level(name, level, data.time)
        unit = combined(name, level[home])
        if not (largest(data.time, unit) > smallest(data.time, unit)).any() and data.aged.any() and not told:
            _refuse_steps(serials, name, unit, data, reading)
            return data
        _refuse_steps(serials, name, unit, data, reading)
        data, level = replace(data, points=data.points[home]), level[home]
    if not told and not _are_repeated(data, cells, serials, name, unit, level, reading):
        return data
    reading.roles |= {name: "serial" for column in serials for name in column.sources}
    _check_twins(data, unit, [one for one in spare if spare[one] not in serials], serials, reading)
    first = np.unique(unit, return_index=True)[1]
    if found.time and found.at:
        titles = [found.values[place].name for place in cells.columns[first]]
    else:
        written = [filled_down(column.cells) for column in serials]
        titles = [" ".join(shown(one[row]) for one in written) or f"Line {table.lines[row]}" for row in rows[first]]
    data = replace(data, unit=unit, unit_names=tuple(titles))
    # A reading at time 0 whose unit has no other, and so no stress yet.
    return data.at(~np.isnan(data.points.sum(axis=1)))


def _are_repeated(
    data: Measurements, cells: Cells, serials: list[Column], name: Ints, unit: Ints, level: Ints, reading: Reading
) -> bool:
    """Specimens that are broken are often numbered from 1 at every pull, as if they were the same ones."""
    by_level = bool(cells.found.time and cells.found.at)
    if by_level and not serials and (unit.max() == level.max() or np.bincount(combined(unit, data.time)).max() > 1):
        reading.guess("Each value is taken as one unit that was measured once, and not as the mean of several.")
        return False
    if cells.table.having("serial"):
        return True
    own_names = bool(serials) and not by_level and name.max() >= unit.max() and (level.max() or names_units(serials[0]))
    if own_names and names_units(serials[0]):
        return True
    what = f"Rows with the same {quoted(names(serials))} at one level" if not cells.found.at else "The values"
    what += " in one column" if by_level else " in one row" * bool(cells.found.at)
    # Values that are relative to a unit's own start can only be repeated ones.
    relative = not data.aged.all() and (~data.aged).sum() > 1 and not np.ptp(data.value[~data.aged])
    if persistence(unit, level, data.time, data.value) > CLEAR or (cells.found.at and relative):
        if not (serials and names_units(serials[0])):
            reading.guess(f"{what} are taken as one unit, measured again and again.")
        return True
    if serials and serials[0].header.says(("replicate", "rep")):
        reading.guess(f"Each unit is taken as measured only once, with '{serials[0].name}' counting anew each time.")
        return False
    raise AmbiguousError(f"{what} may be one unit, or several that were each measured once. Which is it?", _KINDS)


def _refuse_steps(serials: list[Column], name: Ints, unit: Ints, data: Measurements, reading: Reading) -> None:
    if is_stepped(name, unit, data.time) and names_units(serials[0]) and not reading.given.degradation:
        raise AmbiguousError(
            f"Units in {quoted(names(serials))} seem to go on from one stress to another. Degradation under a step "
            "stress cannot be fitted: each unit must stay at one stress. Are they other units with the same names?",
            {f"Yes. {label}": answer for label, answer in _KINDS.items()},
        )


def _check_twins(data: Measurements, unit: Ints, spare: list[Column], serials: list[Column], reading: Reading) -> None:
    """A unit with two values at one time may be two units, or have two properties."""
    moment = combined(unit, data.time)
    twins = np.bincount(moment)[moment] > 1
    if not twins.any():
        return
    lines = some_lines(data.line[moment == moment[twins][0]])
    finding = f"A unit has more than one value at the same time, as on {lines}."
    for column in (one for one in spare if one.is_setting and not reading.given.is_mapping):
        if combined(moment, coded([column], len(moment))).max() == len(moment) - 1:
            kept = {f"Keep only '{shown(cell)}'": {"hold": {column.name: shown(cell)}} for cell in column.distinct}
            answers: Answers = {"Other units": as_role("serial", column, *serials)} | kept
            answers["The same property of the same unit"] = as_role("unused", column)
            raise AmbiguousError(f"{finding} They differ in '{column.name}'. What are they?", answers)
    reading.assume(f"{finding} All of them are used.")


def counted_once(data: Measurements, reading: Reading) -> Measurements:
    """Unaged units have no stress. Labs often copy the same ones to the top of every level."""
    unaged = np.flatnonzero(~data.aged)
    copies = [unaged[rows] for rows in members(combined(*data.points[unaged].T))] if unaged.size else []
    data = replace(data, points=np.where(data.aged[:, None], data.points, np.nan))
    if len(copies) > 1 and len({tuple(np.sort(data.value[rows])) for rows in copies}) == 1:
        reading.assume("Every level lists the same unaged values, so they are taken as the same units and used once.")
        return data.at(data.aged | np.isin(np.arange(len(data.time)), copies[0]))
    return data
