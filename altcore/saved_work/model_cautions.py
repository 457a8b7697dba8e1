"""The doubts about a study's model, which go beside every figure that rests on it."""

from functools import lru_cache

import numpy as np

from altcore.caution import Caution
from altcore.life.degradation import Degradation
from altcore.life.exposure import Exposure, Point, Use
from altcore.life.model import LifeModel, ModelForm
from altcore.life.stresses import Dimension, Dimensions
from altcore.pilot.cautions import cautions, curve_cautions, import_cautions
from altcore.pilot.data import Pilot
from altcore.pilot.degradation.cautions import degradation_cautions
from altcore.pilot.fitting import Fits
from altcore.saved_work.pilot_file import Evidence
from altcore.study.study import Study


def model_cautions(study: Study, evidence: Evidence) -> tuple[Caution, ...]:
    """Cached, so that it may be asked for at every draw of a page."""
    design, ends = study.use.simplest, tuple(map(tuple, study.corners[[0, -1]].tolist()))
    units, goal = (dimensions_of(study), study.time_unit), (design, study.target.quantile)
    if evidence.measurements:
        return drift_cautions(study.model, study.degradation, *units, evidence, *goal, ends)
    found = cached_cautions(study.model, *units, evidence.pilot, evidence.fits, *goal, ends, evidence.left_out)
    return found + (study.cycling.cautions(study.factors) if study.cycling else ())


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
    if pilot and fits and usable and set(pilot.dimensions) < set(dimensions):
        # A typed stress that joins the pilot's leaves its doubts standing.
        axes = [dimensions.index(one) for one in pilot.dimensions]
        form = ModelForm(distribution=model.distribution, relations=[model.relations[axis] for axis in axes])
        if fit := fits.find(form):
            own = cautions(pilot, fits, fit.model, Exposure.of(design).along(axes) if design else None, quantile)
            found = [one for one in own if one.kind not in {other.kind for other in found}] + found
    return tuple([one for one in (import_cautions(pilot) if pilot else ()) if one not in found] + found)
