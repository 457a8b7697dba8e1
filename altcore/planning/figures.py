"""A plan's figures as planned and over what is uncertain, which are the same wherever they are asked for."""

from collections.abc import Sequence

import numpy as np

from altcore.monitor import Monitor
from altcore.planning.robust import under_uncertainty
from altcore.planning.search.effort import report_replicates
from altcore.simulation.score import ScoredPlan
from altcore.simulation.scoring import evaluate
from altcore.simulation.streams import Stream, generator
from altcore.simulation.truth import draw_truths
from altcore.study.plan import Plan
from altcore.study.study import Study
from altcore.study.uncertainty import Uncertainty

_TRUTHS = 100_000


def as_planned(study: Study, plans: Sequence[Plan], monitor: Monitor | None = None) -> list[ScoredPlan]:
    return _scored(study.replace(uncertainty=None), plans, 1, monitor)


def over_uncertainty(
    study: Study, plans: Sequence[Plan], uncertainty: Uncertainty, monitor: Monitor | None = None
) -> list[ScoredPlan]:
    return _scored(under_uncertainty(study, uncertainty), plans, 4, monitor)


def chance_met(study: Study, uncertainty: Uncertainty, required: float) -> float:
    """That the product has the required life, whatever a test may show."""
    truths = draw_truths(under_uncertainty(study, uncertainty), generator(study.seed, Stream.REPORT), _TRUTHS)
    return float(np.mean(truths.log_life(study.use, study.target.quantile) >= np.log(required)))


def _scored(study: Study, plans: Sequence[Plan], thinning: int, monitor: Monitor | None) -> list[ScoredPlan]:
    """The largest plan decides the draws, so a smaller one is scored again on its own, and keeps only its `excess`."""

    def scored(some: Sequence[Plan], judged: Study) -> tuple[ScoredPlan, ...]:
        replicates = report_replicates(study, max(plan.total_units for plan in some)) // thinning
        return evaluate(judged, some, replicates=replicates, monitor=monitor)

    together, most = list(scored(plans, study)), max(plan.total_units for plan in plans)
    for row, plan in enumerate(together):
        if plan.total_units < most:
            [alone] = scored([plans[row]], study.replace(criterion=plan.criterion))
            together[row] = alone.model_copy(update={"excess": plan.excess, "excess_se": plan.excess_se})
    return together
