"""One level of a simulated test, as the laws and the ways of watching see it: in errors e, with z = gamma × e − eta.

A law is a module with four functions:

- `sample(uniform)`: the error at that probability, and its exponential if `summarise` reads that.
- `tail(z)`: the cumulative hazard H, the hazard h, and the slope of ln h.
- `summarise(level)`: one pass over the units, which keeps whatever makes `failures` cheap.
- `failures(level, gamma, eta)`: the Sums of the log density over the units that failed at known times.

Results have the precision of z, or of gamma and eta. In single precision, four digits are enough.
Errors are held in single precision. A unit has failed if its error is at most the cut, rounded likewise.
"""

from typing import NamedTuple

from altcore.simulation.kernels.lanes import Lanes, Rows, compiled, single, where

# A level's rows: the error at which it ends, its shift, its failures, and then the law's summary or the reads.
CUT, SHIFT, FAILED, KEPT = range(4)
SUMMARY_ROWS = 8


class LevelInputs(NamedTuple):
    errors: Rows
    exp_errors: Rows
    units: int
    reads: int
    stop_after: int
    basis: Rows
    rows: Rows


# Over some units: the log-likelihood l(z), then l', l'e, −l'', −l''e and −l''e².
Sums = tuple[Lanes, Lanes, Lanes, Lanes, Lanes, Lanes]


@compiled
def failed_by(level: LevelInputs, cut: Lanes) -> Lanes:
    count, end = single(0.0), single(cut)
    for unit in range(level.units):
        count += where(level.errors[unit] <= end, single(1.0), 0.0)
    return count
