"""The results of a pass-or-fail test, judged by their count of failures and the time that each unit really ran."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from altcore.arrays import Flags, Floats
from altcore.caution import Caution
from altcore.inference.departures import planned_at
from altcore.inference.findings import Findings, Verdict
from altcore.inference.layout import conditions
from altcore.life.failure_rate import FailureRate, hours_in
from altcore.pilot.cautions import import_cautions
from altcore.pilot.data import Pilot
from altcore.simulation.pass_fail import PassFail
from altcore.study.plan import Plan
from altcore.study.schedule import scheduled
from altcore.words import counted

_AT_ITS_END = 0.98  # Nobody stops a chamber on the minute.


class Count(Findings):
    """Nothing is fitted. A failure after the plan's end counts only where the test needed that extra time.

    A failed unit is taken to have been due to run as long as most of those beside it, so that a test that ran as
    planned shows exactly the life that the plan promised.
    """

    def __init__(self, findings: Findings, plan: Plan) -> None:
        self._findings, self.plan, self.allowed = findings, plan, plan.allowed_failures or 0
        self.study, self.own, self.data, self.notes = findings.study, findings.own, findings.own, findings.notes
        self._pilot, self._earlier = None, findings._earlier
        self.profile, self.bounds, self.shortfall = None, None, ""

    def given(self, results: Pilot) -> "Count":
        other = Count(self._findings, self.plan)
        other.own = other.data = results
        return other

    @cached_property
    def ends(self) -> Floats:
        """Each row's planned end. At a stress that the plan lacks, it is the time that ages a unit as much."""
        study, planned, (level, points) = self.study, PassFail.of(self.study, self.plan), conditions(self.own)
        alike = (planned.times * planned.accelerations).max() / np.ravel(
            study.life_in_use.acceleration(study.model, points)
        )
        own = [max((one.duration or 0 for one in planned_at(study, self.plan, point)), default=0) for point in points]
        return np.where(own, own, alike)[level]

    @cached_property
    def _late(self) -> Flags:
        """The failed rows that were still working at the planned end."""
        own = self.own
        return own.failed & (own.lower >= self.ends) & (own.upper > self.ends)

    @property
    def late_failures(self) -> int:
        return int(self.own.count[self._late].sum())

    @property
    def failures_in_time(self) -> int:
        return self.own.failures - self.late_failures

    @cached_property
    def usual_times(self) -> Floats:
        """For each row, the median time of its level's unfailed units, or without any its last failure."""
        own, (level, points) = self.own, conditions(self.own)
        times = np.zeros(len(points))
        for index in range(len(points)):
            alive = np.flatnonzero((level == index) & ~own.failed)
            alive = alive[np.argsort(own.lower[alive])]
            counts = own.count[alive].cumsum()
            middle = own.lower[alive[np.searchsorted(counts, counts[-1] / 2, "right")]] if alive.size else None
            times[index] = own.upper[level == index].max() if middle is None else middle
        return times[level]

    @cached_property
    def is_finished(self) -> bool:
        begun = [point.tolist() for point in conditions(self.own)[1]]
        levels = len(set(scheduled(self.study.constraints, self.plan).stresses))
        return len(begun) >= levels and bool((self.usual_times >= _AT_ITS_END * self.ends).all())

    def _test(self, to_the_end: bool) -> PassFail | None:
        """The test that the data amount to, allowing the failures that they have. None before any time on test."""
        own = self.own
        times = np.where(own.failed, np.maximum(own.upper, self.usual_times), own.lower)
        times = np.minimum(times, self.ends) if to_the_end else times
        if not (begun := times > 0).any():
            return None
        groups, group = np.unique(np.column_stack([own.points, times])[begun], axis=0, return_inverse=True)
        units = np.bincount(np.ravel(group), own.count[begun]).astype(np.int64)
        failures = self.failures_in_time if to_the_end else own.failures
        return PassFail(self.study, groups[:, :-1], units, groups[:, -1], failures)

    def _demonstrates(self, test: PassFail | None) -> bool:
        """Before its end, a test must leave room for the failures that it allows, or it would pass too often."""
        required = self.study.target.required_life
        if not (test and required and test.allowed <= self.allowed):
            return False
        return test.allowing(test.allowed if self.is_finished else self.allowed).shows(required)

    @cached_property
    def test(self) -> PassFail | None:
        """What the bounds rest on: all of the data, unless the test had passed before its late failures."""
        if self.late_failures and self._demonstrates(passed := self._test(to_the_end=True)):
            return passed
        return self._test(to_the_end=False)

    @property
    def verdict(self) -> Verdict | None:
        if self.study.target.required_life is None:
            return None
        if self.failures_in_time > self.allowed:
            return "contradicted"
        return "shown" if self._demonstrates(self.test) else "not yet shown"

    @cached_property
    def one_sided(self) -> tuple[float, float]:
        if (test := self.test) is None:
            return 0, np.inf
        upper = test.allowing(test.allowed - 1).life_passing(self.study.target.confidence)
        return test.shown_life or 0, upper or np.inf

    def run_on(self, until: float) -> "Count":
        """With no further failure. A unit that fell behind the others has left the test, and stays as it is."""
        own = self.own
        running = ~own.failed & (own.lower >= _AT_ITS_END * self.usual_times)
        return self.given(replace(own, lower=np.where(running, np.maximum(own.lower, until), own.lower)))

    @cached_property
    def time_needed(self) -> float | None:
        """To which the running units of an inconclusive test at one level must last, for it to pass."""
        if self.verdict != "not yet shown" or len(conditions(self.own)[1]) > 1:
            return None
        short, enough = float(self.usual_times[0]), 100 * float(max(self.ends[0], self.usual_times[0]))
        if self.run_on(enough).verdict != "shown":
            return None
        while enough - short > 1e-7 * enough:
            middle = (short + enough) / 2
            short, enough = (short, middle) if self.run_on(middle).verdict == "shown" else (middle, enough)
        # A test counts as finished a little before its end, which is no reason to stop it there.
        return float(self.ends[0]) if _AT_ITS_END * (1 - 1e-6) < enough / self.ends[0] < 1 else enough

    @cached_property
    def time_run(self) -> PassFail | None:
        """Each unit for as long as it is known to have worked, as a failure rate counts it."""
        own = self.own.at(self.own.lower > 0)
        return PassFail(self.study, own.points, own.count, own.lower, self.own.failures) if own.units else None

    @property
    def failure_rate(self) -> FailureRate | None:
        run, hour = self.time_run, hours_in(self.own.time_unit)
        if not (run and hour):
            return None
        hours = hour * float(run.units @ run.times)
        return FailureRate.of(hours, run.allowed, run.acceleration, self.study.target.confidence)

    @cached_property
    def cautions(self) -> list[Caution]:
        found = import_cautions(self.own, "the results file")
        if self.late_failures:
            counts = "does not undo the pass" if self.verdict == "shown" else "does not fail the test"
            text = (
                f"The file has {counted(self.late_failures, 'failure')} after the planned end, which {counts}. "
                "Check the times: a failure before the end would count."
            )
            found.append(Caution(kind="late_failures", text=text))
        found += self.study.cycling.cautions(self.study.factors) if self.study.cycling else ()
        return found + self._from_pilot(found)
