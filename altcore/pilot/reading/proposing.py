"""Work out a mapping: the layouts, each column's role, and what in that is a guess or needs a question."""

from altcore.pilot.reading.columns import choose_columns, with_event_codes
from altcore.pilot.reading.guesses import record_guesses
from altcore.pilot.reading.layouts import in_plain_layout
from altcore.pilot.reading.leftovers import check_leftovers
from altcore.pilot.reading.marked_rows import without_marked_rows
from altcore.pilot.reading.result import Reading
from altcore.pilot.reading.role_overrides import RoleOverrides
from altcore.pilot.reading.rows import Rows, read_rows
from altcore.pilot.reading.table import Table
from altcore.pilot.reading.unsupported import refuse_other_data


def propose(table: Table, reading: Reading) -> Rows:
    """The rows under the proposal, which is left in `reading`."""
    overrides = RoleOverrides(reading)
    written = without_marked_rows(overrides.apply_before_layout(table), reading)
    refuse_other_data(written, reading)
    table = overrides.apply_after_layout(in_plain_layout(with_event_codes(written), reading))
    rows = read_rows(table, choose_columns(table, reading), reading)
    if rows.kept.any():
        check_leftovers(rows, reading)
        record_guesses(written, rows, reading)
    return rows
