"""A kind of test is one module, with a subclass of `Kind` and three `compiled` functions on Lanes.

`record(tables, test, theta, failures) -> Mask`
    Turns `test.noise` and `test.truth` into what the lab would see, in `test.record`, and counts each level's failures.
    Puts start values in theta, which are the true ones if the kind is `assumed`. False if there is too little to fit.
    The fit itself gives up on a ridge, but may take rounding for the top of a likelihood that grows without bound.
`log_likelihood(tables, test, theta, score, information) -> Lanes`
    Of the record, or NaN where theta is impossible. Adds the first derivatives to `score`, and the negated second ones
    to `information[row * test.parameters + column]` for column ≤ row. Both start at zero.
`target(tables, test, which, theta, gradient) -> Lanes`
    The target of that number, with its gradient. NaN where theta means no life, which makes such a fit unusable.

Scale theta so that a change of 1 is a large one. Compiled code is kept by the text of the module and of `general/` and
`kernels/`, so all that it calls must be in those.
"""

import sys
from abc import ABC, abstractmethod
from dataclasses import dataclass
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from altcore.arrays import Floats
from altcore.simulation.candidates import Candidates
from altcore.simulation.kernels.lanes import LANES, Rows
from altcore.simulation.truth import Truths


class Test(NamedTuple):
    """One plan on one block of draws."""

    plan: int
    parameters: int
    noise: Rows
    truth: Rows
    record: Rows


@dataclass(frozen=True)
class Numbers:
    """The common random numbers of some tests, and the truth behind each.

    `noise` is blocks × rows × LANES in single precision, and `truth` is (blocks, or one for all) × rows × LANES. The
    true targets have a value for each test, or one for all. `truths` are the models drawn, if the study is uncertain.
    """

    noise: Floats
    truth: Floats
    true_log_life: Floats | float
    true_probability: Floats | float = 0.0
    truths: Truths | None = None


@dataclass(frozen=True)
class Setup:
    """Some plans, as the compiled functions take them. `tables` is the kind's own named tuple of arrays and numbers.

    `targets` names the field of `Outcomes` that each target fills; the first is `log_life`. `record` counts failures at
    so many `levels`, which end with the plan's own. `sure` says that whatever it accepts has a maximum, which saves a
    risk the fits. `log_volume` is the log determinant of the map from theta to parameters that all plans share.
    A fit that has not ended after `most_steps` is given up.
    """

    tables: Any
    plans: int
    parameters: int
    record_rows: int
    levels: int
    targets: tuple[str, ...] = ("log_life",)
    sure: bool = False
    log_volume: Floats | float = 0.0
    most_steps: int = 1000


class Kind(ABC):
    """A study's test, for plans of up to some number of units."""

    @property
    def functions(self) -> ModuleType:
        """The module of the three compiled functions."""
        return sys.modules[type(self).__module__]

    @property
    @abstractmethod
    def noise_rows(self) -> int:
        """How many random numbers one test takes."""

    @abstractmethod
    def numbers(self, uniform: Floats) -> Numbers:
        """Under the planning values, from independent uniform numbers in the shape of the noise."""

    @abstractmethod
    def setup(self, plans: Candidates, bent: bool = False, probes: Floats | None = None) -> Setup:
        """`bent` fits the study's bend too. With `probes`, the targets are the log lives at those points."""

    @abstractmethod
    def making_true(self, life: float) -> "Kind":
        """The same test of a product that follows the fitted model, and has exactly this life."""

    def assumed(self) -> "Kind":
        """With the planning values as the only truth, and a fitted model that is right."""
        return self

    def draw(self, rng: np.random.Generator, tests: int) -> Numbers:
        """A kind whose truth is uncertain draws that here too."""
        return self.numbers(rng.random((tests // LANES, self.noise_rows, LANES)))
