"""The column of failure modes: each unit's first failure, or a row for every mode of each unit."""

import re
from dataclasses import replace

import numpy as np

from altcore.arrays import Flags, Ints, Labels
from altcore.pilot.data import UNKNOWN_CAUSE, Pilot
from altcore.pilot.reading.evidence import groups, repeats
from altcore.pilot.reading.result import MendableError, Reading, quoted
from altcore.pilot.reading.table import Column, Table, only
from altcore.pilot.reading.text.cells import shown
from altcore.pilot.reading.text.status_words import BLANK, State, state_of, status_key, suggests_survival
from altcore.words import counted

MODE = re.compile(r"\b(modes?|mechanism|cause|(ausfall|fehler)(art|bild|ursache)|fail\w* (type|site|location|code))\b")
_UNKNOWN = re.compile(r"unknown( cause)?|unk|unclear|undetermined|not (known|determined|analy[sz]ed)|tbd|unbekannt")


def note_mode_column(table: Table, reading: Reading) -> None:
    """The one that is named so. Work that was saved with its modes pooled must stay so, so it is only offered."""
    named = [one for one in table.columns if one.role in (None, "unused", "status") and MODE.search(one.header.phrase)]
    reading.mode_column = named[0].name if named and not table.having("mode") else None


def with_serial(table: Table, reading: Reading) -> Table:
    """A label that comes once with each mode names a unit, and is no sign of readouts."""
    if (column := only(table.having("mode"))) and (serial := _serial(table, column, table.level)):
        for name in serial.sources:
            reading.roles.setdefault(name, "serial")
        return table.with_roles({serial: "serial"})
    return table


def has_every_mode(table: Table) -> bool:
    return bool((column := only(table.having("mode"))) and _serial(table, column, table.level))


def _serial(table: Table, column: Column, level: Ints) -> Column | None:
    if not table.lines or _names_none(column).mean() > 0.05:
        return None
    size = len({*column.keys} - {BLANK})
    for one in table.having("serial") or [one for one in table.open if one.hint in ("label", "tally", None)]:
        unit = groups(level, one.cells)
        whole = (np.bincount(unit)[unit] == size).mean() > 0.7
        if size > 1 and whole and not (repeats(unit, column.keys).any() or one.holds_status):
            return one
    return None


def _names_none(column: Column) -> Flags:
    def none(key: str) -> bool:
        return key in (BLANK, "none", "0", "s") or suggests_survival(key)

    return np.isin(column.keys, [*filter(none, {*column.keys})]) & ~column.where(lambda cell: "?" in str(cell))


def states_by_mode(column: Column, reading: Reading) -> Ints | None:
    """Without a status column, a unit that has no mode has not failed. None if every row has one."""
    given, survived = reading.given, _names_none(column)
    if given.failed_values is not None:
        survived = ~np.isin(column.keys, [*map(status_key, given.failed_values)])
    survived |= np.isin(column.keys, [*map(status_key, given.survived_values or ())])
    if not survived.any():
        return None
    values = quoted(dict.fromkeys(column.keys[survived]))
    reading.notes.append(note := f"There is no status column: units whose '{column.name}' is {values} are suspended.")
    if (column.keys[survived] == BLANK).any():
        reading.guess(note)
    return np.where(survived, State.SURVIVED, State.FAILED)


