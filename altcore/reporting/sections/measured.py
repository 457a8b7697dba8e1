"""What a file of measurements was read as: its units and readings by level."""

import numpy as np

from altcore.arrays import Flags
from altcore.life.stresses import condition
from altcore.pilot.measurements import Measurements
from altcore.reporting.content import Cell, Table
from altcore.words import counted, number, titled

_MOST_LEVELS = 30


def measured_sentence(data: Measurements) -> str:
    points = np.unique(data.points[_placed(data)], axis=0)
    levels = condition(points[0], data.dimensions) if len(points) == 1 else counted(len(points), "level")
    where = f" at {levels}" * bool(points.size)
    if data.unit is None:
        aged, unaged = int(data.aged.sum()), int((~data.aged).sum())
        units = f"{counted(aged, 'unit')} aged{where} and {f'{unaged:,}' if unaged else 'none'} unaged"
        return f"{data.measure.name} of {units}, each measured once."
    return f"{data.measure.name} of {counted(data.units, 'unit')}{where}, in {counted(len(data.time), 'measurement')}."


def measured_tally(data: Measurements) -> Table:
    """To stand beside the file's cells."""
    placed = _placed(data)
    points, inverse = np.unique(data.points[placed], axis=0, return_inverse=True)
    level = np.full(len(placed), -1)
    level[placed] = inverse
    titles = {-1: "Unaged"} if not placed.all() else {}
    titles |= {place: condition(point, data.dimensions) for place, point in enumerate(points[:_MOST_LEVELS])}
    rows = [[title, *_tallied(data.at(level == place))] for place, title in titles.items()]
    columns = ["Level", "Units", titled("Times", data.time_unit), titled("First → last", data.measure.unit)]
    more = f" Only the first {_MOST_LEVELS} of {len(points):,} levels are listed." * (len(points) > _MOST_LEVELS)
    return Table("", columns, rows, f"First and last are the median readings at those times.{more}")


def _placed(data: Measurements) -> Flags:
    """The rows that belong to a level."""
    return data.aged | (data.unit is not None)


def _tallied(level: Measurements) -> list[Cell]:
    ends = np.unique([level.time.min(), level.time.max()]).tolist()
    medians = (number(float(np.median(level.value[level.time == time]))) for time in ends)
    return [level.units, " to ".join(number(time, 5) for time in ends), " → ".join(medians)]
