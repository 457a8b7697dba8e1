"""The plans that the decision was chosen from."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from typing import TypeVar

from altcore.planning.alternatives import CHECKABLE, ROBUST, RatedPlan
from altcore.planning.lack_of_fit import WEAK_POWER
from altcore.planning.optimum import Optimum, as_good_within
from altcore.planning.standard import LABELS
from altcore.reporting.cells import factor, share
from altcore.reporting.charts.plans import plan_pictures
from altcore.reporting.content import Block, Cell, Table, Text, Value
from altcore.reporting.sections import plan_tables
from altcore.reporting.sections.degradation_words import shape_margin
from altcore.reporting.sections.pass_fail_words import assumptions, rule_words, with_rule
from altcore.reporting.sections.plan_words import flaw_words, plan_name
from altcore.saved_work.choices import Choices, as_named, own_plans
from altcore.saved_work.decision import beside, run_alike
from altcore.saved_work.project import Project
from altcore.simulation.score import ScoredPlan
from altcore.study.study import Study
from altcore.words import listed, percent

Scored = TypeVar("Scored", bound=ScoredPlan)
_REAL_GAIN = 1.02
_NO_RISK = 1e-3


def open_words(project: Project) -> str:
    """What follows 'allowing for'."""
    ruled_out = project.evidence.left_out if project.draft.uncertainty_source == "pilot" else ()
    return "uncertainty in the model" + f", with {listed(ruled_out)} ruled out" * bool(ruled_out)


def choices_table(project: Project, offer: Choices, brief: bool = False) -> list[Block]:
    """What each alternative is for, and then the one table on which to choose. A `brief` one has six columns."""
    study, plans = project.study, _as_shown(project, offer.plans)
    unsure, required = [plan.uncertain or plan for plan in plans], bool(study.target.required_life)
    open_ended, priced = plans[0].uncertain is not None, plan_tables.cost_columns(study)
    columns: dict[str, list[Cell]] = {
        "Plan": [plan_name(one, n) + " *" * bool(one.breaches) for n, one in enumerate(plans)]
    }
    if brief:
        columns["Test"] = [
            with_rule(study, plan) if plan.is_pass_fail else plan_tables.test_cell(study, plan, _estimating(plans))
            for plan in plans
        ]
    else:
        layouts = zip(*(plan_tables.layout_cells(study, plan) for plan in plans), strict=True)
        columns |= dict(zip(plan_tables.layout_columns(study), map(list, layouts), strict=True))
        for title in plan_tables.duration_columns(study, plans):
            columns[title] = [plan_tables.duration_cell(study, plan) for plan in plans]
    figures = {"Precision factor": [[factor(one.precision) for one in side] for side in (plans, unsure)]}
    if required or len(_estimating(plans)) < len(plans):
        figures["Chance of passing"] = [[share(one.pass_chance) for one in side] for side in (plans, unsure)]
    together = brief and (required or len(priced) > 0)
    for title, (planned, wider) in figures.items():
        if open_ended and together:
            both = [
                one.text + f" ({other.text})" * (other.number is not None)
                for one, other in zip(planned, wider, strict=True)
            ]
            columns[f"{title} (allowing for uncertainty)"] = [*both]
        else:
            columns[title] = [*planned]
            if open_ended:
                columns[f"{title}, allowing for uncertainty"] = [*wider]
    columns[f"Power to detect {flaw_words(study)}"] = [share(plan.bend_power) for plan in plans]
    note = f"The marked plan is {'the decision' if study.chosen else 'recommended'}. " * (offer.decided is not None)
    note += "In 95% of tests the estimate is within ×/÷ the precision factor, so smaller is better."
    note += _pass_fail_note(study, plans, brief)
    if open_ended and project.evidence.left_out:
        note += f" The uncertainty allowed for is the {open_words(project)}."
    if not brief:
        columns["Overstates life twofold"] = [share(plan.overstated) for plan in unsure]
        columns["Chance of no fit"] = list(map(_risk, plans))
        note += " Overstating, and any chance in brackets, allow for uncertainty." * open_ended
        note += f" The power is for {flaw_words(study)} that moves log life by one sigma, at the 5% level."
    columns |= {title: [plan_tables.cost_cells(study, plan)[0] for plan in plans] for title in priced}
    rows = list(zip(*columns.values(), strict=True))
    table = Table("Plans to choose from", list(columns), rows, note + plan_tables.breach_note(plans), offer.decided)
    missing = [Text(f"Left out: {LABELS.get(one.name, one.name)}. {one.reason}", "note") for one in offer.skipped]
    if not (project.current("alternatives") or any(plan.name in (CHECKABLE, ROBUST) for plan in plans)):
        missing.append(Text("Alternatives, such as a compromise plan, have not been found yet.", "note"))
    return [table, *missing, *_advice(study, plans)]


def _estimating(plans: Sequence[Scored]) -> list[Scored]:
    return [plan for plan in plans if not plan.is_pass_fail]


def _pass_fail_note(study: Study, plans: Sequence[ScoredPlan], brief: bool) -> str:
    rules = [f' "{plan_name(one)}" passes if {rule_words(one.allowed_failures)}.' for one in plans if one.is_pass_fail]
    if not rules:
        return ""
    return f" A pass-or-fail test estimates no life, and takes {assumptions(study)} as known." + "".join(rules) * (
        not brief
    )


def scored_plans(project: Project, optimum: Optimum) -> tuple[ScoredPlan, ...]:
    """The recommended plan and then the study's own, each with the figures that it has as the decision."""
    study, best = project.study, optimum.recommended
    # One at a time, since a larger plan among them would change the draws of all.
    return (best, *(beside(study, best, plan)[0] for plan in own_plans(study)))


