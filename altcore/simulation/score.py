"""A plan with its figures."""

import math
from typing import Self

from altcore.life.failure_rate import FailureRate
from altcore.record import optional
from altcore.study.plan import Plan


class ScoredPlan(Plan):
    """A figure is None where it does not apply, or where no simulated test was usable.

    `score` is the criterion. `excess` is how far it lies above that of the plan it was compared with, as a share, on
    the same draws. The `batch_` figures describe the criterion (for a formula, `log_rmse`) over runs of 1,000 tests.
    For `pass_chance` the score is the chance of not passing. `overstated` is the share of usable tests that estimate
    twice the true life or more, and `understated` of those that estimate half or less. `guarded_precision` is given
    where the estimate does not fully follow the true life, so that `precision` holds at the planning values alone.
    `shown_life` and `failure_rate` are what a pass-or-fail test demonstrates if it passes. `failures_by_mode` has
    the expected ones at each level for each of the study's modes, and `expected_failures` then adds up those in use.
    """

    rmse: float | None
    rmse_se: float | None
    log_rmse: float | None
    log_rmse_se: float | None
    bias: float | None
    log_bias: float | None
    precision: float | None
    unstable: bool
    unusable: float
    unusable_simulated: float
    expected_failures: tuple[float, ...]
    asymptotic_se: float | None
    probability_rmse: float | None = None
    asymptotic_probability_se: float | None = None
    cost: float | None = None
    criterion: str | None = None
    pass_chance: float | None = None
    pass_chance_se: float | None = None
    uncorrected_false_pass: float | None = None
    overstated: float | None = None
    understated: float | None = None
    guarded_precision: float | None = None
    expected_durations: tuple[float, ...] | None = None
    score: float | None
    score_se: float | None
    excess: float | None = None
    excess_se: float | None = None
    replicates: int
    search_min: float | None = None
    batch_mean: float | None = None
    batch_sd: float | None = None
    batch_p05: float | None = None
    batch_p95: float | None = None
    extra_units: float | None = None
    shown_life: float | None = optional(None)
    failure_rate: FailureRate | None = optional(None)
    failures_by_mode: tuple[tuple[float, ...], ...] = optional(())
    breaches: tuple[str, ...] = ()

    @property
    def failures(self) -> float:
        return sum(self.expected_failures)

    @property
    def guarded_error(self) -> float:
        """The error in log life to count on, even if the planning values are off."""
        return math.log(self.guarded_precision) / 1.96 if self.guarded_precision else self.log_rmse or math.inf

    def with_figures_of(self, other: "ScoredPlan") -> Self:
        """The figures of the same test from other draws. Its name, its price and its breaches stay."""
        figures = ScoredPlan.model_fields.keys() - Plan.model_fields.keys() - {"cost", "breaches"}
        return self.model_copy(update={name: getattr(other, name) for name in figures})
