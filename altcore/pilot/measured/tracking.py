"""Whether rows that share a name are one unit that was measured again and again."""

from collections.abc import Sequence

import numpy as np

from altcore.arrays import Floats, Ints
from altcore.pilot.reading.evidence import groups, largest, smallest, total
from altcore.pilot.reading.table import Column
from altcore.pilot.reading.text.cells import filled_down
from altcore.pilot.reading.text.headers import SERIAL_HEADERS, vocabulary

CLEAR = 3.0  # Standard errors.
_UNIT_HEADERS = SERIAL_HEADERS | vocabulary("part item cell led probe coupon")
_SETS = ("lot", "batch", "group", "chamber", "oven", "operator", "type", "size")


def combined(*codes: Ints | Floats) -> Ints:
    """As `groups`, for long columns of numbers, and in their order."""
    joint = np.zeros(len(codes[0]), dtype=np.int64)
    for code in codes:
        own = np.unique(code, return_inverse=True)[1]
        joint = np.unique(joint * (own.max(initial=0) + 1) + own, return_inverse=True)[1]
    return joint


def coded(columns: Sequence[Column], rows: int) -> Ints:
    """A number for each row's cells, where a blank is the one above it."""
    return groups(*(filled_down(one.cells) for one in columns)) if columns else np.zeros(rows, dtype=np.int64)


def names_units(column: Column) -> bool:
    return column.header.says(_UNIT_HEADERS) and not column.header.says(_SETS) and not column.header.unit


def own_level(name: Ints, level: Ints, time: Floats) -> Ints:
    """For each row, the row whose stress is its unit's: the reading at time 0 may be listed at none, or at 25 °C."""
    rows, aged = np.arange(len(name)), time > 0
    astray = ~aged & ~np.isin(level, level[aged])
    if not astray.any() or not aged.any():
        return rows
    unit, place = combined(name, level), name * len(name) + rows
    lacking = rows[aged & (smallest(time, unit) > 0)]
    lacking = lacking[np.argsort(place[lacking])]
    after = np.searchsorted(place[lacking], place)
    for near in (after - 1, after) if lacking.size else ():
        found = lacking[near.clip(0, lacking.size - 1)]
        rows = np.where(astray & (name[found] == name), found, rows)
    return rows


def followed_column(columns: Sequence[Column], level: Ints, time: Floats) -> Column | None:
    """The one whose names come again at later times. Unlike a lot, a unit is there only once at each."""
    found: dict[Column, tuple[bool, int]] = {}
    for column in columns:
        if len(column.distinct) < 2 or (column.is_numeric and not column.is_whole and not names_units(column)):
            continue
        name = coded([column], len(time))
        unit = combined(name, level[own_level(name, level, time)])
        again = max(
            (largest(time, one) > smallest(time, one)).mean() for one in (unit, name)[: 1 + names_units(column)]
        )
        once = (np.bincount(combined(unit, time)) == 1).mean() > 0.9
        if again > 0.5 and (once or names_units(column)):
            found[column] = names_units(column), int(unit.max())
    return max(found, key=found.__getitem__, default=None)


def persistence(unit: Ints, level: Ints, time: Floats, value: Floats) -> float:
    """Standard errors by which a unit that reads above the others of its level does so at the next readout too."""
    cell = combined(level, time)
    size = np.bincount(cell)[cell]
    gap = value - total(value, cell) / size
    spread = np.sqrt(total(gap**2, cell) / size)
    rows = np.flatnonzero(spread > 1e-9 * np.abs(value).max())
    rows = rows[np.lexsort((time[rows], unit[rows]))]
    score, paired = gap[rows] / spread[rows], np.diff(unit[rows]) == 0
    # The gaps of a cell add up to zero, so they hold one less than their number.
    freedom = (size[rows] / (size[rows] - 1))[1:][paired].sum()
    return float((score[1:] * score[:-1])[paired].sum() / np.sqrt(max(freedom, 1)))


def is_stepped(name: Ints, unit: Ints, time: Floats) -> bool:
    """Whether most names that are at several levels go from one to the next, where namesakes would run together."""
    aged = time > 0
    name, unit, time = name[aged], unit[aged], time[aged]
    shared = largest(unit.astype(float), name) > smallest(unit.astype(float), name)
    apart = largest(smallest(time, unit), name) > smallest(largest(time, unit), name)
    return bool(shared.any() and apart[shared].mean() > 0.5)
