"""From a table to a pilot, by the roles that its columns have been given."""

from dataclasses import replace

from altcore.pilot.data import Pilot
from altcore.pilot.reading.columns import cast_of
from altcore.pilot.reading.layouts import in_plain_layout
from altcore.pilot.reading.leftovers.settings import offer_stresses
from altcore.pilot.reading.marked_rows import without_marked_rows
from altcore.pilot.reading.result import Reading, quoted, some_lines
from altcore.pilot.reading.role_overrides import RoleOverrides
from altcore.pilot.reading.rows import Rows, read_rows
from altcore.pilot.reading.selection import select_pilot
from altcore.pilot.reading.table import Table
from altcore.pilot.reading.unsupported import failure_modes


def follow_mapping(table: Table, reading: Reading) -> Rows:
    """No column is chosen, and none that is left over is looked into."""
    overrides = RoleOverrides(reading)
    table = without_marked_rows(overrides.apply_before_layout(table), reading)
    table = overrides.apply_after_layout(in_plain_layout(table, reading))
    rows = read_rows(table, cast_of(table, reading), reading)
    offer_stresses(rows, reading)
    return rows


def convert(rows: Rows, reading: Reading) -> Pilot:
    pilot = select_pilot(rows, reading)
    _name_unused(rows.table, reading)
    return replace(pilot, guesses=tuple(reading.guesses), failure_modes=failure_modes(rows), cycles=reading.cycles)


def _name_unused(table: Table, reading: Reading) -> None:
    reading.unused_lines |= {*table.titles}
    parts = [
        f"the {noun}{'s' * (len(unused) > 1)} {quoted(unused)}"
        for noun, unused in (("column", reading.unused_columns), ("sheet", reading.unused_sheets))
        if unused
    ]
    if table.titles:
        parts.append(f"the text on {some_lines(table.titles)}")
    if parts:
        reading.notes.append(f"Not used: {'; '.join(parts)}.")
