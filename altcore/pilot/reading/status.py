"""Work out what each value of the status column means."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from altcore.arrays import Flags, Floats, Ints
from altcore.pilot.reading.headers import CENSOR_HEADERS, FAILURE_HEADERS, SURVIVAL_HEADERS, Header
from altcore.pilot.reading.options import NO_COLUMN
from altcore.pilot.reading.result import AmbiguousError, MendableError, Reading, quoted
from altcore.pilot.reading.status_words import BLANK, NO, WORDS, YES, State, status_key
from altcore.pilot.reading.table import Column

Meanings = dict[str, State]
_OPPOSITE = {State.FAILED: State.SURVIVED, State.SURVIVED: State.FAILED}
_FLAG = "--failed VALUE"
_MOST_VALUES = 50


@dataclass(frozen=True)
class Evidence:
    """What else is known of each row. Only `usable` rows have a say; `open_ended` ones are survivors by their times."""

    usable: Flags
    stress: Floats
    time: Floats
    count: Floats
    open_ended: Flags


def read_status(column: Column, evidence: Evidence, reading: Reading) -> Ints:
    """Each row's State."""
    key_of = {cell: status_key(cell) for cell in dict.fromkeys(column.cells)}
    keys = np.array([key_of[cell] for cell in column.cells], dtype=object)
    values = list(dict.fromkeys(keys[evidence.usable & ~(evidence.open_ended & (keys == BLANK))]))
    if len(values) > _MOST_VALUES:
        raise MendableError(
            f"'{column.name}' has {len(values):,} different values, too many for a status.",
            f"--status COLUMN or --status {NO_COLUMN}",
        )
    reading.status_values = tuple(values)
    options = reading.options
    if options.failed_values is None and options.survived_values is None:
        meanings = _inferred(column, values, keys, evidence, reading)
    else:
        meanings = _given(column, values, set(key_of.values()), reading)
    reading.settle(**_as_options(meanings))
    return np.array([meanings.get(key, State.UNKNOWN) for key in keys], dtype=np.int64)


def _as_options(meanings: Meanings) -> dict[str, Any]:
    return {
        "failed_values": [key for key, state in meanings.items() if state is not State.SURVIVED],
        "survived_values": [key for key, state in meanings.items() if state is State.SURVIVED],
    }


def _given(column: Column, values: list[str], present: set[str], reading: Reading) -> Meanings:
    failed, survived = reading.options.failed_values, reading.options.survived_values
    meanings = {status_key(value): State.SURVIVED for value in survived or ()}
    for key in map(status_key, failed or ()):
        meanings[key] = WORDS[key] if WORDS.get(key) in (State.LEFT, State.INTERVAL) else State.FAILED
    if failed is not None and survived is not None:
        return meanings
    if absent := sorted(meanings.keys() - present):
        raise MendableError(f"'{column.name}' has no value {quoted(absent, 'or')}, only {quoted(values)}.", _FLAG)
    # Naming one more word for a failure leaves `Failed` as it was; going against a known word overrules them all.
    trusted = all(WORDS.get(key, state) is state for key, state in meanings.items())
    others = [key for key in values if key not in meanings and key != BLANK]
    meanings |= {key: WORDS[key] for key in others if trusted and key in WORDS}
    if rest := [key for key in others if key not in meanings]:
        meanings |= dict.fromkeys(rest, State.FAILED if failed is None else State.SURVIVED)
        reading.notes.append(_sentence(column, {key: meanings[key] for key in rest}) + ".")
    return meanings


def _inferred(column: Column, values: list[str], keys: np.ndarray, evidence: Evidence, reading: Reading) -> Meanings:
    meanings = {key: WORDS[key] for key in values if key in WORDS}
    answers = {key: key in YES for key in values if key in YES | NO}
    if set(values) <= {"x", BLANK}:
        answers["x"] = True
    if meanings.keys() == {"f"} and "p" in values:
        meanings["p"] = State.SURVIVED
    if "f" in meanings and "t" in answers:
        answers["f"] = False
        del meanings["f"]
    # Beside S for suspended, and with no F, C stands for a complete life in some programs.
    if meanings.keys() == {"c", "s"}:
        meanings.clear()
    legend = _legend(column.header)
    meanings |= {key: legend[key] for key in values if key in legend}

    def unknown() -> list[str]:
        return [key for key in values if key not in meanings and key != BLANK]

    if codes := unknown():
        if {"left", "interval"} & set(column.header.words):
            raise MendableError(
                f"'{column.name}' does not tell failures from survivors. Write Failed, Survived or Left in one status "
                "column, or give each unit a lower and an upper time."
            )
        by_header = _by_header(column.header, codes, answers)
        by_data = _by_data(column.header, codes, keys, evidence) if not meanings else {}
        disputed = by_header and len(by_data) == 2 and by_header != by_data
        if disputed and not answers:
            raise _which_failed(column, codes, meanings)
        meanings |= by_header or by_data
        if by_header or by_data:
            reason = "going by its name" if by_header else "since survivors share the last time at their level"
            reading.notes.append(f"{_sentence(column, by_header or by_data)}, {reason}.")
        if disputed:
            reading.doubt("The times suggest the opposite: check the status, and flip it if it is wrong.")
    if unknown():
        raise _which_failed(column, [BLANK] * (BLANK in values and not meanings) + unknown(), meanings)
    if BLANK in values and len(set(meanings.values())) == 1 and not reading.options.drop_bad_rows:
        raise _what_is_blank(column, meanings)
    return meanings


