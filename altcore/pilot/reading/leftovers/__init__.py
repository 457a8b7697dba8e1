"""The one check after any layout: could a column that is left over change the answer?

Each suspicion looks at one column's values beside the units as they were read, and asks if it finds its evidence.
A column in which none finds anything raises no question: that it is not used is a guess.
"""

from collections.abc import Callable

from altcore.pilot.reading.leftovers import counts, settings, status_checks, times
from altcore.pilot.reading.result import Reading
from altcore.pilot.reading.rows import Rows
from altcore.pilot.reading.table import Column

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


def check_leftovers(rows: Rows, reading: Reading) -> None:
    times.missing_times(rows, reading)
    counts.check_count(units := rows.units, reading)
    for suspicion in SUSPICIONS:
        for column in units.cast.spare:
            if reading.roles.get(column.name) != "unit":
                suspicion(column, units, reading)
