"""Life against stress: every candidate's curve, carried to the use condition."""

import math

import numpy as np
from numpy.typing import ArrayLike

from altcore.arrays import Floats
from altcore.life.exposure import Exposure, UseLike
from altcore.life.model import LifeModel
from altcore.life.relations import RELATIONS
from altcore.life.stresses import Dimensions
from altcore.pilot.data import Pilot
from altcore.pilot.fitting import Fits
from altcore.reporting.charts.pilot_points import stress_axis, unit_marks
from altcore.reporting.content import Axis, Chart, Series
from altcore.words import life_name, quantity, titled

# Logs of times: the most that can be drawn, and how far a wild rival curve may stretch the axis.
LOG_LIMIT = 200.0
_LEEWAY = math.log(1000)


def life_stress_chart(
    pilot: Pilot, fits: Fits, chosen: LifeModel, design: UseLike | None, quantile: float, axis: int = 0
) -> Chart:
    """The pilot's units and every candidate's curve. `chosen` is drawn bold, and may hold edited values.

    Any other stresses stay at their values in use, and the chosen model moves the units there.
    """
    dimensions, several = pilot.dimensions, len(pilot.dimensions) > 1
    ends, points = line_along(pilot.points, drawn_at(design, chosen, dimensions), axis)
    stresses = points[:, axis].tolist()
    others = [fit.model for fit in fits.models if not fit.model.close_to(chosen)]
    rivals = [model for model in others if model.distribution == chosen.distribution or not several]
    rivals = [model for model in rivals if model.scatter_changes == chosen.scatter_changes]
    curves = [log_lives(model, points, dimensions, quantile) for model in rivals]
    bold = log_lives(chosen, points, dimensions, quantile)

    marks, marks_note, times = moved_marks(pilot, chosen, points[0], axis)
    # A curve that is undefined at one end may run to infinity there.
    needed = times if np.isnan(bold).any() else np.append(times, bold)
    drawn = np.concatenate([needed, bold, *curves])
    wanted = np.clip(drawn, np.nanmin(needed) - _LEEWAY, np.nanmax(needed) + _LEEWAY)
    lines = [
        Series(
            model.label,
            "line" if model.distribution == chosen.distribution else "dashed",
            stresses,
            np.exp(curve).tolist(),
            place if several else _colour(model),
        )
        for place, (model, curve) in enumerate(zip(rivals, curves, strict=True), start=1)
    ]
    name = f"{chosen.label} ({'edited' if len(others) == len(fits.models) else 'chosen'})"
    notes = [f"Each curve is a model's {life_name(quantile)}.", others_note(design, dimensions), marks_note]
    if any(model.scatter_changes != chosen.scatter_changes for model in others):
        notes.append(f"Only the models with {'changing scatter' if chosen.scatter_changes else 'one sigma'} are drawn.")
    if not np.array_equal(wanted, drawn, equal_nan=True):
        notes.append("Some curves run off the chart.")
    notes += dict.fromkeys(model.curve.objection(points, dimensions) or "" for model in [chosen, *rivals])
    return Chart(
        "Candidate models against stress",
        stress_axis(ends, dimensions, axis),
        time_axis("Life", pilot.time_unit, wanted),
        [*lines, Series(name, "bold", stresses, np.exp(bold).tolist(), 0 if several else _colour(chosen)), *marks],
        guides=use_guide(design, chosen, dimensions, axis),
        note=" ".join(filter(None, notes)),
        height=500,
    )


def moved_marks(pilot: Pilot, model: LifeModel, base: Floats, axis: int) -> tuple[list[Series], str, Floats]:
    """The units with any other stresses moved to `base`, a note on them, and the logs of their times."""
    dimensions, several = pilot.dimensions, len(pilot.dimensions) > 1
    moved = np.where(np.arange(len(dimensions)) == axis, pilot.points, base)
    factor = np.ones(len(moved))
    if several and not model.curve.objection([moved, pilot.points], dimensions):
        shift = model.location(moved, dimensions) - model.location(pilot.points, dimensions)
        factor = np.exp(np.clip(shift, -LOG_LIMIT, LOG_LIMIT))
    lower, upper, last = (factor * time for time in (pilot.lower, pilot.upper, pilot.last_seen))
    marks, note = unit_marks(pilot, lower, upper, np.sqrt(lower * last), axis)
    note = "The chosen model moves each unit's time there. " * several + note
    return marks, note.strip(), np.log(np.append(last[last > 0], lower[lower > 0]))


def time_axis(name: str, unit: str | None, log_times: Floats) -> Axis:
    """A logarithmic axis that holds these logs of times."""
    known = log_times[np.isfinite(log_times)]
    low, high = (known.min(), known.max()) if known.size else (0.0, 1.0)
    margin = 0.04 * (high - low) or 0.5
    return Axis(titled(name, unit), log=True, limits=(math.exp(low - margin), math.exp(high + margin)))


def line_along(tested: Floats, design: ArrayLike | None, axis: int) -> tuple[list[float], Floats]:
    """The ends of one stress, and points between them. Others stay at their values in use, or else their lowest."""
    base = tested.min(axis=0) if design is None else np.ravel(design)
    values = np.append(tested[:, axis], base[axis])
    points = np.tile(base.astype(float), (161, 1))
    points[:, axis] = np.linspace(values.min(), values.max(), 161)
    return points[[0, -1], axis].tolist(), points


def others_note(design: UseLike | None, dimensions: Dimensions) -> str:
    where = "its minimum" if design is None else "its value in use"
    return f"In each panel, any other stress is at {where}." * (len(dimensions) > 1)


def log_lives(model: LifeModel, points: Floats, dimensions: Dimensions, quantile: float) -> Floats:
    """NaN where the relation is undefined, or life is beyond drawing."""
    defined = np.ones(len(points), dtype=bool)
    if model.curve.objection(points, dimensions):
        defined = np.array([not model.curve.objection(point, dimensions) for point in points])
    lives = np.full(len(points), np.nan)
    if defined.any():
        lives[defined] = model.log_life(points[defined], dimensions, quantile)
    return np.where(np.abs(lives) < LOG_LIMIT, lives, np.nan)


def _colour(model: LifeModel) -> int:
    return list(RELATIONS).index(model.relations[0])


def drawn_at(design: UseLike | None, model: LifeModel, dimensions: Dimensions) -> Floats | None:
    """The use condition, or a mission profile's equivalent if the model gives one."""
    use = None if design is None else Exposure.of(design)
    if use is None or (len(use.conditions) > 1 and model.curve.objection(use.points, dimensions)):
        return None
    return model.equivalent(use, dimensions)


def use_guide(design: UseLike | None, model: LifeModel, dimensions: Dimensions, axis: int) -> list[tuple[float, str]]:
    if design is None or (point := drawn_at(design, model, dimensions)) is None:
        return []
    use, value = Exposure.of(design), float(point[axis])
    return [(value, f"{use.label}, {quantity(value, dimensions[axis].unit, 3 if use.conditions[1:] else 9)}")]
