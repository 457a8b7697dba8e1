"""Plans side by side: as tables, and as the bubble plot."""

from collections.abc import Sequence

from altcore.reporting.cells import change, factor, figure, share
from altcore.reporting.content import Axis, Bubbles, Cell, Chart, Table
from altcore.reporting.sections.plan_words import plan_name, stress_words
from altcore.simulation.costs import plan_cost
from altcore.simulation.score import ScoredPlan
from altcore.study.plan import Plan
from altcore.study.study import CRITERION_LABELS, Study
from altcore.words import counted, number, titled


def levels_table(study: Study, plan: ScoredPlan, title: str = "The plan, level by level") -> Table:
    rows: list[list[Cell]] = [
        [figure(stress, 9), units, share(failures / units), figure(failures)]
        for stress, units, failures in zip(plan.stresses, plan.units, plan.expected_failures, strict=True)
    ]
    return Table(title, [titled("Stress", study.stress_unit), "Units", "Chance of failing", "Expected failures"], rows)


def layout_columns(study: Study) -> list[str]:
    return [titled("Stresses", study.stress_unit), "Units"]


def layout_cells(plan: Plan) -> list[Cell]:
    return [" / ".join(number(stress, 9) for stress in plan.stresses), " / ".join(map(str, plan.units))]


def cost_columns(study: Study) -> list[str]:
    return [titled("Cost", study.costs.currency)] if study.costs and study.costs.given else []


def cost_cells(study: Study, plan: Plan) -> list[Cell]:
    return [figure(plan_cost(study, plan))] if cost_columns(study) else []


def plans_table(study: Study, plans: Sequence[ScoredPlan], highlight: int | None = None, title: str = "Plans") -> Table:
    own_score = study.criterion not in ("rmse", "log_rmse")
    timed = any(plan.duration != study.constraints.duration for plan in plans) or bool(study.constraints.budget)
    columns = ["Plan", *layout_columns(study), *[titled("Duration", study.time_unit)] * timed, "Precision factor"]
    columns += [titled("RMSE", study.time_unit), *["Criterion"] * own_score, "Difference", "Unusable tests"]
    rows = [
        [
            plan_name(plan, row) + " *" * bool(plan.breaches),
            *layout_cells(plan),
            *[figure(plan.duration, 9)] * timed,
            factor(plan.precision),
            f"{number(plan.rmse, 2)}, unstable" if plan.unstable else figure(plan.rmse),
            *[figure(plan.score)] * own_score,
            change(plan.excess),
            share(plan.unusable),
            *cost_cells(study, plan),
        ]
        for row, plan in enumerate(plans)
    ]
    base = "the first plan" if highlight is None else "the marked plan"
    note = (
        f"Smaller is better. The difference is from {base}, on the same simulated tests, in: "
        f"{CRITERION_LABELS[plans[0].criterion or study.criterion or 'rmse']}."
    )
    return Table(title, columns + cost_columns(study), rows, note + breach_note(plans), highlight)


def breach_note(plans: Sequence[ScoredPlan]) -> str:
    return "".join(
        f"\n* {plan_name(plan, row)}: {'; '.join(plan.breaches)}." for row, plan in enumerate(plans) if plan.breaches
    )


def statistics_table(study: Study, plans: Sequence[ScoredPlan]) -> Table:
    unit = study.time_unit
    columns = ["Plan", titled("RMSE", unit), titled("Its standard error", unit), titled("Bias", unit)]
    columns += ["RMSE of log life", "Formula's standard error", "Expected failures"]
    mission = study.target.mission_time is not None
    columns += ["RMSE of failure probability", "Its formula value"] * mission
    rows: list[list[Cell]] = [
        [
            plan_name(plan, row),
            *(figure(plan.rmse, 4), figure(plan.rmse_se, 2), figure(plan.bias)),
            *(figure(plan.log_rmse, 4), figure(plan.asymptotic_se, 4)),
            " / ".join(f"{failures:.1f}" for failures in plan.expected_failures),
            *[figure(plan.probability_rmse), figure(plan.asymptotic_probability_se)] * mission,
        ]
        for row, plan in enumerate(plans)
    ]
    note = f"From {counted(plans[0].replicates, 'simulated test')} a plan, none of which the search saw."
    return Table("Statistics", columns, rows, note)


