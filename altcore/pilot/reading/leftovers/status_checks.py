"""Suspicions that some units did not fail, or should not be fitted."""

import re
from math import lgamma, log

import numpy as np

from altcore.arrays import Flags
from altcore.pilot.reading.evidence import decides, groups, largest, rank_trend, smallest, total
from altcore.pilot.reading.marked_rows import TICKS, ask_to_omit, odd_ones
from altcore.pilot.reading.questions import as_role, unused, which_column
from altcore.pilot.reading.result import Answers, Reading, quoted
from altcore.pilot.reading.rows import Rows
from altcore.pilot.reading.table import Column
from altcore.pilot.reading.text.headers import FAILURE_HEADERS, parse_header
from altcore.pilot.reading.text.status_words import BLANK, CODES, NO, status_key, suggests_survival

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


def status(column: Column, units: Rows, reading: Reading) -> None:
    """Remarks or codes that tell of survivors, or that mark the longest times. A status column overrules them."""
    denied = column.where(lambda cell: _DENIAL.search(str(cell).lower())) & ~units.survived
    if units.cast.status and column.hint in ("label", None) and denied.any():
        lines = units.table.lines_of(denied)
        reading.doubt(f"On {lines} the status says failed, but '{column.name}' says otherwise. The status is used.")
    keys = list(dict.fromkeys(column.keys))
    if units.cast.status or reading.given.declines("status") or len(keys) == 1:
        return
    if units.seem_all_failed and _is_ticked(column, units):
        raise which_column("status", [one for one in units.cast.spare if one is column or _may_be_ticks(one)])
    # A unit with no failure mode may not have failed.
    no_mode = (BLANK, "none", "0") if column.header.says(FAILURE_HEADERS) else ()
    survivors = [key for key in keys if suggests_survival(key) or key in no_mode]
    known_already = units.survived.any() and units.survived[np.isin(column.keys, survivors)].all()
    if known_already or column.hint not in ("status", "label", None):
        return
    if not column.is_numeric or (len(keys) == 2 and BLANK not in keys) or (column.hint is None and BLANK in keys):
        survivors = list(dict.fromkeys(survivors + _outlasting(column, units) + _only_at_the_end(column, units)))
    is_code = _is_a_code(column, units) or len(survivors) == len(keys)
    if is_code or survivors or (column.hint == "status" and not column.is_numeric):
        raise which_column("status", [column], first=None if is_code else _as_status(column, survivors))


def rows_set_apart(column: Column, units: Rows, reading: Reading) -> None:
    """A few ticks under a name that says nothing, or words beside a life far too short for its level."""
    rows, size = odd_ones(column), units.level.size
    # Few tests lose more than one unit in eight to mishaps.
    few = rows.sum() <= (size / 4 if units.seem_all_failed else min(size / 4, max(3, size / 8)))
    if few and _may_be_ticks(column) and not any(np.array_equal(one, units.survived) for one in (rows, ~rows)):
        finding, answer = f"marks only {units.table.lines_of(rows)}", as_role("exclude", column)
    elif (rows := _far_too_early(column, units)).any():
        finding = f"has a remark on {units.table.lines_of(rows)}, beside a life far shorter than others at its level"
        answer = {"excluded_lines": [*reading.given.excluded_lines, *np.array(units.table.lines)[rows].tolist()]}
    else:
        return
    open_status = units.seem_all_failed and not reading.given.declines("status")
    as_status = _as_status(column, sorted({*column.keys[rows]})) if open_status else {}
    ask_to_omit(f"'{column.name}' {finding}.", units.table, rows, answer, as_status | unused(column), reading)


def _may_be_ticks(column: Column) -> bool:
    """Whether the rows that stand out all hold one mark, which says no more than yes or no."""
    marks, plain = {*column.keys[odd_ones(column)]}, not column.hint or column.header.says(_REMARKS)
    return plain and len({*column.keys}) <= 2 and len(marks) == 1 and marks <= {*TICKS, *NO, BLANK}


def _is_ticked(column: Column, units: Rows) -> bool:
    """Ticks in many rows, or any one mark in just the rows that another column leaves without one."""

    def ticked(one: Column) -> Flags:
        rows = ~np.isin(one.keys, [BLANK, "0", *NO])
        return rows & (len({*one.keys[rows]}) == 1)

    paired = ticked(column).any() and any(np.array_equal(ticked(one), ~ticked(column)) for one in units.cast.spare)
    return bool(paired or (_may_be_ticks(column) and odd_ones(column).mean() > 1 / 4))


