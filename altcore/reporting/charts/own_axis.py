"""Life and acceleration against stress, on the scale that makes the life-stress model a straight line."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from altcore.arrays import Floats
from altcore.life.exposure import Exposure, UseLike
from altcore.life.relations import RELATIONS, Relation
from altcore.pilot.data import Pilot
from altcore.pilot.fitting import Estimate, Fit
from altcore.reporting.charts.layout import scales
from altcore.reporting.charts.pilot import LOG_LIMIT, moved_marks, others_note, time_axis, use_guide
from altcore.reporting.charts.pilot_points import evenly, stress_axis
from altcore.reporting.content import Axis, Chart, Series
from altcore.words import capital, life_name, number, quantity

BAND = "95% interval (Wald)"
_MOST_DENSITIES = 10
_WIDEST_DENSITY = 0.08
_TEST_COLOUR, _USE_COLOUR = 1, 2


@dataclass(frozen=True, eq=False)
class _Line:
    """One stress from end to end. The others stay at `base`."""

    fit: Fit
    base: Floats
    axis: int
    stresses: Floats

    @classmethod
    def of(cls, fit: Fit, tested: Floats, use: UseLike | None, axis: int) -> "_Line":
        base = tested.min(axis=0) if use is None else fit.equivalent(use)
        values = np.append(tested[:, axis], base[axis])
        return cls(fit, base, axis, np.linspace(values.min(), values.max(), 41))

    @property
    def relation(self) -> Relation:
        return self.fit.model.curve.relations[self.axis]

    @property
    def unit(self) -> str | None:
        return self.fit.basis.dimensions[self.axis].unit

    def point(self, stress: float) -> Floats:
        return np.where(np.arange(self.base.size) == self.axis, stress, self.base)

    def x(self, stresses: ArrayLike) -> Floats:
        """Higher stress is always to the right."""
        low, high = self.relation.scaled(self.stresses[[0, -1]], self.unit)
        return self.relation.scaled(stresses, self.unit) * (-1 if high < low else 1)

    def curve(self, name: str, figure: Callable[[Floats], Estimate], unit: str | None) -> list[Series]:
        values = [figure(self.point(stress)) for stress in self.stresses]
        hover = [
            f"{quantity(stress, self.unit)}: {quantity(one.estimate, unit)}"
            for stress, one in zip(self.stresses.tolist(), values, strict=True)
        ]
        return with_band(name, self.x(self.stresses), values, hover)

    def scale(self, room: float) -> Axis:
        """Labelled in stress. `room` is left at the right, as a share of the width."""
        dimensions, ends = self.fit.basis.dimensions, self.stresses[[0, -1]]
        plain, (low, high) = stress_axis(ends.tolist(), dimensions, self.axis), self.x(ends).tolist()
        if self.relation.symbol == "S":
            width = (high - low) or 1
            return replace(plain, limits=(low - 0.05 * width, high + room * width))
        logarithmic = self.relation is RELATIONS["power"]
        values = scales(Chart("", replace(plain, log=logarithmic), Axis("")), len(dimensions))[0].ticks
        values = [value for value in values if not self.relation.objection(value, self.unit)]
        name = "1/T" if self.relation.thermal else "log" if logarithmic else self.relation.label
        ticks = [(float(self.x(value)), number(value, 9)) for value in values]
        width = (high - low) or 0.1 * abs(high) or 1
        return Axis(f"{plain.title}, {name} scale", ticks=ticks, limits=(low - 0.05 * width, high + room * width))

    def guide(self, use: UseLike | None) -> list[tuple[float, str]]:
        guides = use_guide(use, self.fit.model, self.fit.basis.dimensions, self.axis)
        return [(float(self.x(at)), label) for at, label in guides]


def life_chart(
    fit: Fit,
    tested: Floats,
    use: UseLike | None,
    quantile: float,
    time_unit: str | None,
    pilot: Pilot | None,
    axis: int = 0,
) -> Chart:
    """With the distribution of life at each tested value and at use. The model must be defined at all of them."""
    line, name = _Line.of(fit, tested, use, axis), capital(life_name(quantile))
    series = line.curve(name, partial(fit.life, quantile=quantile), time_unit)
    for share in (0.1, 0.9):
        edge = line.curve("B10 and B90", partial(fit.life, quantile=share), time_unit)[-1]
        series.append(replace(edge, style="dashed", colour=None))
    levels = np.unique(tested[:, axis])
    levels = levels[evenly(levels.size, _MOST_DENSITIES)]
    width = _WIDEST_DENSITY * float(np.ptp(line.x(line.stresses)))
    shapes = [_density(line, level, width, "Distribution on test", _TEST_COLOUR) for level in levels.tolist()]
    if use is not None:
        shapes.append(_density(line, line.base[axis], width, "Distribution in use", _USE_COLOUR))
    log_times, marks_note = np.log(np.concatenate([one.y for one in [*shapes, *series[-3:]]])), ""
    if pilot:
        marks, marks_note, times = moved_marks(pilot, fit.model, line.base, axis)
        series += [replace(one, x=line.x(one.x).tolist()) for one in marks]
        log_times = np.append(log_times, times)
    notes = ["Each shape is the density of log life at its stress.", others_note(use, fit.basis.dimensions), marks_note]
    if use is not None and sum(Exposure.of(use).shares) < 1 - 1e-9:
        notes.append("These lives leave out the time that the unit is off.")
    x, y = line.scale(_WIDEST_DENSITY + 0.03), time_axis("Life", time_unit, log_times)
    note = " ".join(filter(None, notes))
    return Chart("Life against stress", x, y, shapes + series, guides=line.guide(use), note=note, height=380)


def acceleration_chart(fit: Fit, tested: Floats, use: UseLike, axis: int = 0) -> Chart:
    line = _Line.of(fit, tested, use, axis)
    series = line.curve("Acceleration factor", lambda point: fit.acceleration(point, use), None)
    note = "How many times longer life is in use than at each stress. "
    note += "As the scatter changes, that holds for the median alone." * (not fit.model.is_plain)
    return Chart(
        "Acceleration factor against stress",
        line.scale(0.05),
        Axis("Acceleration factor", log=True),
        series,
        guides=line.guide(use),
        note=(note + others_note(use, fit.basis.dimensions)).strip(),
        height=380,
    )


def with_band(name: str, x: Floats, values: list[Estimate], hover: list[str] | None = None) -> list[Series]:
    """The band first, unless it has no width, as with typed values."""
    middle, lower, upper = np.clip(values, math.exp(-LOG_LIMIT), math.exp(LOG_LIMIT)).T.tolist()
    band = [Series(BAND, "band", x.tolist(), lower, 0, upper)] * (lower != upper)
    return [*band, Series(name, "bold", x.tolist(), middle, 0, hover=hover)]


def _density(line: _Line, stress: float, width: float, name: str, colour: int) -> Series:
    model = line.fit.model
    z = np.linspace(model.law.quantile(0.003), model.law.quantile(0.998), 50)
    height = np.exp(model.law.log_density(z))
    log_life = model.log_time(np.pad(z, 1, "edge"), line.point(stress), line.fit.basis.dimensions)
    x = line.x(stress) + width * np.pad(height / height.max(), 1)
    return Series(name, "area", x.tolist(), np.exp(np.clip(log_life, -LOG_LIMIT, LOG_LIMIT)).tolist(), colour)
