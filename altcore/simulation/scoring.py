"""Score plans on fresh draws."""

import math
from collections.abc import Sequence
from copy import copy
from functools import cached_property
from typing import Any

import numpy as np

from altcore.arrays import Floats
from altcore.errors import StudyError
from altcore.monitor import Monitor
from altcore.simulation.breaches import breaches
from altcore.simulation.candidates import Candidates
from altcore.simulation.costs import cost
from altcore.simulation.criteria import CRITERIA, Custom, criterion_of, log_error
from altcore.simulation.engine import Simulation, engine_for
from altcore.simulation.expected_run import expected_run
from altcore.simulation.modes import failures_by_mode
from altcore.simulation.pass_fail_score import score_pass_fail
from altcore.simulation.score import ScoredPlan
from altcore.simulation.stability import settled, unstable
from altcore.simulation.streams import Stream
from altcore.simulation.tally import Tally, measures, shown
from altcore.simulation.threads import for_each
from altcore.simulation.token_levels import token_penalty
from altcore.simulation.tracking import Tracking, can_be_aimed
from altcore.study import limits
from altcore.study.degradation import check_degradation
from altcore.study.plan import Plan
from altcore.study.populations import check_populations
from altcore.study.study import Study

REPLICATES = 100_000
_ROUND = 16_000  # Replicates that are averaged together: whole batches, and whole blocks of lanes.
_TRACKED = 4_096  # Tests, where they must be simulated for that alone.
_FEWEST_TRACKED = 500
_MEASURES = 0.95  # Of a change in life. An estimate that follows less rests partly on the planning values.
_ROUNDS_HELD = 64  # Until they are added up, which must be in order.
_MOST_AT_ONCE = 1_000_000  # Fits held in memory, unless one round has more.


def evaluate(
    study: Study,
    plans: Sequence[Plan] | None = None,
    *,
    replicates: int = REPLICATES,
    criterion: Custom | None = None,
    monitor: Monitor | None = None,
) -> tuple[ScoredPlan, ...]:
    """Score plans (by default the study's) on the same simulated tests. `excess` compares each with the first.

    A pass-or-fail plan is scored in closed form, and takes no part in that comparison.
    """
    plans = study.plans if plans is None else plans
    _check(study, plans)
    estimating = [plan for plan in plans if not plan.is_pass_fail]
    simulated = iter(
        Scores(study, estimating, replicates, criterion, monitor or Monitor()).against(0) if estimating else ()
    )
    return tuple(score_pass_fail(study, plan) if plan.is_pass_fail else next(simulated) for plan in plans)


