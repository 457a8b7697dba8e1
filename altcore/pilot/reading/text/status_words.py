"""The words in which people and programs write whether a unit failed."""

import re
from enum import IntEnum

from altcore.pilot.reading.text.cells import Cell, is_missing, plain, shown
from altcore.pilot.reading.text.headers import folded, vocabulary

BLANK = "blank"


class State(IntEnum):
    UNKNOWN = 0
    FAILED = 1
    SURVIVED = 2
    LEFT = 3
    INTERVAL = 4


_PHRASES = {
    State.FAILED: "f, fail, failed, fails, failure, exact, event, dead, died, broke, broken, breakdown, uncensored, "
    "reject, rejected, ng, nok, not censored, ausfall, ausgefallen, defekt, defaillant, defaillance, panne, "
    "fallo, falla, 失效, 故障",
    State.SURVIVED: "s, c, r, censored, censor, cens, right, right censored, suspended, suspension, susp, survived, "
    "survivor, survive, surviving, running, still running, working, alive, ok, pass, passed, runout, run out, "
    "removed, withdrawn, unfailed, not failed, no failure, no fail, did not fail, zensiert, uberlebt, intakt, "
    "good, bestanden, durchlaufer, censure, suspendu, censurado, suspendido, 删失, 截尾, 未失效",
    State.LEFT: "l, left, left censored",
    State.INTERVAL: "i, interval, interval censored",
}
WORDS = {phrase: state for state, phrases in _PHRASES.items() for phrase in phrases.split(", ")}
_SIDE = re.compile(r"(l|r|i|left|right|int|interval|links|rechts|intervall) ?(?:cens\w*|zensiert)")
_SURVIVAL = re.compile(
    r"\b(censored|suspen[ds]|surviv|still |run ?out|unfailed|intact|intakt|(no|not|never|n't) (fail|br[eo]|fault)"
    r"|(unit|part|sample|device|dut) (is |was )?(ok|good|fine|working)|(test|trial) (was )?(stop|end|termin|abort)"
    r"|end of test|taken off|removed|withdrawn|(kein|ohne) ausfall|nicht ausgefallen|abgebrochen|sans (defaill|panne)"
    r"|sin fall)"
)
YES = vocabulary("yes y true t ja j oui si wahr vrai")
NO = vocabulary("no n false nein non falsch faux")
CODES = YES | NO | {"0", "1", "x"}


def status_key(cell: Cell) -> str:
    """One spelling for `Failed`, `FAILED.` and ` failed`, or for `1` and `1.0`."""
    text = folded(plain(shown(cell)))
    if is_missing(cell) or re.fullmatch(r"[?\s]+|#\S+[!?]", text):
        return BLANK
    if re.fullmatch(r"[+-]?\d{1,9}([.,]\d{0,20})?(e[+-]?\d{1,2})?", text):
        return shown(float(text.replace(",", ".")))
    return " ".join(re.split(r"[\s_-]+", text.rstrip(".!"))).strip() or text


def state_of(key: str) -> State | None:
    """What a status says by itself: a known word, or a spelling such as `L-cens.` or `right censoring`."""
    if key.startswith("failed before"):
        return State.LEFT
    side = _SIDE.fullmatch(key)
    return WORDS[side[1][0]] if side else WORDS.get(key)


def is_no_time(cell: Cell) -> bool:
    """Whether a cell that should hold a time is empty, or says in words that the unit did not fail."""
    if not isinstance(cell, str) or cell[:1].isdigit():
        return False
    return is_missing(cell) or cell.lower() == "none" or suggests_survival(status_key(cell))


def suggests_survival(key: str) -> bool:
    """Whether a word or a remark says that the unit had not failed. A letter or a side could be a place."""
    return (state_of(key) is State.SURVIVED and key not in ("s", "c", "r", "right")) or bool(_SURVIVAL.search(key))
