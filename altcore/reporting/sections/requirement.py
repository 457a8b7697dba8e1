"""Whether a plan will show the requirement, and the zero-failure test beside it."""

import math
from functools import lru_cache

from altcore.errors import AltError
from altcore.planning.demonstration import Demonstration, Doubt, activation_energy, demonstrate
from altcore.planning.figures import as_planned
from altcore.planning.pass_chances import PassChances, pass_chances
from altcore.reporting.cells import figure, share
from altcore.reporting.charts.requirement import pass_chart, units_chart
from altcore.reporting.content import Block, Cell, Fact, Facts, Table, Text
from altcore.reporting.sections.cautions import as_warnings
from altcore.reporting.sections.comparison import open_words
from altcore.reporting.sections.plan_words import (
    claim_words,
    instruction,
    level_time_words,
    stress_words,
)
from altcore.saved_work.project import Project
from altcore.simulation.score import ScoredPlan
from altcore.study.study import Study
from altcore.study.uncertainty import Uncertainty
from altcore.words import counted, life_name, number, percent, quantity, titled, with_calendar

_DROOP = 0.05
_chances = lru_cache(maxsize=32)(pass_chances)
AS_KNOWN = (
    "This test takes the shape and the acceleration as known, and cannot check either. It estimates no life, and a "
    "pass is worth only as much as those two planning values."
)


def requirement_blocks(project: Project, plan: ScoredPlan) -> list[Block]:
    """For a report: nothing without a requirement."""
    study = project.study
    if study.target.required_life is None:
        return []
    try:
        beside = demonstrate(study, vary="duration")
    except AltError:
        return plan_chances(project, plan, None)
    heading = Text("A zero-failure test instead", "heading")
    return [*plan_chances(project, plan, beside), heading, *demonstration(study, beside, alone=False)]


def chances_of(project: Project, plan: ScoredPlan, uncertainty: Uncertainty | None = None) -> PassChances:
    """Where `plan` has a chance of its own, that one stands for the same chance from other draws."""
    study = project.study.unlabelled
    found = _chances(study, plan.named(""), uncertainty or project.uncertainty)
    if found.over_uncertainty and study.uncertainty and plan.pass_chance is not None:
        found = found.replace(over_uncertainty=found.over_uncertainty.replace(pass_chance=plan.pass_chance))
    if study.fitted_form.same_form(study.model):
        chances = dict(zip(found.lives, found.chances, strict=True)) | {study.design_life: planned_chance(study, plan)}
        found = found.replace(chances=list(chances.values()))
    return found


@lru_cache(maxsize=32)
def planned_chance(study: Study, plan: ScoredPlan) -> float:
    exact = as_planned(study, [plan])[0] if study.uncertainty or plan.pass_chance is None else plan
    return exact.pass_chance or 0.0


def plan_chances(project: Project, plan: ScoredPlan, beside: Demonstration | None) -> list[Block]:
    study, chances = project.study, chances_of(project, plan)
    planned = planned_chance(study.unlabelled, plan)
    life = f"If the {life_name(study.target.quantile)} is really {with_calendar(study.design_life, study.time_unit)}"
    facts = [Fact("Chance of passing, as planned", share(planned), life)]
    if honest := chances.over_uncertainty:
        wrongly = f"The chance that it does not, and yet passes, is {percent(honest.false_pass)}"
        facts.append(
            Fact(
                "Chance of passing, allowing for uncertainty",
                share(honest.pass_chance),
                f"Allowing for {open_words(project)}: the figure to rely on",
            )
        )
        facts.append(Fact("Chance that the product meets it", share(honest.requirement_met), wrongly))
    claim = Text(f"The test passes if it demonstrates {claim_words(study)}.")
    blocks: list[Block] = [claim, Facts(facts), pass_chart(study, chances, beside)]
    if chances.chances[-1] < max(chances.chances) - _DROOP:
        text = (
            "The chance falls again for a long-lived product, because too few of its units would fail to fit the "
            "model, and such a test demonstrates nothing. Higher stresses or a longer test guard against that."
        )
        blocks.append(Text(text, "warning"))
    if not honest:
        rest = "To allow for uncertainty in them, add a pilot, or enter ranges on the Robustness page."
        blocks.append(Text(f"This chance takes the planning values as exact. {rest}", "note"))
    if plan.uncorrected_false_pass is not None:
        text = (
            "A pass means that the calibrated lower bound reaches the required life. The usual likelihood-ratio bound "
            f"would pass a borderline product in {percent(plan.uncorrected_false_pass)} of these tests, where the "
            f"confidence allows {percent(1 - study.target.confidence)}."
        )
        blocks.append(Text(text, "note"))
    return blocks


def chances_table(study: Study, plan: ScoredPlan, chances: PassChances) -> Table:
    rows = [[figure(life), share(chance)] for life, chance in zip(chances.lives, chances.chances, strict=True)]
    columns = [titled(f"Assumed {life_name(study.target.quantile)}", study.time_unit), "Chance of passing"]
    return Table("The chance of passing, against the assumed life", columns, rows, instruction(study, plan))


def demonstration(study: Study, test: Demonstration, alone: bool = True) -> list[Block]:
    """Beside a plan's chances, a missed requirement has already been spoken of."""
    allowed = f"at most {test.failures:,} fail{'s' * (test.failures == 1)}" if test.failures else "none fails"
    answer = (
        f"Test {counted(test.units, 'unit')} at {stress_words(study, test.stress)} for "
        f"{level_time_words(study, test.stress, _rounded_up(test.duration))}. If {allowed}, that demonstrates "
        f"{claim_words(study)}. By the planning values, the chance of passing is {percent(test.pass_chance)}."
    )
    doubts = as_warnings(caution for caution in test.cautions if alone or caution.kind != "requirement_missed")
    return [Text(answer, "answer"), Text(AS_KNOWN, "warning"), *doubts, _worth(study, test), units_chart(study, test)]


def _rounded_up(duration: float) -> float:
    """To four digits, since a shorter test would not show the claim."""
    step = 10.0 ** (math.floor(math.log10(duration)) - 3)
    return math.ceil(duration / step - 1e-9) * step


def _worth(study: Study, test: Demonstration) -> Table:
    required, planned = study.target.required_life or 1, test.doubts[0]
    rows: list[list[Cell]] = [
        [
            _supposing(study, planned, doubt),
            figure(doubt.acceleration_factor),
            figure(doubt.shown_life),
            share(doubt.shown_life / required),
        ]
        for doubt in test.doubts
    ]
    shown = titled(f"A pass demonstrates a {life_name(study.target.quantile)} of", study.time_unit)
    columns = ["Scenario", "Acceleration factor", shown, "Of the requirement"]
    return Table("What a pass is worth if the planning values are off", columns, rows, highlight=0)


def _supposing(study: Study, planned: Doubt, doubt: Doubt) -> str:
    parts = []
    if doubt.acceleration_factor != planned.acceleration_factor:
        part = math.log(doubt.acceleration_factor) / math.log(planned.acceleration_factor)
        energy = activation_energy(study)
        parts.append(
            f"{quantity(energy * part, 'eV')}, not {number(energy)}"
            if energy
            else f"{'activation energy or exponent' if study.factors[1:] else 'exponent'} {percent(1 - part)} lower"
        )
    if doubt.sigma != planned.sigma:
        name, power = ("shape", -1) if study.model.distribution == "weibull" else ("sigma", 1)
        parts.append(f"{name} {number(doubt.sigma**power)}, not {number(planned.sigma**power)}")
    return "; ".join(parts) or "as planned"
