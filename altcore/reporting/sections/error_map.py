"""The map of two-level plans: how far the low level and its share can move before it matters."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from altcore.arrays import Floats
from altcore.planning.error_map import ErrorMap, error_map, mild_level
from altcore.reporting.charts import shapes
from altcore.reporting.content import Axis, Block, Chart, Series, Text
from altcore.reporting.sections import plan_words
from altcore.study.plan import Plan
from altcore.study.study import CRITERION_LABELS, Study
from altcore.words import counted, number, percent, quantity, titled

_NEAR_BEST = 0.02
_CONTOURS = (0.1, 0.25, 0.5, 1)


@lru_cache(maxsize=32)
def two_level_map(study: Study, best: Plan) -> list[Block]:
    return map_blocks(study, best, error_map(study, best))


def map_blocks(study: Study, best: Plan, found: ErrorMap) -> list[Block]:
    """`best` is the plan that the map surrounds."""
    mild, limit, unit = mild_level(study, best), study.constraints.max_unusable, study.factors[0].unit
    xs, ys = found.stresses, 100 * found.shares
    at = best.points[mild, 0], 100 * best.units[mild] / best.total_units
    # How far outside either limit a plan lies, on like scales, so that the region's edge is smooth.
    risk = np.log(np.maximum(found.unusable, 1e-12) / max(limit, 1e-12))
    outside = np.maximum(np.nan_to_num(found.excess, nan=1e3) - _NEAR_BEST, risk / 50)
    # Leaving unusable tests out flatters a risky plan, so its error is not drawn.
    safe = np.where(risk > 0, np.nan, found.excess)
    levels = {level: f"+{percent(level)}" for level in _CONTOURS}
    lines, curves = shapes.contours("Error above the best", xs, ys, safe, levels)
    labels = [shapes.label_on(curve, name) for name, curve in curves.items()]
    series = [
        shapes.region(f"Within {percent(_NEAR_BEST)} of the best", xs, ys, outside, high=0, colour=2),
        shapes.region(f"Chance of no fit over {percent(limit)}", xs, ys, risk, low=0, colour=1),
        replace(lines, style="line"),
        Series("Recommended", "diamonds", [at[0]], [at[1]], 0),
    ]
    x = Axis(
        titled(f"{'Swing' if study.factors[0].is_swing else 'Stress'} of the low level", unit), limits=(xs[0], xs[-1])
    )
    y = Axis("Units at the low level (%)", limits=(ys[0], ys[-1]))
    row, column = int(abs(ys - at[1]).argmin()), int(abs(xs - at[0]).argmin())
    (low, high), (least, most) = _within(xs, outside[row], column), _within(ys, outside[:, column], row)
    moves = f"moves between about {number(low)} and {quantity(high, unit)}, or"
    if study.factors[0].is_swing:
        moves = f"has a swing of about {number(low)} to {quantity(high, unit)}, or"
    if study.cycling or number(low) == number(high):
        where = plan_words.stress_words(study, at[0]) if study.factors[0].is_swing else quantity(high, unit)
        moves = f"stays at {where}, with"
    text = (
        f"The error stays within {percent(_NEAR_BEST)} of the best, and the chance of no fit within its limit, if "
        f"the low level {moves} its share between {least:.0f}% and {most:.0f}%."
    )
    note = (
        f"The other units are at {plan_words.stress_words(study, best.stresses[1 - mild])}, with "
        f"{counted(best.total_units, 'unit')} in all, and the study's own duration and values. The error is the "
        f"{CRITERION_LABELS[found.criterion]}."
    )
    chart = Chart("Error over the low stress and its share", x, y, series, labels=labels, height=330)
    return [Text(text), chart, Text(note, "note")]


def _within(values: Floats, outside: Floats, centre: int) -> tuple[float, float]:
    """Where `outside` first rises above zero, on either side of the centre."""
    fine = np.linspace(values[0], values[-1], 2001)
    beyond = fine[np.interp(fine, values, outside) > 0]
    return (
        float(beyond[beyond < values[centre]].max(initial=values[0])),
        float(beyond[beyond > values[centre]].min(initial=values[-1])),
    )
