"""Levels that give next to no data, or that gain only from rounding. They cost a plan more than they could bring."""

import numpy as np

from altcore.arrays import Floats
from altcore.simulation.candidates import Candidates
from altcore.study.study import Study

_LEAST_UNITS, _LEAST_SHARE, _LEAST_FAILURES = 3, 0.05, 1.0


def invites_tokens(study: Study) -> bool:
    """Otherwise the best plan for each number of levels is the paper's, with a token level if it has no use for one."""
    lab = study.constraints
    schedule = lab.reads or lab.read_times or lab.chambers or lab.stop_fraction
    return bool(schedule or lab.pinned_levels or study.level_range[0] > _needed(study))


def token_penalty(study: Study, plans: Candidates, failures: Floats) -> Floats:
    """A factor on each plan's score, and 1 if it has no such level. It is no limit, so that it never leaves no plan."""
    failures = 1.0 * plans.units if study.degradation else failures  # Every unit then gives data.
    lab, levels, total = study.constraints, plans.levels[:, None], plans.units.sum(axis=1, keepdims=True)
    equal_share = np.maximum(total // (levels * lab.batch_size) * lab.batch_size, 1)
    can_fail = failures * equal_share >= _LEAST_FAILURES * plans.units
    to_fill = to_fail = (levels > _needed(study)) & (plans.units > 0)
    for pin in lab.pinned_levels:
        here = np.isclose(plans.stresses, pin.stress, 1e-9, 0).all(axis=2) & (plans.units > 0)
        # A required level may be there to show that nothing fails, as at the use condition.
        to_fill = np.where(here, pin.units is None, to_fill)
        to_fail = np.where(here, can_fail & (pin.units is None), to_fail)
    enough = np.minimum(np.maximum(np.floor(_LEAST_SHARE * total), _LEAST_UNITS), equal_share)
    lack = to_fill * np.maximum(1 - plans.units / enough, 0) + to_fail * np.maximum(1 - failures / _LEAST_FAILURES, 0)
    if lab.stop_fraction:
        # Each level's stop is rounded up, so that more levels see more failures than the rule means to allow.
        surplus = np.maximum(np.minimum(failures, plans.stop_after) - lab.stop_fraction * plans.units, 0)
        optional = levels > max(_needed(study), study.level_range[0])
        lack += optional * surplus / np.maximum(failures.sum(axis=1, keepdims=True), 1)
    return 1 + lack.sum(axis=1)


def _needed(study: Study) -> int:
    """With no more levels than these, the limit on the chance of no fit sees to it that each gives data."""
    return 1 if study.pool_pilot else study.terms
