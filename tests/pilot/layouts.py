"""One random life test, written down in every layout that the reader knows, under familiar and strange names."""

import csv
import io
import random
from collections import Counter
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import islice
from math import inf

from altcore.pilot.reading import ReadOptions, inspect_pilot

# The first two of each are familiar. The others are foreign, or mean nothing.
NAMES = {
    "stress": ["Temp (C)", "Temperature (°C)", "Temperatur [°C]", "Consigne (°C)", "Piec (°C)"],
    "time": ["Hours", "Time (h)", "Dauer [h]", "Godziny (h)", "Ore"],
    "status": ["Status", "Result", "Zustand", "Esito", "Wynik"],
    "count": ["Count", "Qty", "No.", "Nb", "Sztuk"],
    "serial": ["Serial", "DUT", "Prüfling", "Matricola", "Nr"],
    "size": ["Sample size", "N", "SS", "Stichprobe", "Lotto"],
    "failures": ["Failures", "No. failed", "Ausfälle", "Scarti", "Bad"],
    "survivors": ["Surviving", "Passed", "Gut", "Buoni", "Left on test"],
    "lower": ["Lower", "Last inspected", "von", "Da", "Prev read"],
    "upper": ["Upper", "End", "bis", "Fino", "Read"],
    "start": ["Start", "Start time", "Beginn", "Inizio", "In"],
    "end": ["End", "End time", "Ende", "Fine", "Out"],
    "failed at": ["Failure time (h)", "Hours to failure", "Failure point", "Bruch bei", "TTF"],
    "length": ["Test duration (h)", "Censoring time (h)", "Test hours", "Soll [h]", "Planned"],
    "failure list": ["Failures", "Failure times", "Ausfälle", "Rotture", "Broke at"],
    "survivor list": ["Suspensions", "Suspension times", "Durchläufer", "Sospesi", "Pulled at"],
    "remark": ["Remarks", "Comment", "Bemerkung", "Uwagi", "Finding"],
    "exclude": ["Exclude", "Omit", "Ausschluss", "Scarta", "Flag"],
}
FATES = [("F", "S"), ("Fail", "Pass"), ("Ausfall", "intakt"), ("rotto", "integro"), ("zły", "dobry")]
REMARKS = ["no failure", "still running", "läuft noch", "integro", "end of run"]


