"""What makes one plan better than another. Smaller is always better."""

from collections.abc import Callable
from dataclasses import dataclass
from operator import methodcaller

import numpy as np

from altcore.arrays import Floats
from altcore.errors import StudyError
from altcore.simulation.averages import Average, Control, average
from altcore.simulation.candidates import Candidates
from altcore.simulation.engine import Formula, Simulation
from altcore.simulation.passing import pass_chance
from altcore.simulation.simulator import Outcomes
from altcore.study.study import Study

# A larger estimate counts as this one, so that its fourth power is finite. Its RMSE is reported as unstable.
_LARGEST_LOG_ERROR = 150.0
_BATCHES = 8
_LIFE_SE = methodcaller("log_life_se")


@dataclass(frozen=True)
class Estimates:
    """What the usable simulated tests of one plan estimated at the design stress, beside the truth behind each."""

    life: Floats
    location: Floats
    sigma: Floats
    true_life: Floats


Custom = Callable[[Estimates], float]


def log_error(study: Study, outcomes: Outcomes) -> Floats:
    return outcomes.log_life - outcomes.true_log_life


def relative_error(study: Study, outcomes: Outcomes) -> Floats:
    """The error in life, in multiples of the planned design life."""
    truth = np.minimum(outcomes.true_log_life - np.log(study.design_life), _LARGEST_LOG_ERROR)
    return np.exp(np.minimum(log_error(study, outcomes) + truth, _LARGEST_LOG_ERROR)) - np.exp(truth)


def probability_error(study: Study, outcomes: Outcomes) -> Floats:
    assert outcomes.probability is not None
    return outcomes.probability - outcomes.true_probability


@dataclass(frozen=True)
class Criterion:
    """The root mean square of an `error`, a user's function, or with neither the `formula` itself.

    The formula is also the large-sample guess from which a simulated search starts. A `judged` criterion is the chance
    of failing to show the required life.
    """

    formula: Callable[[Formula], Floats]
    error: Callable[[Study, Outcomes], Floats] | None = None
    in_time_units: bool = False
    custom: Custom | None = None
    judged: bool = False

    @property
    def simulated(self) -> bool:
        return bool(self.error or self.custom)

    def unit(self, study: Study) -> float:
        """What `error` is measured in."""
        return study.design_life if self.in_time_units else 1.0

    def simulate(self, simulator: Simulation, plans: Candidates, start: int, stop: int) -> Outcomes:
        """The outcomes that `measure` needs."""
        return (simulator.judged if self.judged else simulator.run)(plans, start, stop)

    def measure(self, study: Study, outcomes: Outcomes) -> Average:
        """What a search makes small: the criterion in multiples of `unit`, or if it is judged, a stand-in for it."""
        if self.custom:
            return _custom_average(self.custom, study, outcomes)
        assert self.error is not None
        error = average(self.error(study, outcomes) ** 2, Control(outcomes.control)).root()
        return _shortfall(study, outcomes, error) if self.judged else error


CRITERIA = {
    "rmse": Criterion(_LIFE_SE, relative_error, in_time_units=True),
    "log_rmse": Criterion(_LIFE_SE, log_error),
    "probability_rmse": Criterion(methodcaller("probability_se"), probability_error),
    "asymptotic_se": Criterion(_LIFE_SE),
    "d_optimal": Criterion(methodcaller("generalised_se")),
    "pass_chance": Criterion(_LIFE_SE, log_error, judged=True),
}


def criterion_of(study: Study, custom: Custom | None = None) -> Criterion:
    return Criterion(_LIFE_SE, custom=custom) if custom else CRITERIA[study.criterion or "log_rmse"]


def _shortfall(study: Study, outcomes: Outcomes, error: Average) -> Average:
    """(The chance of not passing + 2%)^(1/4) × error^(1/20), so that precision decides where nearly all tests pass.

    Where the planning values miss the requirement only a poor test could pass, and precision decides alone.
    """
    if not study.uncertainty and study.design_life <= (study.target.required_life or 0):
        return error
    passing = pass_chance(study, outcomes, blurred=True)
    missing, size = 1.02 - passing.mean, np.maximum(error.mean, 1e-300)
    value = missing**0.25 * size**0.05
    return Average(
        value, error.noise * (0.05 * value / size)[:, None] - passing.noise * (0.25 * value / missing)[:, None]
    )


def _custom_average(function: Custom, study: Study, outcomes: Outcomes) -> Average:
    """The function of all replicates, with its noise judged from batches of them."""
    log_life = np.minimum(log_error(study, outcomes) + outcomes.true_log_life, 700)
    life, true_life = np.exp(log_life), np.exp(np.minimum(outcomes.true_log_life, 700))
    everything = np.arange(life.shape[1])
    values = np.full((len(life), _BATCHES + 1), np.nan)
    for plan in range(len(life)):
        for batch, columns in enumerate([everything, *np.array_split(everything, _BATCHES)]):
            usable = columns[~np.isnan(life[plan, columns])]
            if usable.size:
                fits = (array[plan, usable] for array in (life, outcomes.location, outcomes.sigma))
                values[plan, batch] = _number(function(Estimates(*fits, true_life=true_life[usable])))  # type: ignore[misc]
    batches = np.nan_to_num(values[:, 1:])
    noise = (batches - batches.mean(axis=1, keepdims=True)) / np.sqrt(_BATCHES * (_BATCHES - 1))
    return Average(values[:, 0], noise)


def _number(value: object) -> float:
    if not isinstance(value, int | float | np.number) or np.isnan(value):
        raise StudyError(f"The criterion returned {value!r:.60}, but must return one number for each plan.")
    return float(np.clip(value, -1e150, 1e150))
