"""The standard plans beside the recommended one."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from altcore.errors import InfeasibleError
from altcore.monitor import Monitor
from altcore.planning.alternatives import RatedPlan, alternatives, rate
from altcore.planning.optimum import Omission, with_criterion
from altcore.planning.search.allocation import apportion
from altcore.planning.search.effort import report_replicates
from altcore.planning.standard import PILOT_LAYOUT, recipes, rescaled, standard_plan
from altcore.record import Record, optional
from altcore.simulation.score import ScoredPlan
from altcore.simulation.scoring import evaluate
from altcore.study import limits
from altcore.study.plan import Plan
from altcore.study.study import Study
from altcore.study.uncertainty import Uncertainty


class Comparison(Record):
    """`excess` and `extra_units` are shares over `recommended`, which is scored on the same draws.

    `pass_or_fail` holds the study's own plans of that kind.
    """

    plans: tuple[ScoredPlan, ...]
    recommended: ScoredPlan | None = None
    skipped: tuple[Omission, ...] = ()
    alternatives: tuple[RatedPlan, ...] = ()
    criterion: str | None = None
    pass_or_fail: tuple[RatedPlan, ...] = optional(())


def compare(
    study: Study,
    recommended: Plan | None = None,
    *,
    pilot_layout: Plan | None = None,
    uncertainty: Uncertainty | None = None,
    monitor: Monitor | None = None,
) -> Comparison:
    """The standard plans, and given a `recommended` plan also its alternatives, the robust one for `uncertainty`."""
    standard = standard_comparison(study, recommended, pilot_layout=pilot_layout, monitor=monitor)
    if tests := [plan for plan in study.plans if plan.is_pass_fail]:
        standard = standard.replace(pass_or_fail=rate(study, tests, uncertainty, monitor=monitor))
    if recommended is None:
        return standard
    others = alternatives(study, recommended, uncertainty, monitor=monitor)
    return standard.replace(alternatives=others.plans, skipped=(*standard.skipped, *others.skipped))


def standard_comparison(
    study: Study, recommended: Plan | None = None, *, pilot_layout: Plan | None = None, monitor: Monitor | None = None
) -> Comparison:
    """Score the standard plans, with the units and duration of `recommended` if that is given."""
    monitor = monitor or Monitor()
    with suppress(InfeasibleError):
        study = with_criterion(study, recommended)
    if recommended:
        lab = study.constraints
        # A scheduled plan may end a little early, but the others can still have the lab's whole time.
        duration = (
            recommended.duration
            if recommended.duration and (lab.budget or not (recommended.durations or study.degradation))
            else lab.duration
        )
        study = study.constrained(units=recommended.total_units, duration=duration, budget=None)
    plans, skipped = [], []
    for name in [*recipes(study), *[PILOT_LAYOUT] * bool(pilot_layout)]:
        monitor.report(0, "Laying out the standard plans")
        try:
            layout = pilot_layout if name == PILOT_LAYOUT else None
            plans.append(rescaled(study, layout.named(name)) if layout else standard_plan(study, name))
        except InfeasibleError as error:
            skipped.append(Omission(name=name, reason=str(error)))
    replicates = report_replicates(study, study.constraints.units)
    if recommended is None:
        scored = evaluate(study, plans, replicates=replicates, monitor=monitor) if plans else ()
        bare = [plan.model_copy(update={"excess": None, "excess_se": None}) for plan in scored]
        return Comparison(plans=tuple(bare), skipped=tuple(skipped), criterion=bare[0].criterion if bare else None)
    ours, *others = evaluate(study, [recommended, *plans], replicates=replicates, monitor=monitor)
    for row, plan in enumerate(others):
        monitor.report((row + 1) / (len(others) + 1), "Finding how many more units each standard plan needs")
        others[row] = plan.model_copy(update={"extra_units": _extra_units(study, plan, ours, monitor)})
    return Comparison(plans=tuple(others), recommended=ours, skipped=tuple(skipped), criterion=ours.criterion)


def _extra_units(study: Study, plan: ScoredPlan, ours: ScoredPlan, monitor: Monitor) -> float | None:
    """The share by which the plan must grow to match ours. The square-root law is only the first guess."""

    def error(scored: ScoredPlan) -> float:
        return (scored.log_rmse if ours.criterion in ("rmse", "pass_chance") else scored.score) or math.nan

    units, ratio, power = plan.total_units, error(plan) / error(ours), 0.5
    if ratio < 1 and plan.unusable > study.constraints.max_unusable:
        return None  # It looks better only because its worst tests are left out, and fewer units would add to those.
    for _ in range(3):
        wanted = units * math.exp(min(math.log(ratio) / power, 50)) if ratio > 0 else math.nan
        if not wanted <= limits.UNITS:
            return None
        trial = max(round(wanted), 2 * plan.levels)
        if abs(trial / units - 1) < 0.05:
            break
        counts = apportion(np.array([[*plan.units, *filter(None, [plan.unaged_units])]], dtype=float), trial)[
            0
        ].tolist()
        levels = zip(plan.each_level(), counts, strict=False)
        grown = Plan.of(replace(level, units=count, stop_after=None) for level, count in levels)
        grown = grown.with_unaged(plan.unaged_units and counts[-1])
        replicates = min(plan.replicates, report_replicates(study, trial)) // 2
        after = error(evaluate(study, [grown], replicates=replicates, monitor=monitor)[0]) / error(ours)
        power = float(np.clip(math.log(ratio / after) / math.log(trial / units), 0.02, 1.5))
        units, ratio = trial, after
    else:
        wanted = units * ratio ** (1 / power)
    return wanted / plan.total_units - 1 if wanted <= limits.UNITS else None
