"""A table of cells, and what the values of each column are like."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from altcore.arrays import Flags, Floats, Ints
from altcore.errors import PilotError
from altcore.pilot.reading.evidence import groups
from altcore.pilot.reading.files.limits import MAX_ROWS, TOO_MANY_ROWS
from altcore.pilot.reading.result import some_lines
from altcore.pilot.reading.roles import Role
from altcore.pilot.reading.text import cells as spelling
from altcore.pilot.reading.text.cells import Cell, Spelled, is_missing, shown, spelled
from altcore.pilot.reading.text.headers import Header, Hint, folded
from altcore.pilot.reading.text.status_words import BLANK, CODES, State, state_of, status_key
from altcore.pilot.reading.text.units import known_unit, measures_life

# Rows by their positions, or by a flag for each.
Picked = Sequence[int] | np.ndarray
MOST_SETTINGS = 12
NO_ENTRY = "it has no entry yet"


@dataclass(frozen=True, eq=False)
class Column:
    """`sources` names the file's columns that it stands for; one that a layout worked out has none.

    `role` is set once it is certain, because the user or a layout has said so. Until then there is only a `hint`.
    """

    header: Header
    cells: tuple[Cell, ...]
    sources: tuple[str, ...] = ()
    role: Role | None = None

    @property
    def name(self) -> str:
        return self.header.name

    @property
    def hint(self) -> Hint | None:
        return self.header.hint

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
    def values(self) -> Floats:
        """Each cell's rough value, or NaN."""
        return self.each(spelling.rough).astype(float)

    @cached_property
    def numbers(self) -> dict[Cell, Spelled]:
        return {cell: number for cell in self.distinct if (number := spelled(cell))}

    @cached_property
    def keys(self) -> np.ndarray:
        """Each cell in one spelling, as a status."""
        return self.each(status_key)

    @cached_property
    def is_numeric(self) -> bool:
        return self.mostly(spelling.is_number)

    @cached_property
    def is_whole(self) -> bool:
        """Whether the values could be numbers of units."""
        return self.mostly(spelling.is_whole, 0.9) and not known_unit(self.header.unit or "")

    @cached_property
    def is_numbering(self) -> bool:
        """Whether the column only numbers the rows, in any order."""
        texts = [shown(cell) for cell in self.distinct]
        if len(texts) < max(3, len(self.cells) - 1) or not all(text.isdecimal() and len(text) < 16 for text in texts):
            return False
        return max(map(int, texts)) - min(map(int, texts)) == len(texts) - 1

    @property
    def is_in_order(self) -> bool:
        """Stricter than `is_numbering`: a few counts can be 1, 3 and 2 by chance."""
        return self.is_numbering and (len(self.cells) > 8 or [*map(shown, self.distinct[:3])] == ["1", "2", "3"])

    @cached_property
    def counts_up(self) -> bool:
        """Whether the values are small whole numbers from one up, with few gaps and no unit, as those of trays are."""
        steps = np.unique(self.values[~np.isnan(self.values)])
        bare = steps.size > 1 and not (self.header.unit or self.unit_of_cells) and not (steps % 1).any()
        return bool(bare and steps[0] <= 1 and np.ptp(steps) < 2 * steps.size)

    @cached_property
    def holds_status(self) -> bool:
        """Whether the values alone show a status, unlike chambers A to C or positions L and R."""
        known = [state for cell in self.sample if (state := state_of(status_key(cell)))]
        told = State.FAILED in known or any(" cens" in status_key(cell) for cell in self.sample)
        return len(known) > 0.8 * len(self.sample) and told

    @cached_property
    def unit_of_cells(self) -> str | None:
        units = {known_unit(number.unit) if number else None for number in map(spelled, self.sample)}
        return units.pop() if len(units) == 1 else None

    @property
    def looks_like_stress(self) -> bool:
        """By its name or by the unit in its cells. The A of `1A` is more often a position than a current."""
        carried = self.hint in (None, "label") and (unit := self.unit_of_cells) and unit != "A"
        return self.is_numeric and (self.hint == "stress" or bool(carried and not measures_life(unit)))

    @property
    def looks_like_time(self) -> bool:
        carried = (self.hint in (None, "status") or not self.header.words) and measures_life(self.unit_of_cells)
        return self.is_numeric and (self.hint == "time" or carried)

    @property
    def is_setting(self) -> bool:
        """Whether a few values come again and again, unlike those of a measurement."""
        return 1 < len(self.distinct) <= min(MOST_SETTINGS, len(self.cells) / 2)

    @property
    def could_be_times(self) -> bool:
        """Whether neither its name nor its unit rules that out."""
        unit = self.header.unit or self.unit_of_cells
        if not self.is_numeric or self.hint in ("stress", "count", "tally") or self.is_numbering:
            return False
        return not unit or measures_life(known_unit(unit) or self.unit_of_cells)

    def mostly(self, test: Callable[[Cell], object], share: float = 0.5) -> bool:
        return sum(bool(test(cell)) for cell in self.sample) >= share * len(self.sample) > 0

    def spells(self, pattern: re.Pattern[str], share: float = 0.5) -> bool:
        return self.mostly(lambda cell: pattern.fullmatch(spelling.plain(shown(cell))[:200]), share)

    def each(self, function: Callable[[Cell], object]) -> np.ndarray:
        """The function of each cell, worked out once for each distinct one."""
        found = {cell: function(cell) for cell in dict.fromkeys(self.cells)}
        return np.fromiter(map(found.get, self.cells), dtype=object, count=len(self.cells))

    def where(self, test: Callable[[Cell], object]) -> Flags:
        return self.each(test).astype(bool)

    def at(self, rows: Picked) -> "Column":
        return self.holding(np.array(self.cells, dtype=object)[rows])

    def blank(self, rows: Flags) -> "Column":
        return self.holding(np.where(rows, "", np.array(self.cells, dtype=object)))

    def holding(self, cells: Iterable[Cell]) -> "Column":
        return replace(self, cells=tuple(cells))

    def in_unit_of(self, first: "Column") -> "Column":
        """Ready to join the first column: where its unit is another, each cell carries it."""
        own = self.header.unit
        return (
            self.holding(spelling.with_unit(cell, own) for cell in self.cells)
            if own and own != first.header.unit
            else self
        )

    def complaint(self, row: int, wanted: str = "a number") -> str:
        if spelling.is_error(cell := self.cells[row]):
            return f"a cell shows the error {cell}"
        return f"{self.name} is " + ("blank" if cell == "" else f"'{shown(cell):.40}', not {wanted}")


