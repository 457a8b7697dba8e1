"""The one check after any layout: could a column that is left over change the answer?

Each suspicion looks at one column's values beside the units as they were read, and asks if it finds its evidence.
A column in which none finds anything raises no question: that it is not used is a guess.
"""

from collections.abc import Callable

from altcore.pilot.reading.evidence import repeats
from altcore.pilot.reading.leftovers import counts, settings, status_checks, times
from altcore.pilot.reading.result import Reading, quoted
from altcore.pilot.reading.rows import Rows
from altcore.pilot.reading.table import Column, Table, names
from altcore.pilot.reading.text.headers import SERIAL_HEADERS
from altcore.words import counted

SUSPICIONS: tuple[Callable[[Column, Rows, Reading], None], ...] = (
    times.second_time,
    times.repeated_readings,
    settings.rival_stress,
    counts.size_of_level,
    status_checks.status,
    counts.count,
    status_checks.rows_set_apart,
    settings.other_setting,
)


def check_leftovers(written: Table, rows: Rows, reading: Reading) -> None:
    """`written` is the table before any layout, which may drop columns."""
    times.missing_times(rows, reading)
    counts.check_count(units := rows.units, reading)
    for suspicion in SUSPICIONS:
        for column in units.cast.spare:
            if reading.roles.get(column.name) != "unit":
                suspicion(column, units, reading)
    _record_guesses(written, units, reading)


def _record_guesses(written: Table, units: Rows, reading: Reading) -> None:
    """A reading is certain only if every column that varies has a role for a plain reason."""
    cast = units.cast
    for meaning, columns, plain in (
        ("the stress", cast.stresses, lambda one: one.looks_like_stress),
        ("the time", cast.times, lambda one: one.looks_like_time or one.hint in ("time", "lower", "upper")),
        ("the status", [cast.status], lambda one: one.holds_status or one.hint == "status"),
        ("the number of units in each row", [cast.count], lambda one: one.hint == "count"),
    ):
        for column in filter(None, columns):
            if not column.role and not plain(column):
                reading.guess(f"'{column.name}' is taken as {meaning}, though its name does not say so.")

    placed = {*reading.roles, *(name for column in units.table.columns if column.role for name in column.sources)}
    unused = [one for one in written.open if one.name not in placed and _could_matter(one, written, reading)]
    sentences = [f"{quoted(names(unused))} {'is' if len(unused) == 1 else 'are'} not used."] * bool(unused)
    open_status = units.seem_all_failed and not (reading.given.declines("status") or units.table.having("size"))
    # Ties at the end may be suspensions.
    if open_status and (unused or units.may_be_means or (len(cast.times) == 1 and units.end_together.any())):
        every = counted(int(units.count.sum()), "unit")
        sentences.insert(0, f"There is no status column, so all {every} are taken as failed.")
    if sentences:
        reading.guess(" ".join(sentences))


def _could_matter(column: Column, table: Table, reading: Reading) -> bool:
    """Whether it varies, does more than name the units, and could fill a role that the user has left open."""
    given = reading.given
    if given.is_complete or len({*column.keys}) == 1 or (given.declines("status") and not column.is_numeric):
        return False
    if column.hint != "label":
        return not (column.hint in (None, "tally") and column.is_in_order)
    named = column.header.says(SERIAL_HEADERS) or column.counts_up or column.is_numbering
    coded = not column.is_numeric and column.mostly(lambda cell: " " not in str(cell) and str(cell)[-1].isdigit(), 1)
    return not (named or coded) or bool(repeats(table.level, column.cells).any())
