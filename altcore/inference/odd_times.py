"""Times in a test's results that may be slips of the pen, named by their lines. One is enough to turn a verdict."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from altcore.arrays import Flags, Floats
from altcore.caution import Caution
from altcore.inference.departures import planned_at
from altcore.inference.findings import VERDICT_LABELS, Findings
from altcore.inference.layout import conditions
from altcore.life.stresses import condition
from altcore.pilot.reading.result import some_lines
from altcore.study.plan import Plan
from altcore.words import counted, number, quantity

_SLACK = 1.02  # Nobody stops a chamber on the minute.
_NEAR, _FAR = 1.1, 1.5
_LEAP = 3  # About halfway, in ratio, to a digit too many.
_LEVELS_NAMED = 3


def odd_times(findings: Findings, plan: Plan | None) -> Iterator[Caution]:
    """Without a plan, and at a level that it lacks, the study's duration is the planned end."""
    return _Times(findings, plan).cautions()


class _Times:
    """Each array has an entry for each row of the data. `usual` is the time of most survivors at its level, or NaN."""

    def __init__(self, findings: Findings, plan: Plan | None) -> None:
        self.findings, self.own, study = findings, findings.own, findings.study
        self.level, self.points = conditions(self.own)
        self.time, self.alive = self.own.last_seen, ~self.own.failed & (self.own.lower > 0)
        planned = [planned_at(study, plan, point) if plan else [] for point in self.points]
        whole = [study.longest_at(point) for point in self.points]
        ends = [max((one.duration or 0 for one in at), default=end) for at, end in zip(planned, whole, strict=True)]
        self.end = np.array(ends)[self.level]
        self.ending = ["the planned" if at else "the study's duration of" for at in planned]
        self.usual = np.array([self._usual(self.level == level) for level in range(len(ends))])[self.level]
        self.over = self.time > _SLACK * self.end

    def cautions(self) -> Iterator[Caution]:
        time, usual, ran_on = self.time, self.usual, self._ran_on()
        slips = self.over & ~ran_on
        last_failure = self._largest(self.own.failed & ~slips)
        early = self.alive & ~slips & (_SLACK * time < last_failure)
        apart = self.alive & ~slips & ~early & ((time > _FAR * usual) | (_FAR * time < usual))
        if slips.any():
            text = (
                f"Check {self._lines(slips)}, with time beyond the end of the test: {self._beyond(slips)}. If a level "
                "has ended or began later, give its suspensions their own time in the file."
            )
            mended = np.where(self.alive & (_SLACK * usual < time), usual, self.end)
            yield Caution(kind="beyond_planned_end", text=text + self._otherwise(slips, mended, "Without that time"))
        if early.any():
            found = [
                f"{self._survivors(rows)}, but a failure at {self._span(last_failure[rows])} "
                f"({self._lines(self.own.failed & (self.level == level) & (time == last_failure))})"
                for level, rows in self._by_level(early)
            ]
            text = (
                f"Check {self._lines(early)}, with suspensions whose time is earlier than a failure at their level: "
                f"{self._joined(found, early)}. Unless they were taken off test then, correct the running time or "
                "those lines."
            )
            otherwise = self._otherwise(early, np.fmax(usual, last_failure), "Had they run as long as the others")
            yield Caution(kind="survivors_before_failures", text=text + otherwise)
        if apart.any():
            found = [
                f"{self._survivors(rows)}, against {self._span(usual[rows])} for the others"
                for _, rows in self._by_level(apart)
            ]
            text = (
                f"Check {self._lines(apart)}, with a time far from that of the other suspensions: "
                f"{self._joined(found, apart)}. That is right only for a unit that began or ended apart from the rest."
            )
            yield Caution(kind="survivor_apart", text=text + self._otherwise(apart, usual, "With the others' time"))
        if ran_on.any():
            text = f"The test ran on, and the extra time counts ({self._lines(ran_on)}): {self._beyond(ran_on)}."
            yield Caution(kind="ran_on", text=text + self._otherwise(self.over, self.end, "Without the extra time"))

    def _usual(self, rows: Flags) -> float:
        """Of two times that are as common, the one nearer to the planned end."""
        rows = rows & self.alive
        times, which = np.unique(self.time[rows], return_inverse=True)
        if not times.size:
            return np.nan
        units = np.bincount(which, self.own.count[rows])
        before = np.append(0, units.cumsum())
        near = before[np.searchsorted(times, times * _NEAR, "right")] - before[np.searchsorted(times, times / _NEAR)]
        best = np.lexsort((abs(np.log(times / self.end[rows][0])), -units, -near))[0]
        return times[best] if 2 * near[best] >= before[-1] else np.nan

    def _ran_on(self) -> Flags:
        """The rows beyond their end that look meant: most of a level's survivors went on together, and not too far."""
        time, over, usual, failed = self.time, self.over, self.usual, self.own.failed
        # One running time for the whole file also reaches the levels that had ended before it.
        together = (usual > _SLACK * self.end) & ~np.isin(usual, time[self.alive & ~over])
        meant = over & together & (time <= _NEAR * usual)
        # A level with no survivor left has run to its last failure: beside one that ran on, or unit after unit.
        several = np.bincount(self.level, self.own.count * over)[self.level] > 1
        spent = self._largest(self.alive) == 0
        meant |= over & failed & spent & (several | (time <= time[meant].max(initial=0)))
        for end in np.unique(self.end[meant]):
            steps = np.append(end, np.unique(time[meant & (time > end)]))
            leaps = steps[1:][steps[1:] > _LEAP * steps[:-1]]
            meant &= (self.end != end) | (time < leaps.min(initial=np.inf))
        return meant

    def _otherwise(self, rows: Flags, times: Floats, supposing: str) -> str:
        """The verdict with these rows as survivors at other times. Those are guesses, so only a change is told."""
        own, verdict = self.own, self.findings.verdict
        if verdict is None:
            return ""
        lower = np.where(rows, np.where(own.failed, np.minimum(own.lower, times), times), own.lower)
        other = self.findings.given(replace(own, lower=lower, upper=np.where(rows, np.inf, own.upper))).verdict
        return f' {supposing}, the verdict would be "{VERDICT_LABELS[other]}".' if other and other != verdict else ""

    def _largest(self, rows: Flags) -> Floats:
        """The latest time among these rows at each row's level, or 0."""
        latest = np.zeros(len(self.points))
        np.maximum.at(latest, self.level[rows], self.time[rows])
        return latest[self.level]

    def _by_level(self, rows: Flags) -> list[tuple[int, Flags]]:
        return [(level, rows & (self.level == level)) for level in np.unique(self.level[rows])[:_LEVELS_NAMED]]

    def _joined(self, found: list[str], rows: Flags) -> str:
        more = np.unique(self.level[rows]).size - len(found)
        return "; ".join(found) + f"; and likewise at {counted(more, 'more level')}" * bool(more)

    def _beyond(self, rows: Flags) -> str:
        found = [
            f"at {self._where(own)}, {self._span(self.time[own])} against {self.ending[level]} "
            f"{self._span(self.end[own])}"
            for level, own in self._by_level(rows)
        ]
        return self._joined(found, rows)

    def _survivors(self, rows: Flags) -> str:
        units = counted(int(self.own.count[rows].sum()), "suspension")
        return f"at {self._where(rows)}, {units} at {self._span(self.time[rows])}"

    def _where(self, rows: Flags) -> str:
        return condition(self.points[self.level[rows][0]], self.findings.study.factors)

    def _span(self, times: Floats) -> str:
        start = f"{number(times.min(), 5)} to " * bool(np.ptp(times))
        return start + quantity(times.max(), self.own.time_unit, 5)

    def _lines(self, rows: Flags) -> str:
        return some_lines(self.own.line[rows].tolist())
