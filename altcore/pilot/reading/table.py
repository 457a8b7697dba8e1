"""Find the table among a file's rows: its header, its units and its data."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, zip_longest

from altcore.pilot.reading.cells import Cell, Row, is_endless, is_missing, shown, spelled
from altcore.pilot.reading.headers import Header, folded, level_in, parse_header, vocabulary
from altcore.pilot.reading.limits import HEAD_ROWS, MAX_CELLS, MAX_COLUMNS, MAX_ROWS, too_many_cells, too_many_rows
from altcore.pilot.reading.units import known_unit

_TOTALS = vocabulary("total totals subtotal sum mean average avg median summe gesamt mittelwert")


@dataclass(frozen=True, eq=False)
class Column:
    header: Header
    cells: tuple[Cell, ...]

    @property
    def name(self) -> str:
        return self.header.name

    @cached_property
    def distinct(self) -> list[Cell]:
        """The values that are present, in order of appearance."""
        return [cell for cell in dict.fromkeys(self.cells) if not is_missing(cell)]

    @cached_property
    def sample(self) -> list[Cell]:
        """Enough of the filled cells to tell what kind of column this is."""
        filled = [cell for cell in self.cells if cell != ""]
        return [cell for cell in filled[:: len(filled) // 300 + 1] if not is_missing(cell)]

    @cached_property
    def is_numeric(self) -> bool:
        return 2 * sum(spelled(cell) is not None or is_endless(cell) for cell in self.sample) >= len(self.sample) > 0


@dataclass(frozen=True)
class Table:
    """`faults` holds, by position, why a row cannot be trusted whichever columns are used."""

    columns: list[Column]
    lines: list[int]
    faults: dict[int, str]


@dataclass(frozen=True)
class Heading:
    """The column names, the position of the first data row, and how much it all looks like a pilot."""

    names: list[str]
    start: int
    merit: tuple[int, ...]


def find_heading(rows: list[Row]) -> Heading | None:
    head = [row.cells[:MAX_COLUMNS] for row in rows[:HEAD_ROWS]]
    numbers = [sum(spelled(cell) is not None for cell in cells) for cells in head]
    widths = [len(_filled(cells)) for cells in head]
    headings = []
    for place, cells in enumerate(head):
        # A column for each level is named by its stress, which is then no datum.
        if numbers[place] > 1 and numbers[place] == sum(bool(level_in(shown(cell))) for cell in cells):
            numbers[place] *= any(numbers[:place])
        if widths[place] < 2 or 2 * numbers[place] >= widths[place]:
            continue
        names, start = [" ".join(shown(cell).split()) for cell in cells], place + 1
        wrapped = False
        if start < len(head) and _is_units(head[start]):
            names, start = _with_units(names, head[start]), start + 1
        elif start < len(head) and widths[start] == widths[place] > 2 and _continues_names(head[start]):
            names = [f"{top} {shown(rest)}".strip() for top, rest in zip_longest(names, head[start], fillvalue="")]
            start, wrapped = start + 1, True
        roles = {parse_header(name).role for name in names if name}
        needed = ("stress" in roles) + bool(roles & {"time", "upper"})
        has_data = any(numbers[start : start + 1]) and widths[start] > 1
        # Without a telling name, words under or among numbers are a row of data or a footnote.
        above = any(numbers[row] > 1 and widths[row] >= widths[place] for row in range(place))
        if needed == 2 or (not numbers[place] and not above and (needed or has_data)):
            merit = (needed, has_data, "status" in roles, widths[place], not wrapped)
            headings.append(Heading(names, start, merit))
    if headings:
        return max(headings, key=lambda heading: heading.merit)
    first = next((place for place, count in enumerate(numbers) if count > 1), None)
    return None if first is None else Heading([], first, (0, False, False, 0))


def build_table(rows: list[Row], heading: Heading, faults: dict[int, str]) -> Table:
    """`faults` is keyed by line."""
    repeats = [row.cells for row in rows[max(0, heading.start - 2) : heading.start]] if heading.names else []
    body = [row for row in rows[heading.start :] if row.cells not in repeats]
    if len(body) > MAX_ROWS:
        raise too_many_rows()
    if len(body) * max((len(row.cells) for row in body), default=0) > MAX_CELLS:
        raise too_many_cells()
    columns = []
    seen: Counter[str] = Counter()
    stacks = zip_longest(heading.names, *(row.cells for row in body), fillvalue="")
    for place, (title, *cells) in enumerate(stacks, 1):
        if title or cells.count("") < len(cells):
            name = shown(title) or f"Column {place}"
            seen[name] += 1
            header = parse_header(name) if title else Header(name, (), None, "label" if heading.names else None)
            columns.append(Column(header._replace(name=name + f" #{seen[name]}" * (seen[name] > 1)), tuple(cells)))
            if len(columns) > MAX_COLUMNS:
                raise too_many_cells()
    found = {place: faults[row.line] for place, row in enumerate(body) if row.line in faults}
    return Table(columns, [row.line for row in body], _totals(columns) | found | _second_table(body))


def _filled(cells: list[Cell]) -> list[Cell]:
    return [cell for cell in cells if cell != ""]


def _is_units(cells: list[Cell]) -> bool:
    texts = [shown(cell) for cell in cells if not is_missing(cell)]
    units = sum(text[0] in "([" or known_unit(text) is not None for text in texts)
    if not texts:
        return set(cells) <= {"-", ""}
    return 2 * units >= len(texts) and not any(map(spelled, texts))


def _continues_names(cells: list[Cell]) -> bool:
    return not any(map(spelled, cells)) and any(parse_header(shown(cell)).unit for cell in cells)


def _second_table(body: list[Row]) -> dict[int, str]:
    """Rows under other column names, such as a summary below the data, whose numbers would pass for units."""
    wordy = (place for place, row in enumerate(body) if place and not any(map(_starts_number, row.cells)))
    for place in islice(wordy, HEAD_ROWS):
        names = [shown(cell) for cell in body[place].cells[:MAX_COLUMNS] if len(shown(cell)) > 1]
        roles = {parse_header(name).role for name in names} - {None, "label"}
        if len(roles) > 1 and roles & {"stress", "time"}:
            reason = f"it is in another table, which starts on line {body[place].line}"
            return dict.fromkeys(range(place, len(body)), reason)
    return {}


def _starts_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or cell[:1].isdigit()


def _with_units(names: list[str], units: list[Cell]) -> list[str]:
    pairs = zip_longest(names, map(shown, units), fillvalue="")
    return [name if is_missing(unit) else f"{name} ({unit.strip('()[]')})".strip() for name, unit in pairs]


def _totals(columns: list[Column]) -> dict[int, str]:
    """Rows of sums or means, whose numbers would pass for one more unit."""
    found: dict[int, str] = {}
    for column in columns:
        words = {cell for cell in set(column.cells) if isinstance(cell, str) and cell[:1].isalpha()}
        totals = {word for word in words if _TOTALS.intersection(folded(word).rstrip(":").split()[:2])}
        totals = {word for word in totals if column is columns[0] or len(word.split()) == 1}
        if totals:
            found |= {place: f"it is a row of '{cell}'" for place, cell in enumerate(column.cells) if cell in totals}
    return found
