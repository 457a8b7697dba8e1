"""Find the sheet that holds the pilot, or join the sheets that do."""

from collections import Counter
from dataclasses import replace
from itertools import chain

from altcore.pilot.reading.files.heading import Heading, build_table, find_heading
from altcore.pilot.reading.files.workbook import Sheet, open_workbook
from altcore.pilot.reading.options import ALL_SHEETS, one_or_all
from altcore.pilot.reading.result import AmbiguousError, Answers, MendableError, Reading, quoted
from altcore.pilot.reading.table import Column, Table
from altcore.pilot.reading.text.cells import shown, spelled
from altcore.pilot.reading.text.headers import folded, parse_header
from altcore.pilot.reading.text.labels import level_in

_RUN_SHEET = "run sheet"
_FLAG = "--sheet NAME"


def workbook_table(data: bytes, reading: Reading) -> Table | None:
    sheets = open_workbook(data, reading)
    headings = {sheet: heading for sheet in sheets if (heading := find_heading(sheet.rows) or _lone_column(sheet))}
    if not headings:
        return None
    reading.sheets = tuple(sheet.name for sheet in sheets)
    chosen = _named(sheets, headings, reading) or _likeliest(headings, reading)
    reading.sheets_read = tuple(sheet.name for sheet in chosen)
    reading.settle(sheet=one_or_all([*reading.sheets_read]))
    for sheet in chosen:
        if sheet not in headings:
            raise MendableError(f"The sheet '{sheet.name}' holds no table of stresses and times.", _FLAG)
    tables = [_table(sheet, headings[sheet], alone=len(chosen) == 1) for sheet in chosen]
    return tables[0] if len(tables) == 1 else _joined(chosen, tables, reading)


def _lone_column(sheet: Sheet) -> Heading | None:
    """A sheet that is named for its stress needs no more than a column of times."""
    for place, row in enumerate(sheet.rows[:10] if level_in(sheet.name) else ()):
        if any(parse_header(shown(cell)).hint == "time" and not spelled(cell) for cell in row.cells):
            return Heading([*map(shown, row.cells)], place + 1, (1, True, False), place)
    return None


def _named(sheets: list[Sheet], headings: dict[Sheet, Heading], reading: Reading) -> list[Sheet]:
    chosen = []
    for name in reading.given.sheets:
        matches = [sheet for sheet in sheets if folded(sheet.name).strip() == folded(name).strip()]
        if not matches and name.lower() == ALL_SHEETS:
            return _rivals(headings)
        if not matches:
            raise MendableError(f"There is no sheet '{name}'. The workbook has {quoted(reading.sheets)}.", _FLAG)
        chosen.append(max(matches, key=lambda sheet: sheet.name == name))
    return list(dict.fromkeys(chosen))


def _rivals(headings: dict[Sheet, Heading]) -> list[Sheet]:
    """The sheet that looks most like a pilot, and those that look as much so or have much the same columns."""

    def merit(sheet: Sheet) -> tuple[int, ...]:
        # A report also holds the pilot that it was planned from, which must never stand in for the new results.
        return folded(sheet.name) == _RUN_SHEET, sheet.visible, *headings[sheet].merit[:3]

    def titles(sheet: Sheet) -> set[str]:
        return {folded(parse_header(name).stem) for name in headings[sheet].names if name}

    best = max(headings, key=merit)
    alike = [sheet for sheet in headings if titles(sheet) <= titles(best) or titles(best) <= titles(sheet)]
    close = [sheet for sheet in headings if merit(sheet)[:4] == merit(best)[:4]]
    return [sheet for sheet in close if merit(sheet) == merit(best) or sheet in alike]


def _likeliest(headings: dict[Sheet, Heading], reading: Reading) -> list[Sheet]:
    rivals = _rivals(headings)
    if len(rivals) > 1:
        names = [sheet.name for sheet in rivals]
        answers: Answers = {f"Import all {len(names)} together": {"sheet": names}}
        raise AmbiguousError(
            f"The sheets {quoted(names)} each hold a table. Are they one pilot, or which holds it?",
            answers | {name: {"sheet": name} for name in names},
            f"--sheet {ALL_SHEETS}, or {_FLAG} for each that you want",
        )
    others = [sheet.name for sheet in headings if sheet not in rivals and headings[sheet].merit[:2] == (2, True)]
    if others and folded(rivals[0].name) != _RUN_SHEET:
        reading.doubt(f"Only the sheet '{rivals[0].name}' is read, though {quoted(others)} may also hold lives.")
    return rivals


def _table(sheet: Sheet, heading: Heading, alone: bool) -> Table:
    """The sheet's table. One with no stress takes that in the sheet's name, or in a title above it."""
    table = replace(build_table(sheet.rows, heading, {}), marks=sheet.marks)
    if any(column.looks_like_stress or level_in(column.name) for column in table.columns):
        return table
    titles = [" ".join(map(shown, row.cells)) for row in sheet.rows[: heading.first]]
    level = next(filter(None, map(level_in, [sheet.name, *titles])), None)
    # In a sheet that is read alone, a column with an unknown name may be the stress.
    unknown = [one for one in table.columns if one.hint is None and one.is_numeric and not one.is_numbering]
    if level is None or (alone and any(len(column.distinct) > 1 for column in unknown)):
        return table
    stress = Column(parse_header("Stress of the sheet"), (level.stress,) * len(table.lines), ("Stress of the sheet",))
    return replace(table, columns=[stress, *table.columns])


def _joined(sheets: list[Sheet], tables: list[Table], reading: Reading) -> Table:
    """One table, in which line 2005 is row 5 of the second sheet."""
    step = 10 ** max(3, len(str(max(chain.from_iterable(table.lines for table in tables), default=0))))
    keyed = [_by_meaning(table) for table in tables]
    columns = []
    for key, first in {key: column for columns in keyed[::-1] for key, column in columns.items()}.items():
        # Where a sheet has no counts, each row is one unit.
        absent = [first.holding([1.0 if first.hint == "count" else ""] * len(table.lines)) for table in tables]
        parts = (own.get(key, blank).in_unit_of(first).cells for own, blank in zip(keyed, absent, strict=True))
        columns.append(first.holding(chain.from_iterable(parts)))
    columns.sort(key=lambda column: [*(one.name for table in tables for one in table.columns)].index(column.name))
    shifted = [(step * place, table) for place, table in enumerate(tables, 1)]
    reading.notes.append(
        f"The sheets {quoted(sheet.name for sheet in sheets)} are read together: line {2 * step + 5} is row 5 of "
        f"'{sheets[1].name}'."
    )
    return Table(
        columns,
        [shift + line for shift, table in shifted for line in table.lines],
        {shift + line: why for shift, table in shifted for line, why in table.faults.items()},
        titles=[shift + line for shift, table in shifted for line in table.titles],
        marks={shift + line: how for shift, table in shifted for line, how in table.marks.items()},
    )


def _by_meaning(table: Table) -> dict[str, Column]:
    """A sheet's only time, status or count matches another sheet's whatever it is called; the rest match by name."""
    keys = {column: [folded(column.header.stem), folded(column.name)] for column in table.columns}
    keys |= {one: [f"{one.hint}:", *keys[one]] for one in keys if one.hint in ("time", "status", "count")}
    uses = Counter(key for own in keys.values() for key in set(own))
    return {next((key for key in own if uses[key] == 1), own[-1]): column for column, own in keys.items()}
