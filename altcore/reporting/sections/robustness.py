"""What happens when the model is wrong, or its values are uncertain."""

import math
from collections.abc import Sequence
from functools import lru_cache

from altcore.planning.doubts import Doubts
from altcore.planning.drivers import Drivers, Part
from altcore.planning.estimates import Range
from altcore.planning.lack_of_fit import SIGNIFICANCE
from altcore.planning.robust import Robustness
from altcore.planning.what_if import sensitivity
from altcore.planning.wrong_model import Trial, Trials
from altcore.reporting.cells import factor, figure, share
from altcore.reporting.charts.estimates import precision_bars, ranges_chart
from altcore.reporting.content import Block, Cell, Fold, Table, Text
from altcore.reporting.sections import plan_words
from altcore.reporting.sections.plan_tables import (
    cost_cells,
    cost_columns,
    layout_cells,
    layout_columns,
    pass_cells,
    pass_columns,
)
from altcore.simulation.score import ScoredPlan
from altcore.study.plan import Plan
from altcore.study.study import CRITERION_LABELS, Study
from altcore.words import capital, listed, number, percent, quantity, titled, with_calendar

_ALIKE = 0.01
_SHOWN_WEIGHT = 0.01
_RISKY = 0.05
_BIASED = 0.15
_SAME_CHANCE = 0.002


def doubts(study: Study, result: Doubts) -> list[Block]:
    blocks = [
        Text("A wrong model", "heading"),
        *wrong_model(study, result),
        Text("Uncertain planning values", "heading"),
    ]
    if result.robust:
        return blocks + robust(study, result.robust)
    return [*blocks, Text("A robust plan needs a pilot, or ranges for the planning values under 'uncertainty'.")]


def wrong_model(study: Study, result: Trials) -> list[Block]:
    time, tried = study.time_unit, result.trials[0].plans
    names = [plan_words.plan_name(plan, row) for row, plan in enumerate(tried)]
    columns = ["Scenario", titled("Assumed life", time), "Plan", titled("Bias", time), titled("RMSE", time)]
    columns += ["RMSE of log life", "Chance of no fit", *pass_columns(study), f"Power to detect {_sought(study)}"]
    rows: list[list[Cell]] = [
        [
            *(["", ""] if row else [trial.truth.name, figure(trial.life)]),
            names[row],
            *(["unstable"] * 2 if plan.unstable else [figure(plan.bias), figure(plan.rmse)]),
            *(figure(plan.log_rmse), share(plan.unusable), *pass_cells(study, plan)),
            "too few levels" if detection is None else share(detection),
        ]
        for trial in result.trials
        for row, (plan, detection) in enumerate(zip(trial.plans, trial.detection, strict=True))
    ]
    note = (
        f"Every simulated test is analysed as {study.fitted_form.label}. {capital(_sought(study))} is sought by a "
        f"likelihood-ratio test of one more term, at the {percent(SIGNIFICANCE)} level; where the model is right, "
        "that figure is the chance of a false alarm."
    )
    layouts = [f"{name}: {plan_words.layout(study, plan)}." for name, plan in zip(names, tried, strict=True)]
    chart = ranges_chart(
        "Where each plan's estimates fall if the model is wrong",
        [f"{trial.truth.name}: {quantity(trial.life, time)}" for trial in result.trials],
        names,
        [_ranges(trial) for trial in result.trials],
        "\n".join(["Each scenario is named with the life that it assumes.", *layouts]),
    )
    table = Fold("The trials in figures", [Table("Plans in other scenarios", columns, rows, note)])
    return [Text(_worst_case(study, result), "answer"), *_most_overstated(result), *_riskiest(result), chart, table]


def _sought(study: Study) -> str:
    return "an interaction" if sum(map(bool, study.bend)) > 1 else "curvature"


def _ranges(trial: Trial) -> Sequence[Range | None]:
    """A result that was saved without them has the mean and the scatter, which give them roughly."""

    def rough(plan: ScoredPlan) -> Range | None:
        if plan.log_bias is None or plan.log_rmse is None:
            return None
        half = 1.96 * math.sqrt(max(plan.log_rmse**2 - plan.log_bias**2, 0))
        return Range(low=plan.log_bias - half, middle=plan.log_bias, high=plan.log_bias + half)

    return trial.ranges or [rough(plan) for plan in trial.plans]


def _worst_case(study: Study, result: Trials) -> str:
    planned = result.trials[0].plans[0]
    worst = max(result.trials, key=lambda trial: trial.plans[0].log_rmse or float("inf"))
    plan, detection, found = worst.plans[0], worst.detection[0], _ranges(worst)[0]
    if worst is result.trials[0]:
        return f"No scenario makes the precision factor worse than the planned {_within(planned)}."
    if found is None:
        return f'In the scenario "{worst.truth.name}", no model can be fitted to the test.'
    typical = worst.life * math.exp(min(found.middle, 200))
    text = (
        f'At worst, in the scenario "{worst.truth.name}", a typical test gives {quantity(typical, study.time_unit)} '
        f"for an assumed life of {with_calendar(worst.life, study.time_unit)}"
    )
    # The precision factor would read a large bias as if it were scatter.
    if abs(found.middle) < _BIASED:
        text += f", and the precision factor is {_within(plan)}, not {_within(planned)}"
    text += "."
    which = "The recommended plan" if plan.name == "Recommended" else f'The plan "{plan_words.plan_name(plan)}"'
    if detection is None:
        return f"{text} {which} has too few levels to detect {_sought(study)}."
    return f"{text} {which} would detect {_sought(study)} in {percent(detection)} of cases."