def _is_a_code(column: Column, units: Rows) -> bool:
    """Yes and no, or a few values under `Code` or `End code`: but not `Lot code`, nor one that names the level."""
    keys, rest = {*column.keys}, [word for word in column.header.words if word not in ("code", "flag")]
    if len(keys) == 2 and keys <= CODES and (column.hint is None or column.header.says(["code"])):
        return True
    named = len(rest) < len(column.header.words) and not (rest and parse_header(" ".join(rest)).hint == "label")
    return named and len(keys) <= 3 and BLANK not in keys and not decides(units.level, column.keys)


def _far_too_early(column: Column, units: Rows) -> Flags:
    """The failures with a rare remark whose lives are beyond belief, going by the scatter of the other failures."""
    worded = not column.is_numeric and column.hint in ("label", None) and column.spells(_WORDS)
    noted, remark = (column.keys != BLANK) & ~units.survived & worded, groups(column.keys)
    rare = noted & (total(noted, remark) <= max(2, noted.size / 10))
    logs, failures = np.log(units.time.clip(1e-300)), ~rare & ~units.survived
    sizes = total(failures, units.level)
    apart = logs - total(logs * failures, units.level) / sizes.clip(1)
    freedom = failures.sum() - np.unique(units.level[failures]).size
    scatter = np.sqrt((apart[failures] ** 2).sum() / freedom) if freedom > 3 else np.inf
    early = rare & (sizes > 0) & (apart < -(_TOO_EARLY + log(max(1, rare.sum()))) * scatter)
    early &= units.time < smallest(np.where(rare, np.inf, units.time), units.level) / 3
    # A remark that ordinary lives have too is not about the life.
    return total(~early, remark) == 0


def _as_status(column: Column, survivors: list[str]) -> Answers:
    failed = [key for key in dict.fromkeys(column.keys) if key not in survivors]
    # Except among remarks, a blank has no meaning until it is given one.
    blanks = {"failed_values": failed} if BLANK in failed and column.hint != "label" else {}
    answer = {"status": column.name, "survived_values": survivors} | blanks
    return {f"{quoted(survivors)} means suspended": answer} if survivors else {}


def _only_at_the_end(column: Column, units: Rows) -> list[str]:
    """Words that only the last units have, where these end at much the same time, as when a test is stopped."""
    last = units.time >= _MUCH_THE_SAME * largest(units.time, units.level)
    ends = np.sort(units.time[last])
    near = np.searchsorted(ends, units.time / _MUCH_THE_SAME) - np.searchsorted(ends, units.time * _MUCH_THE_SAME)
    stopped = last & (near > 1)
    rows = total(~stopped, groups(column.each(lambda cell: re.sub(r"\d+", "", status_key(cell))))) == 0
    # Every serial number is a value of its own, and every level may have its own lot.
    telling = column.spells(_WORDS) and not decides(units.level, rows)
    return list(dict.fromkeys(column.keys[rows])) if telling and rows.sum() >= max(2, 0.5 * stopped.sum()) else []


def _outlasting(column: Column, units: Rows) -> list[str]:
    """The value, if any, of the units that end together, or that outlast the rest more surely than by chance."""
    ending, at_limit = units.end_together, units.time >= _MUCH_THE_SAME * units.time.max()
    others = (~ending).sum()
    is_binary = len(column.distinct) == 2 and not column.hint and not column.is_numeric and units.seem_all_failed
    # Each failure may have an entry of its own, so the blank goes first.
    for key in sorted(dict.fromkeys(column.keys), key=lambda key: key != BLANK)[:_MOST_VALUES]:
        rows = column.keys == key
        # Run-outs stop at much the same time, even if each has a stress of its own.
        if (rows.sum() > 2 or is_binary) and at_limit[rows].all() and at_limit[~rows].mean() < 0.3:
            return [key]
        if not (rows & (total(~rows, units.level) > 0)).any():
            continue
        sizes, marked = (np.bincount(units.level, weights).tolist() for weights in (None, rows))
        chance = -sum(lgamma(n + 1) - lgamma(k + 1) - lgamma(n - k + 1) for n, k in zip(sizes, marked, strict=True))
        last = (units.time >= largest(np.where(rows, 0, units.time), units.level))[rows].all()
        together = ending[rows].all() and (units.count[rows].sum() > 2 or len(column.distinct) == 2 or key == BLANK)
        mostly = units.count[ending].sum() > 2 and rows[ending].mean() > 0.8 and rows[~ending].sum() < 0.3 * others
        longer = key != BLANK and column.header.says(_REMARKS) and units.outlive(rows) > _LONGER
        # A test is laid out with as many of each kind at each level. Survivors gather where lives are long.
        gathers = is_binary and rank_trend(units.time, rows, 0 * units.level) > _LONGER
        if together or mostly or longer or gathers or (last and chance < log(_BY_CHANCE)):
            return [key]
    return []
