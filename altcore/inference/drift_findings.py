"""What the measurements of a degradation test, whole or so far, say of the life and of the planning values."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import special

from altcore.caution import Caution
from altcore.errors import AltError, PilotError
from altcore.inference.degradation_bounds import DegradationBounds
from altcore.inference.drift_progress import LevelDrift, Progress
from altcore.inference.findings import SEVERAL_LOOKS, Verdict, verdict_of
from altcore.inference.matching import matched, without_held
from altcore.inference.progress import BAND
from altcore.life.degradation import Degradation
from altcore.life.model import ModelForm
from altcore.pilot.cautions import import_cautions
from altcore.pilot.degradation.cautions import degradation_cautions
from altcore.pilot.degradation.drift import Drift, Layout, as_pilot, usable
from altcore.pilot.degradation.failure import LIMIT, Failure, on_scale
from altcore.pilot.degradation.fitted import DegradationFit
from altcore.pilot.degradation.fitting import DegradationFits, fit_path, log_objection
from altcore.pilot.degradation.profile import DegradationProfile
from altcore.pilot.measurements import Measurements
from altcore.pilot.reading.text.units import conversion, standard_unit
from altcore.study.study import Study
from altcore.words import number, quantity, symbol

_OTHER_START = 0.25  # Of the change to the limit.
_LASTING = {"lack_of_fit", "poor_model", "models_disagree", "paths_level_off", "paths_speed_up", "paths_turn"}


class DriftFindings:
    """The study's model is fitted on its scale and with its power of time. Without a `fit`, `shortfall` says why.

    `failure` is by default the study's limit. `earlier` holds the doubts that the pilot raised about the model.
    """

    def __init__(
        self, study: Study, results: Measurements, failure: Failure | None = None, earlier: Sequence[Caution] = ()
    ) -> None:
        if study.degradation is None:
            raise PilotError(
                "The file holds measurements of degradation, but the study is of failure times. Check that this is "
                "the right file."
            )
        self.study, self.planned, self._earlier = study, study.degradation, earlier
        self.own, self.notes = _matched(study, study.degradation, results)
        self.failure = failure or Failure(LIMIT, self.planned.limit)
        self.layout = Layout(usable(self.own)) if self.own.aged.any() else None
        self.progress = Progress(study, self.layout) if self.layout else None
        self.levels: list[LevelDrift] = self.progress.levels() if self.progress else []
        self.fit: DegradationFit | None = None
        self.bounds: DegradationBounds | None = None
        self.shortfall, self.use = "", study.use
        try:
            fit = self._fitted()
            self.fit, self.bounds = fit, DegradationBounds(DegradationProfile(fit, self.use, study.target.quantile))
        except AltError as error:
            self.shortfall = str(error)

    def _fitted(self) -> DegradationFit:
        """Without the stresses that never leave their value in use."""
        study, planned, drift = self.study, self.planned, Drift.of(self.own, self.failure)
        if planned.scale == "log" and (objection := log_objection(drift)):
            raise PilotError(objection)
        varied, axes = without_held(study, drift.tested)
        drift = replace(
            drift, data=replace(drift.data, points=drift.data.points[:, axes], dimensions=varied.dimensions)
        )
        whole, names, known = study.fitted_form, {one.name for one in varied.dimensions}, study.known.of_stresses(axes)
        form = ModelForm(
            distribution=whole.distribution,
            relations=[whole.relations[axis] for axis in axes],
            interactions=[pair for pair in whole.interactions if names.issuperset(pair)],
        )
        if planned.destructive and known.sigma:
            known = replace(known, sigma=known.sigma * planned.exponent * planned.change)
        self.use = study.use.along(axes)
        return fit_path(drift, form, planned.scale, planned.exponent, known)

    @cached_property
    def past_limit(self) -> int:
        """The units with a reading at it or beyond."""
        if not (layout := self.layout):
            return 0
        values, way = layout.data.value, math.copysign(1, self.planned.limit - self.planned.start)
        starts = np.repeat(values[layout.first], layout.counts) if layout.repeated else self.planned.start
        past = way * (values - self.failure.limit(starts)) >= 0
        return int(np.logical_or.reduceat(past, layout.first).sum())

    @cached_property
    def one_sided(self) -> tuple[float, float] | None:
        """The lower and the upper bound, each at the study's confidence."""
        confidence = self.study.target.confidence
        return (self.bounds.bound(confidence), self.bounds.bound(1 - confidence)) if self.bounds else None

    @property
    def verdict(self) -> Verdict | None:
        required = self.study.target.required_life
        return None if required is None else verdict_of(self.one_sided, required)

    @property
    def refuting_levels(self) -> list[LevelDrift]:
        """Those too far out for chance, even though several levels each had their chance to be."""
        return [level for level in self.levels if level.surprise * len(self.levels) < 1 - BAND]

    @cached_property
    def cautions(self) -> list[Caution]:
        own = self.own.at(np.arange(0))
        found = import_cautions(as_pilot(self.own, own.points, own.time, own.time, own.line), "the results file")
        found += [Caution(kind=kind, text=text) for kind, text in self._doubts()]
        if fit := self.fit:
            goal = self.use.simplest, self.study.target.quantile
            for doubt in degradation_cautions(DegradationFits((fit,), ()), fit, *goal):
                # The model was chosen before the test, so advice on choosing one comes too late.
                text = f"The test has too few levels to check that the {fit.model.curve.label} model holds."
                doubt = Caution(kind="cannot_check", text=text) if doubt.kind == "relation_untested" else doubt
                found += [doubt] * (doubt.kind != "unconfirmed_import")
        if not self.fit or "cannot_check" in (said := {one.kind for one in found}):
            kinds = _LASTING - said if self.fit else _LASTING
            found += [one.replace(text=f"From the pilot: {one.text}") for one in self._earlier if one.kind in kinds]
        if self.verdict == "shown":
            found.append(Caution(kind="several_looks", text=SEVERAL_LOOKS))
        return found

    def _doubts(self) -> Iterator[tuple[str, str]]:
        planned, fresh = self.planned, self.own.value[~self.own.aged]
        if not self.fit:
            yield "no_fit_yet", f"There is no fit yet. {self.shortfall}"
        if fresh.size:
            off = abs(float(np.mean(on_scale(fresh, planned.scale) - on_scale(planned.start, planned.scale))))
            if off > max(_OTHER_START * planned.change, special.ndtri(0.999) * planned.noise / math.sqrt(fresh.size)):
                found, wanted = (quantity(one, planned.unit) for one in (float(np.median(fresh)), planned.start))
                text = f"The units start at about {found}, but the plan took {wanted}."
                yield "other_start", f"{text} Check that the file has the study's property and unit, and the limit."
        if self.refuting_levels:
            then = "Go by the fit to the results" if self.fit else "Revise them on the Model page"
            text = "The planning values no longer stand: the drift is too far from what they predicted."
            yield "planning_values_refuted", f"{text} {then}, and do not rely on what the plan promised."
        if self.fit:
            text = f"The power of time is held at the study's {number(planned.exponent)}"
            yield "exponent_known", f"{text}, and the interval does not allow for an error in it."


