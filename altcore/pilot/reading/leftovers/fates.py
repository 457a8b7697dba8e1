"""Suspicions that some units did not fail, or should not be fitted."""

import re
from math import lgamma, log

import numpy as np

from altcore.pilot.reading.columns import which_column
from altcore.pilot.reading.evidence import largest, total
from altcore.pilot.reading.leftovers.units import Units, unused
from altcore.pilot.reading.marked_rows import is_tick, odd_ones
from altcore.pilot.reading.options import NO_COLUMN
from altcore.pilot.reading.result import TOO_SHORT, AmbiguousError, Answers, Reading, quoted, some_lines
from altcore.pilot.reading.table import Column
from altcore.pilot.reading.text.headers import FAILURE_HEADERS
from altcore.pilot.reading.text.status_words import BLANK, CODES, suggests_survival
from altcore.words import counted

_DENIAL = re.compile(r"\b(no|not|never) fail|suspended|still running|survived the test")
_REMARKS = ("comment", "comments", "note", "notes", "remark", "remarks")
_MOST_VALUES = 50
_BY_CHANCE = 0.02


def status(column: Column, units: Units, reading: Reading) -> None:
    """With no status column: remarks or codes that tell of survivors, or that mark the longest times."""
    if units.rows.cast.status or reading.given.declines("status") or column.hint not in ("status", "label", None):
        return
    keys = list(dict.fromkeys(column.keys))
    survivors = [key for key in keys if suggests_survival(key)]
    if column.header.says(FAILURE_HEADERS):
        # A unit with no failure mode may not have failed.
        survivors += [key for key in keys if key in (BLANK, "none", "0")]
    if len(keys) == 1 or (units.survived.any() and units.survived[np.isin(column.keys, survivors)].all()):
        return
    coded = len(keys) == 2 and set(keys) <= CODES and (column.hint is None or column.header.says(["code"]))
    if not column.is_numeric or (len(keys) == 2 and BLANK not in keys) or (column.hint is None and BLANK in keys):
        survivors = list(dict.fromkeys(survivors + _outlasting(column, units)))
    if coded or len(survivors) == len(keys) or (not survivors and column.hint == "status" and not column.is_numeric):
        raise which_column("status", [column])
    if survivors:
        failed = [key for key in keys if key not in survivors]
        guess = {"status": column.name, "survived_values": survivors}
        # Except among remarks, a blank has no meaning until it is given one.
        if BLANK in failed and column.hint != "label":
            guess["failed_values"] = failed
        raise AmbiguousError(
            f"Does the column '{column.name}' hold the status (failed or still running)?",
            {
                f"Yes: {quoted(survivors)} means still running": guess,
                "Yes, but in another way": {"status": column.name},
                "No: all units failed": {"status": NO_COLUMN},
            },
        )


def contrary_remarks(column: Column, units: Units, reading: Reading) -> None:
    """A remark that a unit did not fail, beside a status that says it did."""
    if units.rows.cast.status and not column.is_numeric and column.hint in ("label", None):
        denied = column.each(lambda cell: _DENIAL.search(str(cell).lower())).astype(bool) & ~units.survived
        if denied.any():
            lines = some_lines(units.lines[denied].tolist())
            reading.doubt(f"On {lines} the status says failed, but '{column.name}' says otherwise. The status is used.")


def ticks(column: Column, units: Units, reading: Reading) -> None:
    """A few rows ticked, under a name that says nothing."""
    ticked = odd_ones(column)
    if (
        (column.hint and not column.header.says(_REMARKS))
        or not 0 < ticked.mean() <= 0.25
        or len({*column.keys}) > 2
        or not is_tick(column, ticked)
    ):
        return
    if np.array_equal(ticked, units.survived) or np.array_equal(ticked, ~units.survived):
        return
    answers: Answers = {f"Yes: leave out {counted(int(ticked.sum()), 'row')}": {"roles": {column.name: "exclude"}}}
    if units.seem_all_failed:
        answers["No: it is the status"] = {"status": column.name}
    lost = int(units.count[ticked & units.survived].sum())
    reading.ask(
        f"'{column.name}' marks only {some_lines(units.lines[ticked].tolist())}.",
        "Does the mark mean that a row should be left out?"
        + f" That drops {counted(lost, 'survivor')}, and without survivors {TOO_SHORT}." * bool(lost),
        answers | unused(column),
    )


def _outlasting(column: Column, units: Units) -> list[str]:
    """The value, if any, of the units that end together, or that outlast the rest more surely than by chance."""
    ending = units.end_together
    for key in list(dict.fromkeys(column.keys))[:_MOST_VALUES]:
        rows = column.keys == key
        if not (rows & (total(~rows, units.level) > 0)).any():
            continue
        if ending[rows].all() and (units.count[rows].sum() > 2 or len(column.distinct) == 2):
            return [key]
        if units.count[ending].sum() > 2 and rows[ending].mean() > 0.8 and rows[~ending].sum() < 0.3 * (~ending).sum():
            return [key]
        sizes, marked = (np.bincount(units.level, weights).tolist() for weights in (None, rows))
        chance = -sum(lgamma(n + 1) - lgamma(k + 1) - lgamma(n - k + 1) for n, k in zip(sizes, marked, strict=True))
        if chance < log(_BY_CHANCE) and (units.time >= largest(np.where(rows, 0, units.time), units.level))[rows].all():
            return [key]
    return []
