"""A kind of test with closed-form answers: each unit's normal log life is measured, unless its reading is lost.

In theta = (mean, ln sigma) the likelihood is not concave, and the target is curved.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import special

from altcore.simulation.general.kind import Kind, Numbers, Setup
from altcore.simulation.kernels.elementary import exponentials
from altcore.simulation.kernels.lanes import LANES, compiled, double, where

MEAN, SIGMA, Z, LOST = 1.0, 0.7, -1.5, 0.3


class Tables(NamedTuple):
    units: np.ndarray


@dataclass(frozen=True)
class LostReadings(Kind):
    units: int
    mean: float = MEAN

    @property
    def noise_rows(self):
        return 2 * self.units

    def numbers(self, uniform):
        noise = uniform.astype(np.float32)
        noise[:, ::2] = special.ndtri(uniform[:, ::2])
        return Numbers(noise, np.full((1, 1, LANES), self.mean), self.mean + Z * SIGMA)

    def setup(self, plans, bent=False, probes=None):
        return Setup(Tables(plans.units.sum(axis=1)), len(plans), parameters=2, record_rows=3, levels=1)

    def making_true(self, life):
        return replace(self, mean=math.log(life) - Z * SIGMA)


@compiled
def record(tables, test, theta, failures):
    count = total = squares = double(0.0)
    for unit in range(tables.units[test.plan]):
        kept = where(test.noise[2 * unit + 1] > LOST, double(1.0), 0.0)
        log_life = test.truth[0] + SIGMA * double(test.noise[2 * unit])
        count, total, squares = count + kept, total + kept * log_life, squares + kept * log_life * log_life
    test.record[0], test.record[1], test.record[2], failures[0] = count, total, squares, count
    theta[0], theta[1] = test.truth[0], double(math.log(SIGMA))
    return count > 1.0


@compiled
def log_likelihood(tables, test, theta, score, information):
    count, weight = test.record[0], exponentials(-2.0 * theta[1])[0]
    first = test.record[1] - count * theta[0]
    second = test.record[2] - theta[0] * (test.record[1] + first)
    score[0], score[1] = first * weight, second * weight - count
    information[0], information[2], information[3] = count * weight, 2.0 * first * weight, 2.0 * second * weight
    return -count * theta[1] - 0.5 * second * weight


@compiled
def target(tables, test, which, theta, gradient):
    gradient[0], gradient[1] = double(1.0), Z * exponentials(theta[1])[0]
    return theta[0] + gradient[1]
