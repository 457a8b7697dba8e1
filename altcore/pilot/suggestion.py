"""Which fit to start from. AIC judges a curve within the tested range, but the plan rests on it far outside."""

import itertools
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from altcore.arrays import Floats
from altcore.life.exposure import Exposure, UseLike
from altcore.life.named import kind_of

if TYPE_CHECKING:
    from altcore.pilot.fitting import Fit

ALIKE_AIC = 2
REFUTED_AIC = 10


def suggestion(fits: Sequence["Fit"], tested: ArrayLike, use: UseLike | None) -> "Fit":
    """`fits` are in order of AIC, and `tested` spans the pilot's points."""
    span = np.reshape(tested, (-1, len(fits[0].basis.dimensions)))
    if use is not None and (defined := [fit for fit in fits if not fit.objection(use)]):
        fits, span = defined, np.vstack([span, Exposure.of(use).points])
    fits = [fit for fit in fits if not _turns(fit, span)] or fits
    fits = [fit for fit in fits if not _needless(fit, fits)]
    physical = next(filter(_is_physical, fits), None)
    if physical and physical.aic - fits[0].aic <= REFUTED_AIC:
        return physical

    def doubts(fit: "Fit") -> tuple[int, bool]:
        return fit.model.curve.size, not any(relation.thermal for relation in fit.model.curve.relations)

    return min((fit for fit in fits if fit.aic - fits[0].aic <= ALIKE_AIC), key=doubts)


def _needless(fit: "Fit", fits: Sequence["Fit"]) -> bool:
    """Changing scatter that does hardly better than one sigma."""
    return fit.model.scatter_changes and any(
        one.model.is_plain
        and (one.model.distribution, one.model.curve) == (fit.model.distribution, fit.model.curve)
        and one.aic - fit.aic <= ALIKE_AIC
        for one in fits
    )


def _is_physical(fit: "Fit") -> bool:
    """Arrhenius for each temperature and an inverse power for the rest, as in Peck's, Black's and their kin."""
    usual = tuple("arrhenius" if kind_of(one) == "temperature" else "power" for one in fit.basis.dimensions)
    return fit.model.relations == usual and not fit.model.interactions


def _turns(fit: "Fit", span: Floats) -> bool:
    """Along any edge of the box around these points. Only a quadratic can."""
    curved = [axis for axis, relation in enumerate(fit.model.curve.relations) if relation.degree > 1]
    if not (curved and span.size):
        return False
    low, high = span.min(axis=0), span.max(axis=0)
    return any(
        fit.model.turning_point(start, np.where(np.arange(low.size) == axis, high, start), fit.basis.dimensions)
        is not None
        for axis in curved
        for start in itertools.product(*zip(low, high, strict=True))
        if start[axis] == low[axis]
    )
