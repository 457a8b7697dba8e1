"""Which of the truths that a robust plan allows for make it differ from the point-estimate plan."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from altcore.arrays import Floats
from altcore.life.named import slopes_of
from altcore.monitor import Monitor
from altcore.planning.estimates import Range, scored_with_ranges
from altcore.planning.search.effort import report_replicates
from altcore.record import Record
from altcore.simulation.score import ScoredPlan
from altcore.study.study import Study
from altcore.study.uncertainty import Uncertainty
from altcore.words import number, quantity

_MOST_OF_THE_GAIN = 0.9


class Part(Record):
    """Both plans under a part of the uncertainty. `weight` is its chance."""

    name: str
    weight: float
    plans: tuple[ScoredPlan, ScoredPlan]
    ranges: tuple[Range | None, Range | None]
    drives: bool = False


class Drivers(Record):
    """The parts are candidate models, or the halves of each range. `rest` is all but those that drive the plan."""

    parts: tuple[Part, ...]
    rest: Part | None = None


class _Share(NamedTuple):
    name: str
    weight: float
    uncertainty: Uncertainty


def drivers(study: Study, scored: Sequence[ScoredPlan], monitor: Monitor) -> Drivers:
    """`scored` holds the point-estimate plan and the robust plan, under the study's uncertainty."""
    whole, plans = study.uncertainty, [plan.named(plan.name) for plan in scored]
    assert whole is not None
    replicates = report_replicates(study, max(plan.total_units for plan in plans))

    def part(share: _Share, replicates: int) -> Part:
        narrowed = study.model_copy(update={"uncertainty": share.uncertainty})
        figures, ranges = scored_with_ranges(narrowed, plans, replicates, monitor)
        return Part(name=share.name, weight=share.weight, plans=figures, ranges=ranges)

    shares = list(_models(whole) if whole.models else _halves(study, whole))
    parts = [part(share, replicates // 10) for share in shares]
    # A point-estimate plan that is too risky is displaced for that, whatever its error.
    by_risk = scored[0].unusable > study.constraints.max_unusable and (scored[1].excess or 0) >= 0
    gains = np.array([one.weight * (_loss(one.plans[0], by_risk) - _loss(one.plans[1], by_risk)) for one in parts])
    driving = _largest(np.nan_to_num(gains))[: None if whole.models else 1]
    parts = [one.model_copy(update={"drives": index in driving}) for index, one in enumerate(parts)]
    if not 0 < len(driving) < len(parts):
        return Drivers(parts=parts)
    if not whole.models:
        return Drivers(parts=parts, rest=parts[driving[0] ^ 1])
    others = [index for index in range(len(parts)) if index not in driving]
    rest = Uncertainty(models=[whole.models[index] for index in others])
    weight = sum(shares[index].weight for index in others)
    return Drivers(parts=parts, rest=part(_Share("The other scenarios", weight, rest), replicates // 3))


def _loss(plan: ScoredPlan, by_risk: bool) -> float:
    """A figure that is an average over truths, so that each has a share in it."""
    if by_risk:
        return plan.unusable
    if plan.criterion == "pass_chance":
        return 1 - (plan.pass_chance or 0)
    return math.nan if plan.score is None else plan.score**2


def _largest(gains: Floats) -> list[int]:
    """The fewest parts that hold most of what is gained anywhere."""
    order = [int(index) for index in np.argsort(-gains, kind="stable") if gains[index] > 0]
    running = np.cumsum(gains[order])
    return order[: int(np.searchsorted(running, _MOST_OF_THE_GAIN * running[-1])) + 1] if order else []


def _models(whole: Uncertainty) -> Iterator[_Share]:
    total, labels = sum(model.weight for model in whole.models), [model.label for model in whole.models]
    for index, model in enumerate(whole.models):
        name = model.label + f" ({index + 1})" * (labels.count(model.label) > 1)
        yield _Share(name, model.weight / total, Uncertainty(models=[model]))


def _halves(study: Study, whole: Uncertainty) -> Iterator[_Share]:
    """The lower and then the upper half of each range, as the truths are drawn from it."""
    slopes = whole.slopes or (whole.slope,)
    for axis, (ends, slope) in enumerate(zip(slopes, slopes_of(study.model, study.factors), strict=False)):
        for half in _split(ends, geometric=False):
            narrowed = whole.replace(slope=None, slopes=[*slopes[:axis], half, *slopes[axis + 1 :]])
            yield _half(slope.name, [slope.sign * end for end in half], slope.unit, narrowed)
    for half in _split(whole.sigma, geometric=True):
        if study.model.distribution == "weibull":
            yield _half("Weibull shape", [1 / end for end in half], None, whole.replace(sigma=half))
        else:
            yield _half("Sigma", half, None, whole.replace(sigma=half))
    for half in _split(whole.top_life, geometric=True):
        yield _half("Life at maximum test stress", half, study.time_unit, whole.replace(top_life=half))


def _half(name: str, ends: Sequence[float], unit: str | None, uncertainty: Uncertainty) -> _Share:
    return _Share(f"{name} from {number(min(ends), 4)} to {quantity(max(ends), unit, 4)}", 0.5, uncertainty)


def _split(ends: tuple[float, float] | None, geometric: bool) -> list[tuple[float, float]]:
    if not ends or ends[0] == ends[1]:
        return []
    middle = math.sqrt(ends[0]) * math.sqrt(ends[1]) if geometric else (ends[0] + ends[1]) / 2
    return [(ends[0], middle), (middle, ends[1])]
