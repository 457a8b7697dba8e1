"""A plan of the user's own against the best one, fast enough for a slider."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from altcore.planning.estimates import scored_with_errors
from altcore.reporting.cells import amount, change, factor, figure, give_or_take, share
from altcore.reporting.charts import layout
from altcore.reporting.charts.ageing import ageing_chart
from altcore.reporting.charts.estimates import fan_chart, spread_chart
from altcore.reporting.charts.plane import plane, varied
from altcore.reporting.content import Block, Fact, Facts, Fold, Panels, Text
from altcore.reporting.sections import plan_words
from altcore.reporting.sections.cautions import as_warnings, plan_cautions
from altcore.reporting.sections.degradation_words import largest_change
from altcore.reporting.sections.plan_tables import levels_table
from altcore.saved_work.decision import run_alike
from altcore.simulation.score import ScoredPlan
from altcore.study.plan import Plan
from altcore.study.study import CRITERION_LABELS, Study
from altcore.words import counted, listed, number, percent

SLIDER_REPLICATES = 4_096
_SLIDER_LIVES, _SLIDER_PATHS = 4_000_000, 62_000
_SAME = 0.002
_HEIGHTS = (300, 205)  # In one row of charts, and in two.


def explored(
    study: Study,
    best: Plan,
    plan: Plan,
    supposed: bool = False,
    doubted: bool = False,
    scored: Sequence[ScoredPlan] = (),
) -> list[Block]:
    """The answer, its figures and its pictures.

    `supposed` says that the study's model is only a what-if, and `doubted` that cautions about it follow. `scored`
    holds the plans that other pages show, with their `excess` over `best`. Without a what-if they keep their figures.
    """
    basis = plan_words.proviso(study) + " (see the cautions below)" * doubted
    best = best.model_copy(update={"duration": best.duration or study.constraints.duration})
    lives = _SLIDER_PATHS if study.repeated else _SLIDER_LIVES
    replicates = min(SLIDER_REPLICATES, max(lives // max(best.total_units, plan.total_units), 200))
    (theirs, mine), errors = scored_with_errors(_allowing(study, best, plan), [best, plan], replicates)
    known_best, known = (
        next((one for one in scored if not supposed and run_alike(study, one, wanted)), None) for wanted in (best, plan)
    )
    source = f"Both plans are scored on the same {replicates:,} simulated tests."
    if known_best:
        mine = mine.with_figures_of(known) if known else _moved(mine, theirs, known_best)
        theirs = theirs.with_figures_of(known_best)
        source = "The figures are those of the Plan page."
        if not known:
            source = f"Your plan is set against the Plan page's figures on {replicates:,} tests."
    if study.degradation:
        charts = [ageing_chart(study, mine)]
    else:
        charts = [fan_chart(study, mine, theirs)] if len(varied(study)) == 1 else [*layout.charts(plane(study, mine))]
    height = _HEIGHTS[len(charts) > 2]
    charts = [
        *(replace(one, height=height) for one in charts),
        spread_chart(study, errors[1], errors[0], theirs, height),
    ]
    pictures = Panels("Your plan, and how its estimates scatter", charts)
    note = f"{source} The error is: {CRITERION_LABELS[plan_words.criterion_used(study, mine)]}."
    return [
        Text(_sentence(study, mine, theirs, None if supposed else basis), "answer"),
        Facts(_facts(study, mine, theirs, "Recommended" + " with these values" * supposed)),
        pictures,
        Text(" ".join([_reason(study, mine, theirs), *plan_words.watching(study, mine)])),
        *as_warnings(plan_cautions(study, mine)),
        Fold("Level by level", [levels_table(study, mine, "Your plan"), Text(note, "note")]),
    ]


def _moved(mine: ScoredPlan, rough: ScoredPlan, fine: ScoredPlan) -> ScoredPlan:
    """Without the luck that the few draws had with the best plan, or a worse neighbour could seem to beat it."""
    update = {}
    if mine.precision and rough.log_rmse and fine.log_rmse:
        with suppress(OverflowError):
            update["precision"] = mine.precision ** (fine.log_rmse / rough.log_rmse)
    ours, before, after = (plan.pass_chance or 0 for plan in (mine, rough, fine))
    if 0 < before < 1 and 0 < after < 1:
        odds = after / (1 - after) * (1 - before) / before
        update["pass_chance"] = ours * odds / (ours * odds + 1 - ours)
    return mine.model_copy(update=update)


def _allowing(study: Study, best: Plan, plan: Plan) -> Study:
    """Other units or another duration are the point of their sliders, and no breach."""
    lab = study.constraints
    sizes = {"units": plan.total_units, "duration": max(lab.duration, plan.duration or 0)}
    if plan.total_units == best.total_units and sizes["duration"] == lab.duration:
        return study
    return study.model_copy(update={"constraints": lab.model_copy(update=sizes)})


def _facts(study: Study, mine: ScoredPlan, best: ScoredPlan, name: str) -> list[Fact]:
    noise = "" if not mine.excess_se else f"± {percent(2 * mine.excess_se)} from simulation"
    facts = [Fact("Precision factor", give_or_take(mine.precision), f"{name}: {factor(best.precision).text}")]
    if study.target.required_life:
        facts.append(Fact("Chance of passing", share(mine.pass_chance), f"{name}: {percent(best.pass_chance)}"))
    if study.criterion != "pass_chance":
        facts.append(Fact("Difference in error", change(mine.excess), noise))
    facts += [
        largest_change(study, mine)
        if study.degradation
        else Fact(
            "Expected failures",
            figure(mine.failures),
            f"Of {mine.total_units:,}; {name.lower()}: {number(best.failures)}",
        ),
        Fact("Chance of no fit", share(mine.unusable), f"{name}: {percent(best.unusable)}"),
    ]
    if study.costs and study.costs.given:
        facts.append(Fact("Expected cost", amount(mine.cost, study.costs.currency), f"{name}: {number(best.cost)}"))
    return facts


def _sentence(study: Study, mine: ScoredPlan, best: ScoredPlan, basis: str | None) -> str:
    if mine.same_test(best) and mine.duration == best.duration:
        if not basis:
            return "This is the recommended plan for the study's own values, tried with the what-if values."
        return f"This is the recommended plan, {basis}. Move a slider to see what a change would cost."
    if mine.excess is None:
        lack = "too few levels, or no unaged units" if study.degradation else "failures at too few levels"
        return f"This plan cannot estimate {plan_words.target_words(study)}: it has {lack}."
    broken = " It breaks a constraint." * bool(mine.breaches)
    return f"{_difference(mine, best)} {_verdict(study, mine, best)}, {basis or 'with the what-if values'}.{broken}"


def _difference(mine: ScoredPlan, best: ScoredPlan) -> str:
    more, longer = mine.total_units - best.total_units, (mine.duration or 1) / (best.duration or 1) - 1
    changes = [counted(abs(more), "more unit" if more > 0 else "fewer unit")] * bool(more)
    changes += [f"{percent(abs(longer))} {'more' if longer > 0 else 'less'} time"] * (abs(longer) > 0.01)
    return f"With {listed(changes)}, this plan" if changes else "This plan"


def _verdict(study: Study, mine: ScoredPlan, best: ScoredPlan) -> str:
    """What follows 'This plan'."""
    excess, error = mine.excess or 0, mine.excess_se or 0
    if study.criterion == "pass_chance":
        return (
            f"passes in {percent(mine.pass_chance)} of tests, and the recommended plan in {percent(best.pass_chance)}"
        )
    if plan_words.erratic(study, mine, best):
        return f"has an RMSE too erratic to rank, and a precision factor of {factor(mine.precision).text}"
    if abs(excess) <= max(2 * error, _SAME):
        return f"is {'too erratic to rank against' if error > 0.02 else 'as good as'} the recommended plan"
    return f"has an error {percent(abs(excess))} {'larger' if excess > 0 else 'smaller'} than the recommended plan's"


def _reason(study: Study, mine: ScoredPlan, best: ScoredPlan) -> str:
    """Why the pictures changed as they did, where the mildest level explains it."""
    ours, theirs = (study.model.location(plan.points, study.factors) for plan in (mine, best))
    shift = (theirs.max() - ours.max()) / max(np.ptp(theirs), 1e-9)
    worse = (mine.precision or np.inf) > (best.precision or np.inf)
    if study.degradation:
        return "Levels nearer to use need less extrapolation, but their drift is harder to tell from the noise."
    if study.cycling and len(varied(study)) > 1:
        return "Milder cycles need less extrapolation, but fewer units fail. Slower ones fit fewer cycles in the time."
    if len(varied(study)) > 1:
        return (
            "A bubble is a level, with its units. Levels nearer to use need less extrapolation, but fewer units fail."
        )
    if worse and shift > 0.02 and mine.failures > best.failures:
        return (
            "More units fail, yet the estimate is worse: the levels are closer together and further from the use "
            "condition, so each fitted curve swings wider on its way there."
        )
    if worse and shift < -0.02:
        return (
            "The mildest level is nearer the use condition, but only about "
            f"{number(mine.expected_failures[ours.argmax()], 2)} of its units fail in time, too few to hold the curve."
        )
    return (
        "A bubble is a level, with its units. Each thin curve is fitted to one simulated test: the narrower the fan at "
        "the use condition, the better the plan."
    )
