"""The decision: the plan, what it gives, what it costs against the best, and what casts doubt on it."""

from collections.abc import Iterator
from dataclasses import replace

from altcore.reporting.cells import amount, factor, figure, give_or_take, share
from altcore.reporting.charts.ageing import ageing_chart
from altcore.reporting.charts.estimates import fan_chart
from altcore.reporting.charts.plane import plane, varied
from altcore.reporting.charts.plans import levels_chart
from altcore.reporting.charts.timeline import is_scheduled, timeline
from altcore.reporting.content import Block, Fact, Facts, Picture, Table, Text
from altcore.reporting.sections import pass_fail, pass_fail_words, plan_words
from altcore.reporting.sections.cautions import as_warnings, cautions, criterion_remark, plan_cautions
from altcore.reporting.sections.comparison import open_words
from altcore.reporting.sections.degradation_words import largest_change
from altcore.reporting.sections.mission import plan_worth
from altcore.reporting.sections.mode_words import failures_words
from altcore.reporting.sections.plan_tables import levels_table
from altcore.reporting.sections.record import no_longer_holds
from altcore.reporting.sections.requirement import chance_allowing
from altcore.saved_work.choices import choices
from altcore.saved_work.decision import Decision, run_alike
from altcore.saved_work.project import Project
from altcore.simulation.costs import plan_cost
from altcore.simulation.score import ScoredPlan
from altcore.study.plan import Plan
from altcore.study.study import Study
from altcore.words import counted, percent

_FAN_NOTE = "A bubble is a level, with its units. The assumed life is that of the planning values."


def verdict(study: Study, plan: ScoredPlan) -> list[Block]:
    """A plan as an answer: the sentence, the headline figures, and what is wrong with it."""
    return [
        Text(answer(study, plan), "answer"),
        facts(study, plan),
        *as_warnings(plan_cautions(study, plan)),
    ]


def answer(study: Study, plan: ScoredPlan) -> str:
    return (pass_fail_words if plan.is_pass_fail else plan_words).answer(study, plan)


def facts(study: Study, plan: ScoredPlan) -> Facts:
    if plan.is_pass_fail:
        return pass_fail.facts(study, plan)
    lack = "the drift is too slight" if study.degradation else "too few units fail"
    found = [
        Fact("Precision factor", give_or_take(plan.precision), plan_words.precision_meaning(study, plan)),
        largest_change(study, plan)
        if study.degradation
        else Fact("Expected failures", figure(plan.failures), failures_words(study, plan)),
        Fact("Chance of no fit", share(plan.unusable), f"That {lack} for any model to be fitted"),
    ]
    if plan.pass_chance is not None:
        given = "Allowing for uncertainty in the model" if study.uncertainty else "If the planning values are right"
        found.insert(0, Fact("Chance of passing", share(plan.pass_chance), given))
    if study.costs and study.costs.given:
        found.append(Fact("Expected cost", amount(plan_cost(study, plan), study.costs.currency)))
    if study.criterion == "probability_rmse":
        found.append(Fact("Error in failure probability", share(plan.probability_rmse), "RMSE, at the mission time"))
    return Facts(found)


def provisional(study: Study, plan: Plan) -> list[Block]:
    """What a running search has found so far."""
    text = Text(f"Best so far (provisional): test {plan_words.whole_test(study, plan)}.", "answer")
    return [text, facts(study, plan)] if isinstance(plan, ScoredPlan) else [text]


def headline(project: Project, decided: Decision) -> Iterator[Block]:
    """One block at a time, so that a page shows the answer while the cautions are worked out."""
    study, plan = project.study, decided.plan
    sentence = answer(study, plan)
    if plan.pass_chance is not None and not study.uncertainty and (uncertainty := project.uncertainty):
        sentence += (
            f" Allowing for {open_words(project)}, it is {percent(chance_allowing(project, plan, uncertainty))}."
        )
    yield Text(sentence, "answer")
    yield facts(study, plan)
    if (pilot := project.evidence.pilot) and pilot.other_groups and project.draft.fitted:
        yield Text(f"The plan is for the group {pilot.own_group}.")
    if decided.chosen:
        yield Text(_choice(project, decided))
    yield from plan_worth(study, plan)
    yield from no_longer_holds(project, plan)
    yield from as_warnings(sorted(cautions(project, plan), key=lambda one: one.kind != "breaks_constraint"))


