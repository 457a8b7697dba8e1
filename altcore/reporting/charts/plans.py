"""Plans side by side as bubbles: a row for each plan, or with several stresses a plane for each."""

from collections.abc import Sequence
from typing import NamedTuple

from altcore.reporting.charts.plane import planes, varied
from altcore.reporting.charts.set_points import set_points_chart
from altcore.reporting.content import Axis, Bubbles, Chart, Picture
from altcore.reporting.sections.plan_tables import measure_title
from altcore.reporting.sections.plan_words import criterion_used, plan_name, stress_words
from altcore.simulation.score import ScoredPlan
from altcore.study.plan import Plan
from altcore.study.study import Study
from altcore.words import counted, number


def plan_pictures(study: Study, plans: Sequence[ScoredPlan], best: ScoredPlan | None = None) -> list[Picture]:
    """Shades tell which plans are as good as `best`. Without that, they span the plans' precision factors."""
    if len(varied(study)) > 1:
        return planes(study, plans)
    return [_rows(study, plans, _around_the_best(study, plans, best) if best else _by_precision(plans))]


def levels_chart(study: Study, plan: ScoredPlan, height: int = 220) -> Chart:
    """One plan along its one varied stress, with the share of each level's units that should fail."""
    if cycles := set_points_chart(study, plan):
        return cycles
    axis = varied(study)[0]
    factor, stresses = study.factors[axis], plan.points[:, axis].tolist()
    levels = list(zip(plan.stresses, plan.units, plan.expected_failures, strict=True))
    bubbles = Bubbles(
        x=stresses,
        y=[100 * failures / units for _, units, failures in levels],
        size=plan.units,
        labels=[f"{units:,}" for units in plan.units],
        hover=[f"{counted(n, 'unit')} at {stress_words(study, at)}: {number(r)} should fail" for at, n, r in levels],
        colours=[0] * plan.levels,
    )
    use = float(study.design_point[axis])
    low, high = min(use, *stresses), max(use, factor.max, *stresses)
    margin, ticks = 0.1 * (high - low), [(share, f"{share}%") for share in (0, 50, 100)]
    return Chart(
        "Units at each level",
        Axis(factor.title, limits=(low - margin, high + margin)),
        Axis("Expected to fail", ticks=ticks, limits=(-25, 130)),
        bubbles=bubbles,
        guides=[(use, study.use.label)],
        height=height,
    )


class _Shades(NamedTuple):
    title: str
    values: list[float | None]
    limits: tuple[float, float]
    meaning: str


def _around_the_best(study: Study, plans: Sequence[ScoredPlan], best: ScoredPlan) -> _Shades:
    criterion = criterion_used(study, best)
    steady = criterion == "probability_rmse" or (criterion == "rmse" and not best.unstable)
    measure = criterion if steady else "log_rmse"
    centre, title = getattr(best, measure) or 1.0, measure_title(study, measure)
    # Where the batches describe another measure, a 1,000-test RMSE of normal errors varies by 1 / √2000.
    deviation = best.batch_sd if best.batch_sd and title == measure_title(study, criterion) else centre / 2000**0.5
    return _Shades(
        title,
        [getattr(plan, measure) for plan in plans],
        (max(centre - 3 * deviation, 0), centre + 3 * deviation),
        "The shades span the best plan ± 3 standard deviations of a 1,000-test RMSE, so plans of one shade are "
        "equally good.",
    )


def _by_precision(plans: Sequence[ScoredPlan]) -> _Shades:
    values = [plan.precision for plan in plans]
    known = [value for value in values if value] or [1.0]
    # Plans that hardly differ must not look far apart, and one hopeless plan must not make the rest look alike.
    high = min(max(*known, min(known) ** 1.25), min(known) ** 3)
    return _Shades("Precision factor", values, (min(known), high), "Darker is more precise, if the model is right.")


def _rows(study: Study, plans: Sequence[ScoredPlan], shades: _Shades) -> Chart:
    top = shades.limits[1]
    factor = study.factors[varied(study)[0]]
    levels = [(row, *level) for row, plan in enumerate(plans) for level in _bubbles(study, plan)]
    bubbles = Bubbles(
        x=[stress for _, stress, _, _ in levels],
        y=[row for row, *_ in levels],
        size=[sum(units) for _, _, units, _ in levels],
        labels=["+".join(map(str, units)) if len(units) < 3 else str(sum(units)) for _, _, units, _ in levels],
        hover=[f"{words}; {shades.title} {number(shades.values[row])}" for row, _, _, words in levels],
        shade=[shades.values[row] or top for row, *_ in levels],
        shade_limits=shades.limits,
        shade_title=shades.title,
    )
    low, high = min(factor.min, *bubbles.x), max(factor.max, *bubbles.x)
    margin = 0.07 * (high - low)
    off_scale = " Every plan beyond the scale gets the top shade." * any(not one or one > top for one in shades.values)
    return Chart(
        "Plans compared",
        Axis(factor.title, limits=(low - margin, high + margin)),
        Axis(
            "",
            ticks=[(row, _with_unaged(plan, row)) for row, plan in enumerate(plans)],
            limits=(len(plans) - 0.4, -0.6),
        ),
        bubbles=bubbles,
        note="A bubble is a level, and its area the units there; levels too close to draw apart share one. "
        f"{shades.meaning}{off_scale}",
        height=max(260, 110 + 50 * len(plans)),
    )


def _with_unaged(plan: Plan, row: int) -> str:
    return plan_name(plan, row) + f" (+{plan.unaged_units} unaged)" * bool(plan.unaged_units)


def _bubbles(study: Study, plan: Plan) -> list[tuple[float, list[int], str]]:
    axis = varied(study)[0]
    values = plan.points[:, axis].tolist()
    groups: list[list[int]] = []
    for level, value in enumerate(values):
        if not groups or value - values[groups[-1][0]] > study.factors[axis].span / 35:
            groups.append([])
        groups[-1].append(level)
    return [
        (
            values[max(group, key=lambda level: plan.units[level])],
            [plan.units[level] for level in group],
            ", ".join(
                f"{counted(plan.units[one], 'unit')} at {stress_words(study, plan.stresses[one])}" for one in group
            ),
        )
        for group in groups
    ]
