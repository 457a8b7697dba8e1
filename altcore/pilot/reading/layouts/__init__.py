"""Layouts other than the plain one, in which each row has its stresses, its time or interval, and its count.

A layout is one function. It returns None unless the table is of its kind, and otherwise a table that is a step nearer
to the plain one, with the role of each column that it used up. Later layouts see what earlier ones made.
"""

from altcore.pilot.reading.layouts import (
    across,
    by_level,
    labels,
    marks,
    paired,
    readout_log,
    readout_table,
    run_sheet,
    start_end,
)
from altcore.pilot.reading.layouts.rewriting import Layout
from altcore.pilot.reading.result import Reading
from altcore.pilot.reading.table import Table

LAYOUTS: tuple[Layout, ...] = (
    run_sheet.run_sheet,
    run_sheet.timed_and_read_levels,
    across.side_by_side,
    by_level.times_for_each_level,
    by_level.counts_for_each_level,
    labels.stress_labels,
    labels.merged_cells,
    across.column_for_each_read,
    across.times_along_the_row,
    start_end.dates,
    start_end.meter_readings,
    start_end.inspections,
    paired.failures_and_survivors_listed,
    paired.failure_time_or_test_length,
    marks.marked_times,
    marks.open_ends,
    readout_table.fractions,
    readout_table.passes_counted_again,
    readout_table.readout_table,
    paired.failed_and_survived_counts,
    readout_log.readout_log,
)


def in_plain_layout(table: Table, reading: Reading) -> Table:
    for layout in LAYOUTS:
        if found := layout(table, reading):
            table = found.table
            reading.notes += filter(None, [found.note])
            reading.roles = {
                name: role for column, role in found.roles.items() for name in column.sources
            } | reading.roles
    return table
