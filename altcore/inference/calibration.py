"""Critical values of the signed root, from simulated repeats of a test."""

import numpy as np
from scipy import special

from altcore.arrays import Floats
from altcore.monitor import Monitor
from altcore.simulation.candidates import Candidates
from altcore.simulation.simulator import Simulator
from altcore.simulation.streams import Stream
from altcore.study.plan import Plan
from altcore.study.study import Study

_MOST_REPLICATES, _FEWEST_REPLICATES = 8_192, 1_024
_LIVES = 1_000_000
_IN_TAIL = 50  # With fewer roots beyond it, a quantile is too erratic.


def true_roots(study: Study, plan: Plan) -> Floats:
    """The signed root at the true life, in each simulated test that can be fitted: only those are ever judged."""
    replicates = int(np.clip(_LIVES // plan.total_units, _FEWEST_REPLICATES, _MOST_REPLICATES))
    simulator = Simulator(study, plan.total_units, Stream.CALIBRATION, Monitor())
    roots = simulator.run(Candidates.of([plan], study), 0, replicates, life=study.design_life).signed_root[0]
    return roots[np.isfinite(roots)]


def critical_value(roots: Floats, chance: float, freedom: int) -> float:
    """What the root stays below with this chance. With next to no roots, Student's t is the safer guess."""
    if roots.size < _IN_TAIL:
        return float(special.stdtrit(max(freedom, 1), chance))
    if roots.size * min(chance, 1 - chance) < _IN_TAIL:
        return float(roots.mean() + roots.std() * special.ndtri(chance))
    return float(np.quantile(roots, chance))
