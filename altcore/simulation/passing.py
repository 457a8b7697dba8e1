"""Whether a test shows the required life: its signed root must exceed a critical value found by simulation.

That value is the `confidence` quantile of the root over usable tests of a product that only just meets the claim.
"""

import numpy as np
from scipy import special

from altcore.arrays import Floats
from altcore.simulation.averages import Average
from altcore.simulation.simulator import Outcomes
from altcore.study.study import Study

_RAMP = 0.8  # The width, in roots, over which a blurred verdict goes from fail to pass.


def critical_values(borderline_root: Floats, confidence: float) -> Floats:
    """For each plan. It is infinite if no test was usable."""
    ordered = np.sort(borderline_root, axis=1)
    usable = np.count_nonzero(~np.isnan(ordered), axis=1)
    rank = np.clip(np.ceil(confidence * (usable + 1)).astype(int), 1, np.maximum(usable, 1))
    return np.where(usable > 0, ordered[np.arange(len(ordered)), rank - 1], np.inf)


def pass_chance(study: Study, outcomes: Outcomes, blurred: bool = False) -> Average:
    """The share of all tests that pass. Its noise includes that of the critical value.

    Blurring both verdicts alike barely moves it, but lets a search tell apart plans that differ by little.
    """
    root, borderline = outcomes.signed_root, outcomes.borderline_root
    assert root is not None and borderline is not None
    critical, allowed = critical_values(borderline, study.target.confidence)[:, None], 1 - study.target.confidence
    (soft, density), (soft_false, false_density) = _blurred(root, critical), _blurred(borderline, critical)
    passed, false = (soft, soft_false) if blurred else (root > critical, borderline > critical)
    # A critical value that lets too many borderline tests pass does the same for the true product, in this ratio.
    surplus = (false - allowed * ~np.isnan(borderline)) * (density / np.maximum(false_density, 1e-3))
    noise = passed - surplus
    mean = noise.mean(axis=1)
    noise -= mean[:, None]
    noise /= noise.shape[1]
    return Average(np.clip(mean, 0, 1) if blurred else passed.mean(axis=1), noise)


def uncorrected_false_pass(study: Study, outcomes: Outcomes) -> Floats:
    """How often the usual bound, which takes the root as normal, passes a borderline product."""
    assert outcomes.borderline_root is not None
    return (outcomes.borderline_root > special.ndtri(study.target.confidence)).mean(axis=1)


def _blurred(root: Floats, critical: Floats) -> tuple[Floats, Floats]:
    """Each test's verdict on a ramp, and the density of the roots at the critical value."""
    ramp = (root - (critical - _RAMP / 2)) * (1 / _RAMP)
    density = np.count_nonzero((ramp > 0) & (ramp < 1), axis=1, keepdims=True) / (_RAMP * root.shape[1])
    return np.minimum(np.fmax(ramp, 0), 1), density
