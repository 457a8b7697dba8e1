"""The arithmetic of a readout table: from the counts at each read to groups of lives."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from altcore.arrays import Floats, Ints
from altcore.pilot.reading.layouts.rewriting import Group
from altcore.pilot.reading.quantities import Numbers
from altcore.pilot.reading.result import AmbiguousError, MendableError, Reading
from altcore.pilot.reading.table import Column
from altcore.pilot.reading.text.headers import FAILURE_HEADERS
from altcore.words import listed, setting

_LABELS = {
    "new": "The units newly found failed",
    "cumulative": "All units failed so far",
    "surviving": "The units still working",
    "separate": "Failures in a separate sample, inspected only once",
}
_USED_UP = re.compile(
    r"(?<!non)(?<!non.)destr[uo]|(one|single).?shot|fired|sacrific|zerstör(?!ungsfrei)", re.IGNORECASE
)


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
    def of(cls, rows: Ints, bounds: list[Numbers], columns: list[Numbers | None], lines: list[int]) -> "Series":
        """From any two of the numbers failed, surviving and on test. With all three, survivors may be taken off."""
        failed, survived, sizes = (None if column is None else column.values[rows] for column in columns)
        taken_off = np.zeros(rows.size)
        if sizes is not None:
            sizes = sizes[np.maximum.accumulate(np.where(np.isnan(sizes), 0, np.arange(rows.size)))]
        if failed is None:
            assert sizes is not None and survived is not None
            failed = sizes - survived
        elif sizes is None:
            assert survived is not None
            sizes = np.nan_to_num(failed) + np.nan_to_num(survived)
        elif survived is not None and np.nansum(survived) + np.nansum(failed) <= sizes[0]:
            taken_off = np.nan_to_num(survived)
        if np.isnan(sizes).any():
            raise MendableError(f"Line {lines[rows[0]]} does not say how many units were on test. Fill that in.")
        times, starts = bounds[0].values[rows], np.nan_to_num(bounds[1].values[rows]) if len(bounds) > 1 else None
        return cls(rows, lines[rows[0]], times, starts, failed, sizes, taken_off, times[~np.isnan(failed)])

    def failures(self, meaning: str) -> Floats:
        """The units newly found failed at each read, if the counts have this meaning."""
        if meaning in ("new", "separate"):
            return np.nan_to_num(self.counts)
        so_far = self.counts if meaning == "cumulative" else self.sizes - self.counts
        latest = np.maximum.accumulate(np.where(np.isnan(so_far), 0, np.arange(so_far.size)))
        return np.diff(np.nan_to_num(so_far[latest]), prepend=0)

    def leaving(self, meaning: str) -> Floats:
        """The units last seen working at each read."""
        failures = self.failures(meaning)
        if meaning == "separate":
            return self.sizes - failures
        if (self.sizes == self.sizes[0]).all():
            return self.taken_off + np.append(
                np.zeros(failures.size - 1), self.sizes[0] - failures.sum() - self.taken_off.sum()
            )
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
    bare = len(column.sources) > 1 and not column.header.says(FAILURE_HEADERS)
    meanings = [given] if given else [meaning for meaning in _LABELS if bare or meaning != "surviving"]
    possible = [meaning for meaning in meanings if all(one.allows(meaning) for one in series)]
    if not possible:
        line = next(one.line for one in series if not one.allows(meanings[-1]))
        raise MendableError(f"From line {line}, the numbers failed do not fit the number of units on test. Check them.")
    if given or all(one.times.size == 1 for one in series):
        return possible[0]
    followed = [meaning for meaning in possible if meaning != "separate"]
    shrinking = any(np.ptp(one.sizes) for one in series)
    told = {
        "cumulative": both or re.search("cum|kum|so far", " ".join(column.header.words)),
        "new": both
        or column.header.says(("new", "newly", "neu", "neue", "additional"))
        or (shrinking and not any(one.leaving("new")[:-1].any() for one in series)),
    }
    meaning = next((meaning for meaning in told if told[meaning] and meaning in followed), None)
    results = {tuple(np.concatenate([one.failures(meaning) for one in series])) for meaning in followed}
    if not meaning and len(results) == 1 and followed != ["surviving"]:
        meaning = followed[0]
    # No numbers tell units that are followed from samples of one size that are each used up by their inspection.
    one_shot = "separate" in possible and not shrinking
    words = " ".join([*reading.columns, *(cell for row in reading.preview for cell in row.cells)])
    if meaning and not (one_shot and _USED_UP.search(words)):
        if one_shot and not told.get(meaning):
            reading.guess("The same units are taken as inspected at every readout, and not a separate sample at each.")
            reading.alternatives.append(reading.choice(_LABELS["separate"], {"counts": "separate"}))
        reading.settle(counts=meaning)
        return meaning
    raise AmbiguousError(
        "The numbers at each readout could be counted in more than one way. What are they?"
        if len(possible) > 1
        else "The numbers failed add up to more than the units on test. Is each row a separate sample?",
        {_LABELS[meaning]: {"counts": meaning} for meaning in possible},
    )


def with_schedules(series: list[Series], unit: str | None, reading: Reading) -> list[Series]:
    """A table that never writes a zero may leave a cell blank, or a row out, where a read found nothing."""
    if any((one.counts[:-1] == 0).any() or one.starts is not None for one in series):
        return series
    if any(np.isnan(one.counts[0]) for one in series) and reading.given.reads != "own":
        reading.doubt("A blank is taken as a readout that found no failure.")
        reading.guess(reading.doubts[-1])
        series = [replace(one, schedule=one.times) for one in series]
    every = np.unique(np.concatenate([one.schedule for one in series]))
    shared = [replace(one, schedule=every[every <= one.schedule.max(initial=0)]) for one in series]
    if not any(_starts(one).tolist() != _starts(other).tolist() for one, other in zip(series, shared, strict=True)):
        return series
    times = listed(setting(time, unit) for time in every[:12])
    choice = reading.given.reads or ("own" if every.size == sum(one.schedule.size for one in series) else None)
    if choice is None and any(
        one.schedule.max(initial=0) < every[-1] and one.sizes[0] > np.nansum(one.counts) for one in series
    ):
        raise AmbiguousError(
            f"The levels list different readouts, out of {times}. "
            "Was each level also inspected at the others before its last?",
            {"Yes, and nothing had failed": {"reads": "shared"}, "No, only at those it lists": {"reads": "own"}},
        )
    if choice is None:
        reading.doubt(f"Every level is taken as inspected at {times}, with no failure where it has no row.")
        reading.guess(reading.doubts[-1])
        reading.settle(reads="shared")
        reading.alternatives.append(reading.choice("Each level has only the readouts that it lists", {"reads": "own"}))
    return series if choice == "own" else shared


def lives_of(series: Series, meaning: str) -> Iterator[Group]:
    if not series.schedule.size:
        raise MendableError(f"Line {series.line} has no result at any readout. Fill it in, or delete it.")
    starts = np.zeros(series.times.size) if meaning == "separate" else _starts(series)
    seen = np.minimum(series.times, series.schedule.max())
    for row, start, time, last, failed, left in zip(
        series.rows.tolist(), starts, series.times, seen, series.failures(meaning), series.leaving(meaning), strict=True
    ):
        if failed:
            yield Group(row, start, time, failed)
        if left:
            yield Group(row, last, None, left)


def _starts(series: Series) -> Floats:
    """For each read, the one before it."""
    if series.starts is not None:
        return series.starts
    return np.append(0, series.schedule)[np.searchsorted(series.schedule, series.times)]
