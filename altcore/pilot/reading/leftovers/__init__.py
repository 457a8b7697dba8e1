"""The one check after any layout: could a column that is left over change the answer?

Each suspicion looks at one column's values beside the units as they were read, and asks if it finds its evidence.
A column in which none finds anything raises no question: that it is not used is a guess.
"""

from collections.abc import Callable

from altcore.pilot.reading.leftovers import counts, settings, status_checks, times
from altcore.pilot.reading.leftovers.units import Units
from altcore.pilot.reading.result import Reading
from altcore.pilot.reading.rows import Rows
from altcore.pilot.reading.table import Column

SUSPICIONS: tuple[Callable[[Column, Units, Reading], None], ...] = (
    times.failure_times,
    times.survivor_times,
    times.start_of_meter,
    times.further_times,
    counts.repeated_serial,
    times.measurements,
    settings.rival_stress,
    counts.size_of_level,
    status_checks.pair_of_ticks,
    status_checks.status,
    counts.count,
    status_checks.contrary_remarks,
    status_checks.ticks,
    status_checks.odd_remarks,
    settings.other_stress,
    settings.groups_in_words,
)


def check_leftovers(rows: Rows, reading: Reading) -> None:
    units = Units.of(rows)
    settings.offer_stresses(rows, reading)
    # A count that was guessed from its name may be the level's size.
    if rows.cast.count and (not rows.cast.count.role or (reading.given.is_complete and rows.cast.count.sources)):
        counts.size_of_level(units.kept(rows.cast.count), units, reading)
    if rows.cast.count and rows.cast.count.sources:
        counts.running_count(units.kept(rows.cast.count), units, reading)
    for suspicion in SUSPICIONS:
        for column in units.spare:
            if reading.roles.get(column.name) != "unit":
                suspicion(column, units, reading)
