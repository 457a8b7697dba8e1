"""What the results of a test, whole or so far, say of the life and of the planning values."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
from scipy import special

from altcore.caution import Caution
from altcore.errors import PilotError
from altcore.inference.bounds import Calibrated
from altcore.inference.intervals import Bounds
from altcore.inference.matching import joined, matched, without_held
from altcore.inference.posterior import log_likelihoods
from altcore.inference.progress import BAND, LevelProgress, watches
from altcore.life.model import LifeModel, ModelForm
from altcore.life.modes import on_test
from altcore.pilot.assumptions import assumption
from altcore.pilot.cautions import cautions as model_cautions
from altcore.pilot.cautions import import_cautions
from altcore.pilot.changing_profile import log_likelihood_of, profile_of
from altcore.pilot.data import Pilot
from altcore.pilot.fitting import Fit, Fits, fit, fit_form
from altcore.pilot.modes.cautions import ignored
from altcore.pilot.profile import Profile
from altcore.pilot.weibayes import intercept_shift
from altcore.simulation.truth import planning_truth
from altcore.study.study import Study
from altcore.words import counted, number

Verdict = Literal["shown", "not yet shown", "contradicted"]
VERDICT_LABELS: dict[Verdict, str] = {
    "shown": "Demonstrated",
    "not yet shown": "Inconclusive",
    "contradicted": "Failed",
}
_REFUTED = 0.005  # Stricter than the levels' own 5%, since the chi-square is too ready to reject on small tests.
_DIFFERENT = 0.02
_LASTING = {"lack_of_fit", "unequal_shapes", "poor_model", "models_disagree", "second_mode"}
SEVERAL_LOOKS = (
    "The stated confidence holds for one look, at a time fixed beforehand. If you look several times and stop at the "
    "first pass, a product that misses the requirement passes more often than that. Judge the test at its planned end."
)


def verdict_of(one_sided: tuple[float, float] | None, required: float) -> Verdict:
    lower, upper = one_sided or (0, np.inf)
    return "shown" if lower >= required else "contradicted" if upper < required else "not yet shown"


class Findings:
    """`own` is the test's data in the study's units, and `data` adds the pilot's where the study pools it.

    Without enough failures there is no `profile`, and `shortfall` says why. `earlier` holds the doubts that the
    pilot raised about the model, which stand for as long as the results cannot check it.
    """

    def __init__(
        self, study: Study, results: Pilot, pilot: Pilot | None = None, earlier: Sequence[Caution] = ()
    ) -> None:
        if study.degradation:
            raise PilotError(
                "The study is of degradation, but the file is imported as failure times. Check that this is the right "
                "file, and name the column that is measured (--measure)."
            )
        if results.other_groups:
            raise PilotError(
                "Results are judged for one group, but the file has several. Keep only the group that was planned for "
                "(--hold COLUMN=VALUE). To compare the groups, import the file as a pilot (altplan fit --group COLUMN)."
            )
        results, pilot = replace(results, group=None), pilot and replace(pilot.of_group(), group=None)
        self.study, self._pilot, self._earlier = study, pilot, earlier
        self._ignored = ignored(results, results.ignored_modes)
        if results.ignored_modes:
            used = results.failing_by(*(name for name in results.causes if name not in results.ignored_modes))
            results = replace(used, failure_modes=results.failure_modes, mode=results.mode)
        self.own, self.notes = matched(study, results)
        self.data, self._pooling = self._pooled(pilot) if study.pool_pilot else (self.own, None)
        self.profile: Profile | None = None
        self.shortfall = ""
        form = study.fitted_form
        model = study.model if form.same_form(study.model) else form.with_values(np.zeros(form.curve.size), 1)
        self._model = study.known.applied_to(model)
        try:
            self.profile = profile_of(self.data, model, study.use, study.target.quantile, study.known)
        except PilotError as error:
            self.shortfall = str(error)
        self.bounds: Calibrated[Any] | None = Bounds(self.profile) if self.profile else None

    def given(self, results: Pilot) -> "Findings":
        """Those of other results of the same test."""
        return type(self)(self.study, results, self._pilot, self._earlier)

    def _pooled(self, pilot: Pilot | None) -> tuple[Pilot, str | None]:
        if pilot is None:
            return self.own, "The study has no pilot file that can be imported."
        try:
            earlier = matched(self.study, pilot)[0].observed()
        except PilotError as error:
            return self.own, str(error)
        if _repeats(self.own, earlier):
            return self.own, "The results already hold the pilot's failures, which would be counted twice."
        return joined(self.own, earlier), None

    @property
    def model(self) -> LifeModel | None:
        """As fitted."""
        return self.profile.model if self.profile else None

    @property
    def pooled_units(self) -> int:
        return self.data.units - self.own.units

    @property
    def only_a_bound(self) -> bool:
        """No unit has failed, but with all else known their time on test bounds life (Weibayes)."""
        return bool(
            self.study.terms == 1 and self.study.held_sigma and not self.data.failures and self.data.lower.any()
        )

    @cached_property
    def one_sided(self) -> tuple[float, float] | None:
        """The lower and the upper bound, each at the study's confidence."""
        study, confidence = self.study, self.study.target.confidence
        if self.only_a_bound:
            shift = intercept_shift(self.data, self._model, confidence)
            return float(np.exp(study.life_in_use.log_life(self._model) + shift)), np.inf
        return (self.bounds.bound(confidence), self.bounds.bound(1 - confidence)) if self.bounds else None

    @property
    def verdict(self) -> Verdict | None:
        required = self.study.target.required_life
        return None if required is None else verdict_of(self.one_sided, required)

    @cached_property
    def levels(self) -> list[LevelProgress]:
        return [watch.progress() for watch in watches(self.own, on_test(self.study.model))]

    @cached_property
    def refuting_levels(self) -> list[LevelProgress]:
        """Those too far out for chance, even though several levels each had their chance to be."""
        return [level for level in self.levels if level.surprise * len(self.levels) < 1 - BAND]

    @cached_property
    def planning_values_stand(self) -> bool:
        """By each level's count, and by the failure times together."""
        study, own = self.study, self.own.observed()
        with suppress(PilotError):
            alone = profile_of(own, study.model, study.use, study.target.quantile, study.known)
            statistic = 2 * (alone.log_likelihood - self._planned_log_likelihood(own))
            if special.chdtrc(alone.parameters, max(statistic, 0)) < _REFUTED:
                return False
        return not self.refuting_levels

    def _planned_log_likelihood(self, own: Pilot) -> float:
        if self.study.model.sigma_coefficients:
            return log_likelihood_of(own, self.study.model)
        return float(log_likelihoods(own, self.study.model.law, planning_truth(self.study))[0])

    @cached_property
    def checked(self) -> tuple[Pilot, Fits, Fit, list[int]] | None:
        """For diagnostics: the data without held stresses, rival fits, the study's own, and the stresses' axes."""
        if self.profile is None:
            return None
        data, axes = without_held(self.study, self.profile.data)
        form, names = self.study.fitted_form, {one.name for one in data.dimensions}
        known = self.study.known.of_stresses(axes)
        own = ModelForm(
            distribution=form.distribution,
            relations=[form.relations[axis] for axis in axes],
            interactions=[pair for pair in form.interactions if names.issuperset(pair)],
        )
        changes = bool(self.study.model.sigma_coefficients)
        own = self.study.model if changes else own
        try:
            fits = fit(data, known=known, relations=[own.relations] if known.slopes else None, varying_sigma=changes)
            return data, fits, fits.find(own) or fit_form(data, own, known), axes
        except PilotError:
            return None

    @cached_property
    def cautions(self) -> list[Caution]:
        found = import_cautions(self.own, "the results file") + self._ignored
        if self._pilot and self.pooled_units:
            found += import_cautions(self._pilot, "the pilot file")
        found += [Caution(kind=kind, text=text) for kind, text in self._doubts()]
        if self.checked:
            data, fits, own, axes = self.checked
            data = replace(data, guesses=(), failure_modes=())  # Already said, of each file.
            doubts = model_cautions(data, fits, own.model, self.study.use.along(axes), self.study.target.quantile)
            # The relation was chosen before the test, so advice on choosing one comes too late.
            text = f"Units failed at too few levels to check that the {own.model.curve.label} model holds."
            untested = Caution(kind="cannot_check", text=text)
            found += [untested if doubt.kind == "relation_untested" else doubt for doubt in doubts]
        found += self.study.cycling.cautions(self.study.factors) if self.study.cycling else ()
        if {caution.kind for caution in found} & {"cannot_check", "too_few_failures"}:
            found += self._from_pilot(found)
        if self.verdict and np.isinf(self.own.upper).any():
            found.append(Caution(kind="several_looks", text=SEVERAL_LOOKS))
        return found

    def _from_pilot(self, said: Sequence[Caution]) -> list[Caution]:
        kinds = _LASTING - {caution.kind for caution in said}
        return [one.replace(text=f"From the pilot: {one.text}") for one in self._earlier if one.kind in kinds]

    def _doubts(self) -> Iterator[tuple[str, str]]:
        if self.study.known and not self.checked:
            yield "known_values", assumption(self.study.known, self._model, self.study.factors)
        if self.profile is None and not self.only_a_bound:
            yield (
                "too_few_failures",
                f"There is no fit yet. {self.shortfall} Until there is, what more time or more units would buy is "
                "answered from the planning values.",
            )
        if not self.planning_values_stand:
            then = "Go by the fit to the results" if self.profile else "Revise them on the Model page"
            yield (
                "planning_values_refuted",
                "The planning values no longer stand: the failures are too far from what they predicted. "
                f"{then}, and do not rely on what the plan promised.",
            )
        if self._pooling:
            yield (
                "pilot_not_pooled",
                f"The pilot's units are not counted, though the study asks for it. {self._pooling}",
            )
        if self.profile and self.pooled_units:
            with suppress(PilotError):
                rows = np.arange(len(self.profile.data.count)) < len(self.own.observed().count)
                ratio, chance = self.profile.difference(rows)
                if chance < _DIFFERENT:
                    yield (
                        "pilot_differs",
                        f"The test's units live {number(ratio, 2)} times as long as the pilot's "
                        f"{counted(self.pooled_units, 'unit')}, which is more of a difference than chance explains. "
                        "They may not be the same product: leave the pilot's units out (pool_pilot).",
                    )


def _repeats(results: Pilot, pilot: Pilot) -> bool:
    """Two tests may well find failures at the same reads, but not at the very same times, or in the same numbers."""

    def failures(data: Pilot) -> Counter[tuple[float, ...]]:
        found: Counter[tuple[float, ...]] = Counter()
        for row in np.flatnonzero(data.failed):
            found[*data.points[row], data.lower[row], data.upper[row]] += data.count[row]
        return found

    ours, theirs = failures(results), failures(pilot)
    return bool(theirs) and (theirs <= ours if (pilot.lower == pilot.upper).any() else theirs == ours)
