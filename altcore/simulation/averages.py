"""Averages over the usable replicates, made more precise by control variates."""

from dataclasses import dataclass

import numpy as np

from altcore.arrays import Floats

_FEWEST_FOR_CONTROL = 500


@dataclass(frozen=True)
class Average:
    """Each plan's mean, and each replicate's share of its Monte Carlo error.

    The covariance of two plans' means is the dot product of their `noise`, so differences between plans are paired.
    """

    mean: Floats
    noise: Floats

    def root(self) -> "Average":
        root = np.sqrt(self.mean)
        return Average(root, self.noise / np.maximum(2 * root, 1e-300)[:, None])


def average(values: Floats, control: Floats, positive: bool = True) -> Average:
    """The mean of each row without its NaNs, corrected for how far `control` strayed from mean 0 and variance 1."""
    missing = np.isnan(values)
    count = values.shape[1] - missing.sum(axis=1)
    noise = np.where(missing, 0, values)
    mean = noise.sum(axis=1) / np.maximum(count, 1)
    noise -= mean[:, None]
    noise[missing] = 0
    if values.shape[1] >= _FEWEST_FOR_CONTROL and control.any():
        # Where most tests are unusable the control is too skewed for a sample to show its variance.
        trusted = count > 0.5 * values.shape[1]
        correction = _regress(noise, control, trusted) * values.shape[1] / np.maximum(count, 1)
        mean = np.clip(mean - correction, mean / 2, mean * 2) if positive else mean - correction
    noise /= np.maximum(count, 1)[:, None]
    return Average(np.where(count > 0, mean, np.nan), noise)


def _regress(noise: Floats, control: Floats, trusted: np.ndarray) -> Floats:
    """Remove from `noise` what the control and its square explain, and return their effect on its mean."""

    def slope(on: Floats, values: Floats) -> Floats:
        return (trusted * row_dots(on, values) / np.maximum(row_dots(on, on), 1e-300))[:, None]

    first_drift = control.mean(axis=1, keepdims=True)
    first, second = control - first_drift, control * control
    second_mean = second.mean(axis=1, keepdims=True)
    overlap = slope(first, second)
    second -= second_mean + overlap * first
    first_slope, second_slope = slope(first, noise), slope(second, noise)
    noise -= first_slope * first + second_slope * second
    return (first_slope * first_drift + second_slope * (second_mean - 1 - overlap * first_drift))[:, 0]


def row_dots(left: Floats, right: Floats) -> Floats:
    # Not BLAS: its threads add in an order that depends on the cores, and then spin on the ones that the kernels need.
    return np.einsum("pr,pr->p", left, right)
