"""Find the table among a file's rows: its names, its units, its data, and rows that are not data."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import islice, pairwise, zip_longest
from typing import NamedTuple

from altcore.errors import PilotError
from altcore.pilot.reading.files.limits import HEAD_ROWS, MAX_CELLS, MAX_COLUMNS, TOO_MANY_CELLS
from altcore.pilot.reading.table import Column, Table
from altcore.pilot.reading.text.cells import Cell, Row, filled_down, is_missing, rough, shown, spelled
from altcore.pilot.reading.text.headers import SUMMARIES, Header, folded, parse_header, vocabulary
from altcore.pilot.reading.text.labels import level_in, read_in
from altcore.pilot.reading.text.units import known_unit

RUN_SHEET_START = ["Run order", "Unit"]
_TOTALS = vocabulary("total totals subtotal sum mean average avg median mttf mtbf stdev summe gesamt mittelwert")


class Heading(NamedTuple):
    """The column names, the position of the first data row, how much it looks like a pilot, and the names' position."""

    names: list[str]
    start: int
    merit: tuple[int, ...]
    first: int


def find_heading(rows: list[Row]) -> Heading | None:
    head = [row.cells[:MAX_COLUMNS] for row in rows[:HEAD_ROWS]]
    numbers = [sum(spelled(cell) is not None for cell in cells) for cells in head]
    widths = [len(_filled(cells)) for cells in head]
    headings = []
    for place, cells in enumerate(head):
        # A column for each level is named by its stress, which is then no datum.
        if numbers[place] > 1 and numbers[place] == sum(bool(level_in(shown(cell))) for cell in cells):
            numbers[place] *= any(numbers[:place])
        if numbers[place] and place + 1 < len(head):
            numbers[place] -= sum(map(_is_name_above, cells, head[place + 1]))
        reads = max(widths[:place], default=0) < widths[place] and _names_reads(cells)
        numbers[place] *= not reads
        if widths[place] < 2 or 2 * numbers[place] >= widths[place]:
            continue
        names, start = [" ".join(shown(cell).split()) for cell in cells], place + 1
        below = [shown(cell) for cell in head[start]] if start < len(head) else []
        has_units = bool(below) and _is_units(head[start], head[start + 1 :])
        wrapped = not has_units and len(_filled(below)) == widths[place] > 2 and not any(map(spelled, below))
        wrapped = wrapped and any(parse_header(text).unit for text in below)
        if has_units:
            below = ["" if is_missing(unit) or spelled(unit) else f"({unit.strip('()[]')})" for unit in below]
        if has_units or wrapped:
            names, start = [" ".join(parts).strip() for parts in zip_longest(names, below, fillvalue="")], start + 1
        names = _under_levels(names, head[place - 1]) if place else names
        hints = {parse_header(name).hint for name in names if name}
        needed = 2 if names[:2] == RUN_SHEET_START else ("stress" in hints) + bool(reads or hints & {"time", "upper"})
        has_data = any(numbers[start : start + 1]) and widths[start] > 1
        # Without a telling name, words under or among numbers are a row of data or a footnote.
        above = any(numbers[row] > 1 and widths[row] >= widths[place] for row in range(place))
        if needed == 2 or (not numbers[place] and not above and (needed or has_data)):
            merit = (needed, has_data, "status" in hints, widths[place], not wrapped)
            headings.append(Heading(names, start, merit, place))
    if headings:
        return max(headings, key=lambda heading: heading.merit)
    first = next((place for place, count in enumerate(numbers) if count > 1), None)
    return None if first is None else Heading([], first, (0, False, False, 0), first)


def build_table(rows: list[Row], heading: Heading, ragged: dict[int, str]) -> Table:
    """`ragged` says, by line, why a row's cells do not fit under the names."""
    repeats = [row.cells for row in rows[max(0, heading.start - 2) : heading.start]] if heading.names else []
    body = [row for row in rows[heading.start :] if row.cells not in repeats]
    if len(body) * max((len(row.cells) for row in body), default=0) > MAX_CELLS:
        raise PilotError(TOO_MANY_CELLS)
    columns = []
    units = rows[heading.start - 1].cells if heading.start - heading.first == 2 else []
    seen: Counter[str] = Counter()
    stacks = zip_longest(heading.names, *(row.cells for row in body), fillvalue="")
    for place, (title, *cells) in enumerate(stacks, 1):
        if title or cells.count("") < len(cells):
            name = shown(title) or f"Column {place}"
            seen[name] += 1
            header = parse_header(name) if title else Header(name, (), None, "label" if heading.names else None)
            # A limit in the row of units is reached by the lives, and by nothing else.
            if not header.hint and place <= len(units) and rough(units[place - 1]) == max(map(rough, cells), default=0):
                header = header._replace(hint="time")
            name += f" #{seen[name]}" * (seen[name] > 1)
            columns.append(Column(header._replace(name=name), tuple(cells), (name,)))
            if len(columns) > MAX_COLUMNS:
                raise PilotError(TOO_MANY_CELLS)
    faults = {body[place].line: why for place, why in (_totals(columns) | _second_table(body)).items()}
    titles = [row.line for row in rows[: heading.first] if not _holds_levels(row.cells)]
    return Table(columns, [row.line for row in body], faults, ragged, titles)


