"""Errors from random bits, by each law's quantile function."""

from collections.abc import Callable
from types import ModuleType

from numba import types

from altcore.arrays import Floats
from altcore.simulation.kernels.cache import Kernel
from altcore.simulation.kernels.lanes import LANES, counted, rows_of
from altcore.simulation.kernels.refit import LAWS

BITS = 23  # A uniform number is the middle of one of 2^23 equal parts, so that it and 1 − it are exact.
_PART = 2.0**-BITS


def _specialised(law: ModuleType) -> Callable[..., None]:
    def sample(errors: Floats, exp_errors: Floats) -> None:
        """Fill in both, from the whole numbers below 2^BITS whose bits `errors` holds."""
        rows, exp_rows = rows_of(errors), rows_of(exp_errors)
        for row in range(errors.size // LANES):
            rows[row], exp_rows[row] = law.sample((counted(rows[row]) + 0.5) * _PART)

    return sample


SAMPLERS = {
    law: Kernel(f"{law.name} draws", _specialised(module), (types.Array(types.float32, 3, "C"),) * 2)
    for law, module in LAWS.items()
}
