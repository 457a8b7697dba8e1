"""Whether a test could show that its relation is wrong.

The bend to notice is the study's further term, sized to the reference plan's range: it puts the middle of that range
one sigma off the line, for an interaction each corner one sigma off the plane, and for a known slope each end one sigma
off. It leaves life at the reference plan's levels as planned as far as it can, and shortens it in use.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from altcore.arrays import Floats
from altcore.errors import InfeasibleError
from altcore.monitor import Monitor
from altcore.planning.degradation_plans import showing_shape
from altcore.planning.nearby import stop_among
from altcore.planning.optimum import quick_optimum
from altcore.planning.search.outcome_limits import OutcomeLimits
from altcore.planning.search.space import Space
from altcore.planning.search.starts import PENALTY, Starts
from altcore.simulation.candidates import Candidates
from altcore.simulation.degradation import level_information
from altcore.simulation.engine import engine_for
from altcore.simulation.streams import Stream, generator
from altcore.study import limits
from altcore.study.plan import Plan
from altcore.study.study import Study

SIGNIFICANCE = 0.05
WEAK_POWER = 0.25
_AMPLITUDES = {1: 2.0, 2: 4.0, 3: 20.0}  # In sigmas, by the term's degree.
_SENSITIVITY = (0.55, 0.75)  # Of the best that any plan could have: always, and unless the power is ample.
_AMPLE = 2.8  # Standard errors, which give a power of 80%.
_LEAST_SHARE = 0.45  # Of an equal one.
_REPLICATES = 6_400
_TWIN_DISTANCE = 0.15
_TOKEN_SHARE = 0.1


def bend(study: Study, reference: Plan) -> Floats:
    """Coefficients of `study.fitted_terms(points, bent=True)` to add to log life."""
    points = _with_pilot(study, reference)
    terms = study.fitted_terms(points, bent=True)
    shape = np.append(-np.linalg.lstsq(terms[:, :-1], terms[:, -1])[0], 1)
    size = study.plain_model.log_ratio(_size(study, points))
    return shape * size * (-1 if study.fitted_terms(study.design_point, bent=True) @ shape > 0 else 1)


def _size(study: Study, points: Floats) -> Floats:
    """The further term's coefficient, in sigmas, for the range of these levels."""
    widths = np.ptp(study.positions(points), axis=-2)
    return _AMPLITUDES[sum(study.bend)] / np.prod(np.where(widths > 0, widths, 1) ** study.bend, axis=-1)


def bend_power(study: Study, plans: Sequence[Plan], monitor: Monitor | None = None) -> tuple[float, ...]:
    """Each plan's chance of noticing the first one's bend, by a likelihood-ratio test with 5% false alarms."""
    study = study.model_copy(update={"uncertainty": None})
    curve = bend(study, plans[0])

    def power(plan: Plan) -> float:
        straight, bent = (bend_statistics(study, plan, monitor or Monitor(), truth) for truth in (None, curve))
        if straight is None or bent is None:
            return 0.0
        return float(np.mean(bent > np.maximum(np.quantile(straight, 1 - SIGNIFICANCE), 1e-9)))

    return tuple(map(power, plans))


def bend_statistics(study: Study, plan: Plan, monitor: Monitor, truth: Floats | None = None) -> Floats | None:
    """The likelihood-ratio statistic for the further term in each simulated test. None if the plan cannot fit it."""
    if np.linalg.matrix_rank(study.fitted_terms(_with_pilot(study, plan), bent=True), tol=1e-9) <= study.terms:
        return None
    simulator, plans = (
        engine_for(study).simulate(plan.total_units, Stream.REPORT, monitor, bend=truth),
        Candidates.of([plan], study),
    )
    plain, bent = (simulator.run(plans, 0, _REPLICATES, extra_terms=terms) for terms in (0, 1))
    # A test with too few failures for the further term notices nothing.
    return np.nan_to_num(2 * (bent.log_likelihood - plain.log_likelihood))[0]


def _with_pilot(study: Study, plan: Plan) -> Floats:
    return np.vstack([plan.points, *([study.pilot_layout.points] if study.pool_pilot and study.pilot_layout else [])])


