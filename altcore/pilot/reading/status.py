"""Work out what each value of the status column means."""

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from altcore.arrays import Flags, Floats, Ints
from altcore.pilot.reading.evidence import groups, largest, smallest, total
from altcore.pilot.reading.lives import Lives
from altcore.pilot.reading.options import NO_COLUMN
from altcore.pilot.reading.result import TOO_SHORT, AmbiguousError, Answers, MendableError, Reading, quoted
from altcore.pilot.reading.table import Column
from altcore.pilot.reading.text.headers import CENSOR_HEADERS, FAILURE_HEADERS, SURVIVAL_HEADERS, Header
from altcore.pilot.reading.text.status_words import BLANK, NO, WORDS, YES, State, state_of, status_key
from altcore.words import counted, listed

Meanings = dict[str, State]
_OPPOSITE = {State.FAILED: State.SURVIVED, State.SURVIVED: State.FAILED}
_WORDS = {State.FAILED: "failed", State.SURVIVED: "suspended"}
_MOST_VALUES = 50


class Evidence(NamedTuple):
    """What else is known of each row, with its life by its times alone. Only `usable` rows have a say."""

    usable: Flags
    level: Ints
    lives: Lives
    units: Floats


def read_status(column: Column, evidence: Evidence, reading: Reading, are_reads: bool = False) -> Ints:
    """Each row's State. Where the rows `are_reads` of a unit, P is a pass even before anything has failed."""
    keys, options = column.keys, reading.given
    if not column.sources:
        return column.each(lambda cell: state_of(status_key(cell)) or State.UNKNOWN).astype(np.int64)
    values = list(dict.fromkeys(keys[evidence.usable & ~(evidence.lives.open_ended & (keys == BLANK))]))
    if len(values) > _MOST_VALUES and options.failed_values is None and options.survived_values is None:
        text = f"'{column.name}' has {len(values):,} different values, too many for a status."
        raise MendableError(text, f"--status COLUMN or --status {NO_COLUMN}")
    reading.status_values = tuple(values)
    told = dict.fromkeys(map(status_key, options.before_values), State.LEFT)
    told |= dict.fromkeys(map(status_key, options.exact_values), State.FAILED)
    # Both lists together, as they are saved, may name values that this file lacks.
    lists = [one for one in (options.failed_values, options.survived_values) if one is not None]
    named = {*map(status_key, lists[0] if len(lists) == 1 else ()), *(() if options.is_mapping else told)}
    if absent := sorted(named - {*keys}):
        text = f"'{column.name}' has no value {quoted(absent, 'or')}, only {quoted(values)}."
        raise MendableError(text, "--failed VALUE")
    values = [key for key in values if key not in told]
    if not lists:
        meanings = _inferred(column, values, evidence, reading, {"p": State.SURVIVED} if are_reads else {})
    else:
        meanings = _given(column, values, reading)
    if not (options.is_mapping or are_reads):
        _check_if_before(column, {key: meanings[key] for key in values if key in meanings}, evidence, reading)
    meanings |= told
    reading.settle(**as_options(meanings))
    return np.array([meanings.get(key, State.UNKNOWN) for key in keys], dtype=np.int64)


def as_options(meanings: Meanings) -> dict[str, Any]:
    before = [key for key, state in meanings.items() if state is State.LEFT and state_of(key) is not State.LEFT]
    return {
        "failed_values": [key for key, state in meanings.items() if state is not State.SURVIVED and key not in before],
        "survived_values": [key for key, state in meanings.items() if state is State.SURVIVED],
    } | ({"before_values": before} if before else {})


def _given(column: Column, values: list[str], reading: Reading) -> Meanings:
    failed, survived = reading.given.failed_values, reading.given.survived_values
    meanings = {status_key(value): State.SURVIVED for value in survived or ()}
    for key in map(status_key, failed or ()):
        meanings[key] = state if (state := state_of(key)) in (State.LEFT, State.INTERVAL) and state else State.FAILED
    # Naming one more word for a failure leaves `Failed` as it was; going against a known word overrules them all.
    trusted = all(state_of(key) in (None, state) for key, state in meanings.items())
    if failed is not None and survived is not None:
        # The next file under a mapping may have the first suspension.
        known = trusted and reading.given.is_mapping and not reading.given.drop_bad_rows
        return {key: state for key in values if known and (state := state_of(key))} | meanings
    # A unit with no remark is like the rest, but one with no status is in doubt.
    remarks = column.hint == "label" and not reading.given.drop_bad_rows
    others = [key for key in values if key not in meanings and (key != BLANK or remarks)]
    meanings |= {key: state for key in others if trusted and (state := state_of(key))}
    if rest := [key for key in others if key not in meanings]:
        meanings |= dict.fromkeys(rest, other := State.FAILED if failed is None else State.SURVIVED)
        reading.notes.append(f"The column '{column.name}' is imported with {quoted(rest)} as {_WORDS[other]}.")
    return meanings


