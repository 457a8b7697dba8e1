"""The stress's unit, and other stresses that must not be mixed in unseen."""

from itertools import compress
from typing import Any

import numpy as np

from altcore.arrays import Flags, Floats
from altcore.pilot.reading.cells import is_missing, shown
from altcore.pilot.reading.columns import Layout, find_column, is_numbering
from altcore.pilot.reading.faults import Faults
from altcore.pilot.reading.quantities import NumberReader, Numbers
from altcore.pilot.reading.result import AmbiguousError, MendableError, Reading, quoted
from altcore.pilot.reading.table import Column, Table
from altcore.words import counted, listed, setting

# -40 °C, the cold end of most chambers. Temperatures that are all above it could be kelvin.
_COLDEST_KELVIN = 233
_MOST_SETTINGS = 12
_HOLD = "--hold COLUMN=VALUE"


def assumed_unit(column: Column, stress: Floats, reading: Reading) -> str | None:
    """The unit of a stress that names none."""
    if not column.header.is_temperature or not stress.size:
        return None
    if stress.min() >= _COLDEST_KELVIN:
        raise AmbiguousError(
            f"'{column.name}' runs from {stress.min():g} to {stress.max():g} and has no unit. Which is it?",
            "--stress-unit C, K or F",
            {"Kelvin": {"stress_unit": "K"}, "°C": {"stress_unit": "C"}, "°F": {"stress_unit": "F"}},
        )
    reading.notes.append(f"'{column.name}' has no unit, and is taken as °C. If it is not, set the stress unit.")
    return "C"


def same_level(values: Floats, level: float) -> Flags:
    return np.isclose(values, level, rtol=1e-9, atol=0)


def held_rows(table: Table, layout: Layout, numbers: NumberReader, faults: Faults, reading: Reading) -> Flags:
    """The rows that are not at another value of a held column."""
    rows = np.ones(len(table.lines), dtype=bool)
    for name, value in reading.options.hold.items():
        column = find_column(table, name, _HOLD)
        if column is layout.stress:
            raise MendableError(f"'{column.name}' is the stress, so it cannot also be held at one value.", _HOLD)
        held = numbers.bare(column)
        absent, at_value = np.isnan(held.values), same_level(held.values, value)
        if not at_value.any():
            present = [f"{level:g}" for level in np.unique(held.values[~absent])[:_MOST_SETTINGS]]
            raise MendableError(
                f"No row has '{column.name}' at {value:g}. It has {listed(present) or 'no numbers'}.", _HOLD
            )
        faults.add(absent, held.complaint)
        rows &= at_value | absent
        reading.notes.append(f"Only the rows with '{column.name}' at {setting(value, column.header.unit)} are used.")
    reading.notes += [f"Rows are taken together whatever their '{name}'." for name in reading.options.pool]
    return rows


def check_other_stresses(layout: Layout, stress: Floats, rows: Flags, numbers: NumberReader, reading: Reading) -> None:
    for column in layout.spare:
        named = column.header.role == "stress"
        if column.header.role not in ("stress", None):
            continue
        if not column.is_numeric:
            _check_worded(column, rows, reading)
            continue
        # With no telling name, only a few repeated values look like a setting rather than a measurement.
        if not named and (len(column.distinct) > min(_MOST_SETTINGS, rows.sum() / 2) or is_numbering(column)):
            continue
        other = numbers.bare(column)
        known = rows & ~np.isnan(other.values)
        pairs = np.unique(np.column_stack([stress[known], other.values[known]]), axis=0)
        if np.unique(pairs[:, 1]).size < 2:
            continue
        follows, steps = np.diff(pairs[:, 0]).all(), np.diff(pairs[:, 1])
        if not follows or (named and not ((steps > 0).all() or (steps < 0).all())):
            raise _hold_or_pool(layout, other, stress, known, reading)
        if named:
            reading.doubt(
                f"'{column.name}' moves in step with '{layout.stress.name}', so any effect that it has is counted "
                "as that of the stress."
            )


def _check_worded(column: Column, rows: Flags, reading: Reading) -> None:
    """A humidity given as Low and High, or a material, cannot be held at a number."""
    values = [cell for cell in dict.fromkeys(compress(column.cells, rows)) if not is_missing(cell)]
    if not 2 <= len(values) <= min(_MOST_SETTINGS, rows.sum() / 2):
        return
    varies = f"'{column.name}' also varies ({quoted(map(shown, values))})"
    if column.header.role == "stress":
        raise AmbiguousError(
            f"{varies}, and the model has one stress. Keep only the rows of one value in the file, or use all rows?",
            f'--pool "{column.name}"',
            {"Ignore it and use all rows": {"pool": (*reading.options.pool, column.name)}},
        )
    reading.doubt(f"{varies}, but all rows are taken together.")


def _hold_or_pool(layout: Layout, other: Numbers, stress: Floats, rows: Flags, reading: Reading) -> AmbiguousError:
    column, options = other.column, reading.options
    values, sizes = np.unique(other.values[rows], return_counts=True)
    answers: dict[str, dict[str, Any]] = {}
    for value in np.sort(values[np.argsort(-sizes, kind="stable")[:_MOST_SETTINGS]]).tolist():
        levels = counted(np.unique(stress[rows & (other.values == value)]).size, "level")
        label = f"Hold at {setting(value, column.header.unit)} ({levels} of {layout.stress.name})"
        answers[label] = {"hold": {**options.hold, column.name: value}}
    answers["Ignore it and use all rows"] = {"pool": (*options.pool, column.name)}
    if layout.count is None and column.header.role is None and values[0] == 1:
        answers["It is the number of units in each row"] = {"count": column.name}
    if layout.status is None and column.header.role is None and values.size == 2:
        answers["It is the status"] = {"status": column.name}
    span = (
        listed(f"{value:g}" for value in values)
        if values.size <= _MOST_SETTINGS
        else f"{values[0]:g} to {values[-1]:g}"
    )
    return AmbiguousError(
        f"'{column.name}' also varies ({span}), and the model has one stress. At which value should it be held?",
        f'--hold "{column.name}=VALUE" or --pool "{column.name}"',
        answers,
    )
