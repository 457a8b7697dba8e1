"""The doubts about a study's model, which go beside every figure that rests on it."""

from functools import lru_cache

import numpy as np

from altcore.caution import Caution
from altcore.life.model import LifeModel
from altcore.life.stresses import Dimension, Dimensions
from altcore.pilot.cautions import cautions, curve_cautions
from altcore.pilot.data import Pilot
from altcore.pilot.fitting import Fits
from altcore.saved_work.pilot_file import Evidence
from altcore.study.study import Study

Point = tuple[float, ...]


def model_cautions(study: Study, evidence: Evidence) -> tuple[Caution, ...]:
    """Cached, so that it may be asked for at every draw of a page."""
    dimensions = dimensions_of(study)
    data = data_for(evidence, dimensions, study.time_unit)
    design, ends = tuple(study.design_point.tolist()), tuple(map(tuple, study.corners[[0, -1]].tolist()))
    return cached_cautions(study.model, dimensions, data, design, study.target.quantile, ends)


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
    data: tuple[Pilot, Fits] | None,
    design: Point | None,
    quantile: float,
    tested: tuple[Point, ...],
) -> tuple[Caution, ...]:
    """`tested` spans the points of the test, as far as they are known."""
    if data:
        return tuple(cautions(*data, model, design, quantile, tested or None))
    return tuple(curve_cautions(model, dimensions, np.array(design), np.array(tested))) if design and tested else ()