def _names_reads(cells: list[Cell]) -> bool:
    """Whether the row holds names and the times of reads: `Temp, Units, 168 h, 500 h`, or in order without the h."""
    filled = [shown(cell) for cell in _filled(cells)]
    times = [rough(text) for text in filled if spelled(text)]
    names = [parse_header(text) for text in filled if not spelled(text)]
    reads = [read_in(text) for text in filled if spelled(text)]
    if len(reads) < 2 or not (names or cells[0] == "") or not all(reads) or any(level_in(name.name) for name in names):
        return False
    rising = all(early < late for early, late in pairwise(times)) and not spelled(filled[0])
    return all(read and " " in read.stress for read in reads) or (rising and any(name.hint for name in names))


def _holds_levels(cells: list[Cell]) -> bool:
    return sum(level_in(shown(cell)) is not None for cell in cells) > 1


def _under_levels(names: list[str], above: list[Cell]) -> list[str]:
    """Names that repeat under a row of stresses, each of which spans its group."""
    if not _holds_levels(above) or len(set(_filled(names))) == len(_filled(names)):
        return names
    spans = filled_down([*above, *[""] * len(names)])
    levels = [level.stress if (level := level_in(shown(cell))) else "" for cell in spans]
    return [f"{name} {level}".strip() if name else "" for name, level in zip(names, levels, strict=False)]


def _filled(cells: Sequence[Cell]) -> list[Cell]:
    return [cell for cell in cells if cell != ""]


def _is_name_above(cell: Cell, below: Cell) -> bool:
    """Whether a cell such as `1st failure (h)` or `80% DoD` only starts like the plain number under it."""
    name, number = spelled(cell), spelled(below)
    worded = name and not known_unit(name.unit) and re.search(r" |^(st|nd|rd|th)", name.unit)
    return bool(worded and number and (not number.unit or known_unit(number.unit)))


def _is_units(cells: list[Cell], below: list[list[Cell]]) -> bool:
    texts = [shown(cell) for cell in cells if not is_missing(cell)]
    # A number among the units, such as the run-out limit, is no datum if the units stand above numbers.
    over = [under for cell, under in zip(cells, below[0] if below else (), strict=False) if known_unit(shown(cell))]
    if sum(map(bool, map(spelled, texts))) <= len(over) and all(map(spelled, over)):
        texts = [text for text in texts if not spelled(text)]
    units = sum(text[0] in "([" or known_unit(text) is not None for text in texts)
    if not texts:
        return set(cells) <= {"-", ""}
    return 2 * units >= len(texts) and not any(map(spelled, texts))


def _second_table(body: list[Row]) -> dict[int, str]:
    """Rows under other column names, such as a summary below the data, whose numbers would pass for units."""
    wordy = (at for at, row in enumerate(body) if at and not any(shown(one)[:1].isdigit() for one in row.cells))
    for place in islice(wordy, HEAD_ROWS):
        names = [shown(cell) for cell in body[place].cells[:MAX_COLUMNS] if len(shown(cell)) > 1]
        hints = {parse_header(name).hint for name in names} - {None, "label"}
        if len(hints) > 1 and hints & {"stress", "time"}:
            reason = f"it is in another table, which starts on line {body[place].line}"
            return dict.fromkeys(range(place, len(body)), reason)
    return {}


def _totals(columns: list[Column]) -> dict[int, str]:
    """Rows of sums or means, whose numbers would pass for one more unit."""
    found: dict[int, str] = {}
    for column in columns:
        words = {cell for cell in set(column.cells) if isinstance(cell, str) and cell[:1].isalpha()}
        totals = {word for word in words if _TOTALS.intersection(folded(word).rstrip(":").split()[:2])}
        totals = {word for word in totals if column is columns[0] or len(word.split()) == 1}
        # Under numbered units, a shorter word is enough.
        if column is columns[0] and column.is_numeric:
            totals |= {word for word in words if parse_header(word).says(SUMMARIES) and column.cells[0] not in words}
        if totals:
            found |= {place: f"it is a row of '{cell}'" for place, cell in enumerate(column.cells) if cell in totals}
    return found
