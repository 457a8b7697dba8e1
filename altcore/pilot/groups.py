"""Groups, such as suppliers: how their lives compare, and whether they share the slopes and the shape."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from scipy import special

from altcore.arrays import Floats
from altcore.errors import PilotError, StudyError
from altcore.life.distributions import EXTREME_VALUE
from altcore.life.exposure import Exposure
from altcore.life.likelihood import Maximum, maximise
from altcore.life.model import LifeModel
from altcore.life.stresses import MOST_STRESSES, Dimension
from altcore.pilot.data import Pilot
from altcore.pilot.estimate import Estimate
from altcore.pilot.fitting import Fit, fit_form, log_bounds
from altcore.pilot.profile import SignedRoot
from altcore.pilot.ratio_tests import SIGNIFICANCE, RatioTest, log_variance_loss, not_made
from altcore.words import listed, number

_FEWEST_TO_SPARE = 2  # Failures beyond a group's own coefficients, without which it shows next to no scatter.


@dataclass(frozen=True)
class Group:
    """`ratio` is its life over the first group's. `fit` describes it, and `pilot` is the data with it chosen."""

    name: str
    units: int
    failures: int
    ratio: Estimate
    pilot: Pilot
    fit: Fit

    @property
    def differs(self) -> bool:
        """From the first, by more than chance."""
        return not self.ratio.lower <= 1 <= self.ratio.upper


@dataclass(frozen=True)
class GroupComparison:
    """In the file's order. The ratios hold at every stress and B-life, unless one of the tests is rejected."""

    groups: tuple[Group, ...]
    slopes: RatioTest
    shape: RatioTest


@lru_cache(maxsize=16)
def compare_groups(pilot: Pilot, fit: Fit, confidence: float = 0.95) -> GroupComparison:
    """By one of the pilot's fits, with common slopes and sigma."""
    if not pilot.groups:
        raise StudyError("This pilot has no groups. Name their column when it is read: ReadOptions(group=...).")
    if not 0 < confidence < 1:
        raise StudyError(f"The confidence is {confidence}, but must lie between 0 and 1, such as 0.95.")
    pilot, groups = pilot.observed(), []
    first = _Design(replace(pilot, chosen_group=None), fit)
    for place, name in enumerate(pilot.groups):
        own, rows = replace(pilot, chosen_group=name), pilot.of_group(name)
        ratio = _RatioProfile(first, place - 1).interval(confidence) if place else Estimate(1.0, 1.0, 1.0)
        described = fit_form(own, fit.model, fit.known) if pilot.other_groups else fit
        groups.append(Group(name, rows.units, rows.failures, ratio, own, described))
    return GroupComparison(tuple(groups), _shared_slopes(first), _shared_shape(first))


def ratio_words(group: Group, first: Group) -> str:
    """Such as 'B lasts 1.55 times as long as A (1.10 to 2.19)'."""
    return (
        f"{group.name} lasts {_ratio(group.ratio.estimate)} times as long as {first.name} ({span_words(group.ratio)})"
    )


def span_words(ratio: Estimate) -> str:
    return " to ".join(_ratio(end) if 0 < end < math.inf else "no limit" for end in ratio[1:])


def _ratio(value: float) -> str:
    return f"{value:.2f}" if 0.1 <= value < 10 else number(value)


def unshared(pilot: Pilot, fit: Fit | None) -> str | None:
    """The caution, if the groups reject what the fit takes as common."""
    if fit is None or not fit.log_ratios:
        return None
    design = _Design(pilot.observed(), fit)
    tests = {"the effect of stress": _shared_slopes(design), "shape": _shared_shape(design)}
    if not (differing := [f"{what} ({_p_value(test)})" for what, test in tests.items() if test.rejected]):
        return None
    return (
        f"The groups differ in {listed(differing)}, which the model takes as common. So no one ratio holds at every "
        "stress and B-life, and each group's life in use may be far out. Fit each alone: give their column the role "
        "'Keep one value' (--hold COLUMN=VALUE)."
    )


