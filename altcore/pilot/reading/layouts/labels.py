"""Stresses that are written as labels such as `85C/85RH`, or only once."""

import re
from dataclasses import replace

from altcore.pilot.reading.evidence import groups
from altcore.pilot.reading.layouts.rewriting import Rewritten, swapped
from altcore.pilot.reading.result import Reading, quoted
from altcore.pilot.reading.table import Column, Table, names
from altcore.pilot.reading.text.cells import Cell, filled_down, shown, spelled
from altcore.pilot.reading.text.headers import Header, parse_header
from altcore.pilot.reading.text.labels import stresses_in
from altcore.pilot.reading.text.units import kind_of
from altcore.words import capital, titled

_PREFIXES = {"T": "C", "RH": "RH", "H": "RH", "V": "V", "U": "V"}
_PREFIXED = re.compile(r"(?<![A-Za-z])(T|RH|H|V|U) ?=? ?(\d+(?:\.\d+)?)(?![\d.]| ?[°%CFKV](?![\d=]))")
_BARE = re.compile(r"-?\d+(\.\d+)?( ?/ ?-?\d+(\.\d+)?){1,2}")


def stress_labels(table: Table, reading: Reading) -> Rewritten | None:
    stresses = [column for column in table.columns if column.is_numeric and len(column.distinct) > 1]
    stresses = [column for column in stresses if column.role == "stress" or column.looks_like_stress]
    for label in table.having("stress") + table.open:
        if label.is_numeric or not (parts := _parts(label, not stresses, reading)):
            continue
        # A label that only repeats the columns of stresses adds nothing.
        settings = [column.cells for column in stresses]
        if stresses and not label.role and groups(*settings, label.cells).max() == groups(*settings).max():
            continue
        varying = [part for part in parts if len(part.distinct) > 1] or parts[:1]
        chosen = varying if label.role or not (stresses or reading.given.stresses) else []
        if any(part.name in reading.given.stresses for part in parts) and label.name not in reading.given.stresses:
            chosen = [part for part in parts if part.name in reading.given.stresses]
        split = swapped(table, label, parts).with_roles(dict.fromkeys(chosen, "stress"))
        steady = [f"{part.name} is always {shown(part.distinct[0])}." for part in parts if len(part.distinct) == 1]
        note = " ".join([f"'{label.name}' is imported as {quoted(names(parts))}.", *steady])
        return Rewritten(split, {replace(label, role="stress"): "stress"}, note)
    return None


def merged_cells(table: Table, reading: Reading) -> Rewritten | None:
    """A stress that is written once for the rows below it, if the user says so."""
    merged = [column for column in table.stresses if "" in column.cells and reading.given.fill_down]
    for column in merged:
        table = swapped(table, column, [replace(column, cells=filled_down(column.cells))])
    return Rewritten(table, {}, "A blank stress is imported as the one above it.") if merged else None


def _parts(label: Column, alone: bool, reading: Reading) -> list[Column]:
    """A column for each stress in the labels, if nearly all of them name the same kinds of stress."""
    if len(label.distinct) > 200 or (label.hint in ("time", "status", "count") and not label.role):
        return []
    # The ends of a range such as `-40 to 125` may have their unit in the header.
    degrees = label.header.unit if kind_of(label.header.unit) == "temperature" and "/" not in label.name else None
    # `T85_RH60` is `85C 60RH`.
    turned = {one: _PREFIXED.subn(lambda at: f" {at[2]}{_PREFIXES[at[1]]} ", shown(one)) for one in label.distinct}
    found = {cell: stresses_in(text if changes > 1 else shown(cell)) for cell, (text, changes) in turned.items()}
    if degrees and not any(found.values()):
        found = {cell: [one for one in stresses_in(f"{shown(cell)} {degrees}") if one.swing] for cell in found}
    if not any(found.values()) and label.spells(_BARE, 0.9):
        return _bare_parts(label) if degrees or label.role or label.hint == "stress" or alone else []
    # Ranges of one width differ only in how hot they are, and saved work may have chosen their upper ends.
    swings = len({one.swing for parts in found.values() for one in parts if one.swing}) > 1
    swings |= any(name.startswith("Temperature swing (") for name in reading.given.stresses)
    swings &= not any(name.startswith("Temperature (") and name != label.name for name in reading.given.stresses)
    for parts in found.values() if swings else ():
        parts[:] = [one._replace(number=f"{one.swing:g}") if one.swing else one for one in parts]
    units = {kind_of(one.unit): one.unit for parts in found.values() for one in parts}
    kinds = {cell: sorted(str(kind_of(one.unit)) for one in parts) for cell, parts in found.items()}
    if not units or not label.mostly(lambda cell: kinds[cell] == sorted(map(str, units)), 0.8):
        return []
    # Serial numbers and positions such as `S-12A` end in a letter too.
    if not (label.role or alone or label.hint == "stress" or len(units) > 1):
        return []
    columns = []
    for kind, unit in units.items():
        cells: dict[Cell, Cell] = {
            cell: one.number if one.unit == unit else f"{one.number} {one.unit}"
            for cell, parts in found.items()
            for one in parts
            if kind_of(one.unit) == kind and len(parts) == len(units)
        }
        name = capital("humidity" if kind == "share" else str(kind))
        if swings and kind == "temperature":
            name += " swing"
            reading.guess(f"Each range in '{label.name}' is taken as a temperature cycle, whose stress is its swing.")
        header = Header(titled(name, unit), (name.lower(),), unit, "stress")
        columns.append(Column(header, tuple(cells.get(cell, cell) for cell in label.cells), label.sources))
    return columns


def _bare_parts(label: Column) -> list[Column]:
    """`85/85`, under a name such as `Temp (°C) / RH (%)`."""
    split = {cell: [part.strip() for part in shown(cell).split("/")] for cell in label.distinct}
    width = len(split[label.sample[0]])
    titles = [part.strip() for part in label.name.split("/")]
    if inside := re.fullmatch(r"([^()]*)\(([^()]*/[^()]*)\)", label.name):
        stems = inside[1].split("/") if inside[1].count("/") == width - 1 else [inside[1]] * width
        titles = [f"{stem.strip()} ({unit.strip()})" for stem, unit in zip(stems, inside[2].split("/"), strict=False)]
    if len(set(titles)) != width:
        titles = [f"Stress {place + 1}" for place in range(width)]
    columns = []
    for place, title in enumerate(titles):
        own = {cell: parts[place] for cell, parts in split.items() if len(parts) == width and spelled(parts[place])}
        cells = tuple(own.get(cell, cell) for cell in label.cells)
        columns.append(Column(parse_header(title)._replace(hint="stress"), cells, label.sources))
    return columns
