"""The best plan on a small grid, by trying every one. It shares nothing with the search but the scorer."""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from altcore import Plan, ScoredPlan, Study, evaluate
from altcore.study import limits

JUDGE_SEED = 987_654
_TURNS = 10  # Into which one chamber's time is cut, where no step for reads does that.


def every_plan(study: Study) -> Iterator[Plan]:
    lab, (fewest, most) = study.constraints, study.level_range
    for levels in range(fewest, most + 1):
        schedules = list(_schedules(study, levels))
        for stresses in itertools.combinations(_conditions(study), levels):
            for units, schedule in itertools.product(_splits(lab.units // lab.batch_size, levels), schedules):
                yield Plan(stresses=stresses, units=(units * lab.batch_size).tolist(), **schedule)


def _conditions(study: Study) -> Sequence[Any]:
    if study.constraints.allowed_stresses:
        return study.constraints.allowed_stresses
    axes = []
    for factor in study.factors:
        assert factor.step is not None
        steps = range(round(factor.min / factor.step), round(factor.max / factor.step) + 1)
        axes.append([round(step * factor.step, 9) for step in steps])
    return list(itertools.product(*axes))


def _splits(total: int, parts: int) -> Iterator[np.ndarray]:
    return (np.diff([0, *cuts, total]) for cuts in itertools.combinations(range(1, total), parts - 1))


def _schedules(study: Study, levels: int) -> Iterator[dict[str, Any]]:
    """Plans that overrun the chambers are dropped later, for their breach."""
    lab = study.constraints
    if lab.reads and lab.read_step:
        times = itertools.combinations(np.arange(1, lab.duration // lab.read_step + 1) * lab.read_step, lab.reads)
        for reads in itertools.product(list(times), repeat=levels):
            yield {"read_times": reads, "durations": [one[-1] for one in reads]}
    elif lab.chambers == 1:
        yield from ({"durations": (turns * lab.duration / _TURNS).tolist()} for turns in _splits(_TURNS, levels))
    else:
        yield {}


def ranked(study: Study, plans: Sequence[Plan], replicates: int) -> list[ScoredPlan]:
    """The plans that meet the constraints, best first, on draws that no search uses."""
    judge = study.replace(seed=JUDGE_SEED)
    groups = (plans[start : start + limits.PLANS] for start in range(0, len(plans), limits.PLANS))
    scored = [plan for group in groups for plan in evaluate(judge, group, replicates=replicates)]
    return sorted((plan for plan in scored if plan.score and not plan.breaches), key=lambda plan: plan.score or 0)


def finalists(study: Study, plans: Sequence[Plan]) -> Sequence[Plan]:
    """Each round drops only plans that are far behind for its number of replicates."""
    for replicates, kept in ((512, 800), (2_000, 300), (8_000, 60), (32_000, 15), (100_000, 10)):
        plans = ranked(study, plans, replicates)[:kept]
    return plans
