"""How a test under way may end: its data stay as they are, and only what is still to come is simulated.

Each simulated future draws its own true model from what the data leave open, since held fixed they would otherwise
look exact. Without a fit the planning values are the truth.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import special

from altcore.arrays import Floats
from altcore.errors import InfeasibleError, StudyError
from altcore.inference.calibration import critical_value, replicates_for, side_by_side, true_roots
from altcore.inference.findings import Findings
from altcore.inference.layout import layout
from altcore.inference.posterior import log_weights, proposal
from altcore.life.stresses import as_stress
from altcore.monitor import Monitor
from altcore.record import Record
from altcore.simulation.candidates import Candidates
from altcore.simulation.criteria import log_error
from altcore.simulation.engine import engine_for
from altcore.simulation.pooled_levels import PooledLevels
from altcore.simulation.streams import Stream
from altcore.simulation.truth import borderline_study
from altcore.study import limits
from altcore.study.plan import Level, Plan
from altcore.study.populations import kind_words
from altcore.study.schedule import scheduled
from altcore.study.study import Study

_FEWEST_FITS = 50


def no_forecast(study: Study) -> str:
    return (
        f"What running on or adding units would buy is not worked out for a test with {kind_words(study.model)}. To "
        "size a further test, load these results as a pilot."
    )


class TooEarlyError(InfeasibleError):
    """The old units have shown too little for new ones to build on."""


class Forecast(Record):
    """`expected_failures` are further ones. The errors describe only the futures in which a model can be fitted."""

    until: float | None
    expected_failures: float
    precision: float | None = None
    log_rmse: float | None = None
    log_rmse_se: float | None = None
    log_bias: float | None = None
    pass_chance: float | None
    unusable: float
    replicates: int


class Future:
    """The data in hand, with the test's survivors run on `until` a time, or left as they stand."""

    def __init__(self, findings: Findings, until: float | None = None, plan: Plan | None = None) -> None:
        study, data, profile = findings.study, findings.data, findings.profile
        if not study.model.is_plain:
            raise StudyError(no_forecast(study))
        if until is not None and not 0 < until < math.inf:
            raise StudyError(f"The time to run on to is {until}, but must be a number above zero.")
        if data.units > limits.UNITS:
            raise StudyError(f"The future of {data.units:,} units cannot be simulated: the limit is {limits.UNITS:,}.")
        self.findings, self.until, self._plan = findings, until, plan and scheduled(study.constraints, plan)
        bare = {"plans": (), "pool_pilot": False, "uncertainty": None, "criterion": "log_rmse"}
        self.study = study.replace(
            **bare | ({"model": profile.model, "analysis": study.analysed_as_modelled} if profile else {})
        )
        own = np.arange(len(data.count)) < len(findings.own.count)
        self.running = own & ~data.failed & (data.lower < (until or 0))
        self._inspected = self._is_inspected()

    def _is_inspected(self) -> bool:
        own, lab = self.findings.own, self.study.constraints
        if own.failures:
            return bool(2 * own.count[own.lower == own.upper].sum() < own.failures)
        return bool(lab.read_times or lab.reads or (self._plan and self._plan.read_times))

    def _reads(self, point: Floats, start: float) -> tuple[float, ...] | None:
        """From the last read made: those that the lab or the plan intends, and one at the end."""
        if not self._inspected or self.until is None:
            return None
        planned = [
            level.read_times
            for level in (self._plan.each_level() if self._plan else ())
            if as_stress(level.stress) == as_stress(point)
        ]
        times = next(filter(None, planned), self.study.constraints.read_times or ())
        return (*[start] * (start > 0), *(time for time in times if start < time < self.until), self.until)

    @property
    def further_failures(self) -> float:
        data, model = self.findings.data, self.study.model
        if not self.running.any():
            return 0.0
        with np.errstate(divide="ignore"):
            now, then = (
                model.law.log_survival(model.standardised(time, data.points[self.running], self.study.factors))
                for time in (data.lower[self.running], self.until or 0)
            )
        return float(data.count[self.running] @ -np.expm1(then - now))

    @property
    def layout(self) -> Plan:
        """The whole test as it will have been run."""
        data, own = self.findings.data, self.findings.own
        if not (self.running.any() or data.observed().units):
            raise TooEarlyError("No unit has been inspected yet. Give a time to run on to (--extend).")
        later = replace(data, lower=np.where(self.running, self.until or 0, data.lower)).observed()
        levels = []
        for level in layout(later).each_level():
            reads = level.read_times or (None if own.failures else ())
            if reads is not None and level.duration == self.until and (more := self._reads(np.ravel(level.stress), 0)):
                level = replace(level, read_times=(*reads, *more))
            levels.append(level)
        return Plan.of(levels)

    def forecast(self, added: Sequence[Plan] = (), monitor: Monitor | None = None) -> list[Forecast]:
        """One for each plan of new units, on the same draws, or else one for no new units."""
        study, profile, required = self.study, self.findings.profile, self.study.target.required_life
        if not (profile or added or self.running.any()):
            return [
                Forecast(until=self.until, expected_failures=0, pass_chance=required and 0, unusable=1, replicates=0)
            ]
        earlier, drawn = self._in_hand(), study.replace(uncertainty=profile and proposal(profile))
        new = Candidates.of(added, study) if added else side_by_side([Level(study.corners[-1], 0, 1.0)])
        units = int(new.units.sum(axis=1).max())
        replicates = replicates_for(earlier.units + units)
        simulator = engine_for(drawn).simulate(units, Stream.RESULTS, monitor or Monitor(), earlier)
        simulator.keeps_draws = True
        outcomes, weights = simulator.run(new, 0, replicates, life=required), np.ones(replicates)
        if profile:
            chunks = (simulator.draws(chunk).truths for chunk in range(-(-replicates // simulator.chunk)))
            weights = special.softmax(np.concatenate([log_weights(profile, one) for one in chunks if one])[:replicates])
        forecasts = []
        for row, errors in enumerate(log_error(study, outcomes)):
            chance = None
            if outcomes.signed_root is not None:
                passed = outcomes.signed_root[row] > self._critical(added[row] if added else None)
                chance = float(np.average(passed, weights=weights))
            forecasts.append(self._summary(errors, weights, chance))
        return forecasts

    def _summary(self, errors: Floats, weights: Floats, pass_chance: float | None) -> Forecast:
        fitted, figures = np.isfinite(errors), {}
        if fitted.sum() >= _FEWEST_FITS:
            errors, shares = errors[fitted], weights[fitted] / weights[fitted].sum()
            rmse = math.sqrt(shares @ errors**2)
            figures = {
                "precision": math.exp(min(1.96 * rmse, 700)),
                "log_rmse": rmse,
                "log_rmse_se": np.linalg.norm(shares * (errors**2 - rmse**2)) / (2 * rmse),
                "log_bias": shares @ errors,
            }
        return Forecast(
            until=self.until,
            expected_failures=self.further_failures,
            pass_chance=pass_chance,
            unusable=np.average(~fitted, weights=weights),
            replicates=fitted.size,
            **figures,
        )

    def _critical(self, added: Plan | None) -> float:
        """As the finished test will be judged: by repeats of its whole layout, with the claim only just true."""
        study, profile = self.study, self.findings.profile
        required = study.target.required_life or 1
        if not (added or self.running.any()):
            # Nothing changes, so the verdict in hand stands.
            return -math.inf if self.findings.verdict == "shown" else math.inf
        borderline = study.replace(model=profile.model_at(math.log(required))) if profile else None
        levels = self.layout.each_level() + (scheduled(study.constraints, added).each_level() if added else [])
        roots = true_roots(borderline or borderline_study(study, required), levels)
        return critical_value(roots, study.target.confidence, 1)

    def _in_hand(self) -> PooledLevels:
        """Rows share a level where they will have been watched alike."""
        data, groups = self.findings.data, defaultdict(list)
        after_all = 2 * float(data.last_seen.max())
        for row, (point, lower, upper) in enumerate(
            zip(data.points, data.lower.tolist(), data.upper.tolist(), strict=True)
        ):
            if self.running[row]:
                watched = self.until, self._reads(point, lower)
            elif lower == upper or math.isinf(upper):
                watched = after_all if lower == upper else lower, None
            else:
                watched = upper, (lower, upper)[not lower :]
            if watched[0]:
                groups[as_stress(point), *watched].append(row)
        levels = [Level(point, int(data.count[rows].sum()), end, reads) for (point, end, reads), rows in groups.items()]
        order = np.concatenate(list(groups.values()))
        lower, upper = (np.repeat(bound[order], data.count[order]) for bound in (data.lower, data.upper))
        return PooledLevels(side_by_side(levels), lower, upper)