def _as_shown(project: Project, plans: list[RatedPlan]) -> list[RatedPlan]:
    """A search may score on other draws than a rating does, and its figures are those of the headline."""
    study, search = project.study, project.current("optimise")
    known = scored_plans(project, search.value) if search else ()

    def shown(plan: RatedPlan) -> RatedPlan:
        same = next((one for one in known if run_alike(study, plan, one)), None)
        if same and study.uncertainty:
            return plan.model_copy(update={"uncertain": same})
        return plan.with_figures_of(same) if same else plan

    return [shown(plan) for plan in plans]


def _risk(plan: RatedPlan) -> Value:
    if plan.is_pass_fail:
        return share(None)
    planned, unsure = share(plan.unusable), percent((plan.uncertain or plan).unusable)
    alike = unsure == planned.text or max(plan.unusable, (plan.uncertain or plan).unusable) < _NO_RISK
    return planned if alike else replace(planned, text=f"{planned.text} ({unsure})")


def choices_pictures(study: Study, offer: Choices) -> list[Block]:
    return [*plan_pictures(study, _estimating(offer.plans))]


def _advice(study: Study, plans: list[RatedPlan]) -> list[Block]:
    first, named, sentences = plans[0], {plan.name: plan for plan in reversed(plans)}, []
    if checkable := named.get(CHECKABLE):
        power = f"{percent(checkable.bend_power)} power to detect {flaw_words(study)}"
        if study.degradation and (margin := shape_margin(study, checkable)):
            checks = f"it has {power}, and gives the power of time to {margin}"
            sentences.append(f"To check the acceleration and the path's shape, take the compromise plan: {checks}.")
        elif (checkable.bend_power or 0) < WEAK_POWER:
            more = "units or more drift" if study.degradation else "failures"
            sentences.append(f"Even the compromise plan has only {power}: more would take more {more}.")
        else:
            sentences.append(f"To check the life-stress model, take the compromise plan: it has {power}.")
    if (robust := named.get(ROBUST)) and robust.uncertain and first.uncertain:
        ours, theirs = robust.uncertain, first.uncertain
        safer = theirs.unusable > study.constraints.max_unusable >= ours.unusable
        likelier = (ours.pass_chance or 0) > _REAL_GAIN * (theirs.pass_chance or 1)
        if safer or likelier or (theirs.log_rmse or 0) > _REAL_GAIN * (ours.log_rmse or 0):
            sentences.append("If the planning values are in doubt, consider the robust plan.")
            if (ours.overstated or 0) > (theirs.overstated or 0) + 0.01:
                sentences.append("It overstates life more often, though: the Robustness page shows why.")
        else:
            alike = "is the same as" if run_alike(study, robust, first) else "gains next to nothing over"
            sentences.append(f"The robust plan {alike} the recommended one.")
    return [Text(" ".join(sentences))] if sentences else []


def by_levels(study: Study, optimum: Optimum) -> list[Block]:
    """McGrath and Burke's comparison: the best plan for each number of levels."""
    plans = optimum.plans
    best = next((row for row, plan in enumerate(plans) if plan.name == optimum.recommended.name), None)
    rule = (
        "The marked plan is recommended: it has the fewest levels among those within "
        f"{percent(as_good_within(study))} of the best, or too close to it to tell apart."
    )
    named = [
        one.model_copy(update={"name": f"Recommended, {one.name}"}) if n == best else one for n, one in enumerate(plans)
    ]
    table = plan_tables.plans_table(study, named, best, "The best plan for each number of levels")
    blocks: list[Block] = [table, Text(rule, "note")]
    if optimum.skipped:
        names = listed(omission.name for omission in optimum.skipped)
        blocks.append(Text(f"There is no plan with {names}. {optimum.skipped[0].reason}", "note"))
    return [*blocks, *plan_pictures(study, plans, optimum.recommended)]


def all_plans(project: Project, optimum: Optimum) -> list[ScoredPlan]:
    """The searches' plans, the study's own, and the alternatives and standard ones if they have been scored.

    Each test is listed once, under all of its names.
    """
    further = [answer.value.plans for kind in ("alternatives", "compare") if (answer := project.current(kind))]
    further = [as_named(project.study, plans) for plans in further]
    tests: list[list[ScoredPlan]] = []
    for plan in chain(optimum.plans, scored_plans(project, optimum)[1:], *further):
        if same := next((test for test in tests if run_alike(project.study, test[0], plan)), None):
            same.append(plan)
        else:
            tests.append([plan])
    return [test[0].model_copy(update={"name": " = ".join(dict.fromkeys(map(plan_name, test)))}) for test in tests]


def statistics(project: Project, optimum: Optimum) -> list[Block]:
    plans = _estimating(all_plans(project, optimum))
    return [plan_tables.statistics_table(project.study, plans), plan_tables.spread_table(project.study, plans)]
