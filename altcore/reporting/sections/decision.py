"""The decision, and the plans that it was chosen from."""

from altcore.planning.nearby import with_middle_level
from altcore.planning.optimum import Optimum, as_good_within
from altcore.reporting.cells import amount, change, factor, figure, share
from altcore.reporting.charts.plans import plan_pictures
from altcore.reporting.content import Block, Fact, Facts, Text
from altcore.reporting.sections import plan_words
from altcore.reporting.sections.model import ModelView
from altcore.reporting.sections.plan_tables import (
    levels_table,
    plans_table,
    spread_table,
    statistics_table,
)
from altcore.saved_work.decision import beside
from altcore.saved_work.study_file import Project
from altcore.simulation.costs import plan_cost
from altcore.simulation.score import ScoredPlan
from altcore.study.study import Study
from altcore.words import capital, counted, listed, percent


def verdict(study: Study, plan: ScoredPlan) -> list[Block]:
    """A plan as an answer: the sentence, the headline figures, and what is wrong with it."""
    facts = [
        Fact("Precision factor", factor(plan.precision), plan_words.precision_meaning(study, plan)),
        Fact("Expected failures", figure(plan.failures), f"Of {counted(plan.total_units, 'unit')}"),
        Fact("Risk of an unusable test", share(plan.unusable), "The chance of too few failures to fit the model"),
    ]
    if study.costs and study.costs.given:
        facts.append(Fact("Expected cost", amount(plan_cost(study, plan), study.costs.currency)))
    if study.criterion == "probability_rmse":
        facts.append(Fact("Error in failure probability", share(plan.probability_rmse), "RMSE, at the mission time"))
    problems = [Text(text, "warning") for text in plan_words.cautions(study, plan)]
    return [Text(plan_words.answer(study, plan), "answer"), Facts(facts), *problems]


def decision(project: Project, optimum: Optimum) -> list[Block]:
    study, plan = project.study, optimum.recommended
    blocks = [*verdict(study, plan), levels_table(study, plan)]
    blocks += ModelView.of_project(project).warnings()
    basis = f"These figures assume that the {study.model.label} model and its values are right."
    if study.uncertainty:
        basis = "These figures allow for uncertain planning values: each simulated test drew its own true model."
    if study.analysis and study.fitted_form.label != study.model.label:
        basis += f" Each simulated test was analysed as {study.fitted_form.label}."
    remarks = [basis, _one_more_level(study, plan), plan_words.formula_remark(study, plan)]
    return blocks + [Text(text) for text in remarks if text]


def all_plans(project: Project, optimum: Optimum) -> list[ScoredPlan]:
    """The searches' plans, then the pinned ones, then the standard ones if they have been scored."""
    study, standard = project.study, project.current("compare")
    pinned = [plan.named(plan.name or f"Pinned plan {row + 1}") for row, plan in enumerate(study.plans)]
    scored = beside(study, optimum.recommended, *pinned) if pinned else ()
    return [*optimum.plans, *scored, *(standard.value.plans if standard else ())]


def comparison(project: Project, optimum: Optimum) -> list[Block]:
    study, plans = project.study, all_plans(project, optimum)
    best = next((row for row, plan in enumerate(plans) if plan.name == optimum.recommended.name), None)
    rule = (
        "The marked plan is recommended: it has the fewest levels among those within "
        f"{percent(as_good_within(project.study))} of the best, or too close to it to tell apart."
    )
    blocks: list[Block] = [
        *plan_pictures(study, plans, optimum.recommended),
        plans_table(study, plans, best),
        Text(rule, "note"),
    ]
    if optimum.skipped:
        names = listed(omission.name for omission in optimum.skipped)
        blocks.append(Text(f"There is no plan with {names}. {optimum.skipped[0].reason}", "note"))
    return blocks


def statistics(project: Project, optimum: Optimum) -> list[Block]:
    plans = all_plans(project, optimum)
    return [statistics_table(project.study, plans), spread_table(project.study, plans)]


def _one_more_level(study: Study, plan: ScoredPlan) -> str | None:
    curve = study.fitted_form.curve
    if plan.levels > curve.size:
        return None
    text = f"With {plan.levels} levels the test cannot check that the {curve.label} relation holds."
    if wider := with_middle_level(study, plan):
        [scored] = beside(study, plan, wider)
        if scored.excess is not None:
            price = "" if plan_words.erratic(study, plan, scored) else f" ({change(scored.excess).text} in error)"
            text += (
                f" {capital(plan_words.layout(study, scored))} can, with a precision factor of "
                f"{factor(scored.precision).text}{price}."
            )
            text += f" That plan {listed(scored.breaches)}." if scored.breaches else ""
    return text
