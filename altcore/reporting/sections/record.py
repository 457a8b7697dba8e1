"""What a plan was chosen under, and what of that no longer holds."""

from altcore.reporting.cells import amount, factor
from altcore.reporting.content import Block, Text, cell_text
from altcore.reporting.sections.equation import equation
from altcore.reporting.sections.pass_fail_inputs import settings_of
from altcore.reporting.sections.pass_fail_words import assumptions, with_rule
from altcore.reporting.sections.plan_words import plan_name
from altcore.saved_work.document import Document
from altcore.saved_work.project import Project
from altcore.simulation.breaches import over_budget
from altcore.simulation.costs import plan_cost
from altcore.simulation.score import ScoredPlan
from altcore.study.study import Study
from altcore.words import listed, percent, quantity

_MOST_NAMED = 5


def no_longer_holds(project: Project, plan: ScoredPlan) -> list[Block]:
    """`plan` is the decision, scored for the present inputs. The constraints that it breaks are among its cautions."""
    study, record = project.study, project.document.decision
    if record is None or study.chosen is None:
        return set_aside(project.document, "has other stresses or units than the study has now")
    blocks: list[Block] = []
    if not study.constraints.budget and (excess := overrun(project, plan)):
        blocks.append(Text(f"This plan {excess}.", "warning"))
    if record.study and (changes := _changed_inputs(record.study, study)):
        more = [f"and {len(changes) - _MOST_NAMED} more"] * (len(changes) > _MOST_NAMED)
        text = f"The inputs have changed since this plan was decided: {'; '.join(changes[:_MOST_NAMED] + more)}."
        figures = _changed_figures(record.study, record.figures, study, plan) if record.figures else []
        blocks.append(Text(text + f" Its {listed(figures)}." * bool(figures), "warning" if figures else "body"))
    return blocks


def overrun(project: Project, plan: ScoredPlan) -> str | None:
    """The budget is the study's, or else the one that a chosen plan was sized for or is now held to."""
    study, record, typed = project.study, project.document.decision, project.document.entries.get("ask.budget")
    budget, cost = study.constraints.budget, plan_cost(study, plan)
    if not budget and record and study.chosen is not None:
        budget = typed if typed and typed > 0 else record.budget
    if budget and cost and study.costs and cost > budget * (1 + 1e-9):
        return over_budget(cost, budget, study.costs.currency)
    return None


def set_aside(document: Document, why: str = "cannot be scored for the inputs as they stand") -> list[Block]:
    """For a decision that the page cannot show."""
    if (record := document.decision) is None:
        return []
    test = f" ({with_rule(record.study, record.plan)})" if record.study else ""
    return [Text(f'Your decision, "{plan_name(record.plan)}"{test}, is kept, but {why}.', "warning")]


def _changed_inputs(then: Study, now: Study) -> list[str]:
    """Lives that merely follow from the model are left to the figures."""
    old, new = ({name: cell_text(value) for name, value in settings_of(one)} for one in (then, now))
    names = [name for name in new | old if old.get(name) != new.get(name)]
    changes = [
        f"{name} from {old.get(name, 'none')} to {new.get(name, 'none')}"
        for name in names
        if name != "Chosen plan" and "by the planning values" not in name
    ]
    if not then.model.same_form(now.model):
        return [f"the model from {then.model.label} to {now.model.label}", *changes]
    if then.life_unknown or now.life_unknown:
        was, present = assumptions(then), assumptions(now)
        return [f"the assumptions from {was} to {present}"] * (was != present) + changes
    return ["the model's values"] * (equation(then.model, then.factors) != equation(now.model, now.factors)) + changes


def _changed_figures(then: Study, old: ScoredPlan, now: Study, new: ScoredPlan) -> list[str]:
    def figures(study: Study, plan: ScoredPlan) -> dict[str, str]:
        found = {"precision factor": factor(plan.precision).text}
        found |= {"life shown": quantity(plan.shown_life, study.time_unit)} if plan.shown_life else {}
        found |= {"chance of passing": percent(plan.pass_chance)} if plan.pass_chance is not None else {}
        return found | ({"cost": amount(plan.cost, study.costs.currency).text} if study.costs and plan.cost else {})

    was, present = figures(then, old), figures(now, new)
    return [
        f"{name} was {was[name]} and is now {text}" for name, text in present.items() if was.get(name, text) != text
    ]
