"""What happens when the model is wrong, or its values are uncertain."""

import math

from altcore.planning.robust import Robustness
from altcore.planning.wrong_model import SIGNIFICANCE, Trials
from altcore.reporting.cells import factor, figure, share
from altcore.reporting.content import Block, Cell, Table, Text
from altcore.reporting.sections import plan_words
from altcore.reporting.sections.plan_tables import cost_cells, cost_columns, layout_cells, layout_columns
from altcore.study.study import Study
from altcore.words import percent, quantity, titled

_ALIKE = 0.005


def wrong_model(study: Study, result: Trials) -> list[Block]:
    time = study.time_unit
    columns = ["If the truth is", titled("True life", time), "Plan", titled("Bias", time), titled("RMSE", time)]
    columns += ["RMSE of log life", "Unusable tests", "Chance to detect curvature"]
    rows: list[list[Cell]] = [
        [
            *(["", ""] if row else [trial.truth.name, figure(trial.life)]),
            plan_words.plan_name(plan, row),
            *(["unstable"] * 2 if plan.unstable else [figure(plan.bias), figure(plan.rmse)]),
            figure(plan.log_rmse),
            share(plan.unusable),
            "too few levels" if detection is None else share(detection),
        ]
        for trial in result.trials
        for row, (plan, detection) in enumerate(zip(trial.plans, trial.detection, strict=True))
    ]
    note = (
        f"Every simulated test is analysed as {study.fitted_form.label}. Curvature is sought by a likelihood-ratio "
        f"test of one more term, at the {percent(SIGNIFICANCE)} level; where the relation is right, that chance is a "
        "false alarm."
    )
    layouts = [
        f"{plan_words.plan_name(plan, row)}: {plan_words.layout(study, plan)}."
        for row, plan in enumerate(result.trials[0].plans)
    ]
    return [
        Text(_worst_case(study, result), "answer"),
        Table("Plans under other truths", columns, rows, "\n".join([note, *layouts])),
    ]


def _worst_case(study: Study, result: Trials) -> str:
    planned = result.trials[0].plans[0]
    worst = max(result.trials, key=lambda trial: trial.plans[0].log_rmse or float("inf"))
    plan, detection = worst.plans[0], worst.detection[0]
    if worst is result.trials[0]:
        return (
            f"None of these truths makes the precision factor worse than the planned {factor(planned.precision).text}."
        )
    if plan.log_bias is None:
        return f'If the truth is "{worst.truth.name}", the test gives no usable estimate.'
    # Not the precision factor, which reads a bias as if it were scatter.
    typical = worst.life * math.exp(min(plan.log_bias, 200))
    text = (
        f'At worst, if the truth is "{worst.truth.name}", a typical test gives {quantity(typical, study.time_unit)} '
        f"for a true life of {quantity(worst.life, study.time_unit)}, and the error in log life grows from "
        f"{figure(planned.log_rmse).text} to {figure(plan.log_rmse).text}."
    )
    if detection is None:
        return f"{text} The plan has too few levels to reveal a wrong relation."
    return f"{text} The test would detect curvature in {percent(detection)} of cases."


def robust(study: Study, result: Robustness) -> list[Block]:
    (point, sturdy), right = result.if_uncertain, result.if_right[1]
    if sturdy.same_test(point):
        text = "The recommended plan is also the best one when the planning values are uncertain."
    elif sturdy.excess is not None and abs(sturdy.excess) < _ALIKE and not point.breaches:
        text = "The recommended plan is as good as any when the planning values are uncertain."
    else:
        text = (
            f"To allow for uncertain planning values, test {plan_words.layout(study, sturdy)}. If the values are "
            f"right, its error is {_than(right.excess)} the point-estimate plan's; over their uncertainty, it is "
            f"{_than(sturdy.excess)} that plan's"
        )
        risks = percent(sturdy.unusable), percent(point.unusable)
        text += "." if risks[0] == risks[1] else f", with {risks[0]} unusable tests against {risks[1]}."
    columns = ["Truth", "Plan", *layout_columns(study), "Precision factor", "RMSE of log life", "Unusable tests"]
    rows: list[list[Cell]] = [
        [
            *("" if row else truth, plan.name, *layout_cells(plan)),
            *(factor(plan.precision), figure(plan.log_rmse), share(plan.unusable), *cost_cells(study, plan)),
        ]
        for truth, plans in (("As planned", result.if_right), ("Uncertain", result.if_uncertain))
        for row, plan in enumerate(plans)
    ]
    note = (
        f"From {sturdy.replicates:,} fresh simulated tests a row, each analysed as {study.fitted_form.label}. Errors "
        "leave out the unusable tests, which flatters a plan that has many."
    )
    return [Text(text, "answer"), Table("Robust and point-estimate plans", columns + cost_columns(study), rows, note)]


def _than(excess: float | None) -> str:
    if excess is None:
        return "not comparable with"
    return "the same as" if abs(excess) < _ALIKE else f"{percent(abs(excess))} {'above' if excess > 0 else 'below'}"
