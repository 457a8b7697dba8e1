"""Pseudo-failure times and the thermal index, each beside the fit's own figure."""

import math

from altcore.life.exposure import Use, in_use
from altcore.life.stresses import condition
from altcore.pilot import quoted
from altcore.pilot.degradation.fitted import DegradationFit
from altcore.pilot.degradation.traditional import INDEX_HOURS, PseudoFailures, pseudo_failures, thermal_index
from altcore.pilot.fitting import Fit
from altcore.reporting.cells import figure
from altcore.reporting.charts.diagnostics import probability_chart
from altcore.reporting.content import Block, Cell, Fold, Table, Text, Value
from altcore.reporting.sections.pilot import interval_cells
from altcore.words import capital, life_name, number, quantity, setting, titled

_MOST_UNITS = 500


def pseudo_blocks(fit: DegradationFit, use: Use | None, quantile: float) -> list[Block]:
    pseudo, data = pseudo_failures(fit), fit.drift.data
    times = Fold("Each unit's pseudo-failure time", [_times(fit, pseudo)])
    if pseudo.fit is None:
        return [Text("Too few units' lines reach the limit to fit their pseudo-failure times.", "note"), times]

    def figures(one: Fit) -> list[quoted.Quoted]:
        name = f"{capital(life_name(quantile))} {in_use(use, data.dimensions)}" if use else ""
        life = [quoted.Quoted(name, one.life(use, quantile), data.time_unit)] if use else []
        return life + quoted.effects(one, use) + quoted.spread(one)[:1]

    rows: list[list[Cell]] = [
        [titled(ours.name, ours.unit), figure(ours.value.estimate), figure(theirs.value.estimate)]
        for ours, theirs in zip(figures(fit), figures(pseudo.fit), strict=True)
    ]
    rows.append(["Power of time", figure(fit.degradation.exponent), figure(pseudo.exponent)])
    note = (
        "A pseudo-failure time is where a unit's own line meets the limit. Fitting those as if they were exact counts "
        "the noise as scatter of life, and cannot use a unit that seems to improve."
    )
    table = Table("Pseudo-failure times beside this fit", ["Figure", "This fit", "Pseudo-failure times"], rows, note)
    return [table, probability_chart(pseudo.lives, pseudo.fit, use), times]


def _times(fit: DegradationFit, pseudo: PseudoFailures) -> Table:
    data, lives, rows = fit.drift.data, pseudo.lives, []
    assert data.unit is not None
    for place, unit in enumerate(data.unit[fit.drift.first][:_MOST_UNITS].tolist()):
        lower, upper = float(lives.lower[place]), float(lives.upper[place])
        time = figure(upper, 4) if lower == upper else Value(None, "never" if math.isinf(upper) else "at the start")
        name = data.unit_names[unit] if data.unit_names else str(unit + 1)
        rows.append([name, condition(lives.points[place], data.dimensions), time])
    note = "A unit whose line never reaches the limit counts as suspended at its last reading." * (
        not lives.failed.all()
    )
    note += f" The first {_MOST_UNITS} units are listed." * (len(lives.count) > _MOST_UNITS)
    return Table("Pseudo-failure times", ["Unit", "Level", titled("Time", data.time_unit)], rows, note.strip())


def index_blocks(fit: DegradationFit) -> list[Block]:
    if (index := thermal_index(fit)) is None:
        return []
    data, dash = fit.drift.data, Value(None, "–")
    unit = data.dimensions[0].unit
    rows: list[list[Cell]] = [
        ["This fit", *(interval_cells(index.fitted) if index.fitted else [dash] * 3)],
        ["Traditional", figure(index.traditional), dash, dash],
    ]
    note = (
        f"The temperature at which the median life is {number(INDEX_HOURS)} h. The traditional method draws a cubic "
        "through each temperature's means, and then an Arrhenius line through the times at which they cross the limit"
    )
    if index.traditional is None:
        note += ". It needs readings at time 0, and two temperatures whose means pass the limit."
    else:
        crossings = (f"{quantity(time, data.time_unit)} at {setting(at, unit)}" for at, time in index.crossings)
        note += f": {'; '.join(crossings)}."
    note += " The fit gives one only with an Arrhenius or Eyring model." * (index.fitted is None)
    return [Table("Thermal index", ["Method", titled("Thermal index", unit), "95% lower", "95% upper"], rows, note)]