def _legend(header: Header) -> Meanings:
    """The key in a name such as `Status (1 = failed, 0 = survived)`."""
    pairs = re.findall(r"(\w+) ?= ?([^\d,;/=()\[\]]+)(?![^,;/()\[\]]?=)", header.name)
    legend = {status_key(code): WORDS[key] for code, word in pairs if (key := status_key(word.strip())) in WORDS}
    for code, other in ("01", "10"):
        if legend.get(code) in _OPPOSITE:
            legend.setdefault(other, _OPPOSITE[legend[code]])
    return legend


def _by_header(header: Header, codes: list[str], answers: dict[str, bool]) -> Meanings:
    words = set(header.words)
    # `censor` = yes is plain, but `censor` = 1 means opposite things in R and SAS.
    survival = SURVIVAL_HEADERS | (CENSOR_HEADERS - {"cens"} if answers else frozenset())
    fails, survives = bool(words & FAILURE_HEADERS), bool(words & (survival | {"pass", "passed", "out"}))
    answers = answers | {"1": True, "0": False}
    if fails == survives or not answers.keys() >= set(codes):
        return {}
    yes = State.FAILED if fails != bool(words & {"not", "no", "non", "nicht", "kein"}) else State.SURVIVED
    return {key: yes if answers[key] else _OPPOSITE[yes] for key in codes}


def _by_data(header: Header, codes: list[str], keys: np.ndarray, evidence: Evidence) -> Meanings:
    if len(codes) > 2 or not all(re.fullmatch(r"-?\d", key) or key in YES | NO | {"f"} for key in codes):
        return {}
    usable = evidence.usable
    keys, time, count = keys[usable], evidence.time[usable], evidence.count[usable]
    levels, level = np.unique(evidence.stress[usable], return_inverse=True)
    last = np.zeros(levels.size)
    np.maximum.at(last, level, time)
    at_end = {key: bool((time == last[level])[keys == key].all()) for key in codes}
    if len(codes) == 1:
        plausible = codes[0] == "1" or (codes[0] == "0" and not CENSOR_HEADERS.isdisjoint(header.words))
        return {codes[0]: State.FAILED} if plausible and not at_end[codes[0]] else {}
    for survivor, failure in (codes, codes[::-1]):
        rows = keys == survivor
        # One unit that happens to come last proves nothing; several that stop at the same moment do.
        shared = count[rows].sum() > np.unique(time[rows]).size
        # The run sheet's own name asks for F or S, so 1 for F needs only that the times do not object.
        expected = survivor == "0" and failure == "1" and _legend(header).get("f") is State.FAILED
        clear = at_end[survivor] and ((shared and not at_end[failure]) or expected)
        if clear or np.array_equal(rows, evidence.open_ended[usable]):
            return {failure: State.FAILED, survivor: State.SURVIVED}
    return {}


def _sentence(column: Column, meanings: Meanings) -> str:
    parts = [
        f"{quoted(keys)} as {meaning}"
        for keys, meaning in zip(_as_options(meanings).values(), ("failed", "still running"), strict=True)
        if keys
    ]
    return f"The column '{column.name}' is read with {' and '.join(parts)}"


def _which_failed(column: Column, unknown: list[str], known: Meanings) -> AmbiguousError:
    def answer(failed: list[str]) -> dict[str, Any]:
        return _as_options(known | {key: State.FAILED if key in failed else State.SURVIVED for key in unknown})

    answers: dict[str, dict[str, Any]] = {}
    if len(unknown) > 1:
        answers |= {f"Only '{key}' means failed": answer([key]) for key in unknown[:6]}
    if len(unknown) > 2:
        answers |= {f"Only '{key}' means still running": answer(sorted(set(unknown) - {key})) for key in unknown[:6]}
    answers[f"{quoted(unknown)}: failed"] = answer(unknown)
    answers[f"{quoted(unknown)}: still running"] = answer([])
    if known:
        answers["Leave these rows out"] = _as_options(known) | {"drop_bad_rows": True}
    text = f"The column '{column.name}' has {quoted(unknown)}. "
    text += "Which of these mean that the unit failed?" if len(unknown) > 1 else "Does it mean that the unit failed?"
    if len(unknown) > 2 and all(map(str.isdecimal, unknown)):
        text += " If they are numbers of units, give failures and survivors their own rows, with a count column."
    return AmbiguousError(text, f"{_FLAG} or --survived VALUE", answers)


def _what_is_blank(column: Column, known: Meanings) -> AmbiguousError:
    return AmbiguousError(
        f"The column '{column.name}' has only {quoted(known)} and blanks. What does a blank mean?",
        f"--survived {BLANK}, --failed {BLANK} or --drop-bad-rows",
        {
            "Still running": _as_options(known | {BLANK: State.SURVIVED}),
            "Failed": _as_options(known | {BLANK: State.FAILED}),
            "Leave these rows out": {"drop_bad_rows": True},
        },
    )
