"""A plan of the user's own against the best one, fast enough for a slider."""

from altcore.reporting.cells import amount, change, factor, figure, share
from altcore.reporting.content import Block, Fact, Facts, Text
from altcore.reporting.sections import plan_words
from altcore.reporting.sections.plan_tables import levels_table
from altcore.simulation.score import ScoredPlan
from altcore.simulation.scoring import evaluate
from altcore.study.plan import Plan
from altcore.study.study import CRITERION_LABELS, Study
from altcore.words import percent

SLIDER_REPLICATES = 5_000
_SLIDER_LIVES = 10_000_000
_SAME = 0.002


def explored(study: Study, best: Plan, plan: Plan) -> tuple[list[Block], list[Block]]:
    """The headline, and then the details."""
    replicates = min(SLIDER_REPLICATES, _SLIDER_LIVES // max(best.total_units, plan.total_units))
    theirs, mine = evaluate(study, [best, plan], replicates=replicates)
    noise = "" if mine.excess_se is None else f"± {percent(2 * mine.excess_se)} from simulation"
    facts = [
        Fact("Precision factor", factor(mine.precision), f"Best plan: {factor(theirs.precision).text}"),
        Fact("Error against the best", change(mine.excess), noise),
        Fact(
            "Expected failures",
            figure(mine.failures),
            f"Of {mine.total_units:,}; best plan: {figure(theirs.failures).text}",
        ),
        Fact("Risk of an unusable test", share(mine.unusable), f"Best plan: {percent(theirs.unusable)}"),
    ]
    if study.costs and study.costs.given:
        facts.append(
            Fact("Expected cost", amount(mine.cost, study.costs.currency), f"Best plan: {figure(theirs.cost).text}")
        )
    note = (
        f"Both plans are scored on the same {replicates:,} simulated tests, so the figures can differ slightly from "
        f"the Plan page's. The error is: {CRITERION_LABELS[mine.criterion or 'log_rmse']}."
    )
    problems = [Text(text, "warning") for text in plan_words.cautions(study, mine)]
    headline: list[Block] = [Text(_sentence(study, mine, theirs), "answer"), Facts(facts)]
    return headline, [*problems, levels_table(study, mine, "Your plan, level by level"), Text(note, "note")]


def _sentence(study: Study, mine: ScoredPlan, best: ScoredPlan) -> str:
    if mine.same_test(best):
        return "This is the best plan. Move a slider to see what a change would cost."
    if mine.excess is None:
        return f"This plan cannot estimate {plan_words.target_words(study)}: it has failures at too few levels."
    broken = ", but it breaks a constraint" if mine.breaches else ""
    if plan_words.erratic(study, mine, best):
        return f"This plan's RMSE is too erratic to rank{broken}. Compare the precision factors instead."
    if abs(mine.excess) <= max(2 * (mine.excess_se or 0), _SAME):
        noisy = (mine.excess_se or 0) > 0.02
        return f"This plan {'is too erratic to rank against' if noisy else 'is as good as'} the best plan{broken}."
    if mine.excess < 0:
        return f"This plan's error is {percent(-mine.excess)} smaller than the best plan's{broken}."
    return f"This plan's error is {percent(mine.excess)} larger than the best plan's{broken.replace('but', 'and')}."
