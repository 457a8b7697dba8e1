"""One level of a simulated test, as the laws and the ways of watching see it.

A law is a module with three functions:

- `tail(z)`: the cumulative hazard H, the hazard h, and the slope of ln h.
- `summarise(level)`: one pass over the units, which keeps whatever makes `failures` cheap.
- `failures(level, gamma, eta)`: the Sums of the log density over the units that failed at known times.

It may also have `exp_error(uniform)`, for `sampling`.
"""

from typing import NamedTuple

from altcore.simulation.kernels.lanes import Lanes, Rows

# A level's rows: the error at which it ends, its shift, its failures, and then the law's summary or the reads.
CUT, SHIFT, FAILED, KEPT = range(4)
SUMMARY_ROWS = 16


class Level(NamedTuple):
    errors: Rows
    exp_errors: Rows
    units: int
    reads: int
    stop_after: int
    basis: Rows
    rows: Rows


# Over some units: the log-likelihood l(z), then l', l'w, −l'', −l''w and −l''w².
Sums = tuple[Lanes, Lanes, Lanes, Lanes, Lanes, Lanes]
