"""Suspicions that some units did not fail, or should not be fitted."""

import re
from math import lgamma, log
from typing import Any

import numpy as np

from altcore.arrays import Flags
from altcore.pilot.reading.columns import which_column
from altcore.pilot.reading.evidence import groups, largest, total
from altcore.pilot.reading.leftovers.units import Units, unused
from altcore.pilot.reading.marked_rows import is_tick, odd_ones
from altcore.pilot.reading.options import NO_COLUMN
from altcore.pilot.reading.result import TOO_SHORT, AmbiguousError, Answers, Reading, quoted, some_lines
from altcore.pilot.reading.table import Column
from altcore.pilot.reading.text.cells import Cell, shown
from altcore.pilot.reading.text.headers import FAILURE_HEADERS, parse_header
from altcore.pilot.reading.text.status_words import BLANK, CODES, NO, suggests_survival
from altcore.words import counted

_DENIAL = re.compile(r"\b(no|not|never) fail|suspended|still running|survived the test")
_REMARKS = ("comment", "comments", "note", "notes", "remark", "remarks")
_WORDS = re.compile(r"[^\W\d_]{3,}\W*|[^\x00-\xff]{2,}|.*[^\W\d_]{2}[\W\d]* [\W\d]*[^\W\d_]{2}.*")
_MOST_VALUES = 50
_BY_CHANCE = 0.02
# Standard errors: by chance, one remark in a hundred.
_LONGER = 2.3
_MUCH_THE_SAME = 0.97
# Standard deviations of log life. A Weibull life is that far below the mean about once in 300.
_TOO_EARLY = 4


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
    coded = coded or (len(keys) <= 3 and BLANK not in keys and _is_a_code(column, units))
    if not column.is_numeric or (len(keys) == 2 and BLANK not in keys) or (column.hint is None and BLANK in keys):
        survivors = list(dict.fromkeys(survivors + _outlasting(column, units) + _only_at_the_end(column, units)))
    if coded or len(survivors) == len(keys) or (not survivors and column.hint == "status" and not column.is_numeric):
        raise which_column("status", [column])
    if survivors:
        raise AmbiguousError(
            f"Does the column '{column.name}' hold the status (failed or suspended)?",
            {
                f"Yes: {quoted(survivors)} means suspended": _as_status(column, survivors),
                "Yes, but in another way": {"status": column.name},
                "No: all units failed": {"status": NO_COLUMN},
            },
        )


def _is_a_code(column: Column, units: Units) -> bool:
    """`Code` or `End code`, but not `Lot code`, nor one that only names the level."""
    rest = [word for word in column.header.words if word not in ("code", "flag")]
    named = len(rest) < len(column.header.words) and not (rest and parse_header(" ".join(rest)).hint == "label")
    return named and groups(units.level, column.keys).max() > groups(units.level).max()


def pair_of_ticks(column: Column, units: Units, reading: Reading) -> None:
    """With no status, two columns of which each row has ticked just one."""
    if not units.seem_all_failed or reading.given.declines("status"):
        return
    ticked = _ticked(column)
    for other in units.spare if ticked.any() and not ticked.all() else ():
        if np.array_equal(_ticked(other), ~ticked):
            answers = {
                f"'{one.name}' marks the failures": _as_status(one, sorted({*one.keys[~_ticked(one)]}))
                | {"roles": {rest.name: "unused"}}
                for one, rest in ((column, other), (other, column))
            }
            raise AmbiguousError(
                f"Each row is ticked in either '{column.name}' or '{other.name}'. Is that the status?",
                answers | {"No: all units failed": {"status": NO_COLUMN}},
            )


def _ticked(column: Column) -> Flags:
    """The rows with the column's only mark."""
    rows = ~np.isin(column.keys, [BLANK, "0", *NO])
    return rows & (len({*column.keys[rows]}) == 1)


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
    # With no status, the ticks may be the survivors. Few tests lose more than one unit in eight to mishaps.
    most = ticked.size / 4 if units.seem_all_failed else min(ticked.size / 4, max(3, ticked.size / 8))
    if units.seem_all_failed and not reading.given.declines("status"):
        most = ticked.size - 1
    if (
        (column.hint and not column.header.says(_REMARKS))
        or not 0 < ticked.sum() <= most
        or len({*column.keys}) > 2
        or not is_tick(column, ticked)
    ):
        return
    if np.array_equal(ticked, units.survived) or np.array_equal(ticked, ~units.survived):
        return
    if ticked.sum() > ticked.size / 4:
        raise which_column("status", [column])
    answers: Answers = {f"Yes: leave out {counted(int(ticked.sum()), 'row')}": {"roles": {column.name: "exclude"}}}
    if units.seem_all_failed:
        answers["No: it is the status"] = {"status": column.name}
    lost = int(units.count[ticked & units.survived].sum())
    reading.ask(
        f"'{column.name}' marks only {some_lines(units.lines[ticked].tolist())}.",
        "Does the mark mean that a row should be left out?"
        + f" That drops {counted(lost, 'suspension')}, and without suspensions {TOO_SHORT}." * bool(lost),
        answers | unused(column),
    )