def _matched(study: Study, planned: Degradation, data: Measurements) -> tuple[Measurements, list[str]]:
    """In the study's stresses and units, without missed readings."""
    data = data.at(np.isfinite(data.value))
    if data.kind != planned.kind and data.aged.any():
        ours = "each unit once" if planned.destructive else "each unit repeatedly"
        fix = "Mark the column that names the units as unused" if planned.destructive else "Name each row's unit"
        raise PilotError(f"The study measures {ours}, but the file holds {data.kind} measurements. {fix}.")
    rows = (data.aged | (data.unit is not None)) & np.isfinite(data.points).all(axis=1)
    points, time, notes = np.full((len(rows), len(study.factors)), np.nan), data.time.copy(), list[str]()
    if rows.any():
        own = as_pilot(data, data.points[rows], data.time[rows], data.time[rows], np.ones(rows.sum(), dtype=np.int64))
        own, notes = matched(study, own)
        points[rows], time[rows] = own.points, own.lower
        data = replace(data, dimensions=own.dimensions, time_unit=own.time_unit)
    given, wanted, value, measure = (
        standard_unit(data.measure.unit),
        standard_unit(planned.unit),
        data.value,
        data.measure,
    )
    if given and wanted and given != wanted:
        if (change := conversion(given, wanted)) is None:
            raise PilotError(
                f"The file's {measure.name!r} is in {symbol(measure.unit)}, which cannot be converted to the study's "
                f"{planned.unit}. Check that this is the right file and column (--measure)."
            )
        notes.append(f"The readings are converted from {measure.unit} to the study's {planned.unit}.")
        value, measure = value * change[0] + change[1], measure.replace(unit=planned.unit)
    return replace(data, points=points, time=time, value=value, measure=measure), notes
