"""A level that ends at its r-th failure, if that comes before its duration.

Its cut becomes the r-th smallest error. The likelihood is the same as if that cut had been fixed in advance.
"""

import math

from altcore.simulation.kernels.lanes import anywhere, compiled, maximum, minimum, single, where
from altcore.simulation.kernels.level import CUT, LevelInputs


@compiled
def stop(level: LevelInputs) -> None:
    """Bisection on the errors' values, since sorting would take each lane its own way."""
    cut = single(level.rows[CUT])
    low, high, trial = single(-math.inf), cut, cut
    searching = cut > low
    while anywhere(searching):
        count, below, above = single(0.0), single(-math.inf), single(math.inf)
        for unit in range(level.units):
            error = level.errors[unit]
            failed = error <= trial
            count = where(failed, count + 1.0, count)
            below, above = where(failed, maximum(error, below), below), where(failed, above, minimum(error, above))
        # The answer lies from `low` to `high`, and each pass moves one of them to an error on its side of the trial.
        enough = count >= level.stop_after
        high = where(searching & enough, below, high)
        low = where(enough, where(count > level.stop_after, low, high), above)
        searching &= low < high
        middle = 0.5 * (maximum(low, high - 4.0) + high)
        trial = where(middle < high, middle, low)
    level.rows[CUT] = where(high < cut, high, level.rows[CUT])
