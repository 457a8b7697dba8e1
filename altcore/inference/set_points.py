"""Observed lives at a study's chamber profiles, whichever of their stresses the file gives."""

from dataclasses import replace

import numpy as np

from altcore.errors import PilotError
from altcore.life.cycles import describes_cycles
from altcore.life.stresses import Dimension, condition
from altcore.pilot.data import Pilot
from altcore.study.study import Study
from altcore.words import listed


def at_set_points(study: Study, data: Pilot) -> Pilot:
    """With the study's own stresses, if the file has fewer or more and each of its levels is a chamber profile."""
    if not (study.cycling and describes_cycles(data.dimensions)):
        return data
    profiles, (levels, rows) = study.cycling.chamber_profiles, np.unique(data.points, axis=0, return_inverse=True)
    # A file's set points tell apart profiles that its stresses do not.
    named = [one for one in profiles if any(line.startswith(one.ends) for line in data.cycles)]
    found = [
        [one for one in (named if data.cycles else profiles) if np.allclose(one.point(data.dimensions), level, 1e-4, 0)]
        for level in levels
    ]
    if all(len(own) == 1 for own in found):
        points = np.array([own[0].point(study.factors) for own in found])[rows.ravel()]
        dimensions = tuple(Dimension(name=one.name, unit=one.unit) for one in study.factors)
        cycles = tuple(own[0].words for own in found)
        return replace(data, stress=points if dimensions[1:] else points[:, 0], dimensions=dimensions, cycles=cycles)
    if len(data.dimensions) != len(study.factors):
        level = next(level for level, own in zip(levels, found, strict=True) if len(own) != 1)
        raise PilotError(
            f"The file's level at {condition(level, data.dimensions)} is not clearly one of the study's chamber "
            f"profiles. Add the profile to the study, or give the file the columns "
            f"{listed(repr(one.title) for one in study.factors)}."
        )
    return data
