"""Score plans on fresh draws."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from altcore.arrays import Floats
from altcore.errors import StudyError
from altcore.monitor import Monitor
from altcore.simulation.averages import Average, average
from altcore.simulation.breaches import breaches
from altcore.simulation.candidates import Candidates
from altcore.simulation.costs import cost
from altcore.simulation.criteria import CRITERIA, Custom, criterion_of
from altcore.simulation.large_sample import LargeSample
from altcore.simulation.risk import Risk
from altcore.simulation.score import UNSTABLE_SHARE, ScoredPlan
from altcore.simulation.simulator import Outcomes, Simulator
from altcore.simulation.stability import settled
from altcore.simulation.streams import Stream
from altcore.study import limits
from altcore.study.plan import Plan
from altcore.study.study import Study

REPLICATES = 100_000
_BATCH = 1_000
_ROUND = 32_000  # Replicates held in memory at once: whole batches, and whole blocks of lanes.


def evaluate(
    study: Study,
    plans: Sequence[Plan] | None = None,
    *,
    replicates: int = REPLICATES,
    criterion: Custom | None = None,
    monitor: Monitor | None = None,
) -> tuple[ScoredPlan, ...]:
    """Score plans (by default the study's) on the same simulated tests. `excess` compares each with the first."""
    scores = Scores(study, study.plans if plans is None else plans, replicates, criterion, monitor or Monitor())
    return scores.against(0)


class Scores:
    """The figures of several plans, from which any of them can be taken as the one to beat."""

    def __init__(
        self, study: Study, plans: Sequence[Plan], replicates: int, custom: Custom | None, monitor: Monitor
    ) -> None:
        _check(study, plans, replicates)
        self.candidates = Candidates.of(plans, study)
        study = settled(study, self.candidates)
        self.study, self.plans, self.replicates = study, plans, replicates
        self.criterion = criterion_of(study, custom)
        self.formula = LargeSample(study, self.candidates)
        self.measures = {name: CRITERIA[name] for name in ("rmse", "log_rmse")}
        if study.target.mission_time:
            self.measures["probability_rmse"] = CRITERIA["probability_rmse"]
        self.totals = {name: _Total(len(plans)) for name in (*self.measures, "bias", "log_bias", "custom")}
        self.shown = str(study.criterion) if study.criterion in self.measures else "log_rmse"
        self.batches: list[Floats] = [np.empty((len(plans), 0))]
        simulator = Simulator(study, max(plan.total_units for plan in plans), Stream.REPORT, monitor)
        for start in range(0, replicates, _ROUND):
            self._add(simulator.run(self.candidates, start, min(start + _ROUND, replicates)))
        self.values, self.covariance = self._score()

    def _add(self, outcomes: Outcomes) -> None:
        usable = np.count_nonzero(~np.isnan(outcomes.location), axis=1)
        for name, measure in self.measures.items():
            assert measure.error is not None
            error = measure.error(self.study, outcomes)
            squares = error**2
            self.totals[name].add(average(squares, outcomes.control), usable)
            if bias := {"rmse": "bias", "log_rmse": "log_bias"}.get(name):
                self.totals[bias].add(average(error, outcomes.control, positive=False), usable)
            if name == self.shown:
                whole = squares[:, : squares.shape[1] // _BATCH * _BATCH].reshape(len(squares), -1, _BATCH)
                fitted = np.count_nonzero(~np.isnan(whole), axis=2)
                self.batches.append(np.sqrt(np.nansum(whole, axis=2) / np.where(fitted, fitted, np.nan)))
        if self.criterion.custom:
            self.totals["custom"].add(self.criterion.measure(self.study, outcomes), usable)

    def _score(self) -> tuple[Floats, Floats]:
        if self.criterion.custom:
            return self.totals["custom"].result()
        if self.criterion.error:
            return self.totals[self.shown].result(root=True)
        values = self.criterion.formula(self.formula)
        return np.where(~self.formula.basis.full_rank, np.nan, values), np.zeros((len(values),) * 2)

    def excess(self, baseline: int) -> tuple[Floats, Floats]:
        """How far each score lies above the baseline's, as a share of it, with the paired standard error."""
        base, covariance = self.values[baseline], self.covariance
        with np.errstate(all="ignore"):
            ratio = self.values / base
            variance = (
                np.diag(covariance) - 2 * ratio * covariance[baseline] + ratio**2 * covariance[baseline, baseline]
            )
            return (self.values - base) / abs(base), np.sqrt(np.maximum(variance, 0)) / abs(base)

    def against(self, baseline: int) -> tuple[ScoredPlan, ...]:
        study, columns = self.study, self._columns()
        columns["excess"], columns["excess_se"] = self.excess(baseline)
        unusable, failures = Risk.of(study).assess(self.candidates)
        scored = []
        for row, plan in enumerate(self.plans):
            figures: dict[str, Any] = {name: _finite(values[row]) for name, values in columns.items()}
            result = ScoredPlan(
                **dict(self.candidates.plan(row, plan.name)),
                **figures,
                unstable=bool(columns["rmse_se"][row] > UNSTABLE_SHARE * columns["rmse"][row]),
                unusable=unusable[row],
                unusable_simulated=1 - self.totals["rmse"].count[row] / self.replicates,
                expected_failures=failures[row, : plan.levels].tolist(),
                replicates=self.replicates,
                criterion=None if self.criterion.custom else study.criterion,
            )
            scored.append(result.model_copy(update={"breaches": breaches(study, result)}))
        return tuple(scored)

    def _columns(self) -> dict[str, Floats]:
        study, unit = self.study, self.criterion.unit(self.study)
        columns = {"score": self.values * unit, "score_se": np.sqrt(np.diag(self.covariance)) * unit}
        for name, measure in self.measures.items():
            values, covariance = self.totals[name].result(root=True)
            columns[name] = values * measure.unit(study)
            if name != "probability_rmse":
                columns[f"{name}_se"] = np.sqrt(np.diag(covariance)) * measure.unit(study)
        columns["bias"] = self.totals["bias"].result()[0] * study.design_life
        columns["log_bias"] = self.totals["log_bias"].result()[0]
        with np.errstate(over="ignore"):
            columns["precision"] = np.exp(1.96 * columns["log_rmse"])
        fittable = np.where(self.formula.basis.full_rank, 1, np.nan)
        columns["asymptotic_se"] = self.formula.log_life_se() * fittable
        if study.target.mission_time:
            columns["asymptotic_probability_se"] = self.formula.probability_se() * fittable
        if study.costs and study.costs.given:
            columns["cost"] = cost(study, self.candidates)
        batches = np.concatenate(self.batches, axis=1)
        if batches.shape[1] > 1:
            spread = batches.mean(axis=1), batches.std(axis=1, ddof=1), *np.quantile(batches, [0.05, 0.95], axis=1)
            for name, values in zip(("mean", "sd", "p05", "p95"), spread, strict=True):
                columns[f"batch_{name}"] = values * self.measures[self.shown].unit(study)
        return columns


class _Total:
    """Averages of several rounds, pooled by their usable tests."""

    def __init__(self, plans: int) -> None:
        self.count, self.sum, self.covariance = np.zeros(plans), np.zeros(plans), np.zeros((plans, plans))

    def add(self, part: Average, count: Floats) -> None:
        self.count += count
        self.sum += np.nan_to_num(part.mean) * count
        # Not `@`: a threaded BLAS may add in another order on another number of cores.
        self.covariance += np.einsum("ar,br->ab", part.noise, part.noise) * np.outer(count, count)

    def result(self, root: bool = False) -> tuple[Floats, Floats]:
        count = np.where(self.count > 0, self.count, np.nan)
        mean = self.sum / count
        divisor = count * np.maximum(2 * np.sqrt(mean), 1e-150) if root else count
        # One test says nothing of the scatter.
        divisor = np.where(count > 1, divisor, np.nan)
        return np.sqrt(mean) if root else mean, self.covariance / np.outer(divisor, divisor)


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def _check(study: Study, plans: Sequence[Plan], replicates: int) -> None:
    if not 1 <= len(plans) <= limits.PLANS:
        raise StudyError(f"There are {len(plans)} plans to score: list between 1 and {limits.PLANS} under 'plans'.")
    if objection := study.objection([stress for plan in plans for stress in plan.stresses]):
        raise StudyError(objection)
    most = min(limits.REPLICATES, limits.SIMULATED_LIVES // sum(plan.total_units for plan in plans))
    if not isinstance(replicates, int | np.integer) or not 1 <= replicates <= most:
        raise StudyError(f"The number of replicates is {replicates}: for these plans, use between 1 and {most:,}.")
