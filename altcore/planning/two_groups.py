"""The units of each of two groups that detect a ratio of their lives.

The group is a further stress of 0 or 1, whose slope the analysis holds at zero. The engine's further term frees it,
and the gain in likelihood is the test.
"""

import math
from dataclasses import replace
from functools import cache

import numpy as np

from altcore.errors import InfeasibleError, StudyError
from altcore.inference.calibration import side_by_side
from altcore.life.model import ModelForm
from altcore.life.stresses import MOST_STRESSES
from altcore.monitor import Monitor
from altcore.planning.nearby import rearranged, with_total
from altcore.planning.optimum import quick_optimum
from altcore.planning.sizing import Sizing
from altcore.simulation.engine import engine_for
from altcore.simulation.scoring import evaluate
from altcore.simulation.streams import Stream
from altcore.study import limits
from altcore.study.plan import Plan
from altcore.study.schedule import scheduled
from altcore.study.study import Study
from altcore.words import counted, number, percent

USUAL_POWER = 0.8
_SIGNIFICANCE = 0.05
_GROUP = "(group)"
_LIVES, _MOST_REPLICATES, _FEWEST_REPLICATES = 4_000_000, 16_384, 2_048
_NEAR = 1.02  # Closer than this, the simulation cannot tell two sizes apart.


class GroupSizing(Sizing):
    """`units` and `recommended` are those of each group, and `power` is what they reach."""

    ratio: float
    wanted_power: float
    power: float


def check_comparison(study: Study, ratio: float, power: float) -> None:
    if not 1e-3 <= ratio <= 1e3 or ratio == 1:
        raise StudyError(f"The ratio of lives is {ratio:g}, but must lie between 0.001 and 1,000, and differ from 1.")
    if not 0.1 <= power <= 0.99:
        raise StudyError(f"The power is {power:g}, but must be from 0.1 to 0.99, such as 0.8 for 80% of tests.")
    study.check_life()
    refused = {
        "measures degradation": study.degradation,
        "has several failure modes, or scatter that changes with stress": not study.model.is_plain,
        f"has {MOST_STRESSES} stresses": len(study.factors) >= MOST_STRESSES,
    }
    if what := next((words for words, found in refused.items() if found), None):
        raise StudyError(f"The units that compare two groups cannot be found for a study that {what}.")


def size_groups(
    study: Study, ratio: float, power: float = USUAL_POWER, plan: Plan | None = None, monitor: Monitor | None = None
) -> GroupSizing:
    """Each is laid out as `plan`, or else as the chosen or the best one. The planning values are taken as exact."""
    check_comparison(study, ratio, power)
    watcher, batch = monitor or Monitor(), study.constraints.batch_size
    like = plan or study.chosen_plan or quick_optimum(study, watcher)
    if like.is_pass_fail:
        raise StudyError("A pass-or-fail test cannot compare two groups. Choose a plan that estimates life.")
    study = study.replace(uncertainty=None, pool_pilot=False, plans=()).constrained(budget=None)

    def laid_out(batches: int) -> Plan:
        return rearranged(study, like, like.points, with_total(like.units, batches * batch, batch))

    @cache
    def reached(batches: int) -> float:
        watcher.report(1 - 0.8 ** reached.cache_info().misses, f"Simulating {batches * batch:,} units of each group")
        return power_of(study, laid_out(batches), ratio, watcher)

    fewest, most = like.levels, limits.UNITS // (2 * batch)
    low, high = fewest - 1, min(max(like.total_units // batch, fewest), most)
    while reached(high) < power:
        if high == most:
            raise InfeasibleError(
                f"Even {counted(most * batch, 'unit')} of each group detect a ratio of {number(ratio, 6)} in only "
                f"{percent(reached(most))} of tests. Ask for a ratio further from 1, or a longer test."
            )
        low, high = high, min(high * (2 if reached(high) > 0.3 else 4), most)
    while high > max(low + 1, low * _NEAR):
        middle = (low + high) // 2
        low, high = (low, middle) if reached(middle) >= power else (middle, high)
    sized = study.constrained(units=high * batch) if high * batch > study.constraints.units else study
    [each] = evaluate(sized, [laid_out(high)], replicates=_FEWEST_REPLICATES, monitor=watcher)
    figures = {"ratio": ratio, "wanted_power": power, "power": reached(high)}
    return GroupSizing(units=each.total_units, duration=each.duration, recommended=each, **figures)


def power_of(study: Study, plan: Plan, ratio: float, monitor: Monitor) -> float:
    """With this plan for each group. The critical value is simulated too, with groups that are alike."""
    levels = scheduled(study.constraints, plan).each_level()
    test = side_by_side([replace(one, stress=(group, *np.ravel(one.stress))) for group in (0, 1) for one in levels])
    units = 2 * plan.total_units
    replicates = min(max(_LIVES // units, _FEWEST_REPLICATES), _MOST_REPLICATES)
    statistics = []
    for truth in (1, ratio):
        simulator = engine_for(_with_groups(study, plan, truth)).simulate(units, Stream.REPORT, monitor)
        alike, apart = (simulator.run(test, 0, replicates, extra_terms=terms).log_likelihood[0] for terms in (0, 1))
        statistics.append(2 * (apart - alike))
    by_chance = statistics[0][np.isfinite(statistics[0])]
    if by_chance.size < 100:
        return 0.0
    return float(np.mean(statistics[1] > np.quantile(by_chance, 1 - _SIGNIFICANCE)))


def _with_groups(study: Study, plan: Plan, ratio: float) -> Study:
    """The group comes first, so that it is the known slope which the further term frees. Use plays no part."""

    def widened(form: ModelForm) -> dict[str, object]:
        relations = ["linear", *form.relations]
        return {"distribution": form.distribution, "relations": relations, "interactions": form.interactions}

    model, ends = study.model, zip(study.factors, plan.points.min(axis=0), plan.points.max(axis=0), strict=True)
    factors = [{"name": one.name, "unit": one.unit, "design": low, "min": low, "max": high} for one, low, high in ends]
    known = {_GROUP: 0.0} | {study.factors[axis].name: value for axis, value in study.known.slopes}
    known |= {"sigma": study.known.sigma} if study.known.sigma else {}
    coefficients = [model.coefficients[0], math.log(ratio), *model.coefficients[1:]]
    values = {
        "format": 1,
        "factors": [{"name": _GROUP, "design": 0, "min": 0, "max": 1}, *factors],
        "model": model.replace(**widened(model), coefficients=coefficients),
        "analysis": widened(study.fitted_form) | {"known": list(known), "known_values": list(known.values())},
        "constraints": {"units": 1, "duration": 1},
        "seed": study.seed,
    }
    return Study.from_dict(values)
