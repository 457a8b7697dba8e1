"""The best plan on a small grid, by trying every one. It shares nothing with the search but the scorer."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from altcore import Plan, ScoredPlan, Study, evaluate
from altcore.study import limits

JUDGE_SEED = 987_654


def every_plan(study: Study) -> Iterator[Plan]:
    lab, (fewest, most) = study.constraints, study.level_range
    assert lab.stress_step is not None
    steps = range(round(lab.min_stress / lab.stress_step), round(lab.max_stress / lab.stress_step) + 1)
    grid, batches = [round(step * lab.stress_step, 9) for step in steps], lab.units // lab.batch_size
    for levels in range(fewest, most + 1):
        for stresses in itertools.combinations(grid, levels):
            for cuts in itertools.combinations(range(1, batches), levels - 1):
                yield Plan(stresses=stresses, units=(np.diff([0, *cuts, batches]) * lab.batch_size).tolist())


def ranked(study: Study, plans: Sequence[Plan], replicates: int) -> list[ScoredPlan]:
    """The plans that meet the constraints, best first, on draws that no search uses."""
    judge = study.replace(seed=JUDGE_SEED)
    groups = (plans[start : start + limits.PLANS] for start in range(0, len(plans), limits.PLANS))
    scored = [plan for group in groups for plan in evaluate(judge, group, replicates=replicates)]
    return sorted((plan for plan in scored if plan.score and not plan.breaches), key=lambda plan: plan.score or 0)


def finalists(study: Study, plans: Sequence[Plan]) -> Sequence[Plan]:
    """Each round drops only plans that are far behind for its number of replicates."""
    for replicates, kept in ((512, 800), (4_000, 100), (100_000, 10)):
        plans = ranked(study, plans, replicates)[:kept]
    return plans
