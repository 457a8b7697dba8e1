"""Give the columns beside the measurements their roles: the stresses, the units' names, and those left over."""

from dataclasses import replace

import numpy as np

from altcore.life.stresses import MOST_STRESSES
from altcore.pilot.measured.recognition import Found, is_run_sheet
from altcore.pilot.measured.tracking import coded, names_units
from altcore.pilot.reading.layouts import in_plain_layout
from altcore.pilot.reading.options import one_or_all
from altcore.pilot.reading.questions import which_column
from altcore.pilot.reading.result import Choice, MendableError, Reading, quoted
from altcore.pilot.reading.table import Column, Table, names
from altcore.pilot.reading.text.cells import shown
from altcore.pilot.reading.text.headers import Header
from altcore.pilot.reading.text.labels import stresses_in
from altcore.pilot.reading.text.units import kind_of
from altcore.words import capital, titled

# Those that leave every row where it is.
_LAYOUTS = ("stress-labels", "magnitudes", "merged-cells")
_ROLES = (None, "stress", "time", "serial", "unit", "exclude", "held", "unused")
_SHEET_ONLY = ("Run order", "Chamber", "Chamber profile", "Instruction")


def beside_measurements(table: Table, found: Found, reading: Reading) -> Table:
    """The table without the property and its time, with any labels such as `85C/85RH` split into stresses."""
    taken = {*found.values, *found.rivals, found.time}
    rest = replace(table, columns=[column for column in table.columns if column not in taken])
    idle = [one for one in rest.columns if one.role not in _ROLES or one.role == "time"]
    if is_run_sheet(table):
        idle += [column for column in rest.open if column.name in _SHEET_ONLY]
        rest = rest.with_roles({column: "serial" for column in rest.open if column.name == "Unit"})
    reading.roles |= dict.fromkeys(names(idle), "unused")
    reading.roles |= dict.fromkeys(names(found.values), "measure")
    reading.roles |= {found.time.name: "time"} if found.time else {}
    by_level = bool(found.time and found.at)
    awaited = [one for one in table.awaited if one[1] != "measure" and not (by_level and one[1] == "stress")]
    rest = replace(rest.with_roles(dict.fromkeys(idle, "unused")), awaited=awaited)
    return in_plain_layout(rest, reading, () if by_level else _LAYOUTS)


def choose_stresses(table: Table, aged: np.ndarray, sheet: bool, reading: Reading) -> list[Column]:
    """Those that the user named, or else all that are named as stresses and vary among the `aged` rows."""
    numeric = [column for column in table.columns if column.is_numeric and column.role in (None, "unused", "held")]
    levels = {column: np.unique(column.values[aged & ~np.isnan(column.values)]).size for column in numeric}
    if chosen := table.having("stress"):
        wished = [column for name in reading.given.stresses for column in table.matching(name)]
        chosen.sort(key=[*wished, *chosen].index)
    else:
        chosen = _likely_stresses(table, {one: n for one, n in levels.items() if not one.role}, aged, sheet, reading)
    if len(chosen) > MOST_STRESSES:
        raise MendableError(f"At most {MOST_STRESSES} stresses can be fitted: hold the others, or pool them.")
    for column in chosen:
        reading.roles |= dict.fromkeys(column.sources, "stress")
    reading.settle(stress=one_or_all(names(chosen)))
    for column in numeric if len(chosen) < MOST_STRESSES else ():
        if column not in chosen and column.looks_like_stress and column.is_setting and levels[column] > 1:
            wider = reading.given.without([column.name]).replace(stress=names([*chosen, column]))
            reading.other_stresses += (Choice(column.name, wider),)
    return chosen


def _likely_stresses(
    table: Table, levels: dict[Column, int], aged: np.ndarray, sheet: bool, reading: Reading
) -> list[Column]:
    named = [column for column in levels if column.looks_like_stress or (sheet and column.hint != "label")]
    varying = [column for column in named if levels[column] > 1]
    chosen: list[Column] = []
    for column in [one for one in varying if one.is_setting] or varying:
        # One that only follows the others, such as the same temperature in kelvin, adds nothing.
        before, after = (np.unique(coded(some, len(aged))[aged]).size for some in (chosen, [*chosen, column]))
        chosen += [column] * (sheet or after > before)
    if len(chosen) > MOST_STRESSES or (len(chosen) > 1 and not all(one.is_setting or sheet for one in chosen)):
        raise which_column("stress", chosen)
    others = [one for one, n in levels.items() if n > 1 and one.is_setting and not (one.counts_up or names_units(one))]
    if chosen := chosen or (named[:1] if sheet or not others else []):
        return chosen
    if len(others) == 1 and not named:
        reading.guess(f"'{others[0].name}' is taken as the stress, though its name does not say so.")
        return others
    if others:
        raise which_column("stress", [*others, *named])
    raise MendableError(
        "No column of numbers is left for the stress. Add one with the stress at which each unit was aged. The table "
        f"has {quoted(reading.columns)}.",
        "--stress COLUMN",
    )


def levels_table(found: Found, table: Table, reading: Reading) -> Table:
    """A row for each column of measurements, with the stresses in its name."""
    written = [{kind_of(one.unit): one for one in stresses_in(label)} for label in found.at]
    if any(own.keys() != written[0].keys() for own in written):
        raise MendableError(f"The names {quoted(names(found.values))} must each give the same stresses.")
    columns = []
    for kind, first in written[0].items():
        name = capital("humidity" if kind == "share" else str(kind))
        cells = tuple(f"{own[kind].number} {own[kind].unit}" for own in written)
        columns.append(Column(Header(titled(name, first.unit), (name.lower(),), first.unit, "stress"), cells))
    columns = [column for column in columns if len(column.distinct) > 1] or columns[:1]
    reading.settle(stress=one_or_all(names(columns)))
    return Table(columns, table.lines[:1] * len(written), separator=table.separator)


def name_leftovers(table: Table, found: Found, reading: Reading) -> None:
    """A column that sorts the units into kinds may matter, so that it is not used is a guess."""
    spare = [column for column in table.open if not {*column.sources} & {*reading.roles}]
    for column in spare:
        if column.is_setting and column.hint in ("stress", None) and not column.counts_up:
            values = quoted(map(shown, column.distinct))
            reading.assume(f"'{column.name}' also varies ({values}), but all rows are pooled.")
