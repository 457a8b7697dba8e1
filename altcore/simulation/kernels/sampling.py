"""Errors from random bits, by each law's quantile function.

The bits are those that NumPy's SFC64 would give, which takes four times as long over them, at a call for each word.
"""

from collections.abc import Callable
from types import ModuleType

import numpy as np
from numba import types

from altcore.arrays import Floats, Ints
from altcore.simulation.kernels.cache import Kernel
from altcore.simulation.kernels.lanes import LANES, compiled, counted, rows_of
from altcore.simulation.kernels.refit import LAWS

BITS = 23  # A uniform number is the middle of one of 2^23 equal parts, so that it and 1 − it are exact.
_PART = 2.0**-BITS
_DROPPED, _TWO_NUMBERS = 32 - BITS, np.uint64((2**BITS - 1) * (2**32 + 1))


@compiled
def _generate(state: Ints, words: Ints) -> None:
    """Advance the generator, and leave a whole number below 2^BITS in each half of each word."""
    a, b, c, count = state[0], state[1], state[2], state[3]
    for place in range(len(words)):
        word = a + b + count
        a, b, c, count = b ^ (b >> 11), c + (c << 3), ((c << 24) | (c >> 40)) + word, count + np.uint64(1)
        words[place] = (word >> _DROPPED) & _TWO_NUMBERS
    state[0], state[1], state[2], state[3] = a, b, c, count


def _specialised(law: ModuleType) -> Callable[..., None]:
    def sample(state: Ints, words: Ints, errors: Floats, exp_errors: Floats) -> None:
        """Fill in both arrays. `words` is the memory of `errors` over again."""
        _generate(state, words)
        rows, exp_rows = rows_of(errors), rows_of(exp_errors)
        for row in range(errors.size // LANES):
            rows[row], exp_rows[row] = law.sample((counted(rows[row]) + 0.5) * _PART)

    return sample


_SIGNATURE = (types.uint64[::1],) * 2 + (types.float32[:, :, ::1],) * 2
SAMPLERS = {law: Kernel(f"{law.name} draws", _specialised(module), _SIGNATURE) for law, module in LAWS.items()}
