"""Critical values of the signed root, from simulated repeats of a test."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import special

from altcore.arrays import Floats
from altcore.monitor import Monitor
from altcore.simulation.candidates import Candidates
from altcore.simulation.engine import engine_for
from altcore.simulation.passing import critical_values
from altcore.simulation.streams import Stream
from altcore.study.plan import Level
from altcore.study.study import Study

_MOST_REPLICATES, _FEWEST_REPLICATES = 8_192, 1_024
_LIVES = 1_000_000
_IN_TAIL = 50  # With fewer roots beyond it, a quantile is too erratic.


def true_roots(study: Study, levels: Sequence[Level], unaged: int = 0) -> Floats:
    """The signed root at the true life, in each simulated test that can be fitted: only those are ever judged."""
    units, test = sum(level.units for level in levels) + unaged, side_by_side(levels)
    test = replace(test, unaged=np.array([unaged], dtype=np.int64)) if study.destructive else test
    simulator = engine_for(study).simulate(units, Stream.CALIBRATION, Monitor())
    roots = simulator.run(test, 0, replicates_for(units), life=study.design_life).signed_root
    assert roots is not None
    return roots[np.isfinite(roots)]


def replicates_for(units: int) -> int:
    return min(max(_LIVES // units, _FEWEST_REPLICATES), _MOST_REPLICATES)


def side_by_side(levels: Sequence[Level]) -> Candidates:
    """One test of levels that state their own schedule. There may be more of them than a plan can have."""
    reads = np.full((1, len(levels), max(len(level.read_times or ()) for level in levels)), np.nan)
    for times, level in zip(reads[0], levels, strict=True):
        times[: len(level.read_times or ())] = level.read_times or ()
    ends = np.array([[level.duration for level in levels]], dtype=float)
    return Candidates(
        np.array([[np.ravel(level.stress) for level in levels]], dtype=float),
        np.array([[level.units for level in levels]], dtype=np.int64),
        ends,
        reads,
        np.array([[level.stop_after or 0 for level in levels]], dtype=np.int64),
        ends.max(axis=1),
    )


def critical_value(roots: Floats, chance: float, freedom: int) -> float:
    """What the root stays below with this chance. With next to no roots, Student's t is the safer guess."""
    if roots.size < _IN_TAIL:
        return float(special.stdtrit(max(freedom, 1), chance))
    if roots.size * min(chance, 1 - chance) < _IN_TAIL:
        return float(roots.mean() + roots.std() * special.ndtri(chance))
    return float(critical_values(roots[None], chance)[0])
