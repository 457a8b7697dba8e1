"""The caution for a mission profile that goes further than a test does."""

from functools import partial

import numpy as np

from altcore.arrays import Floats
from altcore.life.exposure import Exposure, UseLike
from altcore.life.model import LifeModel
from altcore.life.stresses import Dimensions, as_stress, condition
from altcore.words import listed, percent


def beyond_tested(
    use: UseLike | None, model: LifeModel, dimensions: Dimensions, tested: Floats, verb: str
) -> str | None:
    """Of the rows of a mission profile that are harsher, in some stress, than any of these points."""
    exposure = None if use is None else Exposure.of(use)
    undefined = partial(model.curve.objection, axes=dimensions)
    if exposure is None or exposure.is_constant or exposure.objection(undefined, dimensions) or undefined(tested):
        return None
    # Each stress is harsh at whichever end shortens life, as a low frequency does.
    points, top = exposure.points, tested[model.location(tested, dimensions).argmin()]
    inside = np.clip(points, tested.min(axis=0), tested.max(axis=0))
    alone = [np.where(np.eye(top.size, dtype=bool), side[:, None], top) for side in (points, inside)]
    beyond = (model.location(alone[0], dimensions) < model.location(alone[1], dimensions) - 1e-9).any(axis=1)
    if not beyond.any():
        return None
    above = {as_stress(point) for point in points[beyond]}
    rows = [n for n, row in enumerate(exposure.rows, start=1) if row.share and row.stress in above]
    share = float(exposure.damage(model.location(points, dimensions))[beyond].sum())
    which = f"Row {rows[0]}" if len(rows) == 1 else f"Rows {listed(map(str, rows))}"
    worst = condition(points[beyond][model.location(points[beyond], dimensions).argmin()], dimensions)
    return (
        f"{which} of the mission profile ({'up to ' * (len(rows) > 1)}{worst}; {percent(share)} of the damage) "
        f"{'lies' if len(rows) == 1 else 'lie'} above the harshest level {verb}, {condition(top, dimensions)}. "
        "A failure mode that starts only there would be missed. Test at least as high as the profile goes."
    )
