"""The options that follow from one change made on a page."""

from typing import Any

from altcore.pilot.reading.options import ReadOptions, one_or_all
from altcore.pilot.reading.result import Reading
from altcore.pilot.reading.roles import NAMED, SHARED, Role
from altcore.pilot.reading.status import as_options
from altcore.pilot.reading.text.status_words import State, state_of, status_key

# Answers about one column say nothing of another.
_STATUS_ANSWERS = {"failed_values": None, "survived_values": None, "before_values": (), "exact_values": ()}
# What is said of one file's rows or bytes says nothing of the next file.
_OF_ONE_FILE = ("corrections", "excluded_lines", "excluded_stresses", "running_time", "drop_bad_rows", "encoding")
_OF_ITS_MODES = ("ignored_modes", "merged_modes")
_UNCONFIRMED = {"layouts": None, "confirmed": False}
_RIVALS: dict[Role, tuple[Role, ...]] = {"time": ("lower", "upper"), "lower": ("time",), "upper": ("time",)}


def with_role(reading: Reading, column: str, role: Role) -> ReadOptions:
    """The column takes this role, and any other column that had it alone gives it up."""
    given, old = reading.given.without([column]), reading.roles.get(column)
    # A property's other readouts may be among the unused columns.
    rivals = ("unused",) if role == "measure" else _RIVALS.get(role, ())
    displaced = () if role in SHARED else (role, *rivals)
    changes: dict[str, Any] = {name: None for name in NAMED if name in displaced or getattr(given, name) == column}
    changes["roles"] = {name: one for name, one in given.roles.items() if one not in displaced}
    if role == "held":
        changes["hold"] = given.hold | {column: next(iter(reading.values[column]), "")}
    elif role != "stress":
        changes["roles"][column] = role
    if "stress" in (old, role):
        changes |= _stresses(reading, column, role == "stress")
    if "status" in (old, role):
        changes |= _STATUS_ANSWERS | {"flip_status": False}
    if {old, role} & {"measure", "serial"}:
        changes["degradation"] = None
    if "mode" in (old, role):
        changes |= {"ignored_modes": (), "merged_modes": {}} | ({"status": None} if given.declines("status") else {})
    if role in _RIVALS:
        changes["time_unit"] = None
    return given.replace(**changes)


def status_meanings(reading: Reading) -> dict[str, State]:
    """What each value of the status column is taken to mean, so far."""
    options = reading.options
    told = dict.fromkeys(map(status_key, options.survived_values or ()), State.SURVIVED)
    for key in map(status_key, (*(options.failed_values or ()), *options.exact_values)):
        told[key] = State.LEFT if state_of(key) is State.LEFT else State.FAILED
    told |= dict.fromkeys(map(status_key, options.before_values), State.LEFT)
    meanings = {key: told.get(key) or (not told and state_of(key)) or State.UNKNOWN for key in reading.status_values}
    return {key: State.FAILED if state is State.INTERVAL else state for key, state in meanings.items()}


def with_meaning(reading: Reading, value: str, state: State) -> ReadOptions:
    meanings = {key: one for key, one in (status_meanings(reading) | {value: state}).items() if one}
    return reading.given.replace(**_STATUS_ANSWERS | as_options(meanings))


def without_meanings(options: ReadOptions) -> ReadOptions:
    return options.replace(**_STATUS_ANSWERS | _UNCONFIRMED, flip_status=False)


def with_cell(options: ReadOptions, line: int, column: str, text: str) -> ReadOptions:
    others = [one for one in options.corrections if one[:2] != (line, column)]
    return options.replace(corrections=sorted([*others, (line, column, text)]))


def with_line(options: ReadOptions, line: int, omitted: bool) -> ReadOptions:
    same = (line in options.excluded_lines) == omitted
    return options if same else options.replace(excluded_lines=sorted({*options.excluded_lines} ^ {line}))


def for_any_file(options: ReadOptions) -> ReadOptions:
    return options.replace(**{name: ReadOptions.model_fields[name].default for name in _OF_ONE_FILE + _OF_ITS_MODES})


def reopened(before: ReadOptions, after: ReadOptions) -> ReadOptions:
    """A confirmed mapping that is changed is no longer the one confirmed, and its layout is proposed again."""
    changed = before.confirmed and for_any_file(before) != for_any_file(after)
    return after.replace(**_UNCONFIRMED) if changed else after


def _stresses(reading: Reading, column: str, wanted: bool) -> dict[str, Any]:
    """The stresses with the column or without it. Those that stay keep the units that they were given."""
    units = dict(zip(reading.options.stresses, reading.given.stress_units, strict=False))
    names = [name for name in reading.options.stresses if name != column]
    if not wanted and column not in reading.options.stresses:
        names = []  # The column held labels, and the stresses were their parts.
    names += [column] * wanted
    return {
        "stress": one_or_all(names) or None,
        "stress_unit": one_or_all([units.get(name) for name in names]) if any(map(units.get, names)) else None,
        "excluded_stresses": (),
    }
