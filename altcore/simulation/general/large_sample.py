"""The large-sample errors of any kind of test, from its information at the truth, averaged over fixed records.

Each random number of those records visits every one of `_TESTS` equally likely ranges once (a Latin hypercube). Where
units do not act on one another, the average is then a quadrature. With a stopping rule they do, and it is noisier.
"""

from functools import lru_cache

import numpy as np

from altcore.arrays import Flags, Floats
from altcore.monitor import Monitor
from altcore.simulation.candidates import Candidates
from altcore.simulation.general.kernel import Job
from altcore.simulation.general.kind import Kind
from altcore.simulation.general.runner import Runner
from altcore.simulation.kernels.lanes import LANES
from altcore.simulation.streams import Stream, generator

_TESTS = 256
_SINGULAR = 1e-11
_GOLDEN = (5**0.5 - 1) / 2


class GeneralLargeSample:
    def __init__(self, kind: Kind, plans: Candidates, bent: bool = False) -> None:
        kind = kind.assumed()
        self.setup, runner = kind.setup(plans, bent), Runner(kind, 0, Stream.RISK, Monitor())
        uniform, blocks, size = _hypercube(kind.noise_rows), runner.chunk // LANES, self.setup.parameters
        means = runner.means(
            Job.INFORMATION, self.setup, _TESTS, lambda chunk: kind.numbers(uniform[chunk * blocks :][:blocks])
        ).reshape(len(plans), -1, size)
        lower, self.gradients = means[:, :size], means[:, size:]
        sizes, self.axes = np.linalg.eigh(lower)
        self.full_rank: Flags = sizes[:, 0] > _SINGULAR * sizes[:, -1]
        # The floor gives a plan with too few failures a huge variance instead of a singular matrix.
        self.sizes = np.maximum(sizes, 1e-13 * abs(sizes[:, -1:]) + 1e-30)

    def log_life_se(self) -> Floats:
        return self._error("log_life")

    def probability_se(self) -> Floats:
        return self._error("probability")

    def generalised_se(self) -> Floats:
        log_determinant = np.log(self.sizes).sum(axis=1) + 2 * self.setup.log_volume
        return np.exp(-log_determinant / (2 * self.setup.parameters))

    def _error(self, target: str) -> Floats:
        along = np.einsum("pi,pij->pj", self.gradients[:, self.setup.targets.index(target)], self.axes)
        return np.sqrt((along**2 / self.sizes).sum(axis=1))


@lru_cache(maxsize=4)
def _hypercube(rows: int) -> Floats:
    """A row does not depend on how many follow. Neighbours take different places in the ranges, and so fill them."""
    ranges = np.argsort(generator(0, Stream.RISK).random((rows, _TESTS)), axis=1)
    places = (0.5 + _GOLDEN * np.arange(rows)) % 1
    return np.ascontiguousarray(((ranges + places[:, None]) / _TESTS).reshape(rows, -1, LANES).swapaxes(0, 1))
