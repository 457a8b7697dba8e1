"""The averages of a round of simulated tests, in a form that adds up over rounds."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from altcore.arrays import Floats
from altcore.simulation.averages import Average, Control, average
from altcore.simulation.criteria import CRITERIA, Criterion
from altcore.simulation.passing import pass_chance, uncorrected_false_pass
from altcore.simulation.simulator import Outcomes
from altcore.study.study import Study

_BATCH = 1_000


def measures(study: Study) -> tuple[str, ...]:
    """The root mean squares that are reported for every plan."""
    return ("rmse", "log_rmse", "probability_rmse")[: 3 if study.target.mission_time else 2]


def shown(study: Study) -> str:
    """The one of those that the batch figures describe."""
    return str(study.criterion) if study.criterion in measures(study) else "log_rmse"


class _Sums(NamedTuple):
    """For each plan the tests counted and their total, and the covariance of the totals."""

    tests: Floats
    total: Floats
    covariance: Floats

    @classmethod
    def of(cls, part: Average, tests: Floats) -> "_Sums":
        # Not `@`: a threaded BLAS may add in another order on another number of cores.
        covariance = np.einsum("ar,br->ab", part.noise, part.noise) * np.outer(tests, tests)
        return cls(tests, np.nan_to_num(part.mean) * tests, covariance)


@dataclass
class Tally:
    sums: dict[str, _Sums] = field(default_factory=dict)
    batches: list[Floats] = field(default_factory=list)

    @classmethod
    def of(cls, study: Study, criterion: Criterion, outcomes: Outcomes) -> "Tally":
        usable = np.count_nonzero(~np.isnan(outcomes.log_life), axis=1).astype(float)
        tally, parts, silent = cls(), {}, np.empty((len(usable), 0))
        control = Control(outcomes.control)
        for name in measures(study):
            error_of = CRITERIA[name].error
            assert error_of is not None
            error = error_of(study, outcomes)
            squares = error**2
            parts[name] = average(squares, control)
            if bias := {"rmse": "bias", "log_rmse": "log_bias"}.get(name):
                parts[bias] = Average(average(error, control, positive=False).mean, silent)
            if name == "log_rmse":
                for share, far in (("overstated", error >= np.log(2)), ("understated", error <= -np.log(2))):
                    parts[share] = Average(np.count_nonzero(far, axis=1) / np.maximum(usable, 1), silent)
            if name == shown(study):
                tally.batches.append(_by_batch(squares))
        if criterion.custom:
            parts["custom"] = criterion.measure(study, outcomes)
        tally.sums = {name: _Sums.of(part, usable) for name, part in parts.items()}
        if study.target.required_life:
            every = np.full(len(usable), float(outcomes.log_life.shape[1]))
            tally.sums["pass_chance"] = _Sums.of(pass_chance(study, outcomes), every)
            false_pass = Average(uncorrected_false_pass(study, outcomes), silent)
            tally.sums["uncorrected_false_pass"] = _Sums.of(false_pass, every)
        return tally

    def add(self, more: "Tally") -> None:
        self.batches += more.batches
        for name, sums in more.sums.items():
            self.sums[name] = _Sums(*map(np.add, self.sums[name], sums)) if name in self.sums else sums

    @property
    def usable(self) -> Floats:
        return self.sums["rmse"].tests

    def mean(self, name: str) -> tuple[Floats, Floats]:
        """Each plan's mean, and the covariance of those. One test says nothing of the scatter."""
        tests, total, covariance = self.sums[name]
        several = np.where(tests > 1, tests, np.nan)
        return total / np.where(tests > 0, tests, np.nan), covariance / np.outer(several, several)

    def root(self, name: str) -> tuple[Floats, Floats]:
        mean, covariance = self.mean(name)
        slope = 1 / np.maximum(2 * np.sqrt(mean), 1e-150)
        return np.sqrt(mean), covariance * np.outer(slope, slope)


def _by_batch(squares: Floats) -> Floats:
    whole = squares[:, : squares.shape[1] // _BATCH * _BATCH].reshape(len(squares), -1, _BATCH)
    fitted = np.count_nonzero(~np.isnan(whole), axis=2)
    return np.sqrt(np.nansum(whole, axis=2) / np.where(fitted, fitted, np.nan))