def _p_value(test: RatioTest) -> str:
    return "p-value " + ("under 0.001" if (test.p_value or 0) < 0.001 else number(test.p_value, 2))


class _Design:
    """The fit's estimated terms at each row, and those of the groups."""

    def __init__(self, pilot: Pilot, fit: Fit) -> None:
        curve, points = fit.model.curve, pilot.points
        self.pilot, self.law, self.sigma = pilot, fit.model.law, fit.known.held_sigma(fit.model)
        self.curve = fit.basis.terms(points)[:, [fit.known.estimates(one) for one in curve.powers(pilot.dimensions)]]
        self.offset = fit.known.offset(curve, points, pilot.dimensions)
        self.common = np.column_stack([self.curve, pilot.group_terms])

    def fit(self, terms: Floats, shift: Floats | float = 0.0, group: str | None = None) -> Maximum:
        count = self.pilot.count if group is None else self.pilot.count * (self.pilot.group == group)
        return maximise(self.law, terms, *log_bounds(self.pilot), count, self.sigma, self.offset + shift)

    def own_terms(self, name: str) -> Floats:
        """As much of a curve of its own as the group's failures can show, and zero for the others."""
        rows, kept = np.asarray(self.pilot.group == name), list[int]()
        for column in range(self.curve.shape[1]):
            if np.linalg.matrix_rank(self.curve[rows & self.pilot.failed][:, [*kept, column]], 1e-9) > len(kept):
                kept.append(column)
        return self.curve[:, kept] * rows[:, None]


class _RatioProfile(SignedRoot):
    def __init__(self, design: _Design, other: int) -> None:
        self._design, self._column = design, design.curve.shape[1] + other
        self._best = design.fit(design.common)
        self.estimate = float(self._best.coefficients[self._column])
        self.error = float(np.linalg.norm(self._best.covariance_root[self._column]))
        self._held = {self.estimate: (0.0, None)}

    @property
    def freedom(self) -> int:
        return max(self._design.pilot.failures - self._design.common.shape[1], 1)

    def root(self, life: float) -> float:
        if life not in self._held:
            terms, drop = self._design.common, 0.0
            with suppress(PilotError):  # Where no fit is likeliest, nothing is ruled out.
                held = self._design.fit(np.delete(terms, self._column, axis=1), life * terms[:, self._column])
                drop = max(self._best.log_likelihood - held.log_likelihood, 0)
            self._held[life] = math.copysign(math.sqrt(2 * drop), self.estimate - life), None
        return self._held[life][0]

    def interval(self, confidence: float) -> Estimate:
        """By the likelihood ratio, at the critical value that makes it Student's interval for whole lognormal lives."""
        chance, failures = (1 + confidence) / 2, self._design.pilot.failures
        small = math.sqrt(failures * math.log1p(special.stdtrit(self.freedom, chance) ** 2 / self.freedom))
        critical = float(special.ndtri(chance)) if self._design.sigma else small
        return Estimate(self.estimate, self.life_at(critical), self.life_at(-critical)).exp()


def _shared_slopes(design: _Design) -> RatioTest:
    """A curve for each group against parallel ones, both with one sigma."""
    name, pilot = "Common slopes", design.pilot
    if design.curve.shape[1] == 1:
        return not_made(name, "the effect of stress is taken as known")
    terms, size = design.common, design.common.shape[1]
    for column in np.column_stack([design.own_terms(group) for group in pilot.groups]).T:
        if np.linalg.matrix_rank((more := np.column_stack([terms, column]))[pilot.failed], 1e-9) > terms.shape[1]:
            terms = more
    degrees = terms.shape[1] - size
    if not degrees or pilot.failures < terms.shape[1] + _FEWEST_TO_SPARE:
        return not_made(name, "it needs two groups that each have several failures, at more than one level")
    try:
        statistic = max(2 * (design.fit(terms).log_likelihood - design.fit(design.common).log_likelihood), 0)
    except PilotError:
        return not_made(name, "the failures do not limit each group's own curve")
    expected = log_variance_loss(pilot.failures, terms.shape[1]) - log_variance_loss(pilot.failures, size)
    p_value = float(special.chdtrc(degrees, statistic if design.sigma else statistic * degrees / expected))
    meaning = (
        "Stress acts differently on the groups, so the ratio of their lives in use is not that on test."
        if p_value < SIGNIFICANCE
        else "The groups show no clear difference in the effect of stress."
    )
    return RatioTest(name, meaning, statistic, degrees, p_value)