def _most_overstated(result: Trials) -> list[Block]:
    """The largest error may be on the safe side, and hide a smaller one that is not."""
    shifts = [(found.middle, trial.truth.name) for trial in result.trials if (found := _ranges(trial)[0])]
    shift, name = max(shifts, default=(0.0, ""))
    if shift < _BIASED or shift >= max(abs(one) for one, _ in shifts):
        return []
    times = number(math.exp(min(shift, 200)), 2)
    return [Text(f'Life can be overstated too: in the scenario "{name}", typically by a factor of {times}.')]


def _riskiest(result: Trials) -> list[Block]:
    """The chart leaves unusable tests out."""
    risk, name = max((trial.plans[0].unusable, trial.truth.name) for trial in result.trials)
    text = f'In the scenario "{name}", the chance that no model can be fitted is {percent(risk)}.'
    return [Text(text, "warning")] * (risk > _RISKY)


@lru_cache(maxsize=32)
def if_values_are_off(study: Study, best: Plan) -> list[Block]:
    """A first look, for which nothing need be known of the uncertainty."""
    found = sensitivity(study, best)
    planned, *others = found.values()
    name, worst = max(list(found.items())[1:], key=lambda item: item[1].unusable)
    if worst.unusable > max(2 * study.constraints.max_unusable, _RISKY):
        effect = f"{percent(worst.unusable)} of the recommended plan's tests could not be fitted"
    else:
        name, worst = max(list(found.items())[1:], key=lambda item: item[1].precision or math.inf)
        factors = f"{_within(worst)} instead of {_within(planned)}"
        effect = f"the recommended plan's precision factor would be {factors}"
    text = f"With {name[0].lower()}{name[1:]}, {effect}."
    text += " Enter ranges above to find a plan that allows for such errors." * study.model.is_plain
    remarks = [f"chance of no fit {percent(plan.unusable)}" * (plan.unusable >= 0.001) for plan in found.values()]
    chart = precision_bars(
        "The recommended plan, if the planning values are off", [planned, *others], list(found), remarks
    )
    return [Text(text, "answer"), chart]


def differs(result: Robustness) -> bool:
    """Whether the robust plan gains more than simulation error, or keeps a constraint that the other breaks."""
    point, sturdy = result.if_uncertain
    gains = sturdy.excess is None or sturdy.excess < -max(_ALIKE, 2 * (sturdy.excess_se or 0))
    return not sturdy.same_test(point) and (gains or bool(point.breaches))


def robust(study: Study, result: Robustness) -> list[Block]:
    point, sturdy = result.if_uncertain
    blocks: list[Block] = [Text(_advice(study, result), "answer")]
    if differs(result):
        blocks += [*(_why(result.drivers) if result.drivers else []), *_directions(point, sturdy)]
    tables = [_plans_table(study, result)]
    if result.drivers and result.drivers.parts:
        parts = [one for one in result.drivers.parts if one.drives or one.weight >= _SHOWN_WEIGHT]
        names = [f"{one.name} ({percent(one.weight)})" for one in parts]
        title, note = "Where each plan's estimates fall, by scenario", "Each scenario is named with its weight."
        blocks.append(ranges_chart(title, names, [point.name, sturdy.name], [one.ranges for one in parts], note))
        tables.append(_parts_table(result.drivers.parts))
    criterion = sturdy.criterion or ("probability_rmse" if study.criterion == "probability_rmse" else "log_rmse")
    note = (
        f"The point-estimate plan, which takes the planning values as exact, is {plan_words.whole_test(study, point)}."
    )
    if study.criterion != criterion and result.drivers is None:
        text = "This saved result compares plans that were searched for different criteria, which can pass for a gain."
        blocks.append(Text(f"{text} Find the robust plan again.", "warning"))
    elif study.criterion != criterion:
        note += (
            f" Both plans were searched for the {CRITERION_LABELS[criterion]}, so it may not be the recommended one."
        )
    return [*blocks, Text(note, "note"), Fold("The two plans in figures", tables)]


