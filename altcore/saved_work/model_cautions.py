"""The doubts about a study's model, which go beside every figure that rests on it."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from altcore.caution import Caution
from altcore.life.degradation import Degradation
from altcore.life.exposure import Exposure, Point, Use
from altcore.life.model import LifeModel, ModelForm
from altcore.life.modes import modes_of
from altcore.life.stresses import Dimension, Dimensions
from altcore.pilot.cautions import PLAUSIBLE_AIC, WIDE_FACTOR, cautions, curve_cautions, import_cautions
from altcore.pilot.data import Pilot
from altcore.pilot.degradation.cautions import degradation_cautions
from altcore.pilot.fitted import without_error
from altcore.pilot.fitting import Fits
from altcore.pilot.modes.cautions import of_each, unaccounted
from altcore.pilot.modes.fitting import ModeFits
from altcore.pilot.scatter_cautions import turning_back
from altcore.saved_work.pilot_file import Evidence
from altcore.study.study import Study


def model_cautions(study: Study, evidence: Evidence) -> tuple[Caution, ...]:
    """Cached, so that it may be asked for at every draw of a page."""
    design, ends = study.use.simplest, tuple(map(tuple, study.corners[[0, -1]].tolist()))
    units, goal = (dimensions_of(study), study.time_unit), (design, study.target.quantile)
    if evidence.measurements:
        return drift_cautions(study.model, study.degradation, *units, evidence, *goal, ends)
    if study.modes or evidence.mode_fits:
        found = mode_cautions(study.model, *units, evidence, *goal, ends)
    else:
        found = cached_cautions(study.model, *units, evidence.pilot, evidence.fits, *goal, ends, evidence.left_out)
    return found + (study.cycling.cautions(study.factors) if study.cycling else ())


def mode_fits_for(evidence: Evidence, dimensions: Dimensions, time_unit: str | None) -> ModeFits | None:
    """If the pilot has these stresses and units."""
    fits = evidence.mode_fits
    return (
        fits
        if fits and same_stresses(fits.pilot.dimensions, dimensions) and fits.pilot.time_unit == time_unit
        else None
    )


def mode_cautions(
    model: LifeModel,
    dimensions: tuple[Dimension, ...],
    time_unit: str | None,
    evidence: Evidence,
    design: Use | None,
    quantile: float,
    tested: tuple[Point, ...],
) -> tuple[Caution, ...]:
    """Where the model or the pilot has several modes. Edited values keep the doubts of the mode with their name."""
    fits, pilot = evidence.mode_fits, evidence.pilot
    causes = {one.name: one for one in fits.modes if one.fits and one.in_use} if fits else {}
    models = {one.name: one.model for one in modes_of(model) if one.in_use} or {"": model}
    if not modes_of(model) and len(causes) == 1:
        models = dict.fromkeys(causes, model)
    if design and not any(without_error(one, dimensions).objection(design) for one in models.values()):
        use = Exposure.of(design)
        models = dict(sorted(models.items(), key=lambda one: float(one[1].log_life(use, dimensions, quantile))))
    doubts: dict[str, list[Caution]] = {}
    for name, own in models.items():
        data = (causes[name].data, causes[name].fits) if name in causes else (None, None)
        found = cached_cautions(own, dimensions, time_unit, *data, design, quantile, tested, ())
        idle = doubts and design and data[1] and _stays_behind(data[1], next(iter(models.values())), design, quantile)
        doubts[name] = [one for one in found if one.kind not in ("unconfirmed_import", idle and "models_disagree")]
    whole = import_cautions(replace(pilot, failure_modes=()) if fits else pilot) if pilot else []
    return (*whole, *(unaccounted(fits) if fits else ()), *of_each(doubts))


def _stays_behind(fits: Fits, leader: LifeModel, design: Use, quantile: float) -> bool:
    """Whether by every plausible model this mode comes so long after the leading one that their choice is idle."""
    close = [one for one in fits.models if one.aic - fits.models[0].aic <= PLAUSIBLE_AIC and not one.objection(design)]
    if not close or without_error(leader, close[0].basis.dimensions).objection(design):
        return False
    life = without_error(leader, close[0].basis.dimensions).life(design, quantile).estimate
    return all(one.life(design, quantile).estimate > WIDE_FACTOR * life for one in close)


def drift_cautions(
    model: LifeModel,
    drift: Degradation | None,
    dimensions: tuple[Dimension, ...],
    time_unit: str | None,
    evidence: Evidence,
    design: Use | None,
    quantile: float,
    tested: tuple[Point, ...],
) -> tuple[Caution, ...]:
    """Where the pilot measured degradation. Edited values keep the doubts about the fit that they came from."""
    own = cached_cautions(model, dimensions, time_unit, evidence.tested, None, design, quantile, tested, ())
    fits, data = evidence.drift_fits, evidence.measurements
    alike = data and same_stresses(data.dimensions, dimensions) and data.time_unit == time_unit
    if not (fits and drift and alike and (fit := fits.like(model, drift.scale))):
        return own
    found = degradation_cautions(fits, fit, design, quantile, tested)
    return (*found, *(one for one in own if one.kind not in {other.kind for other in found}))


def dimensions_of(study: Study) -> tuple[Dimension, ...]:
    return tuple(Dimension(name=factor.name, unit=factor.unit) for factor in study.factors)


def same_stresses(ours: Dimensions, theirs: Dimensions) -> bool:
    """One stress is known by its unit alone."""
    names = [[one.name for one in side if len(side) > 1] for side in (ours, theirs)]
    return names[0] == names[1] and [one.unit for one in ours] == [one.unit for one in theirs]


def data_for(evidence: Evidence, dimensions: Dimensions, time_unit: str | None) -> tuple[Pilot, Fits] | None:
    """The pilot and its fits, if it has these stresses and units."""
    pilot, fits = evidence.pilot, evidence.fits
    alike = pilot and same_stresses(pilot.dimensions, dimensions) and pilot.time_unit == time_unit
    return (pilot, fits) if pilot and fits and alike else None


@lru_cache(maxsize=64)
def cached_cautions(
    model: LifeModel,
    dimensions: tuple[Dimension, ...],
    time_unit: str | None,
    pilot: Pilot | None,
    fits: Fits | None,
    design: Use | None,
    quantile: float,
    tested: tuple[Point, ...],
    left_out: tuple[str, ...],
) -> tuple[Caution, ...]:
    """`tested` spans the points of the test, as far as they are known."""
    usable = pilot and fits and pilot.time_unit == time_unit
    if pilot and fits and usable and same_stresses(pilot.dimensions, dimensions):
        return tuple(cautions(pilot, fits, model, design, quantile, tested or None, left_out))
    found = curve_cautions(model, dimensions, design, np.array(tested)) if design and tested else []
    found += turning_back(model, dimensions, design, np.array(tested), quantile) if design and tested else []
    if pilot and fits and usable and set(pilot.dimensions) < set(dimensions):
        # A typed stress that joins the pilot's leaves its doubts standing.
        axes = [dimensions.index(one) for one in pilot.dimensions]
        form = ModelForm(distribution=model.distribution, relations=[model.relations[axis] for axis in axes])
        if fit := fits.find(form):
            own = cautions(pilot, fits, fit.model, Exposure.of(design).along(axes) if design else None, quantile)
            found = [one for one in own if one.kind not in {other.kind for other in found}] + found
    return tuple([one for one in (import_cautions(pilot) if pilot else ()) if one not in found] + found)