def _shared_shape(design: _Design) -> RatioTest:
    """A sigma for each group against one for all. Each keeps a curve of its own, so the slopes play no part."""
    name, pilot = "Common shape", design.pilot
    if design.sigma:
        return not_made(name, "the shape is not estimated")
    apart, terms = {}, {group: design.own_terms(group) for group in pilot.groups}
    for group, own in terms.items():
        if pilot.of_group(group).failures >= own.shape[1] + _FEWEST_TO_SPARE:
            with suppress(PilotError):
                apart[group] = design.fit(own, group=group).log_likelihood
    if len(apart) < 2:
        return not_made(name, "it needs two groups that each have enough failures for a fit of their own")
    count = pilot.count * np.isin(np.asarray(pilot.group), list(apart))
    together = np.column_stack([terms[group] for group in apart])
    try:
        shared = maximise(design.law, together, *log_bounds(pilot), count, 0, design.offset)
    except PilotError:
        return not_made(name, "the failures do not limit each group's own curve")
    statistic, degrees = max(2 * (sum(apart.values()) - shared.log_likelihood), 0), len(apart) - 1
    tallies = [(rows.failures, rows.units, terms[group].shape[1]) for group in apart if (rows := pilot.of_group(group))]
    failures, units, sizes = np.array(tallies).T
    worth = 2 - failures / units * (design.law is not EXTREME_VALUE)  # As in the test of the levels' shapes.
    each, both = log_variance_loss(worth * failures, worth * sizes), log_variance_loss(worth @ failures, worth @ sizes)
    p_value = float(special.chdtrc(degrees, statistic * degrees / (each.sum() - both)))
    meaning = (
        "The groups differ in scatter, so the ratio of their early lives is not that of their medians."
        if p_value < SIGNIFICANCE
        else "The groups show no clear difference in scatter."
    )
    return RatioTest(name, meaning, statistic, degrees, p_value)


def as_stresses(pilot: Pilot, model: LifeModel, use: Exposure, log_ratios: Floats) -> tuple[Pilot, LifeModel, Exposure]:
    """For simulating: each other group as a stress of 0 or 1. Those with no room join the last, their times moved."""
    room = min(MOST_STRESSES - len(pilot.dimensions), log_ratios.size)
    columns, joined = np.hsplit(pilot.group_terms, [room])
    columns[:, room - 1 :] += joined.sum(axis=1, keepdims=True)
    factor = np.exp(joined @ ((log_ratios[room - 1] if room else 0) - log_ratios[room:]))
    data = replace(
        pilot,
        stress=np.column_stack([pilot.points, columns]),
        lower=pilot.lower * factor,
        upper=pilot.upper * factor,
        dimensions=(*pilot.dimensions, *(Dimension(name=f"(group {place + 2})") for place in range(room))),
        group=None,
    )
    rows = [
        row if row.stress is None else row.replace(stress=[*np.ravel(row.stress).tolist(), *[0] * room])
        for row in use.rows
    ]
    place = model.curve.size - len(model.interactions)
    coefficients = [*model.coefficients[:place], *log_ratios[:room].tolist(), *model.coefficients[place:]]
    model = model.replace(relations=[*model.relations, *["linear"] * room], coefficients=coefficients)
    return data, model, Exposure.of(rows or [*use.points[0], *[0] * room])