class Scores:
    """The figures of several plans, from which any of them can be taken as the one to beat."""

    def __init__(
        self,
        study: Study,
        plans: Sequence[Plan],
        replicates: int,
        custom: Custom | None,
        monitor: Monitor,
        simulator: Simulation | None = None,
    ) -> None:
        """A `simulator` of the same study saves drawing again, if it keeps its draws."""
        _check(study, plans)
        _check_replicates(plans, replicates)
        self.candidates = Candidates.of(plans, study)
        study = settled(study, self.candidates)
        self.study, self.plans, self.replicates = study, plans, replicates
        self.criterion = criterion_of(study, custom)
        self.formula = engine_for(study).large_sample(self.candidates)
        units = max(plan.total_units for plan in plans)
        self.simulator = simulator or engine_for(study).simulate(units, Stream.REPORT, monitor)
        tracking = Tracking(study, units, Stream.REPORT, monitor, min(replicates, _TRACKED))
        starts = range(0, replicates, _ROUND)
        rounds: dict[int, Tally] = {}

        def tally(start: int) -> None:
            run = self.simulator.judged if study.target.required_life else self.simulator.run
            outcomes = run(self.candidates, start, min(start + _ROUND, replicates))
            rounds[start] = Tally.of(study, self.criterion, outcomes)
            if start == 0:
                # Estimated less true log life in the first tests, for pictures of the spread.
                self.log_errors = log_error(study, outcomes)
                self.tracking = tracking.of(self.candidates, outcomes)

        # A round's averages are taken while other threads simulate theirs.
        self.tally = Tally()
        for first in range(0, len(starts), _ROUNDS_HELD):
            for_each(tally, starts[first : first + _ROUNDS_HELD], max(1, _MOST_AT_ONCE // (_ROUND * len(plans))))
            for start in sorted(rounds):
                self.tally.add(rounds.pop(start))
        self.values, self.covariance = self._score()

    def _score(self) -> tuple[Floats, Floats]:
        if self.criterion.custom:
            return self.tally.mean("custom")
        if self.criterion.judged:
            chance, covariance = self.tally.mean("pass_chance")
            return np.where(self.tally.usable > 0, 1 - chance, np.nan), covariance
        if self.criterion.error:
            return self.tally.root(shown(self.study))
        values = self.criterion.formula(self.formula)
        return np.where(self.formula.full_rank, values, np.nan), np.zeros((len(values),) * 2)

    def excess(self, baseline: int) -> tuple[Floats, Floats]:
        """How far each score lies above the baseline's, as a share of it, with the paired standard error."""
        base, covariance = self.values[baseline], self.covariance
        with np.errstate(all="ignore"):
            ratio = self.values / base
            variance = (
                np.diag(covariance) - 2 * ratio * covariance[baseline] + ratio**2 * covariance[baseline, baseline]
            )
            return (self.values - base) / abs(base), np.sqrt(np.maximum(variance, 0)) / abs(base)

    @cached_property
    def risk(self) -> tuple[Floats, Floats]:
        return engine_for(self.study).risk().assess(self.candidates)

    def penalised(self) -> "Scores":
        """For choosing the plan to recommend, and not for reporting: token levels and guessing count against a plan."""
        factors, other = token_penalty(self.study, self.candidates, self.risk[1]), copy(self)
        if can_be_aimed(self.study) and self.criterion.simulated:
            factors /= self.tracking.mean
        # Chances are compared in points, so that a factor on a tiny one would count for nothing.
        other.values = self.values + (1 if self.criterion.judged else abs(self.values)) * (factors - 1)
        return other

    def against(self, baseline: int) -> tuple[ScoredPlan, ...]:
        study, columns = self.study, self._columns()
        columns["excess"], columns["excess_se"] = self.excess(baseline)
        unusable, failures = self.risk
        simulated = 1 - self.tally.usable / self.replicates
        # The sum cannot see a likelihood that has a maximum in theory, but is flat to rounding.
        margin = 5 * np.sqrt(unusable * (1 - unusable) / self.replicates) + 10 / self.replicates
        unusable = np.where(simulated > unusable + margin, simulated, unusable)
        erratic = unstable(study, self.candidates) & (self.tally.usable > 0)
        durations = expected_run(study, self.candidates).durations()
        by_mode, scored = failures_by_mode(study, self.candidates), []
        for row, plan in enumerate(self.plans):
            figures: dict[str, Any] = {name: _finite(values[row]) for name, values in columns.items()}
            result = ScoredPlan(
                **dict(self.candidates.plan(row, plan.name)),
                **figures,
                unstable=bool(erratic[row]),
                unusable=unusable[row],
                unusable_simulated=simulated[row],
                expected_failures=failures[row, : plan.levels].tolist(),
                expected_durations=durations[row, : plan.levels].tolist(),
                failures_by_mode=[own[row, : plan.levels].tolist() for own in by_mode],
                replicates=self.replicates,
                criterion=None if self.criterion.custom else study.criterion,
            )
            scored.append(result.model_copy(update={"breaches": breaches(study, result)}))
        return tuple(scored)

    def _columns(self) -> dict[str, Floats]:
        study, unit = self.study, self.criterion.unit(self.study)
        columns = {"score": self.values * unit, "score_se": np.sqrt(np.diag(self.covariance)) * unit}
        for name in measures(study):
            values, covariance = self.tally.root(name)
            columns[name] = values * CRITERIA[name].unit(study)
            if name != "probability_rmse":
                columns[f"{name}_se"] = np.sqrt(np.diag(covariance)) * CRITERIA[name].unit(study)
        columns["bias"] = self.tally.mean("bias")[0] * study.design_life
        for name in ("log_bias", "overstated", "understated"):
            columns[name] = self.tally.mean(name)[0]
        if study.target.required_life:
            columns["pass_chance"], covariance = self.tally.mean("pass_chance")
            columns["pass_chance_se"] = np.sqrt(np.diag(covariance))
            columns["uncorrected_false_pass"] = self.tally.mean("uncorrected_false_pass")[0]
        with np.errstate(over="ignore"):
            columns["precision"] = np.exp(1.96 * columns["log_rmse"])
            # A shortfall that the scatter of so few tests could explain is not reported.
            doubt = 3 * np.linalg.norm(self.tracking.noise, axis=1)
            guesses = (self.tracking.mean + doubt < _MEASURES) & (self.replicates >= _FEWEST_TRACKED)
            columns["guarded_precision"] = np.where(guesses, columns["precision"] ** (1 / self.tracking.mean), np.nan)
        fittable = np.where(self.formula.full_rank, 1, np.nan)
        columns["asymptotic_se"] = self.formula.log_life_se() * fittable
        if study.target.mission_time:
            columns["asymptotic_probability_se"] = self.formula.probability_se() * fittable
        if study.costs and study.costs.given:
            columns["cost"] = cost(study, self.candidates)
        batches = np.concatenate(self.tally.batches, axis=1)
        if batches.shape[1] > 1:
            spread = batches.mean(axis=1), batches.std(axis=1, ddof=1), *np.quantile(batches, [0.05, 0.95], axis=1)
            for name, values in zip(("mean", "sd", "p05", "p95"), spread, strict=True):
                columns[f"batch_{name}"] = values * CRITERIA[shown(study)].unit(study)
        return columns


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def _check(study: Study, plans: Sequence[Plan]) -> None:
    if not 1 <= len(plans) <= limits.PLANS:
        raise StudyError(f"There are {len(plans)} plans to score: list between 1 and {limits.PLANS} under 'plans'.")
    if objection := study.objection([stress for plan in plans for stress in plan.stresses]):
        raise StudyError(objection)
    check_populations(with_these := study.model_copy(update={"plans": tuple(plans)}))
    check_degradation(with_these)


def _check_replicates(plans: Sequence[Plan], replicates: int) -> None:
    most = min(limits.REPLICATES, limits.SIMULATED_LIVES // sum(plan.total_units for plan in plans))
    if not isinstance(replicates, int | np.integer) or not 1 <= replicates <= most:
        raise StudyError(f"The number of replicates is {replicates}: for these plans, use between 1 and {most:,}.")
