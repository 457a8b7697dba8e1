"""The arithmetic of a readout table: from the counts at each read to groups of lives."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from altcore.arrays import Floats, Ints
from altcore.pilot.reading.layouts.rewriting import Group
from altcore.pilot.reading.quantities import Numbers
from altcore.pilot.reading.result import AmbiguousError, MendableError, Reading
from altcore.pilot.reading.roles import Role
from altcore.pilot.reading.table import Column
from altcore.pilot.reading.text.headers import FAILURE_HEADERS
from altcore.words import listed, setting

COUNTS = {
    "new": "The units newly found failed",
    "cumulative": "All units failed so far",
    "surviving": "The units still working",
    "separate": "Failures in a separate sample, inspected only once",
}
_NEW = ("new", "newly", "neu", "neue", "additional")
_USED_UP = re.compile(r"(?i)(?<!non)(?<!non.)destr[uo]|(one|single).?shot|fired|sacrific|zerstör(?!ungsfrei)")


@dataclass(frozen=True)
class Series:
    """One lot's reads, in order. `counts` is NaN where the cell is blank; `schedule` is when the lot was looked at."""

    rows: Ints
    line: int
    times: Floats
    starts: Floats | None
    counts: Floats
    sizes: Floats
    taken_off: Floats
    schedule: Floats

    @classmethod
    def of(cls, rows: Ints, bounds: list[Numbers], columns: dict[Role, Floats], line: int) -> "Series":
        """From any two of the numbers failed, surviving and on test. With all three, survivors may be taken off."""
        given = {role: values[rows] for role, values in columns.items()}
        sizes = _carried(given["size"]) if "size" in given else np.nansum([*given.values()], axis=0)
        failed = given["failures"] if "failures" in given else sizes - given["survivors"]
        if np.isnan(sizes).any():
            raise MendableError(f"Line {line} does not say how many units were on test. Fill that in.")
        others = np.nan_to_num(given["survivors"]) if len(given) == 3 else np.zeros(rows.size)
        taken_off = others * (others.sum() + np.nansum(failed) <= sizes[0])
        times, starts = bounds[0].values[rows], np.nan_to_num(bounds[1].values[rows]) if len(bounds) > 1 else None
        return cls(rows, line, times, starts, failed, sizes, taken_off, times[~np.isnan(failed)])

    @property
    def previous(self) -> Floats:
        """For each read, the one before it."""
        earlier = np.append(0, self.schedule)[np.searchsorted(self.schedule, self.times)]
        return earlier if self.starts is None else self.starts

    def failures(self, meaning: str) -> Floats:
        """The units newly found failed at each read, if the counts have this meaning."""
        if meaning in ("new", "separate"):
            return np.nan_to_num(self.counts)
        so_far = self.counts if meaning == "cumulative" else self.sizes - self.counts
        return np.diff(np.nan_to_num(_carried(so_far)), prepend=0)

    def leaving(self, meaning: str) -> Floats:
        """The units last seen working at each read."""
        failures = self.failures(meaning)
        if meaning == "separate":
            return self.sizes - failures
        if (self.sizes == self.sizes[0]).all():
            return np.append(self.taken_off[:-1], self.sizes[0] - failures.sum() - self.taken_off[:-1].sum())
        # A size that falls is the units that went into each read, or else those that came out of it.
        left = self.sizes - failures - np.append(self.sizes[1:], 0)
        out = self.sizes - np.append((self.sizes + failures)[1:], 0)
        return out if (left < 0).any() and not out[:-1].any() else left

    def allows(self, meaning: str) -> bool:
        return bool((self.failures(meaning) >= 0).all() and (self.leaving(meaning) >= 0).all())


