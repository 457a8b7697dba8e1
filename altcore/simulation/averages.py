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


class Control:
    """A control variate of mean 0 and variance 1, and its square. One serves every average over the same tests."""

    def __init__(self, values: Floats) -> None:
        # Two series at right angles, each with its sum of squares and how far its mean strayed.
        self.series: list[tuple[Floats, Floats, Floats]] = []
        if values.shape[1] >= _FEWEST_FOR_CONTROL and values.any():
            drift = values.mean(axis=1)
            first, second = values - drift[:, None], values * values
            size, second_mean = _size(first), second.mean(axis=1)
            overlap = row_dots(first, second) / size
            second -= second_mean[:, None] + overlap[:, None] * first
            self.series = [(first, size, drift), (second, _size(second), second_mean - 1 - overlap * drift)]


def average(values: Floats, control: Control, positive: bool = True) -> Average:
    """The mean of each row without its NaNs, corrected for how far the control strayed."""
    missing, count = np.isnan(values), np.full(len(values), values.shape[1])
    if missing.any():
        count -= np.count_nonzero(missing, axis=1)
        values = np.where(missing, 0, values)
    mean = values.sum(axis=1) / np.maximum(count, 1)
    noise = values - mean[:, None]
    noise[missing] = 0
    if control.series:
        # Where most tests are unusable the control is too skewed for a sample to show its variance.
        trusted, correction = count > 0.5 * values.shape[1], np.zeros_like(mean)
        for series, size, drift in control.series:
            slope = trusted * row_dots(series, noise) / size
            noise -= slope[:, None] * series
            correction += slope * drift * values.shape[1] / np.maximum(count, 1)
        mean = np.clip(mean - correction, mean / 2, mean * 2) if positive else mean - correction
    noise *= 1 / np.maximum(count, 1)[:, None]
    return Average(np.where(count > 0, mean, np.nan), noise)


def _size(series: Floats) -> Floats:
    return np.maximum(row_dots(series, series), 1e-300)


def row_dots(left: Floats, right: Floats) -> Floats:
    # Not BLAS: its threads add in an order that depends on the cores, and then spin on the ones that the kernels need.
    return np.einsum("pr,pr->p", left, right)
