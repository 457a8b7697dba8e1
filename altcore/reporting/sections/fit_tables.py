"""The tables of a model that engineers look for first: its parameters, each level's own fit, and the calculator."""

import math

from altcore.errors import StudyError
from altcore.life.distributions import DISTRIBUTIONS
from altcore.life.exposure import Use, in_use, use_name
from altcore.life.stresses import condition
from altcore.pilot import quoted
from altcore.pilot.calculator import Questions, calculate
from altcore.pilot.data import Pilot
from altcore.pilot.fitting import Estimate, Fit
from altcore.pilot.reading.text.units import conversion, known_unit
from altcore.pilot.weibayes import NoFailures
from altcore.reporting.content import Block, Cell, Table, Text, Value, cell_text
from altcore.reporting.sections.pilot import KNOWN, MOST_LEVELS, interval_cells
from altcore.words import capital, in_calendar, life_name, number, percent, setting, titled

_WALD = "The intervals are large-sample (Wald) ones"
_DASH = Value(None, "–")
_TYPED = "Typed values have no intervals."


def parameter_table(fit: Fit, use: Use | None, time_unit: str | None, bounded: bool, least: bool = False) -> Table:
    """Ea or the exponent, β and η, or σ and the median. `bounded` is False for typed values, and for a `least` life."""
    model, use = fit.model, None if use is None or fit.objection(use) else use
    figures = quoted.effects(fit, use) + quoted.spread(fit)[:1]
    if use is not None:
        scale = DISTRIBUTIONS[model.distribution].scale.replace("η", "characteristic life η")
        life = fit.life(use, 1 - math.exp(-1) if model.distribution in ("weibull", "exponential") else 0.5)
        figures.append(quoted.Quoted(f"{capital(scale)} in use" + ", at least" * least, life, time_unit))
    rows: list[list[Cell]] = []
    for figure in figures:
        name = figure.name.replace(", sigma", ", σ").replace("energy", "energy Ea").replace(", in life ∝ 1/stressⁿ", "")
        value, interval = _with_range(figure.value)
        rows.append([titled(name, figure.unit), value, *[KNOWN if figure.known else interval] * bounded])
    return Table("Parameters", ["Parameter", "Estimate", "95% interval"] if bounded else ["Parameter", "Value"], rows)


def separate_table(pilot: Pilot, fit: Fit) -> list[Block]:
    if len(pilot.levels()) > MOST_LEVELS:
        return [Text(f"There are over {MOST_LEVELS} levels, which is too many to fit one by one.", "note")]
    model, weibull = fit.model, fit.model.distribution == "weibull"
    distribution, spread = DISTRIBUTIONS[model.distribution], "β" if weibull else "σ"
    scale = distribution.scale if weibull else capital(distribution.scale)
    columns = ["Level", "Failed", titled(scale, pilot.time_unit), "95% interval", spread, f"95% interval of {spread}"]
    rows: list[list[Cell]] = [
        [
            condition(one.level.stress, pilot.dimensions),
            f"{one.level.failures:,} of {one.level.units:,}",
            *_with_range(one.scale),
            *_with_range(one.shape if weibull else one.sigma),
        ]
        for one in fit.separate_fits(pilot)
    ]
    note, width = f"{_WALD}. A dash marks a level whose failures cannot be fitted alone.", 4
    if not model.fixed_sigma:
        common = number(model.spread)
        note, width = f"The model takes {spread} = {common} at every level. {note}", 6
    title = f"Separate {distribution.label} fits for each level"
    return [Table(title, columns[:width], [row[:width] for row in rows], note)]


def calculator_table(
    fit: Fit, asked: Questions, time_unit: str | None, bounded: bool, few: str = "failures"
) -> list[Block]:
    try:
        found = calculate(fit, asked)
    except StudyError as error:
        return [Text(f"The calculator has no answer. {error}", "note")]
    dimensions = fit.basis.dimensions

    def life(name: str, value: Estimate) -> list[Cell]:
        if math.isinf(value.estimate):
            return [titled(name, time_unit), *[Value(None, "no finite value")] * 3]
        cells, long = interval_cells(value), in_calendar(value.estimate, time_unit)
        first = Value(value.estimate, f"{cell_text(cells[0])} ({long})") if long else cells[0]
        return [titled(name, time_unit), first, *cells[1:]]

    rows = [life(capital(life_name(asked.quantile)), found.life), life("Mean life", found.mean_life)]
    if found.reliability and found.hazard and asked.time:
        when = setting(asked.time, time_unit)
        rows.append([f"Reliability at {when}", *map(_reliability, found.reliability)])
        rows.append([f"Hazard at {when} (per {time_unit or 'time unit'})", *interval_cells(found.hazard)])
        if fit.known and (hours := conversion(known_unit(time_unit or "") or "", "h")):
            rate = Estimate(*(1e9 * value / hours[0] for value in found.hazard))
            rows.append([f"Failure rate at {when} (FIT)", *interval_cells(rate)])
    if found.acceleration and asked.test:
        name = f"Acceleration factor of {condition(asked.test, dimensions)} over {use_name(asked.at, dimensions)}"
        rows.append([name, *interval_cells(found.acceleration)])
    level, width = number(100 * asked.confidence, 6), 4 if bounded else 2
    columns = ["Figure", "Estimate" if bounded else "Value", f"{level}% lower", f"{level}% upper"]
    note = f"{_WALD}, two-sided, and are too narrow when there are only a few {few}." if bounded else _TYPED
    if isinstance(fit, NoFailures):
        note = "No unit failed, so there is no estimate, and each bound is one-sided."
        rows = [[name, *(_DASH if _is_open(cell) else cell for cell in cells)] for name, *cells in rows]
    title = f"Life {in_use(asked.at, dimensions)}"
    return [Table(title, columns[:width], [row[:width] for row in rows], note)]


def _is_open(cell: Cell) -> bool:
    return isinstance(cell, Value) and cell.number in (None, 0, 1)


def _reliability(chance: float) -> Value:
    """With the digits that tell one row of nines from another."""
    if not 0.1 < chance <= 1:
        return Value(chance if math.isfinite(chance) else None, percent(chance), True)
    if chance > 1 - 1e-8:
        return Value(chance, "over 99.999999%", True)
    return Value(chance, f"{number(100 * chance, 2 + math.ceil(-math.log10(1 - chance) + 1e-9))}%", True)


def _with_range(estimate: Estimate | None) -> list[Cell]:
    if estimate is None:
        return [_DASH] * 2
    value, lower, upper = interval_cells(estimate)
    return [value, Value(None, f"{cell_text(lower)} to {cell_text(upper)}")]
