"""What simulated tests estimate: their fitted curves, and where they put the life at the design stress."""

import math
from collections.abc import Sequence

import numpy as np

from altcore.arrays import Floats
from altcore.planning.estimates import Range, fitted_curves
from altcore.reporting.cells import factor
from altcore.reporting.charts import layout, shapes
from altcore.reporting.charts.plane import varied
from altcore.reporting.content import Axis, Bubbles, Chart, Label, Series
from altcore.reporting.sections.plan_words import stress_words, use_words
from altcore.simulation.score import ScoredPlan
from altcore.study.schedule import on_test
from altcore.study.study import Study
from altcore.words import capital, counted, life_name, number, titled

_FAN = 32
_FAN_POINTS = 13
_BINS = 60
_LARGEST_LOG = 600


def fan_chart(study: Study, plan: ScoredPlan, best: ScoredPlan, height: int = 380) -> Chart:
    """Life against the one stress that varies. The axes follow `best`, so that they stay while the plan changes."""
    [axis] = varied(study)
    stress, quantile, levels = study.factors[axis], study.target.quantile, plan.points[:, axis]
    known = [use := float(study.design_point[axis]), stress.min, stress.max, *levels.tolist()]
    points = np.tile(study.design_point, (_FAN_POINTS, 1))
    points[:, axis] = xs = np.linspace(min(known), max(known), _FAN_POINTS)
    truth, at_levels = (study.model.log_life(where, study.factors, quantile) for where in (points, plan.points))
    fan = np.exp(np.minimum(fitted_curves(study, plan, points, _FAN), _LARGEST_LOG))
    lab = study.constraints
    end = float(np.max(plan.durations or on_test(lab, plan.points, plan.duration or lab.duration)))
    series = [
        shapes.joined("Fitted to one simulated test", "faint", (np.column_stack([xs, row]) for row in fan), 0),
        Series("Assumed life", "line", xs.tolist(), np.exp(truth).tolist(), 1),
    ]
    for colour, mode in enumerate(study.modes, start=2):
        lives = np.exp(np.minimum(mode.model.log_life(points, study.factors, quantile), _LARGEST_LOG)).tolist()
        series.append(Series(mode.name + ", on test only" * (not mode.in_use), "dashed", xs.tolist(), lives, colour))
    reach, span = _reach(best), max(float(np.ptp(truth)), 1)
    low, high = min(truth.min(), math.log(end)) - 0.22 * span, max(truth.max() + 0.7 * reach, math.log(end) + span / 8)
    each = list(zip(levels.tolist(), at_levels.tolist(), plan.units, plan.expected_failures, strict=True))
    bubbles = Bubbles(
        levels.tolist(),
        np.exp(at_levels).tolist(),
        plan.units,
        [str(units) for units in plan.units],
        [
            f"{counted(units, 'unit')} at {stress_words(study, at)}"
            for at, units in zip(plan.stresses, plan.units, strict=True)
        ],
        colours=[0] * plan.levels,
        full_size=1.3 * best.total_units,
    )
    labels = [
        Label(
            x, math.exp(life - 0.06 * (high - low) * math.sqrt(units / plan.total_units)), _failing(failures), "below"
        )
        for x, life, units, failures in each
    ]
    ends = [(x, one) for x, one in zip(levels.tolist(), plan.durations or (), strict=False) if one != end]
    name = capital(life_name(quantile)) + ", while on" * (sum(study.use.shares) < 1 - 1e-9)
    margin = 0.09 * np.ptp(xs)
    if ends:
        strokes = [(x - margin, x + margin, one) for x, one in ends]
        series.append(shapes.bars("Earlier end of a level", strokes, style="dashed"))
    return Chart(
        "Life against stress",
        Axis(stress.title, limits=(xs[0] - margin / 3, xs[-1] + margin)),
        Axis(titled(name, study.time_unit), log=True, limits=(math.exp(low), math.exp(high))),
        series,
        bubbles,
        guides=[(use, study.use.label)],
        y_guides=[(end, "End of the test")],
        labels=labels,
        height=height,
    )


def _failing(failures: float) -> str:
    return f"{round(failures, 1 if failures < 10 else None):,g} fail"


def _reach(best: ScoredPlan) -> float:
    """How far from the truth, in log life, a chart leaves room for estimates."""
    return min(5.5 * (best.log_rmse or 1), 12)