@dataclass
class Lab:
    """`units` holds each unit's stress and life, which may be beyond the duration."""

    rng: random.Random
    strange: bool
    units: list[tuple[int, int]]
    duration: int
    reads: list[int]

    @classmethod
    def draw(cls, seed, strange):
        rng = random.Random(seed)
        duration = rng.choice([1000, 2000, 3000])
        stresses = sorted(rng.sample(range(60, 180, 5), rng.choice([3, 4])))
        units = [
            (stress, 10 + round(rng.weibullvariate(1.3 * duration / 1.9**place, 2)))
            for place, stress in enumerate(stresses)
            for _ in range(rng.randint(7, 12))
        ]
        units[:2] = [(stresses[0], 2 * duration)] * 2
        return cls(rng, strange, units, duration, [168, duration // 4 + 50, duration // 2 + 100, duration])

    def pick(self, words):
        return self.rng.choice(words if self.strange else words[:2])

    def __post_init__(self):
        self.failed, self.survived = self.pick(FATES)

    @property
    def timed(self):
        return [(s, life, life) if life < self.duration else (s, self.duration, inf) for s, life in self.units]

    @property
    def inspected(self):
        ends = [0, *self.reads, inf]
        return [(s, max(t for t in ends if t < life), min(t for t in ends if t >= life)) for s, life in self.units]

    @property
    def stresses(self):
        return sorted({stress for stress, _ in self.units})

    def at(self, stress):
        return [life for s, life in self.units if s == stress]

    def fate(self, upper):
        return self.survived if upper == inf else self.failed

    def plus(self, life):
        return life if life < self.duration else f"{self.duration}+"

    def table(self, keys, rows, shuffle=True):
        """With columns that cannot matter, and in any order."""
        rows = list(rows)
        columns = [
            [self.pick(NAMES[key]) if key in NAMES else key, *cells] for key, *cells in zip(keys, *rows, strict=True)
        ]
        extras = [
            ["Operator", *(self.rng.choice(["AB", "CD"]) for _ in rows)],
            ["Mass (g)", *(round(self.rng.uniform(10, 12), 2) for _ in rows)],
            ["Report date", *["2024-06-17"] * len(rows)],
            ["Product", *["X-200"] * len(rows)],
            ["Slot", *(self.rng.randint(1, 40) for _ in rows)],
            ["#", *range(1, len(rows) + 1)],
        ]
        columns = self.rng.sample(extras, self.rng.randint(0, 2)) + columns
        if shuffle:
            self.rng.shuffle(columns)
        return list(zip(*columns, strict=True))


def row_for_each_unit(lab):
    return lab.table(["stress", "time", "status"], ((s, t, lab.fate(u)) for s, t, u in lab.timed)), lab.timed


def rows_with_counts(lab):
    rows = ((s, t, lab.fate(u), n) for (s, t, u), n in Counter(lab.timed).items())
    return lab.table(["stress", "time", "status", "count"], rows), lab.timed


def marked_survivors(lab):
    mark = lab.pick(["≥{}", "{}+", "{}*", "({})", "{} S"])
    return lab.table(["stress", "time"], ((s, mark.format(t) if u == inf else t) for s, t, u in lab.timed)), lab.timed


def labelled_stress(lab):
    label = lab.pick(["{}±2 °C", "{}C/85RH", "HTOL {}C", "{} °C, 3.3 V", "{}°C +/- 3"])
    rows = ((label.format(s), t, lab.fate(u)) for s, t, u in lab.timed)
    return lab.table([lab.pick(["Condition", "Stress", "Leg"]), "time", "status"], rows), lab.timed


def planned_duration(lab):
    rows = [(s, lab.duration, "" if u == inf else t, lab.fate(u)) for s, t, u in lab.timed]
    size = lab.rng.choice([3, 4])
    return lab.table(["stress", "length", "failed at", "status"][:size], (row[:size] for row in rows)), lab.timed


def two_lists(lab):
    rows = ((s, *(("", t) if u == inf else (t, ""))) for s, t, u in lab.timed)
    return lab.table(["stress", "failure list", "survivor list"], rows), lab.timed


def size_of_level(lab):
    rows = ((s, len(lab.at(s)), t, lab.fate(u)) for s, t, u in lab.timed)
    return lab.table(["stress", lab.rng.choice(["size", "count"]), "time", "status"], rows), lab.timed


def failures_only(lab):
    if any(min(lab.at(stress)) >= lab.duration for stress in lab.stresses):
        return size_of_level(lab)
    rows = ((s, len(lab.at(s)), t) for s, t, u in lab.timed if u < inf)
    return lab.table(["stress", "size", "time"], rows), lab.timed


def status_in_a_remark(lab):
    remark = lab.pick(REMARKS)
    rows = ((s, t, remark if u == inf else lab.rng.choice(["crack", "short", ""])) for s, t, u in lab.timed)
    return lab.table(["stress", "time", "remark"], rows), lab.timed


def excluded_row(lab):
    rows = [(s, t, lab.fate(u), "") for s, t, u in lab.timed]
    rows.insert(5, (lab.stresses[0], 3, lab.failed, lab.pick(["x", "yes", "1", "*"])))
    return lab.table(["stress", "time", "status", "exclude"], rows), lab.timed


def meter(lab):
    starts = [lab.rng.randrange(100, 4000) for _ in lab.units]
    rows = ((s, start, start + t, lab.fate(u)) for start, (s, t, u) in zip(starts, lab.timed, strict=True))
    return lab.table(["stress", "start", "end", "status"], rows), lab.timed


def dates(lab):
    form = lab.pick(["%Y-%m-%d %H:%M", "%d/%m/%Y %H:%M", "%m/%d/%Y %I:%M %p", "%d.%m.%Y %H:%M", "%d-%b-%Y %H:%M"])
    start = datetime(2024, 2, lab.rng.randint(1, 20), 8)
    rows = ((s, f"{start:{form}}", f"{start + timedelta(hours=t):{form}}", lab.fate(u)) for s, t, u in lab.timed)
    return lab.table(["stress", "start", "end", "status"], rows), lab.timed


def row_for_each_level(lab):
    width, name = max(len(lab.at(s)) for s in lab.stresses), lab.pick(["Unit {}", "", "t{}", "P{}", "{}"])
    titles = [name.format(place + 1) for place in range(width)] if name else ["time", *[""] * (width - 1)]
    rows = ([s, *map(lab.plus, lab.at(s)), *[""] * (width - len(lab.at(s)))] for s in lab.stresses)
    return lab.table(["stress", *titles], rows, shuffle=False), lab.timed


def column_for_each_level(lab):
    height, summaries = max(len(lab.at(s)) for s in lab.stresses), lab.pick([["MTTF", "Std dev"], [], ["Średnia"]])
    columns = [["Unit", *range(1, height + 1), *summaries]]
    for s in lab.stresses:
        columns.append(
            [f"{s} °C", *map(lab.plus, lab.at(s)), *[""] * (height - len(lab.at(s))), *[777] * len(summaries)]
        )
    return list(zip(*columns, strict=True)), lab.timed


def time_and_status_for_each_level(lab):
    height, status, columns = max(len(lab.at(s)) for s in lab.stresses), lab.pick(NAMES["status"]), []
    titles = lab.pick([("{} °C", status), ("Hours {}C", status + " {}C"), ("{}C (h)", "")])
    for stress in lab.stresses:
        cells = [(t, lab.fate(u)) for s, t, u in lab.timed if s == stress]
        rows = [[title.format(stress) for title in titles], *cells, *[("", "")] * (height - len(cells))]
        columns += zip(*rows, strict=True)
    return list(zip(*columns, strict=True)), lab.timed


def open_ends(lab):
    mark = lab.pick(["", -1, "open", "dalej", 99999, 0])
    rows = ((s, low, mark if up == inf else up, n) for (s, low, up), n in Counter(lab.inspected).items())
    return lab.table(["stress", "lower", "upper", "count"], rows), lab.inspected


def state_and_end_time(lab):
    groups = Counter(lab.inspected).items()
    rows = ((s, *((lab.reads[-2], low) if up == inf else (low, up)), lab.fate(up), n) for (s, low, up), n in groups)
    return lab.table(["stress", "Last inspected", "time", "status", "count"], rows), lab.inspected


def censoring_words(lab):
    left, between, right = lab.pick(
        [("Left", "Interval", "Right"), ("L-cens", "I-cens", "R-cens"), ("vor", "in", "nach")]
    )
    rows = (
        (s, *((up, up, left) if low == 0 else (low, low, right) if up == inf else (low, up, between)), n)
        for (s, low, up), n in Counter(lab.inspected).items()
    )
    return lab.table(["stress", "Lower", "Upper", "status", "count"], rows), lab.inspected


def _readouts(lab):
    """For each level and read: the units, those that went into the read, and those failed so far."""
    for s in lab.stresses:
        for before, read in zip([0, *lab.reads], lab.reads, strict=False):
            lives = lab.at(s)
            yield s, read, len(lives), sum(life > before for life in lives), sum(life <= read for life in lives)


def readout_table(lab):
    keys, cells = lab.rng.choice(
        [
            (["size", "failures"], lambda n, left, failed: (n, failed - (n - left))),
            (["size", "failures"], lambda n, left, failed: (n, failed)),
            (["size", "failures"], lambda n, left, failed: (left, failed - (n - left))),
            (["survivors", "failures"], lambda n, left, failed: (n - failed, failed - (n - left))),
            (["size", "survivors"], lambda n, left, failed: (n, n - failed)),
            (["status"], lambda n, left, failed: (f"{failed}/{n}",)),
        ]
    )
    rows = ((s, read, *cells(*counts)) for s, read, *counts in _readouts(lab))
    return lab.table(["stress", "time", *keys], rows), lab.inspected


def readout_across(lab):
    title, cumulative = lab.pick(["{} h", "Failed at {} h", "{}", "{}Std", "T{}"]), lab.rng.random() < 0.5
    rows = (
        [
            s,
            len(lab.at(s)),
            *(failed - (n - left) * (not cumulative) for at, _, n, left, failed in _readouts(lab) if at == s),
        ]
        for s in lab.stresses
    )
    return lab.table(["stress", "size", *map(title.format, lab.reads)], rows, shuffle=False), lab.inspected


def readout_log(lab):
    rows = [
        (f"U{number}", s, read, lab.failed if read == up else lab.survived)
        for number, (s, _, up) in enumerate(lab.inspected)
        for read in lab.reads
        if read <= up
    ]
    rows.sort(key=lambda row: row[2] * (lab.duration == 2000))
    return lab.table(["serial", "stress", "time", "status"], rows), lab.inspected


def log_across(lab):
    rows = (
        [f"U{number}", s, *("" if read > up else lab.failed if read == up else lab.survived for read in lab.reads)]
        for number, (s, _, up) in enumerate(lab.inspected)
    )
    return lab.table(["serial", "stress", *(f"{read} h" for read in lab.reads)], rows, shuffle=False), lab.inspected


WRITERS = [
    row_for_each_unit,
    rows_with_counts,
    marked_survivors,
    labelled_stress,
    planned_duration,
    two_lists,
    size_of_level,
    failures_only,
    status_in_a_remark,
    excluded_row,
    meter,
    dates,
    row_for_each_level,
    column_for_each_level,
    time_and_status_for_each_level,
    open_ends,
    state_and_end_time,
    censoring_words,
    readout_table,
    readout_across,
    readout_log,
    log_across,
]


def written(writer, seed, strange):
    """The file, the units that it holds, and the test's duration."""
    lab, file = Lab.draw(seed, strange), io.StringIO()
    rows, units = writer(lab)
    csv.writer(file).writerows(rows)
    return file.getvalue().encode(), Counter(units), lab.duration


def units_of(pilot):
    found = Counter()
    for point, lower, upper, count in zip(pilot.points.tolist(), pilot.lower, pilot.upper, pilot.count, strict=True):
        found[(*point, round(float(lower), 6), round(float(upper), 6))] += int(count)
    return found


def answers_that_give(units, data, running_time=None, most=60):
    """The fewest answers that lead to these units, by their labels, or None if none are found."""
    paths = [([], ReadOptions())]
    for labels, options in islice(paths, most):
        reading = inspect_pilot(data, options)
        if reading.pilot and units_of(reading.pilot) == units:
            return labels
        choices = list(reading.question.choices) if reading.question else []
        if reading.needs_running_time and running_time:
            choices.append(reading.choice("running time", {"running_time": running_time}))
        paths += [([*labels, label], answered) for label, answered in choices]
    return None
