"""Failures against the predicted band, life against the requirement, and where new units help."""

from dataclasses import replace

import numpy as np

from altcore.arrays import Floats
from altcore.inference.counting import Count
from altcore.inference.departures import planned_at
from altcore.inference.findings import Findings
from altcore.inference.progress import Watch, watches
from altcore.life.stresses import condition
from altcore.reporting.content import Axis, Chart, Panels, Series, Shading, Style
from altcore.study.plan import Plan
from altcore.study.study import Study
from altcore.words import capital, counted, life_name, titled

MOST_PANELS = 12
_ACROSS = 3
_MOST_STEPS = 300
_NOTE = "At any one time, 95% of tests would lie within the band if the planning values were right."


def band_panels(findings: Findings, plan: Plan | None) -> list[Panels]:
    """None for more levels than can be read."""
    charts = [
        _band(findings.study, watch, plan) for watch in watches(findings.own, findings.study.model)[: MOST_PANELS + 1]
    ]
    if len(charts) > MOST_PANELS:
        return []
    return in_rows("Failures so far, against the plan's prediction", charts, _NOTE)


def in_rows(title: str, charts: list[Chart], note: str) -> list[Panels]:
    rows = np.array_split(np.arange(len(charts)), -(-len(charts) // (_ACROSS + (len(charts) == 4))))
    return [
        Panels(
            title + " (continued)" * bool(index),
            [charts[level] for level in row],
            note * (index == len(rows) - 1),
        )
        for index, row in enumerate(rows)
    ]


def _band(study: Study, watch: Watch, plan: Plan | None) -> Chart:
    planned = [level.duration or 0 for level in planned_at(study, plan, watch.point)] if plan else []
    end = max([watch.now, *planned]) or study.longest_at(watch.point)
    # A level whose units are all soon dead would otherwise be a sliver at the left.
    times = np.linspace(0, end, 400)
    times = np.linspace(0, max(times[watch.chance(times) <= 0.9995].max(), watch.now), 160)
    fewest, most = watch.band(times)
    found, counts = watch.counted()
    kept = np.unique(np.linspace(0, len(found) - 1, min(len(found), _MOST_STEPS)).round().astype(int))
    found, counts = found[kept], counts[kept]
    steps_x, steps_y = np.concatenate([[0], np.repeat(found, 2), [watch.now]]), np.repeat(np.append(0, counts), 2)
    so_far = Series("Failed so far", "bold", steps_x.tolist(), steps_y.tolist(), 1)
    if (watch.data.lower < watch.data.upper)[watch.rows & watch.data.failed].any():
        # Between two reads the count is not known, and steps would show it as lagging.
        reads = np.union1d(np.append(found, 0), watch.data.lower[watch.rows])[-_MOST_STEPS:]
        totals = np.append(0, counts)[np.searchsorted(found, reads, "right")]
        so_far = Series("Failed so far", "line+dots", reads.tolist(), totals.tolist(), 1)
    series = [
        Series("Predicted band", "band", times.tolist(), fewest.tolist(), 0, most.tolist()),
        Series("Expected", "dashed", times.tolist(), (watch.units * watch.chance(times)).tolist(), 0),
        so_far,
        Series("", "dots", [watch.now], [steps_y[-1]], 1),
    ]
    top = max(most[-1], steps_y[-1], 4)
    return Chart(
        f"{condition(watch.point, study.factors)}: {steps_y[-1]:,.0f} of {watch.units:,}",
        Axis(titled("Time on test", study.time_unit)),
        Axis("Failures", limits=(-0.03 * top, 1.05 * top)),
        series,
        height=270,
    )


def shown_chart(count: Count) -> Chart:
    """The life that a pass-or-fail test shows grows in step with its time."""
    study, test, unit = count.study, count.test, count.own.time_unit
    assert test is not None
    now, end = float(test.times.max()), float(count.ends.max())
    later = np.linspace(now, max(now, end, count.time_needed or 0), 8)
    lives = [count.run_on(time).one_sided[0] for time in later[1:] if time > now]
    shown, required = count.one_sided[0], study.target.required_life
    series = [Series("Shown so far", "diamonds", [now], [shown], 1)]
    if lives:
        series.append(Series("If no more units fail", "dashed", later.tolist(), [shown, *lives], 0))
    x = Axis(titled("Time on test", unit), limits=(0, 1.1 * later[-1]))
    y = Axis(titled(f"{capital(life_name(study.target.quantile))} shown", unit))
    return Chart(
        "The life shown, against time on test",
        x,
        replace(y, limits=(0, 1.2 * max(shown, *lives, required or 0))),
        series,
        guides=[(end, "Planned end")],
        y_guides=[(required, "Required")] if required else [],
        height=280,
    )


def scan_chart(study: Study, points: Floats, errors: Floats, added: Plan) -> list[Chart]:
    """Over the one or two stresses that vary. There is no picture of three."""
    varied = [axis for axis in range(points.shape[1]) if np.ptp(points[:, axis])]
    title, factors = (
        f"Precision with all {added.total_units:,} new units at one condition",
        np.exp(np.minimum(1.96 * errors, 20)),
    )
    note = "By the large-sample formula, with the data in hand. Lower is more precise."
    axes = [Axis(study.factors[axis].title) for axis in varied]
    if len(varied) == 1:
        style: Style = "line" if len(points) > MOST_PANELS else "line+dots"
        line = Series("", style, points[:, varied[0]].tolist(), factors.tolist(), 0)
        height = Axis("Precision factor", log=bool(factors.max() > 10 * factors.min()))
        placed = zip(added.points[:, varied[0]].tolist(), added.units, strict=True)
        guides = [(stress, counted(units, "new unit")) for stress, units in placed]
        return [Chart(title, axes[0], height, [line], guides=guides, note=note, height=300)]
    if len(varied) != 2 or study.constraints.allowed_stresses:
        return []
    (xs, columns), (ys, rows) = (np.unique(points[:, axis], return_inverse=True) for axis in varied)
    values = np.full((len(ys), len(xs)), np.nan)
    values[rows, columns] = factors
    limits = (float(factors.min()), float(min(factors.max(), 3 * factors.min())))
    across, up = added.points[:, varied].T.tolist()
    best = Series("The new units", "diamonds", across, up, 1)
    shading = Shading(xs.tolist(), ys.tolist(), values.tolist(), limits, "Precision factor")
    return [Chart(title, axes[0], axes[1], [best], note=note, height=340, shading=shading)]
