"""Tables with several units in a row, or a unit's time in one of two columns, rewritten as one kind of unit a row."""

from collections.abc import Sequence

from altcore.pilot.reading.cells import Cell, is_missing, shown
from altcore.pilot.reading.columns import find_column
from altcore.pilot.reading.headers import CENSOR_HEADERS, FAILURE_HEADERS, SURVIVAL_HEADERS, level_in, parse_header
from altcore.pilot.reading.limits import MAX_ROWS, too_many_rows
from altcore.pilot.reading.options import NO_COLUMN, ReadOptions
from altcore.pilot.reading.result import MendableError, Reading
from altcore.pilot.reading.table import Column, Table
from altcore.words import titled

# The new table, and the note that tells the user how it was read.
Reshaped = tuple[Table, str] | None


def reshaped(table: Table, reading: Reading) -> Table:
    for rewrite in (_side_by_side, _column_for_each_level, _failed_and_survived_counts, _failed_or_survived_times):
        if (found := rewrite(table)) and _has_chosen_columns(found[0], reading.options):
            reading.notes.append(found[1])
            return found[0]
    return table


def _has_chosen_columns(table: Table, options: ReadOptions) -> bool:
    """A user who names a column that the rewriting removes wants the table as it stands."""
    try:
        for name in (options.stress, options.time, options.lower, options.upper, options.status, options.count):
            if name and name.lower() != NO_COLUMN:
                find_column(table, name, "")
    except MendableError:
        return False
    return True


def _side_by_side(table: Table) -> Reshaped:
    names = [column.name.split(" #")[0] for column in table.columns]
    width = len(set(names))
    roles = {column.header.role for column in table.columns}
    if width == len(names) or names != names[:width] * (len(names) // width) or not roles >= {"stress", "time"}:
        return None
    blocks = [table.columns[start : start + width] for start in range(0, len(names), width)]
    rows = [
        (row, cells)
        for block in blocks
        for row, cells in enumerate(zip(*(column.cells for column in block), strict=True))
        if cells.count("") < width
    ]
    return _rebuilt(table, names[:width], rows), f"The {len(blocks)} tables side by side are read as one."


def _column_for_each_level(table: Table) -> Reshaped:
    levels = {column: level for column in table.columns if (level := level_in(column.name))}
    # Beside a column of times, these would be measurements or numbers failed, not lives.
    only_labels = all(column.header.role == "label" for column in table.columns if column not in levels)
    if len(levels) < 2 or len({level.rest for level in levels.values()}) > 1 or not only_labels:
        return None
    rest = parse_header(next(iter(levels.values())).rest)
    if rest.words and rest.role != "time":
        return None
    rows = [
        (row, (level.stress, cell))
        for column, level in levels.items()
        for row, cell in enumerate(column.cells)
        if not is_missing(cell)
    ]
    note = f"Each of {len(levels)} columns is read as the times at the stress in its name."
    return _rebuilt(table, ["Stress", titled("Time", rest.unit)], rows), note


def _failed_and_survived_counts(table: Table) -> Reshaped:
    numbers = [
        column
        for column in table.columns
        if column.header.role == "status" and column.sample and all(shown(cell).isdecimal() for cell in column.sample)
    ]
    pair = _pair(numbers, SURVIVAL_HEADERS)
    if not pair or any(column.header.role in ("count", "status") for column in table.columns if column not in pair):
        return None
    others = [column for column in table.columns if column not in pair]
    seen = [row for row, cell in enumerate(pair[1].cells) if cell not in ("", "0", 0)]
    # Survivors at most readouts are the same units counted again.
    settings = {tuple(column.cells[row] for column in others if column.header.role == "stress") for row in seen}
    if len(seen) > len(settings) and 2 * len(seen) > len(table.lines) and {*pair[1].distinct} - {"0", "1", 0, 1}:
        raise MendableError(
            f"'{pair[1].name}' seems to count the same units at each readout. Give each group of failures a row with "
            "its lower and upper time, and the survivors one row at the end, with a count column."
        )
    rows = [
        (row, (*(other.cells[row] for other in others), status, column.cells[row]))
        for row in range(len(table.lines))
        for column, status in zip(pair, ("Failed", "Survived"), strict=True)
        if not is_missing(column.cells[row]) and column.cells[row] not in ("0", 0)
    ]
    note = f"'{pair[0].name}' and '{pair[1].name}' are read as the numbers of units that failed and were taken off."
    return _rebuilt(table, [*(column.name for column in others), "Status", "Count"], rows), note


def _failed_or_survived_times(table: Table) -> Reshaped:
    times = [column for column in table.columns if column.header.role == "time" and column.is_numeric]
    pair = _pair(times, SURVIVAL_HEADERS | CENSOR_HEADERS | {"duration"})
    if not pair or pair[0].header.unit != pair[1].header.unit or not any(map(is_missing, pair[0].cells)):
        return None
    others = [column for column in table.columns if column not in pair]
    names = [*(column.name for column in others), titled("Time", pair[0].header.unit), "Status"]
    size = len(names) - any(column.header.role == "status" for column in others)
    rows = []
    for row, (failure, end) in enumerate(zip(pair[0].cells, pair[1].cells, strict=True)):
        fate = (end, "Survived") if is_missing(failure) else (failure, "Failed")
        rows.append((row, (*(column.cells[row] for column in others), *fate)[:size]))
    note = f"Units with no '{pair[0].name}' are read as still running at their '{pair[1].name}'."
    return _rebuilt(table, names[:size], rows), note


def _pair(columns: list[Column], survival: frozenset[str]) -> tuple[Column, Column] | None:
    """The one column that is named for failures, and the one that is named for survivors."""
    failed = [column for column in columns if not FAILURE_HEADERS.isdisjoint(column.header.words)]
    survived = [column for column in columns if not survival.isdisjoint(column.header.words)]
    return (failed[0], survived[0]) if len(failed) == len(survived) == 1 and failed != survived else None


def _rebuilt(table: Table, names: list[str], rows: Sequence[tuple[int, tuple[Cell, ...]]]) -> Table:
    """Each new row comes with the position of the old one, whose line and fault it keeps."""
    if len(rows) > MAX_ROWS:
        raise too_many_rows()
    return Table(
        [Column(parse_header(name), tuple(cells[place] for _, cells in rows)) for place, name in enumerate(names)],
        [table.lines[old] for old, _ in rows],
        {new: table.faults[old] for new, (old, _) in enumerate(rows) if old in table.faults},
    )