def with_modes(pilot: Pilot, table: Table, level: Ints, places: Ints, reading: Reading) -> Pilot:
    """`places` are the table's rows that the pilot's came from."""
    if not (column := only(table.having("mode"))):
        if reading.given.ignored_modes or reading.given.merged_modes:
            raise MendableError("To ignore or merge a failure mode, say which column holds the modes.", "--mode COLUMN")
        return pilot
    written = _labels(column)[places]
    unit = _units(pilot, table, level, places, written)
    labels = written if unit is not None else np.where(pilot.failed, written, "")
    reading.mode_names = tuple(dict.fromkeys(np.where(labels == "", UNKNOWN_CAUSE, labels)[pilot.failed].tolist()))
    known = {status_key(name): name for name in (UNKNOWN_CAUSE, *filter(None, _labels(column).tolist()))}

    def named(name: str) -> str | None:
        # Corrected cells can leave a choice that was made on a page without its mode.
        if status_key(name) not in known and not reading.given.corrections:
            text = f"'{column.name}' has no failure mode '{name:.60}', only {quoted(reading.mode_names)}."
            raise MendableError(text, "one of those names")
        return known.get(status_key(name))

    merged = {named(old): known.get(status_key(new), new) for old, new in reading.given.merged_modes.items()}
    known |= {status_key(new): new for new in merged.values()}
    for old, new in merged.items() if unit is None else ():
        if old and old != new:
            labels = np.where(pilot.failed & (np.where(written == "", UNKNOWN_CAUSE, written) == old), new, labels)
            reading.notes.append(f"Failures of '{old}' are counted as '{new}'.")
    ignored = {*map(named, reading.given.ignored_modes)}
    pilot = replace(pilot, mode=labels)
    if unit is not None:
        pilot = _first_failures(pilot, unit, {old: new for old, new in merged.items() if old})
        reading.notes.append(
            f"Each of the {counted(pilot.units, 'unit')} has a time for every failure mode. All of those times are "
            "fitted; a unit is tallied by its first failure."
        )
    elif (odd := ~pilot.failed & np.isin(written, reading.mode_names)).any() and reading.options.layouts == ():
        lines = table.lines_of(np.isin(table.rows, places[odd]))
        reading.doubt(f"On {lines} a suspended unit has a failure mode. The status is used.")
    counts = pilot.causes
    reading.notes += [f"Failures by mode: {', '.join(f'{n} {name}' for name, n in counts.items())}."] * bool(counts)
    used = tuple(name for name in counts if name not in ignored)
    return replace(
        pilot, failure_modes=used if used[1:] else (), ignored_modes=tuple(filter(ignored.__contains__, counts))
    )


def _labels(column: Column) -> Labels:
    """In the first spelling of each, and empty where the cell names no mode."""
    first = {key: shown(cell).strip()[:200] for key, cell in zip(column.keys[::-1], column.cells[::-1], strict=True)}
    plain = [key for key in first if _UNKNOWN.fullmatch(key) or (len(key) > 3 and state_of(key) and key[:4] == "fail")]
    labels = np.array([first[key] for key in column.keys], dtype=object)
    return np.where(np.isin(column.keys, [BLANK, "none", *plain, *filter(suggests_survival, first)]), "", labels)


def _units(pilot: Pilot, table: Table, level: Ints, places: Ints, labels: Labels) -> Ints | None:
    """Each row's unit, if there is a row for every mode. With no serial number, each mode lists them in one order."""
    level, column = level[places], table.having("mode")[0]
    if serial := _serial(table, column, table.level):
        return groups(level, serial.keys[places])
    if pilot.failed.all() or (labels == "").any() or (pilot.count != 1).any() or len({*labels}) < 2:
        return None
    cell = groups(level, labels)
    order = np.argsort(cell, kind="stable")
    turn = np.empty_like(cell)
    turn[order] = np.arange(cell.size) - np.searchsorted(cell[order], cell[order])
    unit = groups(level, turn)
    return unit if (np.bincount(unit) == len({*labels})).all() else None


def _first_failures(rows: Pilot, unit: Ints, merged: dict[str, str]) -> Pilot:
    assert rows.mode is not None
    written = np.where(rows.mode == "", UNKNOWN_CAUSE, rows.mode)
    names = np.array([merged.get(name, name) for name in written], dtype=object)
    rows = replace(rows, mode=np.where(rows.failed & (names != UNKNOWN_CAUSE), names, ""))
    order = np.lexsort((rows.lower, rows.upper))

    def first(among: Ints) -> Pilot:
        return rows.at(among[np.unique(unit[among], return_index=True)[1]])

    each = tuple((name, first(order[names[order] == name])) for name in dict.fromkeys(names))
    return replace(first(order), each_mode=each)