def meaning_of_counts(series: list[Series], column: Column, both: bool, reading: Reading) -> str:
    """What the counts can mean, narrowed by the evidence. `both` says that the table also counts the survivors."""
    given = reading.given.counts
    # Only under the bare time of a read may the counts be of survivors.
    bare = len(column.sources) > 1 and not column.header.says(FAILURE_HEADERS) and (column.values > 0).any()
    meanings = [given] if given else [meaning for meaning in COUNTS if bare or meaning != "surviving"]
    possible = [meaning for meaning in meanings if all(one.allows(meaning) for one in series)]
    if not possible:
        line = next(one.line for one in series if not one.allows(meanings[-1]))
        raise MendableError(f"From line {line}, the numbers failed do not fit the number of units on test. Check them.")
    if given or all(one.times.size == 1 for one in series):
        return possible[0]
    followed = [meaning for meaning in possible if meaning != "separate"]
    shrinking = any(np.ptp(one.sizes) for one in series)
    falls_by_them = shrinking and not any(one.leaving("new")[:-1].any() for one in series)
    so_far = re.search("cum|kum|so far", column.header.phrase)
    told = {"cumulative": so_far, "new": falls_by_them or column.header.says(_NEW)}
    meaning = next((meaning for meaning in told if (both or told[meaning]) and meaning in followed), None)
    is_plain = bool(meaning and told[meaning])
    results = {tuple(np.concatenate([one.failures(meaning) for one in series])) for meaning in followed}
    if not meaning and len(results) == 1 and followed != ["surviving"]:
        meaning = followed[0]
    # No numbers tell units that are followed from samples of one size that are each used up by their inspection.
    one_shot = "separate" in possible and not shrinking
    text = " ".join([*reading.columns, *(cell for row in reading.preview for cell in row.cells)])
    # A mapping that does not say was made from single readouts.
    if meaning and not (one_shot and (_USED_UP.search(text) or reading.given.is_mapping)):
        if one_shot and not is_plain:
            reading.guess("The same units are taken as inspected at every readout, and not a separate sample at each.")
            reading.alternatives.append(reading.choice(COUNTS["separate"], {"counts": "separate"}))
        reading.settle(counts=meaning)
        return meaning
    text = "The numbers at each readout could be counted in more than one way. What are they?"
    if possible == ["separate"]:
        text = "The numbers failed add up to more than the units on test. Is each row a separate sample?"
    raise AmbiguousError(text, {COUNTS[meaning]: {"counts": meaning} for meaning in possible})


def with_schedules(series: list[Series], unit: str | None, reading: Reading) -> list[Series]:
    """A table that never writes a zero may leave a cell blank, or a row out, where a read found nothing."""
    if any((one.counts[:-1] == 0).any() or one.starts is not None for one in series):
        return series
    if any(np.isnan(one.counts[0]) for one in series) and reading.given.reads != "own":
        reading.assume("A blank is taken as a readout that found no failure.")
        series = [replace(one, schedule=one.times) for one in series]
    every = np.unique(np.concatenate([one.schedule for one in series]))
    shared = [replace(one, schedule=every[every <= one.schedule.max(initial=0)]) for one in series]
    if all(np.array_equal(one.previous, other.previous) for one, other in zip(series, shared, strict=True)):
        return series
    times = listed(setting(time, unit) for time in every[:12])
    choice = reading.given.reads or ("own" if every.size == sum(one.schedule.size for one in series) else None)
    ends_early = (one.schedule.max(initial=0) < every[-1] and one.sizes[0] > np.nansum(one.counts) for one in series)
    if choice is None and any(ends_early):
        raise unrecorded_passes(f"The levels list different readouts, out of {times}.")
    if choice is None:
        reading.assume(f"Every level is taken as inspected at {times}, with no failure where it has no row.")
        reading.settle(reads="shared")
        reading.alternatives.append(reading.choice("Each level has only the readouts that it lists", {"reads": "own"}))
    return series if choice == "own" else shared


def unrecorded_passes(finding: str) -> AmbiguousError:
    answers = {"Yes: only failures were marked": {"reads": "shared"}, "No: they were not inspected": {"reads": "own"}}
    return AmbiguousError(f"{finding} Did the units with no entry at a readout pass it?", answers)


def lives_of(series: Series, meaning: str) -> Iterator[Group]:
    if not series.schedule.size:
        raise MendableError(f"Line {series.line} has no result at any readout. Fill it in, or delete it.")
    starts = series.previous * (meaning != "separate")
    seen = np.minimum(series.times, series.schedule.max())
    failures, leaving = series.failures(meaning), series.leaving(meaning)
    for place, row in enumerate(series.rows.tolist()):
        both = (row, starts[place], series.times[place], failures[place]), (row, seen[place], np.inf, leaving[place])
        yield from (group for group in both if group[3])


def _carried(values: Floats) -> Floats:
    """Each NaN as the value before it."""
    return values[np.maximum.accumulate(np.where(np.isnan(values), 0, np.arange(values.size)))]
