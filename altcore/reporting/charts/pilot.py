"""Life against stress: fitted or typed curves, carried to the design stress."""

import math

import numpy as np

from altcore.arrays import Floats
from altcore.life.model import LifeModel
from altcore.life.relations import RELATIONS
from altcore.pilot.data import Pilot
from altcore.pilot.fitting import Fits
from altcore.reporting.charts.pilot_points import stress_axis, unit_marks
from altcore.reporting.content import Axis, Chart, Series
from altcore.words import capital, life_name, quantity, setting, titled

# Logs of times: the most that can be drawn, and how far a wild rival curve may stretch the axis.
LOG_LIMIT = 200.0
_LEEWAY = math.log(1000)


def life_stress_chart(
    pilot: Pilot, fits: Fits, chosen: LifeModel, design_stress: float | None, quantile: float
) -> Chart:
    """The pilot's units and every candidate's curve. `chosen` is drawn bold, and may hold edited values."""
    unit = pilot.stress_unit
    ends = [float(pilot.stress.min()), float(pilot.stress.max()), *([] if design_stress is None else [design_stress])]
    stresses = np.linspace(min(ends), max(ends), 161)
    rivals = [fit.model for fit in fits.models if not fit.model.close_to(chosen)]
    curves = [_log_lives(model, stresses, unit, quantile) for model in rivals]
    bold = _log_lives(chosen, stresses, unit, quantile)

    times = np.append(pilot.last_seen, pilot.lower[pilot.lower > 0])
    # A curve that is undefined at one end may run to infinity there.
    needed = np.log(times) if np.isnan(bold).any() else np.append(np.log(times), bold)
    drawn = np.concatenate([needed, bold, *curves])
    wanted = np.clip(drawn, np.nanmin(needed) - _LEEWAY, np.nanmax(needed) + _LEEWAY)
    marks, marks_note = unit_marks(pilot, pilot.lower, pilot.upper, np.sqrt(pilot.lower * pilot.last_seen))
    lines = [
        Series(
            model.label,
            "line" if model.distribution == chosen.distribution else "dashed",
            stresses.tolist(),
            np.exp(curve).tolist(),
            _colour(model),
        )
        for model, curve in zip(rivals, curves, strict=True)
    ]
    name = f"{chosen.label} ({'edited' if len(rivals) == len(fits.models) else 'chosen'})"
    notes = [f"Each curve is a model's {life_name(quantile)}.", marks_note]
    if not np.array_equal(wanted, drawn, equal_nan=True):
        notes.append("Some curves run off the chart.")
    notes += dict.fromkeys(model.curve.objection(ends, unit) or "" for model in [chosen, *rivals])
    return Chart(
        "Life against stress",
        stress_axis(ends, unit),
        time_axis("Life", pilot.time_unit, wanted),
        [*lines, Series(name, "bold", stresses.tolist(), np.exp(bold).tolist(), _colour(chosen)), *marks],
        guides=_design_guide(design_stress, unit),
        note=" ".join(filter(None, notes)),
        height=500,
    )


def model_chart(
    model: LifeModel,
    stress_unit: str | None,
    time_unit: str | None,
    low: float,
    high: float,
    design_stress: float | None,
    quantile: float,
) -> Chart:
    """Typed planning values, over the stresses from `low` to `high` and on to the design stress."""
    ends = [low, high, *([] if design_stress is None else [design_stress])]
    stresses = np.linspace(min(ends), max(ends), 161)
    early, target, late = (_log_lives(model, stresses, stress_unit, share) for share in (0.1, quantile, 0.9))
    name = capital(life_name(quantile))
    x = stresses.tolist()
    note = model.curve.objection(ends, stress_unit) or ""
    if design_stress is not None and not note:
        life = np.exp(_log_lives(model, np.array([design_stress]), stress_unit, quantile)[0])
        note = f"{name} at {setting(design_stress, stress_unit)}: {quantity(life, time_unit)}."
    return Chart(
        f"Life against stress: {model.label}",
        stress_axis(ends, stress_unit),
        time_axis("Life", time_unit, np.concatenate([early, target, late])),
        [
            Series("10% to 90% of units failed", "band", x, np.exp(early).tolist(), 0, np.exp(late).tolist()),
            Series(name, "bold", x, np.exp(target).tolist(), 0),
        ],
        guides=_design_guide(design_stress, stress_unit),
        note=note,
    )


def time_axis(name: str, unit: str | None, log_times: Floats) -> Axis:
    """A logarithmic axis that holds these logs of times."""
    known = log_times[np.isfinite(log_times)]
    low, high = (known.min(), known.max()) if known.size else (0.0, 1.0)
    margin = 0.04 * (high - low) or 0.5
    return Axis(titled(name, unit), log=True, limits=(math.exp(low - margin), math.exp(high + margin)))


def _log_lives(model: LifeModel, stresses: Floats, unit: str | None, quantile: float) -> Floats:
    """NaN where the relation is undefined, or life is beyond drawing."""
    defined = np.array([not model.curve.objection(stress, unit) for stress in stresses])
    lives = np.full(stresses.size, np.nan)
    if defined.any():
        lives[defined] = model.log_life(stresses[defined], unit, quantile)
    return np.where(np.abs(lives) < LOG_LIMIT, lives, np.nan)


def _colour(model: LifeModel) -> int:
    return list(RELATIONS).index(model.relation)


def _design_guide(design_stress: float | None, unit: str | None) -> list[tuple[float, str]]:
    return [] if design_stress is None else [(design_stress, f"Design stress, {setting(design_stress, unit)}")]