def own_picture(study: Study, plan: ScoredPlan) -> Picture:
    """The plan's levels as bubbles, or a pass-or-fail test's chance of passing."""
    if plan.is_pass_fail:
        return pass_fail.picture(study, plan, 240)
    if study.degradation and len(varied(study)) == 1:
        return ageing_chart(study, plan, 270)
    return plane(study, plan, height=260) if len(varied(study)) > 1 else levels_chart(study, plan)


def pictures(study: Study, plan: ScoredPlan) -> list[Block]:
    """Those that a plan with several stresses or a schedule cannot do without."""
    where = [plane(study, plan, height=320)] if len(varied(study)) > 1 else []
    where += [ageing_chart(study, plan, 320)] if study.degradation else []
    return [*where, *([timeline(study, plan)] if is_scheduled(study, plan) else [])]


def levels(study: Study, plan: ScoredPlan) -> Table:
    return pass_fail.levels_table(study, plan) if plan.is_pass_fail else levels_table(study, plan)


def basis(study: Study, plan: ScoredPlan) -> Text:
    if plan.is_pass_fail:
        return pass_fail.basis(study)
    text = f"These figures assume that the {study.model.label} model and its values are right."
    if study.uncertainty:
        text = "These figures allow for uncertainty in the model: each simulated test drew its own scenario."
    if study.analysis and study.fitted_form.label != study.model.label:
        text += f" Each simulated test was analysed as {study.fitted_form.label}."
    if study.pool_pilot and study.pilot_layout:
        text += f" They count the pilot's {counted(study.pilot_layout.total_units, 'unit')} in the final analysis."
    remarks = [text, criterion_remark(study, plan), plan_words.formula_remark(study, plan)]
    return Text(" ".join(filter(None, remarks)), "note")


def decision(project: Project, decided: Decision) -> list[Block]:
    """A report's first page."""
    study, plan = project.study, decided.plan
    drawn = [pass_fail.picture(study, plan, 280)] if plan.is_pass_fail else pictures(study, plan)
    drawn = drawn or [replace(fan_chart(study, plan, plan, height=320), note=_FAN_NOTE)]
    return [*headline(project, decided), *drawn, levels(study, plan), basis(study, plan)]


def _choice(project: Project, decided: Decision) -> str:
    study, plan, best = project.study, decided.plan, decided.best
    which = "plan being run" if project.outcome else "chosen plan"
    text = f'The {which} is "{plan_words.plan_name(plan)}".'
    if best is None and plan.is_pass_fail:
        return text
    if best is None:
        return f"{text} It is scored for the present inputs. Search again to compare it."
    if run_alike(study, plan, best):
        if plan.name == "Recommended":
            return f"The {which} is the recommended one."
        return f"{text} It is also the recommended plan."
    theirs = plan_words.whole_test(study, best)
    gives = (
        "it estimates no life, and checks no assumption" if plan.is_pass_fail else plan_words.against(study, plan, best)
    )
    text += f" Against the recommended plan ({theirs}), {gives}."
    text += _over_uncertainty(project, best)
    if plan.pass_chance is not None and best.pass_chance is not None:
        chances = f"{percent(plan.pass_chance)} against {percent(best.pass_chance)}"
        text += f" Its chance of passing is {chances}{', as planned' * (not study.uncertainty)}."
    if study.costs and study.costs.given:
        ours, theirs = (amount(plan_cost(study, one), study.costs.currency).text for one in (plan, best))
        text += " It costs the same." if ours == theirs else f" It costs {ours} against {theirs}."
    return text


def _over_uncertainty(project: Project, best: ScoredPlan) -> str:
    """What the chosen plan may gain for its cost, once the comparison has worked that out."""
    if project.study.uncertainty or not project.current("alternatives"):
        return ""
    offer = choices(project, best)
    ours, theirs = offer.plans[offer.decided or 0].uncertain, offer.plans[0].uncertain
    if not (offer.decided and ours and theirs and ours.precision):
        return ""
    factors = f"{factor(ours.precision).text} against {factor(theirs.precision).text}"
    return f" Allowing for {open_words(project)}, the factor is {factors}."