def odd_remarks(column: Column, units: Units, reading: Reading) -> None:
    """Words beside a few failures. Their meaning is unknown, but a life far too short for its level is a sign."""
    if column.is_numeric or column.hint not in ("label", None) or not column.mostly(_is_words):
        return
    noted, remark = (column.keys != BLANK) & ~units.survived, groups(column.keys)
    rare = noted & (total(noted, remark) <= max(2, noted.size / 10))
    # A remark that ordinary lives have too is not about the life.
    early = rare & (total(~_far_too_early(units, rare), remark) == 0)
    if not early.any():
        return
    lines, said = units.lines[early].tolist(), list(dict.fromkeys(column.keys[early]))
    answers: Answers = {"Yes": {"excluded_lines": [*reading.given.excluded_lines, *lines]}}
    if units.seem_all_failed and not reading.given.declines("status"):
        answers["No: it means suspended"] = _as_status(column, said)
    reading.ask(
        f"'{column.name}' says {quoted(said)} ({some_lines(lines)}), beside a life far shorter than others at its "
        "level.",
        "Should that be left out?",
        answers | unused(column),
    )


def _is_words(cell: Cell) -> bool:
    return bool(_WORDS.fullmatch(shown(cell)[:200]))


def _far_too_early(units: Units, rows: Flags) -> Flags:
    """Those of these rows that have lives beyond belief, going by the scatter of the other failures."""
    logs, failures = np.log(units.time.clip(1e-300)), ~rows & ~units.survived
    sizes = total(failures, units.level)
    apart = logs - total(logs * failures, units.level) / sizes.clip(1)
    freedom = failures.sum() - np.unique(units.level[failures]).size
    scatter = np.sqrt((apart[failures] ** 2).sum() / freedom) if freedom > 3 else np.inf
    first = -largest(np.where(rows, -np.inf, -units.time), units.level)
    limit = _TOO_EARLY + log(max(1, rows.sum()))
    return rows & (sizes > 0) & (apart < -limit * scatter) & (units.time < first / 3)


def _as_status(column: Column, survivors: list[str]) -> dict[str, Any]:
    failed = [key for key in dict.fromkeys(column.keys) if key not in survivors]
    # Except among remarks, a blank has no meaning until it is given one.
    blanks = {"failed_values": failed} if BLANK in failed and column.hint != "label" else {}
    return {"status": column.name, "survived_values": survivors} | blanks


def _only_at_the_end(column: Column, units: Units) -> list[str]:
    """Words that only the last units have, where these end at much the same time, as when a test is stopped."""
    last = units.time >= _MUCH_THE_SAME * largest(units.time, units.level)
    ends = np.sort(units.time[last])
    near = np.searchsorted(ends, units.time / _MUCH_THE_SAME) - np.searchsorted(ends, units.time * _MUCH_THE_SAME)
    stopped = last & (near > 1)
    others = {re.sub(r"\d+", "", key) for key in {*column.keys[~stopped]}}
    keys = [key for key in dict.fromkeys(column.keys[stopped]) if re.sub(r"\d+", "", key) not in others]
    rows = np.array([*map(set(keys).__contains__, column.keys)])
    # Every serial number is a value of its own, and every level may have its own lot.
    telling = column.mostly(_is_words) and (rows & (total(~rows, units.level) > 0)).any()
    return keys if telling and rows.sum() >= max(2, 0.5 * stopped.sum()) else []


def _outlasting(column: Column, units: Units) -> list[str]:
    """The value, if any, of the units that end together, or that outlast the rest more surely than by chance."""
    ending, at_limit = units.end_together, units.time >= _MUCH_THE_SAME * units.time.max()
    # Each failure may have an entry of its own, so the blank goes first.
    for key in sorted(dict.fromkeys(column.keys), key=lambda key: key != BLANK)[:_MOST_VALUES]:
        rows = column.keys == key
        # Run-outs stop at much the same time, even if each has a stress of its own.
        if rows.sum() > 2 and at_limit[rows].all() and at_limit[~rows].mean() < 0.3:
            return [key]
        if not (rows & (total(~rows, units.level) > 0)).any():
            continue
        if ending[rows].all() and (units.count[rows].sum() > 2 or len(column.distinct) == 2 or key == BLANK):
            return [key]
        if units.count[ending].sum() > 2 and rows[ending].mean() > 0.8 and rows[~ending].sum() < 0.3 * (~ending).sum():
            return [key]
        if key != BLANK and column.header.says(_REMARKS) and units.outlive(rows) > _LONGER:
            return [key]
        sizes, marked = (np.bincount(units.level, weights).tolist() for weights in (None, rows))
        chance = -sum(lgamma(n + 1) - lgamma(k + 1) - lgamma(n - k + 1) for n, k in zip(sizes, marked, strict=True))
        if chance < log(_BY_CHANCE) and (units.time >= largest(np.where(rows, 0, units.time), units.level))[rows].all():
            return [key]
    return []
