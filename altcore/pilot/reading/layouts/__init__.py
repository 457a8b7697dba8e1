"""Layouts other than the plain one, in which each row has its stresses, its time or interval, and its count.

A layout is one function. It returns None unless the table is of its kind, and otherwise a table that is a step nearer
to the plain one, with the role of each column that it used up. Later layouts see what earlier ones made.
"""

from collections.abc import Collection
from dataclasses import replace

from altcore.pilot.cycles import thermal_cycles
from altcore.pilot.reading.columns import with_named_roles
from altcore.pilot.reading.layouts import (
    across,
    by_level,
    labels,
    marks,
    paired,
    readout_log,
    readout_table,
    respelled,
    run_sheet,
    start_end,
)
from altcore.pilot.reading.layouts.rewriting import Layout
from altcore.pilot.reading.result import MendableError, Reading, quoted
from altcore.pilot.reading.roles import Role
from altcore.pilot.reading.table import Table

# Saved mappings hold these names, so they never change.
LAYOUTS: dict[str, Layout] = {
    "run-sheet": run_sheet.run_sheet,
    "elapsed-times": respelled.elapsed_times,
    "timed-and-inspected-levels": run_sheet.timed_and_read_levels,
    "side-by-side": across.side_by_side,
    "times-for-each-level": by_level.times_for_each_level,
    "counts-for-each-level": by_level.counts_for_each_level,
    "thermal-cycles": thermal_cycles,
    "stress-labels": labels.stress_labels,
    "magnitudes": respelled.magnitudes,
    "merged-cells": labels.merged_cells,
    "column-for-each-readout": across.column_for_each_read,
    "times-along-the-row": across.times_along_the_row,
    "dates": start_end.dates,
    "meter-readings": start_end.meter_readings,
    "inspections": start_end.inspections,
    "failure-and-suspension-lists": paired.failures_and_survivors_listed,
    "failure-time-or-test-length": paired.failure_time_or_test_length,
    "marked-times": marks.marked_times,
    "open-ends": marks.open_ends,
    "fractions": readout_table.fractions,
    "passes-counted-again": readout_table.passes_counted_again,
    "readout-table": readout_table.readout_table,
    "failure-and-suspension-counts": paired.failed_and_survived_counts,
    "readout-log": readout_log.readout_log,
}
# These only choose columns or respell cells, so a file that fits the mapping may leave them nothing to do.
_MAY_BE_IDLE = ("run-sheet", "elapsed-times", "merged-cells", "inspections", "marked-times", "open-ends")


def in_plain_layout(table: Table, reading: Reading, only: Collection[str] | None = None) -> Table:
    """Apply the layouts that the options name, or else those that fit, and record them among the options."""
    wanted, possible = reading.given.layouts, LAYOUTS if only is None else only
    if unknown := [name for name in wanted or () if name not in possible]:
        raise MendableError(f"There is no layout {quoted(unknown, 'or')}. The layouts are {', '.join(possible)}.")
    table, applied = replace(table, mapped=wanted is not None), []
    roles: dict[str, Role] = {}
    for name in possible if wanted is None else wanted:
        if found := LAYOUTS[name](table, reading):
            table = found.table
            applied.append(name)
            reading.notes += filter(None, [found.note])
            roles = {source: role for column, role in found.roles.items() for source in column.sources} | roles
            reading.roles = roles | reading.roles
            if found.note and "run-sheet" not in applied and not all(column.role for column in found.roles):
                reading.guess(found.note)
        elif wanted and name not in _MAY_BE_IDLE:
            raise MendableError(
                f"The mapping's layout '{name}' does not fit this file with the roles that its columns are given. "
                "Change the roles, or import the file without the mapping."
            )
    reading.settle(layouts=applied if wanted is None else wanted, roles=roles | reading.options.roles)
    return with_named_roles(replace(table, mapped=False), table.awaited, reading)
