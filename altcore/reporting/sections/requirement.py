"""Whether a plan will show the requirement, and the pass-or-fail test beside it."""

from functools import lru_cache

from altcore.errors import AltError
from altcore.planning.demonstration import Demonstration, demonstrate, with_room_for
from altcore.planning.figures import as_planned
from altcore.planning.pass_chances import PassChances, pass_chances
from altcore.planning.robust import under_uncertainty
from altcore.reporting.cells import figure, share
from altcore.reporting.charts.requirement import pass_chart, units_chart
from altcore.reporting.content import Block, Fact, Facts, Table, Text
from altcore.reporting.sections import pass_fail
from altcore.reporting.sections import pass_fail_words as words
from altcore.reporting.sections.cautions import as_warnings
from altcore.reporting.sections.comparison import open_words
from altcore.reporting.sections.failure_rate import rate_fold
from altcore.reporting.sections.mission import Mission
from altcore.reporting.sections.plan_words import claim_words, instruction, level_time_words, stress_words
from altcore.saved_work.decision import counted_alone
from altcore.saved_work.project import Project
from altcore.saved_work.qualification import asked_test
from altcore.simulation.pass_fail import PassFail
from altcore.simulation.pass_fail_score import rate_shown
from altcore.simulation.score import ScoredPlan
from altcore.study.study import Study
from altcore.study.uncertainty import Uncertainty
from altcore.words import counted, life_name, percent, titled, with_calendar

_DROOP = 0.05
_chances = lru_cache(maxsize=32)(pass_chances)


def requirement_blocks(project: Project, plan: ScoredPlan) -> list[Block]:
    """For a report: nothing without a requirement."""
    study = project.study
    if study.target.required_life is None:
        return []
    try:
        beside = asked_test(project.draft, study)
    except AltError:
        return plan_chances(project, plan, None)
    heading = Text("A pass-or-fail test instead", "heading")
    return [*plan_chances(project, plan, beside), heading, *demonstration(study, beside, alone=False)]


def chances_of(project: Project, plan: ScoredPlan, uncertainty: Uncertainty | None = None) -> PassChances:
    """Where `plan` has a chance of its own, that one stands for the same chance from other draws."""
    study = project.study.unlabelled
    found = _chances(study, plan.named(""), uncertainty or project.uncertainty)
    if found.over_uncertainty and study.uncertainty and plan.pass_chance is not None:
        found = found.replace(over_uncertainty=found.over_uncertainty.replace(pass_chance=plan.pass_chance))
    if study.fitted_form.same_form(study.model) and not plan.is_pass_fail:
        chances = dict(zip(found.lives, found.chances, strict=True)) | {study.design_life: planned_chance(study, plan)}
        found = found.replace(chances=list(chances.values()))
    return found


def chance_allowing(project: Project, plan: ScoredPlan, uncertainty: Uncertainty) -> float | None:
    """A pass-or-fail test has a chance of passing even without a requirement."""
    if plan.is_pass_fail:
        return counted_alone(under_uncertainty(project.study, uncertainty), plan).pass_chance
    honest = chances_of(project, plan, uncertainty).over_uncertainty
    return honest.pass_chance if honest else None


@lru_cache(maxsize=32)
def planned_chance(study: Study, plan: ScoredPlan) -> float:
    exact = as_planned(study, [plan])[0] if study.uncertainty or plan.pass_chance is None else plan
    return exact.pass_chance or 0.0


def plan_chances(project: Project, plan: ScoredPlan, beside: Demonstration | None) -> list[Block]:
    study = project.study
    if not plan.is_pass_fail:
        return _estimating_chances(project, plan, beside)
    assumed = [Facts(_chance_facts(project, plan))] if study.target.required_life and not study.life_unknown else []
    return [*assumed, *pass_fail.margin_words(PassFail.of(study, plan)), pass_fail.picture(study, plan)]


def _chance_facts(project: Project, plan: ScoredPlan) -> list[Fact]:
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
    return facts


def _estimating_chances(project: Project, plan: ScoredPlan, beside: Demonstration | None) -> list[Block]:
    study, chances = project.study, chances_of(project, plan)
    claim = Text(f"The test passes if it demonstrates {claim_words(study)}.")
    blocks: list[Block] = [claim, Facts(_chance_facts(project, plan)), pass_chart(study, chances, beside)]
    if chances.chances[-1] < max(chances.chances) - _DROOP:
        text = (
            "The chance falls again for a long-lived product, because too few of its units would fail to fit the "
            "model, and such a test demonstrates nothing. Higher stresses or a longer test guard against that."
        )
        blocks.append(Text(text, "warning"))
    if not chances.over_uncertainty:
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
    return [*sized_answer(study, test, alone), *sized_details(study, test)]


def sized_answer(study: Study, test: Demonstration, alone: bool = True) -> list[Block]:
    """Beside a plan's chances, a missed requirement has already been spoken of."""
    claim = words.shown_words(study, test.shown_life) if test.shown_life else claim_words(study)
    answer = (
        f"Test {counted(test.units, 'unit')} at {stress_words(study, test.stress)} for "
        f"{level_time_words(study, test.stress, test.time_to_run)}. "
        f"If {words.rule_words(test.failures)}, that demonstrates {claim}."
    )
    if test.pass_chance is not None:
        answer += f" By the planning values, the chance of passing is {percent(test.pass_chance)}."
    doubts = as_warnings(caution for caution in test.cautions if alone or caution.kind != "requirement_missed")
    worth = [] if study.use.is_constant else [Text(Mission.of(study).worth(test.stress, test.time_to_run))]
    return [Text(answer, "answer"), *worth, *doubts, Text(words.as_known(study, test.doubts), "warning")]


def sized_details(study: Study, test: Demonstration) -> list[Block]:
    counting = test.counting(study)
    rate = rate_fold(counting, rate_shown(counting), "If it passes with")
    return [
        *pass_fail.margin_words(counting),
        pass_fail.worth_table(study, test.doubts),
        units_chart(study, test),
        *rate,
    ]


def trade_offs(study: Study, plan: ScoredPlan) -> list[Block]:
    """Other tests at the stress of a pass-or-fail plan, if it has only one."""
    if plan.levels > 1 or not plan.shown_life:
        return []
    own = with_room_for(study, plan.stresses[0], plan.total_units, float(PassFail.of(study, plan).times[0]))
    return [units_chart(study, demonstrate(own, plan.stresses[0], plan.allowed_failures or 0, vary="life"))]
