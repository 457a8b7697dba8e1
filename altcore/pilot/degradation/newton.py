"""The maximum of a smooth function within bounds, from its value and gradient."""

import math
from collections.abc import Callable

import numpy as np

from altcore.arrays import Floats

Objective = Callable[[Floats], tuple[float, Floats]]
_MOST_STEPS, _LONGEST, _STEP = 80, 2.0, 1e-5


def climb(
    function: Objective, start: Floats, bounds: Floats, tolerance: float = 1e-10, sketch: Objective | None = None
) -> tuple[Floats, float]:
    """Damped Newton steps. The curvature is measured when BFGS updates stop doing well, on a `sketch` if any."""
    x, last = np.clip(start, *bounds), math.inf
    bend: Floats | None = None
    (value, gradient), small = function(x), max(1e-4, 100 * tolerance)
    for _ in range(_MOST_STEPS if math.isfinite(value) else 0):
        fresh = bend is None
        if bend is None:
            bend = curvature(sketch, x, sketch(x)[1]) if sketch else curvature(function, x)
        inside = ~(((x <= bounds[0]) & (gradient < 0)) | ((x >= bounds[1]) & (gradient > 0)))
        step, root = np.zeros(len(x)), inverse_root(bend[np.ix_(inside, inside)])
        step[inside] = root @ (root.T @ gradient[inside])
        if (promise := float(gradient @ step)) < tolerance:
            break
        step *= min(1, _LONGEST / np.abs(step).max())
        # Next to the maximum, what is left to gain may be less than the error of an integral.
        for halved in range(2 if promise < small else 14):
            tried = np.clip(x + step / 3**halved, *bounds)
            reached, slope = function(tried)
            if reached > value:
                break
        else:
            if fresh or promise < small:
                break
            bend = None
            continue
        if fresh and reached - value < 100 * tolerance and halved:
            return tried, reached
        moved, turned = tried - x, gradient - slope
        x, value, gradient, pull = tried, reached, slope, bend @ moved
        if halved or promise > last / 2 or min(moved @ turned, moved @ pull) <= 0:
            bend = None
        else:
            bend = bend + np.outer(turned, turned) / (moved @ turned) - np.outer(pull, pull) / (moved @ pull)
        last = promise
    return x, value


def curvature(function: Objective, x: Floats, gradient: Floats | None = None) -> Floats:
    """Minus the second derivatives. Given the gradient at x, they take half as long and are less exact."""
    steps = _STEP * np.eye(len(x))
    ahead = np.array([function(x + step)[1] for step in steps]).reshape(steps.shape)
    behind = np.array([function(x - step)[1] for step in steps]) if gradient is None else gradient
    bend = np.nan_to_num((behind - ahead) / (_STEP * (2 if gradient is None else 1)))
    return (bend + bend.T) / 2


def inverse_root(bend: Floats) -> Floats:
    """R with R @ R.T the inverse, after any direction that curves the wrong way is turned over."""
    sizes = np.sqrt(np.maximum(np.abs(np.diag(bend)), 1e-12))
    values, vectors = np.linalg.eigh(bend / np.outer(sizes, sizes))
    return vectors / np.sqrt(np.maximum(np.abs(values), 1e-12)) / sizes[:, None]
