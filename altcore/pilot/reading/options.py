"""Everything that a user can tell the reader."""

import re
from collections.abc import Iterable
from typing import Any, Literal, Self, TypeVar

from pydantic import Field

from altcore.pilot.reading.roles import NAMED, Role
from altcore.pilot.reading.text.cells import shown
from altcore.record import Number, Positive, Record, Whole, optional

NO_COLUMN = "none"
ALL_SHEETS = "all"
T = TypeVar("T")
_FLAGS = {
    "roles": "role",
    "failed_values": "failed",
    "survived_values": "survived",
    "before_values": "failed-before",
    "exact_values": "failed-at",
    "excluded_lines": "exclude-line",
    "ignored_modes": "ignore-mode",
    "merged_modes": "merge-mode",
}


class ReadOptions(Record):
    """Choices and answers. Whatever is left at its default is worked out from the file, or asked."""

    # One sheet, several to read together, or ALL_SHEETS.
    sheet: str | tuple[str, ...] | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    dates: Literal["day-first", "month-first"] | None = optional(None)

    # Column names. `status` and `count` also take NO_COLUMN; `lower` and `upper` stand in place of `time`.
    stress: str | tuple[str, ...] | None = None
    time: str | None = None
    lower: str | None = None
    upper: str | None = None
    status: str | None = None
    count: str | None = None
    # Degradation data: the property's column, or one of them, and whether each unit was measured again.
    measure: str | None = optional(None)
    degradation: Literal["repeated", "destructive"] | None = optional(None)
    mode: str | None = optional(None)
    group: str | None = optional(None)
    # The role of any column, by its name. It overrules the names above.
    roles: dict[str, Role] = optional({})

    # Given one list, the other status values mean the opposite. Given both, the others are bad rows.
    failed_values: tuple[str, ...] | None = None
    survived_values: tuple[str, ...] | None = None
    # Status values of units that failed at some time before the one given, and at just that time.
    before_values: tuple[str, ...] = optional(())
    exact_values: tuple[str, ...] = optional(())
    flip_status: bool = False
    # What an unknown mark on a time, or in place of an upper time, means.
    marked_times: Literal["survived", "failed"] | None = optional(None)
    # Units with no time were running at this one, or at the "last" time recorded at their level.
    running_time: Positive | Literal["last"] | None = optional(None)

    # Failure modes whose failures are suspensions, and those that are counted as another.
    ignored_modes: tuple[str, ...] = optional(())
    merged_modes: dict[str, str] = optional({})

    # Readout tables: what a number failed counts, and whether a level was also read when only others list a read.
    counts: Literal["new", "cumulative", "surviving", "separate"] | None = optional(None)
    reads: Literal["shared", "own"] | None = optional(None)

    # The unit of the bare numbers, for each stress in order. Cells that carry another unit are converted to it.
    stress_unit: str | tuple[str | None, ...] | None = None
    time_unit: str | None = None

    # Other columns that vary: keep only the rows at one value, or take all rows together.
    hold: dict[str, Number | str] = Field(default_factory=dict)
    pool: tuple[str, ...] = ()

    # A blank stress is the one above it, as under a merged cell.
    fill_down: bool = False
    drop_bad_rows: bool = False
    # Rows that are hidden, struck through or marked as excluded.
    marked_rows: Literal["keep", "drop"] | None = optional(None)
    # A value for each stress is one cell. A single number is all cells at that value of the first stress.
    excluded_stresses: tuple[Number | tuple[Number, ...], ...] = ()
    excluded_lines: tuple[Whole, ...] = ()
    # The layouts that lead to the plain table, in order. Given, no other is looked for.
    layouts: tuple[str, ...] | None = optional(None)
    # Cells that the user has typed over: the line, the column's name and the text.
    corrections: tuple[tuple[Whole, str, str], ...] = optional(())
    # The user has seen these options as a whole and accepted them, so they hold no guess.
    confirmed: bool = optional(False)

    @property
    def sheets(self) -> tuple[str, ...]:
        return _several(self.sheet)

    @property
    def stresses(self) -> tuple[str, ...]:
        return _several(self.stress)

    @property
    def stress_units(self) -> tuple[str | None, ...]:
        return _several(self.stress_unit)

    @property
    def is_complete(self) -> bool:
        """Whether every column has been chosen, as in a saved study."""
        return all((self.stress, self.time or self.lower, self.status, self.count))

    @property
    def is_mapping(self) -> bool:
        """Whether these are a confirmed mapping, which leaves nothing to propose."""
        return self.confirmed and self.layouts is not None and bool(self.stress)

    def declines(self, role: Role) -> bool:
        return role in ("status", "count", "mode") and (getattr(self, role) or "").lower() == NO_COLUMN

    def named_columns(self) -> list[tuple[str, Role]]:
        """The columns that the fields other than `roles` name."""
        named: list[tuple[str, Role]] = [(name, "stress") for name in self.stresses]
        named += [(name, role) for role in NAMED if (name := getattr(self, role)) and not self.declines(role)]
        named = [one for one in named if one != (self.mode, "status")]  # The modes then tell the status.
        named += [(name, "held") for name in self.hold]
        return named + [(name, "unused") for name in self.pool]

    def unit_answer(self, place: int | None, unit: str | None) -> dict[str, Any]:
        """The answer that gives this unit to the stress in this place, or else to the times."""
        if place is None:
            return {"time_unit": unit}
        units = [*self.stress_units, *[None] * (place + 1 - len(self.stress_units))]
        units[place] = unit
        return {"stress_unit": one_or_all(units)}

    def without(self, columns: Iterable[str]) -> Self:
        """With these columns neither held, pooled nor in `roles`."""
        gone = set(columns)
        hold, roles = ({name: told[name] for name in told if name not in gone} for told in (self.hold, self.roles))
        return self.replace(hold=hold, roles=roles, pool=[name for name in self.pool if name not in gone])

    def answered(self, answer: dict[str, Any]) -> Self:
        """With an answer added. Its roles, held columns and pooled columns join those already given."""
        joined = {name: getattr(self, name) | answer[name] for name in ("roles", "hold") if name in answer}
        return self.replace(**answer | joined | {"pool": (*self.pool, *answer.get("pool", ()))})


def one_or_all(values: list[T]) -> T | tuple[T, ...]:
    """As the options hold the names and units of stresses."""
    return values[0] if len(values) == 1 else tuple(values)


def as_flags(answer: dict[str, Any]) -> str:
    """An answer as it is typed on the command line."""
    words = []
    for name, value in answer.items():
        if isinstance(value, dict):
            value = [f"{column}={shown(one)}" for column, one in value.items()]
        for one in value if isinstance(value, list | tuple) else [value]:
            words.append("--" + _FLAGS.get(name, name).replace("_", "-"))
            if one is not True:
                words.append(text if re.fullmatch(r"[\w.=-]+", text := shown(one or "")) else f'"{text}"')
    return " ".join(words)


def _several(value: Any) -> tuple[Any, ...]:
    return value if isinstance(value, tuple) else (value,) if value else ()
