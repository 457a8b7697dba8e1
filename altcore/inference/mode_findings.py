"""What the results of a test say, where the study has several failure modes."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import special

from altcore.caution import Caution
from altcore.errors import PilotError
from altcore.inference.findings import SEVERAL_LOOKS, Findings, Verdict
from altcore.inference.matching import matched, without_held
from altcore.inference.mode_bounds import bounds_of
from altcore.inference.progress import BAND
from altcore.life.model import LifeModel, ModelForm
from altcore.life.modes import Mode, model_of
from altcore.pilot.cautions import cautions as model_cautions
from altcore.pilot.cautions import import_cautions
from altcore.pilot.data import UNKNOWN_CAUSE, Pilot
from altcore.pilot.fitting import Fits, fit, fit_form
from altcore.pilot.modes.cautions import coarse_readouts, ignored, lines_of, of_each, unknown_causes
from altcore.pilot.modes.fitted import ModesFit, Part
from altcore.pilot.profile import Profile
from altcore.record import Record
from altcore.study.study import Study
from altcore.words import counted, listed

_SLIGHT = 0.1  # Of the failures by the B-life. A mode with a smaller share is not worth doubts about its model.


class ModeProgress(Record):
    """`expected` is by the planning values, for the time that the units have had. None if they lack the mode."""

    name: str
    failures: int
    expected: float | None
    surprise: float | None
    in_use: bool


def findings_for(study: Study, results: Pilot, pilot: Pilot | None = None, earlier: Sequence[Caution] = ()) -> Findings:
    return (ModeFindings if study.modes else Findings)(study, results, pilot, earlier)


class ModeFindings(Findings):
    """Each mode in use is fitted alone, in its planned form. If one cannot be, there is no estimate of the life."""

    def __init__(
        self, study: Study, results: Pilot, pilot: Pilot | None = None, earlier: Sequence[Caution] = ()
    ) -> None:
        self.study, self._pilot, self._earlier, self._pooling = study, pilot, earlier, None
        if results.mode is None and results.failures:
            raise PilotError(
                f"The study has the failure modes {listed(repr(one.name) for one in study.modes)}, but the file "
                "does not say which each failure was. Give a column that does the role Failure mode (--mode)."
            )
        own, self.notes = matched(study, results)
        each = tuple((name, matched(study, one)[0]) for name, one in results.each_mode)
        self.data = self.own = _as_named(replace(own, each_mode=each, failure_modes=()), study.modes)
        self.fit: ModesFit | None = None
        self.profile, self.bounds, self.shortfall = None, None, ""
        data, self._axes = without_held(study, self.own)
        data = replace(data, each_mode=tuple((name, one.along(self._axes)) for name, one in data.each_mode))
        self.use = study.use.along(self._axes)
        try:
            self.fit = ModesFit.of([self._part(data, mode) for mode in study.modes if mode.in_use], data)
        except PilotError as error:
            self.shortfall = str(error)
        else:
            self.bounds = bounds_of(self.fit, self.use, study.target.quantile)
            self.profile = self.bounds.profile  # type: ignore[assignment]

    def _part(self, data: Pilot, mode: Mode) -> Part:
        own, names = data.failing_by(mode.name).observed(), {one.name for one in data.dimensions}
        form = ModelForm(
            distribution=mode.model.distribution,
            relations=[mode.model.relations[axis] for axis in self._axes],
            interactions=[pair for pair in mode.model.interactions if names.issuperset(pair)],
        )
        if not own.failures:
            raise PilotError(f"No unit has failed by {mode.name!r}.")
        try:
            return Part(mode.name, fit_form(own, form, self.study.alone(mode.model).known.of_stresses(self._axes)), own)
        except PilotError as error:
            raise PilotError(f"For {mode.name!r}: {error}".replace("the pilot has", "the results have")) from None

    @property
    def model(self) -> LifeModel:
        """A mode that occurs only on test keeps its planning values."""
        study = self.study

        def fitted(mode: Mode) -> LifeModel:
            known = study.alone(mode.model).known
            return Profile(self.own.failing_by(mode.name), mode.model, study.use, study.target.quantile, known).model

        return model_of([one.replace(model=fitted(one)) if one.in_use else one for one in study.modes])

    @property
    def only_a_bound(self) -> bool:
        return False

    @property
    def unplanned(self) -> list[str]:
        """Modes that the study lacks, unless the user has ignored them."""
        known = {*(one.name for one in self.study.modes), *self.own.ignored_modes}
        return [name for name in self.own.causes if name not in known]

    @property
    def verdict(self) -> Verdict | None:
        """Failures that no mode accounts for could only shorten the life."""
        verdict = super().verdict
        return "not yet shown" if verdict == "shown" and self.unplanned else verdict

    @cached_property
    def modes(self) -> list[ModeProgress]:
        """A mode's failures less its cumulative hazard over all the time on test have a mean of zero."""
        found, counts = [], self.own.causes
        for mode in self.study.modes:
            data, model = self.own.failing_by(mode.name).observed(), mode.model
            times = np.where(data.failed, (data.lower + data.last_seen) / 2, data.lower)
            hazard = -model.law.log_survival(model.standardised(times, data.points, data.dimensions))
            mean, count = float(data.count @ hazard), data.failures
            surprise = min(1, 2 * special.pdtr(count, mean), 2 * special.pdtrc(count - 1, mean) if count else 1)
            found.append(
                ModeProgress(name=mode.name, failures=count, expected=mean, surprise=surprise, in_use=mode.in_use)
            )
        return found + [
            ModeProgress(name=name, failures=count, expected=None, surprise=None, in_use=False)
            for name, count in counts.items()
            if name not in [one.name for one in found]
        ]

    @property
    def refuting_modes(self) -> list[ModeProgress]:
        size = len(self.study.modes)
        return [one for one in self.modes if one.surprise is not None and one.surprise * size < 1 - BAND]

    @cached_property
    def planning_values_stand(self) -> bool:
        return not (self.refuting_levels or self.refuting_modes)

    @cached_property
    def checked(self) -> None:
        """Each mode has its own checks."""

    @cached_property
    def cautions(self) -> list[Caution]:
        own = self.own
        found = import_cautions(own, "the results file") + unknown_causes(own) + coarse_readouts(own)
        found += [Caution(kind=kind, text=text) for kind, text in self._doubts()]
        found += ignored(
            own, dict.fromkeys([*(one.name for one in self.study.modes if not one.in_use), *own.ignored_modes])
        )
        if self.fit:
            shares = self.fit.shares(self.use, self.study.target.quantile)
            parts = sorted(self.fit.used, key=lambda one: -shares[one.name])
            found += of_each({one.name: self._of_model(one) * (shares[one.name] > _SLIGHT) for one in parts})
        found += self.study.cycling.cautions(self.study.factors) if self.study.cycling else ()
        if self.verdict and np.isinf(own.upper).any():
            found.append(Caution(kind="several_looks", text=SEVERAL_LOOKS))
        return found

    def _of_model(self, part: Part) -> list[Caution]:
        assert part.data is not None
        data, own = replace(part.data, guesses=()), part.fit
        try:
            fits = fit(data, known=own.known, relations=[own.model.relations] if own.known.slopes else None)
        except PilotError:
            fits = Fits((own,), ())
        text = f"Units failed at too few levels to check that the {own.model.curve.label} model holds."
        untested = Caution(kind="cannot_check", text=text)
        doubts = model_cautions(data, fits, own.model, self.use, self.study.target.quantile)
        return [untested if one.kind == "relation_untested" else one for one in doubts]

    def _doubts(self) -> Iterator[tuple[str, str]]:
        for name in (one for one in self.unplanned if one != UNKNOWN_CAUSE):
            yield (
                "mode_not_planned",
                f"The study has no mode {name!r:.60}, which has {counted(self.own.causes[name], 'failure')}, on "
                f"{lines_of(self.own, name)}. The life leaves it out, so no requirement can be demonstrated. Correct "
                "the name, count it as another mode (--merge-mode), or if it cannot occur in use take its failures as "
                "suspensions (untick it, or --ignore-mode).",
            )
        if self.fit is None:
            yield "too_few_failures", f"There is no fit yet, since each mode in use needs one. {self.shortfall}"
        if not self.planning_values_stand:
            then = "Go by the fit to the results" if self.fit else "Revise them on the Model page"
            yield (
                "planning_values_refuted",
                "The planning values no longer stand: the failures are too far from what they predicted. "
                f"{then}, and do not rely on what the plan promised.",
            )


def _as_named(data: Pilot, modes: Sequence[Mode]) -> Pilot:
    """In the study's own spelling."""
    names = {one.name.casefold().strip(): one.name for one in modes}

    def named(name: str) -> str:
        return names.get(name.casefold(), name)

    labels = None if data.mode is None else np.array([named(name) for name in data.mode], dtype=object)
    ignored_modes = tuple(name for name in data.ignored_modes if name.casefold() not in names)
    each = tuple((named(name), one) for name, one in data.each_mode)
    return replace(data, mode=labels, ignored_modes=ignored_modes, each_mode=each)