def spread_table(study: Study, plans: Sequence[ScoredPlan]) -> Table:
    """The columns of McGrath and Burke's tables."""
    columns = ["Plan", "Search's own minimum", "Mean", "Standard deviation", "5th percentile", "95th percentile"]
    rows: list[list[Cell]] = [
        [
            plan_name(plan, row),
            *(figure(plan.search_min, 4), figure(plan.batch_mean, 4), figure(plan.batch_sd)),
            *(figure(plan.batch_p05, 4), figure(plan.batch_p95, 4)),
        ]
        for row, plan in enumerate(plans)
    ]
    note = "The search's own minimum comes from the draws that chose the plan, so it flatters: do not quote it."
    return Table(f"{_shade_title(study)} over runs of 1,000 tests", columns, rows, note)


def data_table(study: Study, plans: Sequence[ScoredPlan]) -> Table:
    """A row for each level, with numbers only, for a spreadsheet."""
    time = study.time_unit
    columns = ["Plan", titled("Stress", study.stress_unit), "Units", "Expected failures", titled("Duration", time)]
    columns += ["Precision factor", titled("RMSE", time), titled("RMSE standard error", time), titled("Bias", time)]
    columns += ["RMSE of log life", "Formula's standard error", "Unusable share", *cost_columns(study)]
    rows: list[list[Cell]] = [
        [
            plan_name(plan, row),
            *(figure(stress, 9), units, figure(failures), figure(plan.duration, 9), factor(plan.precision)),
            *map(figure, (plan.rmse, plan.rmse_se, plan.bias, plan.log_rmse, plan.asymptotic_se)),
            share(round(plan.unusable, 12)),
            *cost_cells(study, plan),
        ]
        for row, plan in enumerate(plans)
        for stress, units, failures in zip(plan.stresses, plan.units, plan.expected_failures, strict=True)
    ]
    return Table("All plans, level by level", columns, rows)


def bubble_chart(study: Study, plans: Sequence[ScoredPlan], best: ScoredPlan) -> Chart:
    measure = study.criterion if study.criterion in ("rmse", "probability_rmse") else "log_rmse"
    if best.unstable and measure == "rmse":
        measure = "log_rmse"
    centre, title = getattr(best, measure) or 1.0, _shade_title(study, measure)
    # Where the batches describe another measure, a 1,000-test RMSE of normal errors varies by 1 / √2000.
    deviation = best.batch_sd if best.batch_sd and title == _shade_title(study) else centre / 2000**0.5
    limits = (max(centre - 3 * deviation, 0), centre + 3 * deviation)
    lab = study.constraints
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
    low, high = min(lab.min_stress, *bubbles.x), max(lab.max_stress, *bubbles.x)
    margin = 0.07 * (high - low)
    off_scale = " The exception is the top shade, which every worse plan gets too." * (max(shades) >= limits[1])
    return Chart(
        "Plans compared",
        Axis(titled("Stress", study.stress_unit), limits=(low - margin, high + margin)),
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
    groups: list[list[tuple[float, int]]] = []
    for stress, units in zip(plan.stresses, plan.units, strict=True):
        if not groups or stress - groups[-1][0][0] > study.constraints.span / 35:
            groups.append([])
        groups[-1].append((stress, units))
    return [
        (
            max(group, key=lambda level: level[1])[0],
            [units for _, units in group],
            ", ".join(f"{counted(units, 'unit')} at {stress_words(study, stress)}" for stress, units in group),
        )
        for group in groups
    ]


def _shade_title(study: Study, measure: str | None = None) -> str:
    titles = {"rmse": titled("RMSE", study.time_unit), "probability_rmse": "RMSE of probability"}
    return titles.get(measure or study.criterion, "RMSE of log life")