@dataclass(frozen=True)
class Table:
    """`lines` holds each row's line in the file. The rest is keyed by line, so that it outlasts any rewriting.

    `faults` says why a row cannot be trusted whichever columns are used, and `ragged` why its cells do not fit under
    the names. `titles` are lines of text outside the table. `marks` says how a workbook sets a row aside.
    While it is `mapped`, the file's own columns are found by their roles alone. `awaited` are the roles that the
    user gave to columns which only a layout makes.
    """

    columns: list[Column]
    lines: list[int]
    faults: dict[int, str] = field(default_factory=dict)
    ragged: dict[int, str] = field(default_factory=dict)
    titles: list[int] = field(default_factory=list)
    marks: dict[int, str] = field(default_factory=dict)
    separator: str | None = None
    mapped: bool = False
    awaited: Sequence[tuple[str, Role]] = ()

    def __post_init__(self) -> None:
        if len(self.lines) > MAX_ROWS:
            raise PilotError(TOO_MANY_ROWS)

    @property
    def open(self) -> list[Column]:
        """The columns that have no role yet."""
        return [one for one in self.columns if not (one.role or (self.mapped and one.sources == (one.name,)))]

    @property
    def rows(self) -> range:
        return range(len(self.lines))

    @cached_property
    def stresses(self) -> list[Column]:
        """The columns that set the levels apart, as far as can be told before any is chosen."""
        chosen = self.having("stress", "held")
        likely = [column for column in self.open if column.looks_like_stress]
        # A current that was measured for each row is no setting.
        settings = [column for column in likely if len(column.distinct) < len(self.lines)]
        if self.having("stress") or likely:
            return chosen + (settings if chosen else settings or likely[:1])
        unknown = [column for column in self.open if column.hint is None and column.is_numeric]
        return chosen + sorted(unknown, key=lambda column: column.is_numbering or column.counts_up)[:1]

    @cached_property
    def level(self) -> Ints:
        # `85` and `85.0` are one level.
        cells = (one.holding(spelling.filled_down(one.cells)).keys for one in self.stresses)
        return groups([line in self.faults for line in self.lines], *cells)

    @cached_property
    def status(self) -> Column | None:
        """The column that plainly holds a status, if there is one."""
        named = [one for one in self.open if one.hint == "status" and not one.header.counts_failures]
        coded = (one for one in named if not one.is_numeric or {*one.keys} <= CODES | {BLANK})
        return next(iter(self.find(("status",), lambda column: column.holds_status) or coded), None)

    @property
    def times(self) -> list[Column]:
        return self.find(("time", "read"), lambda column: column.looks_like_time)

    def said(self, state: State, column: Column | None = None) -> Flags:
        """The rows whose status, or this column, is a known word for the state."""
        keys = found.keys if (found := column or self.status) else np.full(len(self.lines), BLANK)
        return np.isin(keys, [key for key in {*keys} if state_of(key) is state])

    def having(self, *roles: Role) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

    def find(self, roles: tuple[Role, ...], likely: Callable[[Column], object]) -> list[Column]:
        """The columns with one of these roles, or else the open ones that are likely to."""
        return self.having(*roles) or [column for column in self.open if likely(column)]

    def one(self, roles: tuple[Role, ...], likely: Callable[[Column], object]) -> Column | None:
        return only(self.find(roles, likely))

    def lines_of(self, rows: Flags) -> str:
        return some_lines(np.array(self.lines)[rows].tolist())

    def matching(self, name: str) -> list[Column]:
        """The columns that a user may mean: by the name, the name without the unit, or the start of the name."""
        key = _key(name)
        tests: list[Callable[[Column], bool]] = [
            lambda column: column.name == name,
            lambda column: _key(column.name) == key != "",
            lambda column: _key("".join(column.header.words)) == key != "",
            lambda column: _key(column.name).startswith(key) and key != "",
        ]
        return next(filter(None, ([*filter(test, self.columns)] for test in tests)), [])

    def with_roles(self, roles: dict[Column, Role]) -> "Table":
        columns = [replace(column, role=roles[column]) if column in roles else column for column in self.columns]
        return replace(self, columns=columns)

    def at(self, rows: Picked) -> "Table":
        """These rows, which may repeat."""
        columns = [column.at(rows) for column in self.columns]
        return replace(self, columns=columns, lines=np.array(self.lines)[rows].tolist())


class Faults:
    """The first reason found for each bad row, by its position in the table."""

    def __init__(self, table: Table) -> None:
        known = table.ragged | table.faults
        self.reasons = {row: known[line] for row, line in enumerate(table.lines) if line in known}
        self.good: Flags = np.ones(len(table.lines), dtype=bool)
        self.good[list(self.reasons)] = False

    def demand(self, rows: Flags, column: Column, wanted: str = "a number") -> None:
        """In these rows, the column's cell is not what is wanted."""
        self.add(rows, lambda row: column.complaint(row, wanted))

    def add(self, rows: Flags, reason: str | Callable[[int], str]) -> None:
        for row in np.flatnonzero(rows & self.good).tolist():
            self.reasons[row] = reason if isinstance(reason, str) else reason(row)
        self.good &= ~rows


def only(columns: Sequence[Column]) -> Column | None:
    return columns[0] if len(columns) == 1 else None


def names(columns: Sequence[Column]) -> list[str]:
    return [column.name for column in columns]


def _key(name: str) -> str:
    return re.sub(r"[\W_]", "", folded(name))
