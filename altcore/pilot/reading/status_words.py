"""The words in which people and programs write whether a unit failed."""

import re
from enum import IntEnum

from altcore.pilot.reading.cells import Cell, is_missing, plain, shown
from altcore.pilot.reading.headers import FAILURE_HEADERS, folded, vocabulary
from altcore.pilot.reading.table import Column

BLANK = "blank"


class State(IntEnum):
    UNKNOWN = 0
    FAILED = 1
    SURVIVED = 2
    LEFT = 3
    INTERVAL = 4


_PHRASES = {
    State.FAILED: "f, fail, failed, fails, failure, exact, event, dead, died, broke, broken, breakdown, uncensored, "
    "not censored, ausfall, ausgefallen, defekt, defaillant, defaillance, panne, fallo, falla, 失效, 故障",
    State.SURVIVED: "s, c, r, censored, censor, cens, right, right censored, suspended, suspension, susp, survived, "
    "survivor, survive, surviving, running, still running, working, alive, ok, pass, passed, runout, run out, "
    "removed, withdrawn, unfailed, not failed, no failure, no fail, did not fail, zensiert, uberlebt, intakt, "
    "durchlaufer, censure, suspendu, censurado, suspendido, 删失, 截尾, 未失效",
    State.LEFT: "l, left, left censored",
    State.INTERVAL: "i, interval, interval censored",
}
WORDS = {phrase: state for state, phrases in _PHRASES.items() for phrase in phrases.split(", ")}
_SURVIVAL_REMARK = re.compile(r"\b(censored|suspen[ds]|surviv|still |run ?out|unfailed|(no|not|never|n't) fail)")
YES = vocabulary("yes y true t ja j oui si wahr vrai")
NO = vocabulary("no n false nein non falsch faux")


def status_key(cell: Cell) -> str:
    """One spelling for `Failed`, `FAILED.` and ` failed`, or for `1` and `1.0`."""
    text = folded(plain(shown(cell)))
    if is_missing(cell) or re.fullmatch(r"[?\s]+|#\S+[!?]", text):
        return BLANK
    if re.fullmatch(r"[+-]?\d{1,9}([.,]\d{0,20})?(e[+-]?\d{1,2})?", text):
        return shown(float(text.replace(",", ".")))
    return " ".join(re.split(r"[\s_-]+", text.rstrip(".!"))).strip() or text


def holds_status(column: Column) -> bool:
    """Whether the values alone show a status, unlike chambers A to C or positions L and R."""
    keys = [status_key(cell) for cell in column.sample]
    known = [key for key in keys if key in WORDS]
    return len(known) > 0.8 * len(keys) and any(WORDS[key] is State.FAILED for key in known)


def may_hold_status(column: Column) -> bool:
    keys = {status_key(cell) for cell in column.sample}
    if column.header.role == "status":
        return bool(keys & {*WORDS, *YES, *NO, "0", "1", "x"})
    survivors = {key for key in keys if WORDS.get(key) is State.SURVIVED} - {"s", "c", "r", "ok", "right"}
    if survivors or any(map(_SURVIVAL_REMARK.search, keys)):
        return True
    # A unit with no failure mode may not have failed.
    if keys and not FAILURE_HEADERS.isdisjoint(column.header.words):
        return bool(keys & {"none", "0"}) or any(map(is_missing, set(column.cells)))
    codes = column.header.role is None or "code" in column.header.words
    return codes and len(keys) == 2 and keys <= {*YES, *NO, "0", "1"}
