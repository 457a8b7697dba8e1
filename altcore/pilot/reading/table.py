"""A table of cells, and what the values of each column are like."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from altcore.arrays import Flags, Floats
from altcore.pilot.reading.result import some_lines
from altcore.pilot.reading.roles import Role
from altcore.pilot.reading.text.cells import Cell, is_missing, is_number, is_whole, rough, shown, spelled
from altcore.pilot.reading.text.headers import Header, Hint, folded
from altcore.pilot.reading.text.status_words import State, state_of, status_key
from altcore.pilot.reading.text.units import known_unit, measures_life

MOST_SETTINGS = 12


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
        return self.each(rough).astype(float)

    @cached_property
    def keys(self) -> np.ndarray:
        """Each cell in one spelling, as a status."""
        return self.each(status_key)

    @cached_property
    def is_numeric(self) -> bool:
        return self.mostly(is_number)

    @cached_property
    def is_whole(self) -> bool:
        """Whether the values could be numbers of units."""
        return self.mostly(is_whole, 0.9) and not known_unit(self.header.unit or "")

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

    def each(self, function: Callable[[Cell], object]) -> np.ndarray:
        """The function of each cell, worked out once for each distinct one."""
        found = {cell: function(cell) for cell in dict.fromkeys(self.cells)}
        return np.fromiter(map(found.get, self.cells), dtype=object, count=len(self.cells))

    def where(self, test: Callable[[Cell], object]) -> Flags:
        return self.each(test).astype(bool)

    def at(self, rows: Sequence[int]) -> "Column":
        return replace(self, cells=tuple(self.cells[row] for row in rows))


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

    @property
    def open(self) -> list[Column]:
        """The columns that have no role yet."""
        return [one for one in self.columns if not (one.role or (self.mapped and one.sources == (one.name,)))]

    @property
    def rows(self) -> range:
        return range(len(self.lines))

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

    def at(self, rows: Sequence[int]) -> "Table":
        """These rows, which may repeat."""
        columns = [column.at(rows) for column in self.columns]
        return replace(self, columns=columns, lines=[self.lines[row] for row in rows])


def only(columns: Sequence[Column]) -> Column | None:
    return columns[0] if len(columns) == 1 else None


def names(columns: Sequence[Column]) -> list[str]:
    return [column.name for column in columns]


def _key(name: str) -> str:
    return re.sub(r"[\W_]", "", folded(name))