def spread_chart(study: Study, errors: Floats, best_errors: Floats, best: ScoredPlan, height: int = 380) -> Chart:
    """The errors are in log life. Under uncertainty the true lives differ, so the axis is then relative."""
    life, reach = 1.0 if study.uncertainty else study.design_life, _reach(best)
    edges = np.linspace(-reach, reach, _BINS + 1)
    xs = (life * np.exp((edges[1:] + edges[:-1]) / 2)).tolist()
    mine, theirs = (_density(one, edges) for one in (errors, best_errors))
    top = max(mine.max(), theirs.max(), 1e-9)
    series, labels, pitch = [], [], 36 / (height - 150)
    for name, colour, density, row, values in (
        ("Recommended plan", None, theirs, -1.3 * pitch, best_errors),
        ("Your plan", 0, mine, -0.3 * pitch, errors),
    ):
        series.append(Series(name, "band", xs, [0.0] * _BINS, colour, (density / top).tolist()))
        series.append(Series("", "line", xs, (density / top).tolist(), colour))
        if found := Range.of(values):
            low, high = (life * math.exp(min(end, _LARGEST_LOG)) for end in (found.low, found.high))
            series.append(shapes.bars("", [(low, high, row)], colour, "bold"))
            labels.append(Label(life, row, f"95%: {_short(low)} to {_short(high)}", "below", colour))
    required = None if study.uncertainty else study.target.required_life
    title = "Estimate ÷ assumed life" if study.uncertainty else titled("Estimated life", study.time_unit)
    return Chart(
        f"The estimate {'at use' if study.factors[1:] else use_words(study)}",
        Axis(title, log=True, limits=(xs[0], xs[-1])),
        Axis("", ticks=(), limits=(-2.2 * pitch, 1.05)),
        series,
        guides=[(life, "Assumed life"), *([(required, "Required")] if required else [])],
        labels=labels,
        height=height,
    )


def _short(life: float) -> str:
    return number(float(f"{life:.3g}"))


def _density(errors: Floats, edges: Floats) -> Floats:
    """Of all tests, so that a plan whose tests are often unusable has a lower hill."""
    counts = np.histogram(errors[np.isfinite(errors)], len(edges) - 1, (edges[0], edges[-1]))[0]
    return np.convolve(counts / errors.size, [1, 3, 6, 7, 6, 3, 1], "same")


def ranges_chart(
    title: str, truths: Sequence[str], plans: Sequence[str], ranges: Sequence[Sequence[Range | None]], note: str = ""
) -> Chart:
    """For each truth, a stroke for each plan. The axis stops at a factor of 1,000."""
    found = [one for row in ranges for one in row if one]
    low = max(min([-0.8, *(one.low for one in found)]) - 0.1, -math.log(1000))
    high = min(max([0.8, *(one.high for one in found)]) + 0.1, math.log(1000))
    pitch, series = 1 / (len(plans) + 1.5), []
    for column, name in enumerate(plans):
        offset = (column - (len(plans) - 1) / 2) * pitch
        own = [(one, row + offset) for row, all_plans in enumerate(ranges) if (one := all_plans[column])]
        times = [[math.exp(min(end, _LARGEST_LOG)) for end in (one.low, one.middle, one.high)] for one, _ in own]
        strokes = [(first, last, y) for (first, _, last), (_, y) in zip(times, own, strict=True)]
        hover = [
            f"{name}: typically {number(middle, 2)} × the assumed life; "
            f"95% from {number(first, 2)} to {number(last, 2)}"
            for first, middle, last in times
        ]
        middles = np.clip([middle for _, middle, _ in times], math.exp(low), math.exp(high)).tolist()
        series.append(shapes.bars(name, strokes, column, "bold"))
        series.append(Series(name, "diamonds", middles, [y for _, y in own], column, hover=hover))
    factors = (1.5, 2, 3, 5) if high - low < 3 else (2, 5, 10, 30, 100) if high - low < 7 else (3, 10, 100, 1000)
    ticks = [(1.0, "1"), *((k, f"× {k:,}") for k in factors), *((1 / k, f"÷ {k:,}") for k in factors)]
    return Chart(
        title,
        Axis("Estimate against the assumed life", True, sorted(ticks), (math.exp(low), math.exp(high))),
        Axis("", ticks=list(enumerate(truths)), limits=(len(truths) - 0.5, -0.5)),
        series,
        guides=[(1.0, "Assumed life")],
        note="A diamond is the typical estimate, and a line holds 95% of the tests that can be fitted. To the right, "
        f"life is overstated. {note}".strip(),
        height=140 + len(truths) * max(38, 12 * len(plans) + 16, 17 * max(map(layout.label_lines, truths))),
    )


def precision_bars(title: str, plans: Sequence[ScoredPlan], names: Sequence[str], remarks: Sequence[str]) -> Chart:
    """A bar for each plan's precision factor, with a remark beside it. The first is the one to compare with."""
    factors = [plan.precision or 1.0 for plan in plans]
    longest = min(max(1.001, *factors), max(factors[0] ** 3, 3))
    spans = [(1.0, min(one, longest), row) for row, one in enumerate(factors)]
    labels = [
        Label(end, row, ", ".join(filter(None, [factor(plan.precision).text, remark])), "right")
        for (_, end, row), plan, remark in zip(spans, plans, remarks, strict=True)
    ]
    return Chart(
        title,
        Axis(
            "Precision factor, ×/÷ (shorter is better)",
            limits=(1, 1 + (1.3 + max(map(len, remarks)) / 55) * (longest - 1)),
        ),
        Axis("", ticks=list(enumerate(names)), limits=(len(plans) - 0.5, -0.5)),
        [shapes.bars("", spans[:1], 0), shapes.bars("", spans[1:])],
        labels=labels,
        height=80 + 34 * len(plans),
    )
