"""Errors from uniform numbers, for the laws whose exp(error) has a simple quantile function."""

from collections.abc import Callable
from types import ModuleType

from numba import types

from altcore.arrays import Floats
from altcore.life import distributions
from altcore.simulation.kernels import extreme_value, logistic
from altcore.simulation.kernels.cache import Kernel
from altcore.simulation.kernels.elementary import log
from altcore.simulation.kernels.lanes import LANES, maximum, rows_of

_LEAST = 2.0**-54  # In place of a uniform number of exactly 0.


def _specialised(law: ModuleType) -> Callable[..., None]:
    def sample(errors: Floats, exp_errors: Floats) -> None:
        """Fill in both, from the uniform numbers that `errors` holds."""
        rows, exp_rows = rows_of(errors), rows_of(exp_errors)
        # Two loops, since the processor overlaps short chains of operations better than one long one.
        for row in range(errors.size // LANES):
            exp_rows[row] = law.exp_error(maximum(rows[row], _LEAST))
        for row in range(errors.size // LANES):
            rows[row] = log(exp_rows[row])

    return sample


SAMPLERS = {
    law: Kernel(f"{law.name} draws", _specialised(module), (types.Array(types.float64, 3, "C"),) * 2)
    for law, module in ((distributions.EXTREME_VALUE, extreme_value), (distributions.LOGISTIC, logistic))
}