def checkable_plan(study: Study, reference: Plan, monitor: Monitor) -> Plan:
    """The best plan with a level to spare, among those with no token level and nearly as keen a test as can be had."""
    fewest = max(study.terms + 1, study.level_range[0], len(study.constraints.pinned_levels))
    most = min(max(fewest, study.level_range[1]), limits.SEARCH_LEVELS)
    space, curve = Space(study.constrained(levels=(min(fewest, most), most))), bend(study, reference)
    levels = next((count for count in range(fewest, most + 1) if not space.conflict(count)), None)
    if levels is None:
        raise InfeasibleError(space.conflict(min(fewest, most)) or "It would need too many levels.")
    risk = engine_for(study.model_copy(update={"uncertainty": None})).risk()
    fixed = sum(pin.units is not None for pin in study.constraints.pinned_levels)

    def thinness(plans: Candidates, _: Floats) -> Floats:
        shares = np.sort(plans.units, axis=1)[:, min(fixed, levels - 1)] / plans.units.sum(axis=1)
        return 1 - shares * levels / _LEAST_SHARE

    def weakness(plans: Candidates) -> Floats:
        return 1 / _noncentrality(study, curve, plans, risk.assess(plans)[1])

    starts = Starts(OutcomeLimits(space, risk, thinness), weakness, generator(0, Stream.MOVES), monitor)
    least = starts.values(starts.best(levels, thorough=False)[:1])[0]
    if least >= PENALTY:
        raise InfeasibleError(f"No plan with {levels} well-filled levels meets the constraints.")

    keenest = np.exp(-least)
    wanted = np.clip(_AMPLE, keenest * _SENSITIVITY[0], keenest * _SENSITIVITY[1])

    def demand(plans: Candidates, failures: Floats) -> Floats:
        lacking = 1 - _noncentrality(study, curve, plans, failures) / wanted
        return np.maximum(thinness(plans, failures), 0) + np.maximum(lacking, 0)

    best = quick_optimum(study.constrained(levels=(levels, levels)), monitor, demand)
    return showing_shape(study, best) if study.degradation else best


def _noncentrality(study: Study, curve: Floats, plans: Candidates, failures: Floats) -> Floats:
    """The bend in standard errors, roughly: what a fit weighted by the failures leaves of it."""
    failures = level_information(study, plans) if study.degradation else failures
    terms = study.fitted_terms(plans.stresses, bent=True) * np.sqrt(failures + 1e-9)[..., None]
    # A wider plan gets no credit for its width, or it would add a level too mild to fail instead of a middle one.
    size = np.minimum(abs(curve[-1]) / study.plain_model.log_ratio(1), _size(study, plans.stresses))
    return abs(np.linalg.qr(terms).R[:, -1, -1]) * size + 1e-12


def without_near_twin(study: Study, plan: Plan) -> Plan | None:
    """The plan with a spare level that is a token, or next to another, merged into its nearest neighbour."""
    if plan.levels <= study.terms or study.degradation:
        return None
    levels, positions = plan.each_level(), study.positions(plan.points)
    positions = positions / np.maximum(np.ptp(positions, axis=0), 1e-300)
    gaps = abs(positions[:, None] - positions).max(axis=2) + np.diag(np.full(plan.levels, np.inf))
    pinned = [pin.stress for pin in study.constraints.pinned_levels]
    for spare in np.argsort(plan.units, kind="stable"):
        twin, others = int(gaps[spare].argmin()), np.delete(plan.points, spare, axis=0)
        slight = gaps[spare, twin] < _TWIN_DISTANCE or plan.units[spare] < max(2, _TOKEN_SHARE * plan.total_units)
        needed = np.linalg.matrix_rank(study.fitted_terms(others)) < study.terms or levels[spare].stress in pinned
        if slight and not needed:
            units = levels[twin].units + levels[spare].units
            levels[twin] = replace(levels[twin], units=units, stop_after=stop_among(study, levels[twin], units))
            merged = Plan.of((level for index, level in enumerate(levels) if index != spare), duration=plan.duration)
            # The level may be the second one that a failure mode needs.
            return (
                merged
                if study.model.is_plain or chance_of_no_fit(study, merged) <= study.constraints.max_unusable
                else None
            )
    return None


def chance_of_no_fit(study: Study, plan: Plan) -> float:
    return float(engine_for(study).risk().assess(Candidates.of([plan], study))[0][0])
