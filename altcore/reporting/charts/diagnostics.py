"""The probability plot and the residual plot of a fit."""

import math

import numpy as np

from altcore.arrays import Floats
from altcore.life.distributions import DISTRIBUTIONS, ErrorLaw
from altcore.life.exposure import Exposure, UseLike, use_name
from altcore.life.model import LifeModel
from altcore.life.stresses import condition
from altcore.pilot.coverage import failing_points, places
from altcore.pilot.data import Pilot
from altcore.pilot.fitting import Fit
from altcore.pilot.positions import moved_to, plotting_positions, residuals
from altcore.reporting.charts.pilot import LOG_LIMIT, time_axis
from altcore.reporting.charts.pilot_points import MOST_POINTS, evenly, stress_axis, unit_marks
from altcore.reporting.content import Axis, Chart, Series
from altcore.words import capital, listed, number, percent, quantity

_MOST_SERIES = 10
_BAND_LEEWAY = math.log(100)
# In order of preference, for when there is no room for all.
_TICKS = (0.5, 0.1, 0.01, 0.9, 1e-3, 0.99, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 0.999, 0.9999, 0.05, 0.2, 0.3, 0.7, 0.02)
_SMALL_TICKS = (5e-3, 2e-3, 5e-4, 2e-4)


def probability_chart(pilot: Pilot, fit: Fit, design: UseLike | None, separate: bool = False) -> Chart:
    """On the distribution's own paper, where the model is parallel straight lines. `separate` adds each level's own."""
    model = fit.model
    groups, notes = _groups(pilot, model)
    points = [plotting_positions(group) for group in groups.values()]
    shares = np.concatenate([[0.01], *(positions.share for positions in points)])
    # Where few units failed, lines drawn up to the top would push the points into a corner.
    top = 1 - 0.5 * (1 - max(shares.max(), 0.95)) if shares.max() > 0.05 else 0.15
    heights = model.law.quantile(np.array([0.7 * shares.min(), top]))

    series, log_times = [], []
    for colour, ((name, group), positions) in enumerate(zip(groups.items(), points, strict=True), start=1):
        location = model.location(group.points[0], pilot.dimensions)
        line = np.clip(location + model.log_ratio(heights), -LOG_LIMIT, LOG_LIMIT)
        shown = evenly(positions.time.size, MOST_POINTS // len(groups))
        time, share = positions.time[shown], positions.share[shown]
        if shown.size < positions.time.size:
            notes.append("The points are thinned evenly; the fit uses every unit.")
        series.append(Series("" if shown.size else name, "line", np.exp(line).tolist(), heights.tolist(), colour))
        if shown.size:
            hover = [
                f"{name}: {percent(p)} failed by {quantity(t, pilot.time_unit, 5)}"
                for t, p in zip(time, share, strict=True)
            ]
            series.append(Series(name, "dots", time.tolist(), model.law.quantile(share).tolist(), colour, hover=hover))
        log_times += [line, np.log(time)]
        own = fit.separate_fits(group) if separate and group.units < pilot.units else ()
        for scale, sigma in [(one.scale, one.sigma) for one in own if one.scale and one.sigma]:
            alone = np.clip(np.log(scale.estimate) + sigma.estimate * heights, -LOG_LIMIT, LOG_LIMIT)
            series.append(Series("", "dashed", np.exp(alone).tolist(), heights.tolist(), colour))
            notes.append("Each dashed line is fitted to its level alone: a common shape makes them nearly parallel.")

    if design is not None:
        in_use, reach, note = _design_line(fit, design, heights)
        series, log_times = in_use + series, [*log_times, reach]
        notes.append(note)
    methods = listed(sorted({positions.method for positions in points}))
    notes.insert(0, f"Points are {methods} estimates. If the model is right, they follow the lines of their colour.")
    return Chart(
        f"{capital(DISTRIBUTIONS[model.distribution].label)} probability plot" + " with separate fits" * separate,
        time_axis("Time", pilot.time_unit, np.concatenate(log_times)),
        paper(model.law, *heights.tolist()),
        series,
        note=" ".join(filter(None, dict.fromkeys(notes))),
        height=500,
    )


def residual_chart(pilot: Pilot, model: LifeModel, axis: int = 0) -> Chart:
    lower, upper = residuals(pilot, model)
    marks, marks_note = unit_marks(pilot, lower, upper, (lower + upper) / 2, axis)
    low, middle, high = model.law.quantile(np.array([0.05, 0.5, 0.95])).tolist()
    x = stress_axis(pilot.points[:, axis].tolist(), pilot.dimensions, axis)
    ends = list(x.limits or ())
    # A unit stopped long before it could fail tells nothing, and would squash the rest.
    telling = np.concatenate([[low, high], lower[pilot.failed | (lower > 3 * low)], upper])
    telling = telling[np.isfinite(telling)]
    margin = 0.06 * float(np.ptp(telling))
    limits = (float(telling.min()) - margin, float(telling.max()) + margin)
    notes = [
        "A residual is log life less the fitted location, divided by σ. Curvature speaks against the life-stress "
        "model, and a funnel against a common shape.",
        "Suspended units would fail above their marks, so where there are many the failures rightly lie low."
        * bool(pilot.failures < pilot.units),
        marks_note,
        "Units stopped long before they could fail lie below the chart." * bool(any(lower[~pilot.failed] < limits[0])),
    ]
    return Chart(
        "Residuals against stress",
        x,
        Axis("Standardised residual", limits=limits),
        [
            Series("90% of lives, if all ran to failure", "band", ends, [low, low], 0, [high, high]),
            Series("Fitted median", "line", ends, [middle, middle], 0),
            *marks,
        ],
        note=" ".join(filter(None, notes)),
    )


def _groups(pilot: Pilot, model: LifeModel) -> tuple[dict[str, Pilot], list[str]]:
    """The named samples to plot: the levels with failures, or all units moved to one stress if those are many."""
    dimensions, points = pilot.dimensions, failing_points(pilot)
    if len(points) > _MOST_SERIES or (len(points) > 4 and pilot.failures < 2 * len(points)):
        middle = [_round_middle(values) for values in points.T]
        note = f"There are too many {places(pilot)} for a series each, so the fitted model moves every unit to one."
        return {f"All units, as if at {condition(middle, dimensions)}": moved_to(pilot, model, middle)}, [note]
    prefix = "Stress " * (len(dimensions) == 1 and not pilot.stress_unit)
    groups = {prefix + condition(one, dimensions): pilot.at((pilot.points == one).all(axis=1)) for one in points}
    idle = [condition(level.stress, dimensions) for level in pilot.levels() if not level.failures]
    where = listed(idle) if len(idle) < 5 else f"{len(idle):,} other {places(pilot)}"
    return groups, [f"No unit failed at {where}."] if idle else []


def _round_middle(values: Floats) -> float:
    middle = round(float(np.median(values)), 1 - math.floor(math.log10(np.ptp(values) / 2)))
    return float(np.clip(middle, values.min(), values.max()))


def _design_line(fit: Fit, stress: UseLike, heights: Floats) -> tuple[list[Series], Floats, str]:
    """The line and its band, the logs of the times that the axis should hold, and why there are none if so."""
    if objection := fit.objection(stress):
        return [], np.empty(0), f"There is no line for the use condition. {objection}"
    z = np.linspace(heights[0], heights[1], 60)
    with np.errstate(divide="ignore"):
        line, early, late = np.log([fit.life(stress, share) for share in fit.model.law.cdf(z).tolist()]).T
    if not np.all(np.abs(line) < LOG_LIMIT):
        return [], np.empty(0), "Life at the use condition is too extreme to draw."
    # With few failures a bound can bend back on itself. Widen it, so that each time has one range of heights.
    early = np.minimum.accumulate(early[::-1])[::-1].clip(-LOG_LIMIT)
    late = np.maximum.accumulate(late).clip(max=LOG_LIMIT)
    x = np.union1d(early, late)
    below, above = (np.interp(x, bound, z).tolist() for bound in (late, early))
    band = Series("95% interval (Wald)", "band", np.exp(x).tolist(), below, 0, above)
    name = capital("use condition, " * Exposure.of(stress).is_constant + use_name(stress, fit.basis.dimensions))
    bold = Series(name, "bold", np.exp(line).tolist(), z.tolist(), 0)
    return [band, bold], x.clip(line[0] - _BAND_LEEWAY, line[-1] + _BAND_LEEWAY), ""


def paper(law: ErrorLaw, low: float, high: float) -> Axis:
    ticks: list[tuple[float, str]] = []
    for share in _TICKS + _SMALL_TICKS:
        z = float(law.quantile(share))
        if low <= z <= high and all(abs(z - other) > (high - low) / 22 for other, _ in ticks):
            ticks.append((z, f"{number(100 * share, 4)}%"))
    return Axis("Unreliability", ticks=sorted(ticks), limits=(low, high))
