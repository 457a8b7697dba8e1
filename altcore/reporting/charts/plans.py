"""Plans side by side as bubbles: a row for each plan, or with several stresses a plane for each."""

from collections.abc import Sequence

from altcore.reporting.charts.plane import planes, varied
from altcore.reporting.content import Axis, Bubbles, Chart, Picture
from altcore.reporting.sections.plan_tables import measure_title
from altcore.reporting.sections.plan_words import criterion_used, plan_name, stress_words
from altcore.simulation.score import ScoredPlan
from altcore.study.plan import Plan
from altcore.study.study import Study
from altcore.words import counted, number


def plan_pictures(study: Study, plans: Sequence[ScoredPlan], best: ScoredPlan) -> list[Picture]:
    return planes(study, plans) if len(varied(study)) > 1 else [_rows(study, plans, best)]


def _rows(study: Study, plans: Sequence[ScoredPlan], best: ScoredPlan) -> Chart:
    criterion = criterion_used(study, best)
    measure = criterion if criterion in ("rmse", "probability_rmse") else "log_rmse"
    if best.unstable and measure == "rmse":
        measure = "log_rmse"
    centre, title = getattr(best, measure) or 1.0, measure_title(study, measure)
    # Where the batches describe another measure, a 1,000-test RMSE of normal errors varies by 1 / √2000.
    deviation = best.batch_sd if best.batch_sd and title == measure_title(study, criterion) else centre / 2000**0.5
    limits = (max(centre - 3 * deviation, 0), centre + 3 * deviation)
    factor = study.factors[varied(study)[0]]
    levels = [(row, *level) for row, plan in enumerate(plans) for level in _bubbles(study, plan)]
    shades = [getattr(plan, measure) or limits[1] for plan in plans]
    bubbles = Bubbles(
        x=[stress for _, stress, _, _ in levels],
        y=[row for row, *_ in levels],
        size=[sum(units) for _, _, units, _ in levels],
        labels=["+".join(map(str, units)) if len(units) < 3 else str(sum(units)) for _, _, units, _ in levels],
        hover=[f"{words}; {title} {number(getattr(plans[row], measure))}" for row, _, _, words in levels],
        shade=[shades[row] for row, *_ in levels],
        shade_limits=limits,
        shade_title=title,
    )
    low, high = min(factor.min, *bubbles.x), max(factor.max, *bubbles.x)
    margin = 0.07 * (high - low)
    off_scale = " The exception is the top shade, which every worse plan gets too." * (max(shades) >= limits[1])
    return Chart(
        "Plans compared",
        Axis(factor.title, limits=(low - margin, high + margin)),
        Axis(
            "", ticks=[(row, plan_name(plan, row)) for row, plan in enumerate(plans)], limits=(len(plans) - 0.4, -0.6)
        ),
        bubbles=bubbles,
        note="A bubble is a level, and its area the units there; levels too close to draw apart share one. The shades "
        "span the best plan ± 3 standard deviations of a 1,000-test RMSE, so plans of one shade are equally good."
        + off_scale,
        height=max(260, 110 + 50 * len(plans)),
    )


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
