"""A level that is inspected at read points, so that the lab records only how many units failed between them.

A unit that failed between z0 and z1 has the chance p = S(z0) × q, with q = 1 − exp(H(z0) − H(z1)). So

    ∂ ln p / ∂z1 = u = h(z1) (1 − q) / q        ∂ ln p / ∂z0 = −v = −h(z0) / q

and the negated second derivatives are u (u + h − rise) at z1, v (v − h + rise) at z0, and −u v across, where rise is
the slope of ln h. Before the first read H and h are 0. A level with a stopping rule ends at the first read that shows
enough failures.
"""

from types import ModuleType

from altcore.simulation.kernels.elementary import exponentials, log
from altcore.simulation.kernels.lanes import Lanes, anywhere, compiled, double, where
from altcore.simulation.kernels.level import CUT, FAILED, KEPT, LevelInputs, Sums, failed_by

# Each read has two rows from KEPT on: the error of a unit that fails just then, and the failures that it finds.
READ_CUT, FOUND, READ_ROWS = KEPT, KEPT + 1, 2


@compiled
def record(level: LevelInputs) -> None:
    rows, seen = level.rows, double(0.0)
    enough = level.stop_after if level.stop_after > 0 else level.units + 1
    for read in range(level.reads):
        cut = rows[READ_CUT + READ_ROWS * read]
        count, running = failed_by(level, cut), seen < enough
        rows[FOUND + READ_ROWS * read] = where(running, count - seen, 0.0)
        rows[CUT], seen = where(running, cut, rows[CUT]), where(running, count, seen)
    rows[FAILED] = seen


@compiled
def failures(law: ModuleType, level: LevelInputs, gamma: Lanes, eta: Lanes) -> Sums:
    rows = level.rows
    value = a0 = a1 = b0 = b1 = b2 = e0 = total0 = hazard0 = rise0 = double(0.0)
    for read in range(level.reads):
        found = rows[FOUND + READ_ROWS * read]
        some = found > 0.0
        if not anywhere(some | (rows[FOUND + READ_ROWS * min(read + 1, level.reads - 1)] > 0.0)):
            continue
        e1 = rows[READ_CUT + READ_ROWS * read]
        total1, hazard1, rise1 = law.tail(gamma * e1 - eta)
        survived, lost = exponentials(total0 - total1)
        q = where(some, -lost, 1.0)
        inverse = where(some, 1.0 / q, 0.0)
        u, v = hazard1 * (survived * inverse), hazard0 * inverse
        upper, lower, across = u * (u + hazard1 - rise1), v * (v * survived + rise0), -u * v
        value += found * (log(q) - total0)
        a0, a1 = a0 + found * (u - v), a1 + found * (u * e1 - v * e0)
        b0 += found * (upper + lower + 2.0 * across)
        b1 += found * (upper * e1 + lower * e0 + across * (e1 + e0))
        b2 += found * (upper * e1 * e1 + lower * e0 * e0 + 2.0 * across * e1 * e0)
        e0, total0, hazard0, rise0 = e1, total1, hazard1, rise1
    return value, a0, a1, b0, b1, b2
