"""A plan and its figures in plain words."""

from collections.abc import Iterator

import numpy as np

from altcore.planning.standard import LABELS
from altcore.reporting.cells import factor
from altcore.simulation.score import ScoredPlan
from altcore.study.plan import Plan
from altcore.study.study import Study
from altcore.words import counted, life_name, listed, number, percent, quantity, setting

OPTIMISTIC = 1.05
_VAGUE_FACTOR = 10
_BIASED = 0.5
_TIME_WORDS = {"h": "hours", "hr": "hours", "min": "minutes", "s": "seconds", "d": "days"}


def plan_name(plan: Plan, row: int = 0) -> str:
    return LABELS.get(plan.name, plan.name) or f"Plan {row + 1}"


def layout(study: Study, plan: Plan) -> str:
    """'70 units at 160 °C and 30 at 220 °C'."""
    levels = [
        f"{f'{units:,}' if level else counted(units, 'unit')} at {stress_words(study, stress)}"
        for level, (stress, units) in enumerate(zip(plan.stresses, plan.units, strict=True))
    ]
    return listed(levels)


def stress_words(study: Study, stress: float) -> str:
    return setting(stress, study.stress_unit) if study.stress_unit else f"stress {setting(stress, None)}"


def duration_words(study: Study, duration: float | None) -> str:
    unit = _TIME_WORDS.get(study.time_unit or "", study.time_unit or "time units")
    return setting(duration or study.constraints.duration, unit)


def target_words(study: Study) -> str:
    return f"the {life_name(study.target.quantile)} at {stress_words(study, study.target.design_stress)}"


def answer(study: Study, plan: ScoredPlan) -> str:
    test = f"Test {layout(study, plan)} for {duration_words(study, plan.duration)}."
    failures = f"Expect about {counted(round(plan.failures), 'failure')}"
    if plan.precision is None:
        return f"{test} {failures}, which will not give an estimate of {target_words(study)}."
    return f"{test} {failures}; {target_words(study)} will be known within a factor of {factor(plan.precision).text}."


def erratic(study: Study, *plans: ScoredPlan) -> bool:
    """Whether a few huge estimates decide the criterion of any of these plans."""
    return study.criterion == "rmse" and any(plan.unstable for plan in plans)


def cautions(study: Study, plan: ScoredPlan) -> Iterator[str]:
    """Reasons not to take the plan's figures at face value."""
    if plan.breaches:
        yield f"This plan {listed(plan.breaches)}."
    if study.design_life < min(np.exp(study.model.log_life(plan.stresses, study.stress_unit, study.target.quantile))):
        yield (
            "Life is shorter at the design stress than at any test stress, so this test accelerates nothing. "
            "Check the design stress and the stress range."
        )
    if plan.unusable > 0.05 and plan.precision:
        yield (
            f"{percent(plan.unusable).capitalize()} of such tests end with too few failures to fit. The precision and "
            "the RMSE describe only the others."
        )
    if erratic(study, plan):
        yield (
            "A few simulated tests gave huge estimates, so the RMSE in time units is unstable, and a poor guide to the "
            "best plan. The precision factor is not affected. Search again for the least RMSE of log life (log_rmse)."
        )
    if plan.precision and plan.precision > _VAGUE_FACTOR:
        simpler = ", or a relation with fewer coefficients" * (study.fitted_form.curve.size > 2)
        yield f"A factor of {number(plan.precision)} says little about life. Use more units or a longer test{simpler}."
    if plan.log_bias and plan.log_rmse and abs(plan.log_bias) > _BIASED * plan.log_rmse:
        side = "high" if plan.log_bias > 0 else "low"
        yield f"Much of the error is bias: the estimate is usually too {side}, which more units will not mend."


def formula_remark(study: Study, plan: ScoredPlan) -> str | None:
    if study.uncertainty:
        return None  # The gap is then the uncertainty's, not the formula's.
    if not (plan.log_rmse and plan.asymptotic_se) or plan.log_rmse < OPTIMISTIC * plan.asymptotic_se:
        return None
    return (
        f"The large-sample formula is optimistic here: it promises a standard error of {number(plan.asymptotic_se)} "
        f"in log life, and simulated tests give {number(plan.log_rmse)}."
    )


def precision_meaning(study: Study, plan: ScoredPlan) -> str:
    """What the factor amounts to in time units."""
    if plan.precision is None or study.uncertainty:
        return "About 95% of tests land within this factor of the truth"
    life = study.design_life
    return (
        f"If the true life is {quantity(life, study.time_unit)}, about 95% of tests give "
        f"{number(life / plan.precision)} to {number(life * plan.precision)}"
    )
