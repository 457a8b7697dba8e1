"""The error of every two-level plan near the best one."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from altcore.arrays import Floats
from altcore.errors import StudyError
from altcore.monitor import Monitor
from altcore.planning.nearby import rearranged
from altcore.planning.optimum import Optimum
from altcore.simulation.candidates import Candidates
from altcore.simulation.criteria import CRITERIA
from altcore.simulation.engine import engine_for
from altcore.simulation.stability import settled, unstable
from altcore.simulation.streams import Stream
from altcore.study.plan import Plan
from altcore.study.study import Study

_STRESSES, _SHARES = 21, 19
_MOST_SIMULATED_UNITS = 2_000


@dataclass(frozen=True)
class ErrorMap:
    """A row for each share of the units at the milder level, and a column for each of its stresses.

    `excess` is the criterion over that of the plan that the map surrounds, as a share.
    """

    stresses: Floats
    shares: Floats
    excess: Floats
    unusable: Floats
    criterion: str

    def to_dict(self) -> dict[str, Any]:
        arrays = {name: getattr(self, name) for name in ("stresses", "shares", "excess", "unusable")}
        lists = {
            name: np.where(np.isfinite(values), values, np.array(None)).tolist() for name, values in arrays.items()
        }
        return lists | {"criterion": self.criterion}


def best_of_two_levels(optimum: Optimum) -> Plan | None:
    """Of a study with one stress, if the search found one."""
    plans = (optimum.recommended, *optimum.plans)
    return next((plan.named("") for plan in plans if plan.points.shape == (2, 1)), None)


def mild_level(study: Study, plan: Plan) -> int:
    return int(study.model.location(plan.points, study.factors).argmax())


def error_map(study: Study, plan: Plan, monitor: Monitor | None = None) -> ErrorMap:
    """The plan's harsher level and its total stay. All plans are scored on the same simulated tests."""
    if plan.levels != 2 or len(study.factors) != 1:
        raise StudyError("The map of error is for a plan with two levels of one stress.")
    mild, factor, total = mild_level(study, plan), study.factors[0], sum(plan.units)
    start, reach = plan.points[mild, 0], plan.points[1 - mild, 0] - plan.points[mild, 0]
    ends = np.clip([start - 0.4 * reach, start + 0.5 * reach], min(factor.min, start), max(factor.max, start))
    stresses = np.union1d(np.linspace(ends[0], ends[1], _STRESSES).round(12), [start])
    counts = np.clip(np.round(np.linspace(0.1, 0.97, _SHARES) * total), 1, total - 1).astype(int)
    counts = np.union1d(counts, [plan.units[mild]])
    order = slice(None, None, -1 if mild else 1)
    plans = [
        rearranged(study, plan, [stress, start + reach][order], [count, total - count][order])
        for count in counts.tolist()
        for stress in stresses
    ]
    study = settled(study, Candidates.of([plan], study))
    # A chance of passing has no "2% of the best", and an unstable RMSE would draw only noise.
    erratic = study.criterion == "rmse" and unstable(study, Candidates.of([plan], study))[0]
    name = "log_rmse" if erratic or study.criterion == "pass_chance" else study.criterion
    study = study.model_copy(update={"criterion": name})
    candidates = Candidates.of(plans, study)
    errors = _errors(study, candidates, plan.total_units, monitor or Monitor()).reshape(len(counts), -1)
    base = errors[np.searchsorted(counts, plan.units[mild]), np.searchsorted(stresses, start)]
    unusable = engine_for(study).risk().sketch(candidates[::20]).assess(candidates)[0].reshape(errors.shape)
    return ErrorMap(stresses, counts / total, errors / base - 1, unusable, str(name))


def _errors(study: Study, plans: Candidates, units: int, monitor: Monitor) -> Floats:
    """In so large a test the formula is as good as simulation, which would be slow."""
    criterion = CRITERIA[str(study.criterion)]
    if not criterion.simulated or (units > _MOST_SIMULATED_UNITS and study.well_specified):
        return criterion.formula(engine_for(study).large_sample(plans))
    simulator, replicates = (
        engine_for(study).simulate(units, Stream.SEARCH, monitor),
        min(4096, max(128, (8_000 if study.repeated else 160_000) // units)),
    )
    parts = (simulator.run(plans[row : row + 64], 0, replicates) for row in range(0, len(plans), 64))
    return np.concatenate([criterion.measure(study, outcomes).mean for outcomes in parts])