def _advice(study: Study, result: Robustness) -> str:
    (point, sturdy), (planned, right) = result.if_uncertain, result.if_right
    if not differs(result):
        effect = f"precision factor from {_within(planned)} to {_within(point)}"
        if study.target.required_life:
            effect = f"chance of passing from {percent(planned.pass_chance)} to {percent(point.pass_chance)}"
        return (
            "Allowing for this uncertainty gains next to nothing: the plan for the planning values is as good as any. "
            f"The uncertainty takes its {effect}."
        )
    text = " ".join(
        [
            f"To allow for uncertainty in the model, test {plan_words.whole_test(study, sturdy)}.",
            *plan_words.watching(study, sturdy),
        ]
    )
    if sturdy.criterion == "pass_chance":
        text += (
            f" If the values are right, it passes in {percent(right.pass_chance)} of tests and the point-estimate "
            f"plan in {percent(planned.pass_chance)}; allowing for uncertainty, in {percent(sturdy.pass_chance)} "
            f"against {percent(point.pass_chance)}"
        )
    else:
        text += (
            f" If the values are right, its error is {_than(right.excess)} the point-estimate plan's; allowing for "
            f"uncertainty, it is {_than(sturdy.excess)} that plan's"
        )
    if abs(sturdy.unusable - point.unusable) < _SAME_CHANCE:
        return f"{text}."
    return f"{text}. Its chance of no fit is {percent(sturdy.unusable)}, against {percent(point.unusable)}."


def _why(drivers: Drivers) -> list[Block]:
    driving, rest = [one for one in drivers.parts if one.drives], drivers.rest
    if not driving or rest is None:
        return [Text("The gain is spread over all the scenarios.")] if driving[1:] else []
    (point, sturdy), weight = rest.plans, sum(one.weight for one in driving)
    worse = (sturdy.excess or 0) > _ALIKE
    names = listed(f'"{one.name}"' for one in driving)
    text = f"The gain comes {'wholly' if worse else 'mostly'} from {names} ({percent(weight)} of the weight)."
    shifts = [one.ranges[0].middle for one in driving if one.ranges[0]]
    if shifts and (min(shifts) > _BIASED or max(shifts) < -_BIASED):
        factors = " to ".join(
            dict.fromkeys(number(math.exp(min(one, 200)), 2) for one in sorted(map(abs, (min(shifts), max(shifts)))))
        )
        error = "overstates" if shifts[0] > 0 else "understates"
        text += f" There the point-estimate plan {error} life, typically by a factor of {factors}."
    verdict = "worse" if worse else "no better" if (sturdy.excess or 0) > -_ALIKE else "still better"
    if sturdy.criterion == "pass_chance":
        figures = f"it passes in {percent(sturdy.pass_chance)} of tests, against {percent(point.pass_chance)}"
    else:
        figures = f"its error is {number(sturdy.score)} against {number(point.score)}"
    return [Text(f"{text} Without {'them' if driving[1:] else 'that'}, the robust plan is {verdict}: {figures}.")]


def _directions(point: ScoredPlan, sturdy: ScoredPlan) -> list[Block]:
    """An overstated life is the dangerous error, and a smaller RMSE can hide more of them."""
    moves = [
        f"{'raises' if after > before else 'lowers'} twofold {word} of life from {percent(before)} to {percent(after)}"
        for word, before, after in (
            ("overestimates", point.overstated, sturdy.overstated),
            ("underestimates", point.understated, sturdy.understated),
        )
        if before is not None and after is not None and abs(after - before) >= _SAME_CHANCE
    ]
    riskier = (sturdy.overstated or 0) - (point.overstated or 0) >= _SAME_CHANCE
    text = f"Allowing for uncertainty, the robust plan {', and '.join(moves)}."
    return [Text(text, "warning" if riskier else "body")] if moves else []


def _plans_table(study: Study, result: Robustness) -> Table:
    columns = [
        "Planning values",
        "Plan",
        *layout_columns(study),
        "Precision factor",
        "RMSE of log life",
        "Chance of no fit",
    ]
    rows: list[list[Cell]] = [
        [
            *("" if row else truth, plan.name, *layout_cells(study, plan)),
            *(factor(plan.precision), figure(plan.log_rmse), share(plan.unusable)),
            *(*pass_cells(study, plan), *cost_cells(study, plan)),
        ]
        for truth, plans in (("As planned", result.if_right), ("Uncertain", result.if_uncertain))
        for row, plan in enumerate(plans)
    ]
    note = (
        f"From {result.recommended.replicates:,} fresh simulated tests a row, each analysed as "
        f"{study.fitted_form.label}. Errors leave out tests that cannot be fitted, which flatters a plan with many."
    )
    return Table("Robust and point-estimate plans", columns + pass_columns(study) + cost_columns(study), rows, note)


def _parts_table(parts: Sequence[Part]) -> Table:
    columns = ["Scenario", "Weight", "Plan", "RMSE of log life", "Overstated twofold", "Understated twofold"]
    rows: list[list[Cell]] = [
        [
            *(["", ""] if row else [part.name, share(part.weight)]),
            *(plan.name, figure(plan.log_rmse), share(plan.overstated), share(plan.understated), share(plan.unusable)),
        ]
        for part in parts
        for row, plan in enumerate(part.plans)
    ]
    return Table("Scenario by scenario", [*columns, "Chance of no fit"], rows)


def _within(plan: ScoredPlan) -> str:
    return f"×/÷ {factor(plan.precision).text}"


def _than(excess: float | None) -> str:
    if excess is None:
        return "not comparable with"
    return "the same as" if abs(excess) < _ALIKE else f"{percent(abs(excess))} {'above' if excess > 0 else 'below'}"
