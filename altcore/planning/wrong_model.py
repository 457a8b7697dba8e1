"""How plans fare when the truth is another model than the one that is fitted."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from altcore.errors import StudyError
from altcore.monitor import Monitor
from altcore.planning.cluster import spread
from altcore.planning.estimates import Range, scored_with_ranges
from altcore.planning.lack_of_fit import SIGNIFICANCE, bend_statistics
from altcore.planning.nearby import with_middle_level
from altcore.planning.search.effort import report_replicates
from altcore.planning.truths import Truth, plausible_truths
from altcore.record import Record
from altcore.simulation.score import ScoredPlan
from altcore.study import limits
from altcore.study.plan import Plan
from altcore.study.study import Study

_MOST_TRIED = 14


class Trial(Record):
    """The plans under one truth, whose `life` is at the design stress.

    `detection` is each plan's chance that a likelihood-ratio test finds the study's further term, or None if it has no
    level to spare. `ranges` says where each plan's estimates fall.
    """

    truth: Truth
    life: float
    plans: tuple[ScoredPlan, ...]
    detection: tuple[float | None, ...]
    ranges: tuple[Range | None, ...] = ()


class Trials(Record):
    trials: tuple[Trial, ...]


def plans_to_try(study: Study, best: Plan) -> list[Plan]:
    """The decision first, then the best plan, one that can check the relation if neither can, and the pinned ones."""
    own = [plan for plan in study.plans if not plan.is_pass_fail]  # The others give no estimate to try.
    leading = [*(plan for plan in own if plan is study.chosen_plan), best.named("Recommended")]
    wider = None if any(plan.levels > study.terms for plan in leading) else with_middle_level(study, best)
    pinned = [plan for plan in own if plan is not study.chosen_plan]
    return [*leading, *filter(None, [wider]), *pinned][:_MOST_TRIED]


def try_truths(
    study: Study, plans: Sequence[Plan], truths: Sequence[Truth] | None = None, *, monitor: Monitor | None = None
) -> Trials:
    """Simulate the plans under each truth, always fitting the study's own model."""
    if not 1 <= len(plans) <= limits.PLANS or len(truths or ()) > limits.TRUTHS:
        raise StudyError(f"Give from 1 to {limits.PLANS} plans, and at most {limits.TRUTHS} scenarios.")
    monitor, truths = monitor or Monitor(), truths or plausible_truths(study, plans[0])
    fitted = study.replace(analysis=study.analysed_as_now, uncertainty=None, plans=plans, chosen=None)
    trials: dict[int, Trial] = {}
    monitor.report(0, f"Simulating the plans under {len(truths)} truths")
    for index, trial in spread(_trial, [(fitted, truth) for truth in truths], monitor):
        trials[index] = trial
        monitor.report(len(trials) / len(truths), f"Simulated {len(trials)} of {len(truths)} truths")
    return Trials(trials=tuple(trials[index] for index in sorted(trials)))


def _trial(item: tuple[Study, Truth], monitor: Monitor) -> Trial:
    study, truth = item[0].replace(model=item[1].model), item[1]
    units = max(plan.total_units for plan in study.plans)
    scored, ranges = scored_with_ranges(study, study.plans, report_replicates(study, units) // 4, monitor)
    return Trial(
        truth=truth,
        life=study.design_life,
        plans=scored,
        detection=[detection(study, plan, monitor) for plan in study.plans],
        ranges=ranges,
    )


def detection(study: Study, plan: Plan, monitor: Monitor) -> float | None:
    """The chance that a test drawn from the study's model shows the further term. None if the plan cannot fit it."""
    statistics = None if plan.is_pass_fail else bend_statistics(study, plan, monitor)
    return None if statistics is None else float(np.mean(statistics > special.chdtri(1, SIGNIFICANCE)))