def _check_if_before(column: Column, meanings: Meanings, evidence: Evidence, reading: Reading) -> None:
    """Failures may lie before their time if all have their level's first, or if it is when survivors were inspected."""
    usable, level, lives, count = evidence
    time, keys = lives.last_seen, column.keys
    first = time == smallest(np.where(usable, time, np.inf), level)
    failed, survived = (usable & np.isin(keys, [key for key in meanings if meanings[key] is one]) for one in _OPPOSITE)
    # In a sudden-death test, too, survivors end with a failure: but at times that no other level has.
    cell = groups(level, time)
    shared = (total(count, cell) < total(count, groups(time))) | (total(count, cell) == total(count, level))
    planned = np.isin(time, time[survived]) & shared & (total(count, cell) > 1)
    once = count[failed].sum() > 3 and planned[failed].mean() > 0.8 and not lives.between[usable].any()
    for key in dict.fromkeys(keys[failed]):
        rows = usable & (keys == key)
        alone = first[rows].all() and not lives.between[rows].any() and not state_of(key)
        tied = count[rows].sum() > np.unique(time[rows]).size and (failed & ~first).any()
        if once or (alone and (tied or lives.between[usable].any())):
            how = "a time at which others passed, as at an inspection" if once else "the first time at their level"
            before, exact = [*reading.given.before_values, key], [*reading.given.exact_values, key]
            answers = {"Before it": {"before_values": before}, "Just at it": {"exact_values": exact}}
            reading.ask(f"The units marked '{key}' have {how}.", "Did they fail before it, or just at it?", answers)


def _inferred(column: Column, values: list[str], evidence: Evidence, reading: Reading, also: Meanings) -> Meanings:
    keys = column.keys
    meanings = {key: state for key in values if (state := state_of(key) or also.get(key))}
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
    if codes := [key for key in values if key not in meanings and key != BLANK]:
        if {"left", "interval"} & set(column.header.words):
            raise MendableError(
                f"'{column.name}' does not tell failures from suspensions. Write Failed, Suspended or Left in one "
                "status column, or give each unit a lower and an upper time."
            )
        by_header = _by_header(column.header, codes, answers)
        by_data = _by_data(column.header, codes, keys, evidence) if not meanings else {}
        disputed = by_header and len(by_data) == 2 and by_header != by_data
        if not (found := by_header or by_data) or (disputed and not answers):
            raise _which_failed(column, [BLANK] * (BLANK in values and not meanings) + codes, meanings, evidence)
        meanings |= found
        reason = "going by its name" if by_header else "since suspensions share the last time at their level"
        parts = listed(f"'{key}' as {_WORDS[found[key]]}" for key in sorted(found, key=found.__getitem__))
        reading.notes.append(f"The column '{column.name}' is imported with {parts}, {reason}.")
        if disputed or not by_header:
            reading.guess(reading.notes[-1])
        if disputed:
            reading.doubt("The times suggest the opposite: check the status, and flip it if it is wrong.")
    if BLANK in values and len(set(meanings.values())) == 1 and not reading.given.drop_bad_rows:
        raise _which_failed(column, [BLANK], meanings, evidence)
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
    keys, time, count = keys[usable], evidence.lives.last_seen[usable], evidence.units[usable]
    last = largest(time, evidence.level[usable])
    at_end = {key: bool((time == last)[keys == key].all()) for key in codes}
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
        if clear or np.array_equal(rows, evidence.lives.open_ended[usable]):
            return {failure: State.FAILED, survivor: State.SURVIVED}
    return {}


def _which_failed(column: Column, unknown: list[str], known: Meanings, evidence: Evidence) -> AmbiguousError:
    def answer(survived: Iterable[str]) -> dict[str, Any]:
        return as_options(known | dict.fromkeys(unknown, State.FAILED) | dict.fromkeys(survived, State.SURVIVED))

    answers: Answers = {f"Only '{key}' means failed": answer({*unknown} - {key}) for key in unknown[:6] if unknown[1:]}
    answers |= {f"Only '{key}' means suspended": answer([key]) for key in unknown[:6] if unknown[2:]}
    # Of many values, those of the longest times are the likeliest to mean suspended.
    late = sorted(unknown, key=lambda key: -np.mean(evidence.lives.last_seen[evidence.usable & (column.keys == key)]))
    answers |= {f"Only {quoted(late[:n])} mean suspended": answer(late[:n]) for n in (2, 3) if late[n + 1 :]}
    answers |= {f"{quoted(unknown)}: suspended": answer(unknown), f"{quoted(unknown)}: failed": answer([])}
    text = "Which of these mean that the unit failed?"
    flag = "--failed VALUE, --survived VALUE or --failed-before VALUE"
    flag += f" ({BLANK} for an empty cell)" * (BLANK in unknown)
    if len(unknown) == 1:
        text = f"What does {'a blank' if BLANK in unknown else 'it'} mean?"
    if len(unknown) == 1 and known and BLANK not in unknown:
        answers[f"{quoted(unknown)}: failed before its time"] = as_options(known | {unknown[0]: State.LEFT})
    if {*known.values()} == {State.SURVIVED} and len(unknown) > 1 and all(len(key) > 2 for key in unknown):
        answers["They are failure modes, to be fitted one by one"] = {"roles": {column.name: "mode"}}
        flag += ", or --mode COLUMN if they are failure modes"
    if known:
        units = counted(int(evidence.units[evidence.usable & np.isin(column.keys, unknown)].sum()), "unit")
        label = f"Leave out {units} (if any was suspended, {TOO_SHORT})"
        answers[label] = as_options(known) | {"drop_bad_rows": True}
        flag += f", or --drop-bad-rows [{label}]" * (unknown == [BLANK])
    if len(unknown) > 2 and all(map(str.isdecimal, unknown)):
        text += " If they are numbers of units, give failures and suspensions their own rows, with a count column."
    return AmbiguousError(f"The column '{column.name}' has {quoted(unknown)}. {text}", answers, flag)
