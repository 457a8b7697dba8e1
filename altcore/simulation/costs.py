"""The expected cost of a plan, and the longest test that a budget pays for."""

import numpy as np

from altcore.arrays import Floats
from altcore.simulation.candidates import Candidates
from altcore.study.plan import Plan
from altcore.study.schedule import round_down
from altcore.study.study import Study

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)
SHORTEST_SHARE = 1e-4


def cost(study: Study, plans: Candidates) -> Floats:
    assert study.costs is not None
    running = (_running_prices(study, plans) * _time_on_test(study, plans)).sum(axis=1)
    return _setup(study, plans) + study.costs.per_time * plans.duration + running


def plan_cost(study: Study, plan: Plan) -> float | None:
    if study.costs is None or not study.costs.given:
        return None
    return float(cost(study, Candidates.of([plan], study))[0])


def affordable(study: Study, plans: Candidates) -> Candidates:
    """The plans, each for as long as the budget allows. One that it cannot pay for gets a token duration."""
    lab = study.constraints
    assert study.costs is not None and lab.budget is not None
    prices, shortest = _running_prices(study, plans), lab.duration * SHORTEST_SHARE
    plans = Candidates.usual(study, plans.stresses, plans.units, np.full(len(plans), shortest))
    # Cost is concave in time, so Newton's method approaches the budget from below and never passes it.
    for _ in range(6):
        running = 1 - study.model.failure_chance(plans.ends, plans.stresses, study.factors)
        slope = np.maximum(study.costs.per_time + (prices * running).sum(axis=1), 1e-100)
        longer = plans.duration + (lab.budget - cost(study, plans)) / slope
        plans = Candidates.usual(study, plans.stresses, plans.units, np.clip(longer, shortest, lab.duration))
    return Candidates.usual(
        study,
        plans.stresses,
        plans.units,
        np.where(plans.duration < lab.duration, round_down(plans.duration), lab.duration),
    )


def _setup(study: Study, plans: Candidates) -> Floats:
    assert study.costs is not None
    return study.costs.per_unit * plans.units.sum(axis=1) + study.costs.per_level * plans.levels


def _running_prices(study: Study, plans: Candidates) -> Floats:
    """The price of one time unit at each level, while all of its units run."""
    costs, (low, high) = study.costs, study.corners[[0, -1]]
    assert costs is not None
    at_max = costs.per_unit_time if costs.per_unit_time_at_max is None else costs.per_unit_time_at_max
    height = ((plans.stresses - low)[..., high > low] / (high - low)[high > low]).mean(axis=-1)
    return plans.units * np.interp(height, [0, 1], [costs.per_unit_time, at_max])


def _time_on_test(study: Study, plans: Candidates) -> Floats:
    """A unit's expected running time: it stops costing when it fails."""
    model, end = study.model, plans.ends
    location = model.location(plans.stresses, study.factors)
    cut = (np.log(end) - location) / model.sigma
    # The mean life of the failures, by quadrature over the error, from where they start to where they stop.
    high = np.minimum(cut, model.law.quantile(1 - 1e-12))
    low = np.minimum(high, 0) + model.law.quantile(1e-6)
    z = low[..., None] + (high - low)[..., None] * (_NODES + 1) / 2
    failures = np.exp(location[..., None] + model.sigma * z + model.law.log_density(z)) @ _WEIGHTS * (high - low) / 2
    return failures + end * np.exp(model.law.log_survival(cut))
