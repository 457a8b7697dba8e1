"""What the reader has found out about a file, and the two ways in which it stops short."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from altcore.pilot.data import Pilot
from altcore.pilot.reading.options import ReadOptions
from altcore.words import listed


class Choice(NamedTuple):
    label: str
    options: ReadOptions


class BadRow(NamedTuple):
    line: int
    reason: str


class PreviewRow(NamedTuple):
    line: int
    cells: tuple[str, ...]


@dataclass(frozen=True)
class Question:
    """`flag` is what settles it on the command line. Each choice holds the caller's options plus that answer."""

    text: str
    flag: str
    choices: tuple[Choice, ...]


@dataclass
class Reading:
    """Filled in as far as the reader got. Exactly one of `question`, `problem` and `pilot` is set."""

    options: ReadOptions
    sheets: tuple[str, ...] = ()
    sheet: str | None = None
    columns: tuple[str, ...] = ()
    preview: tuple[PreviewRow, ...] = ()
    status_values: tuple[str, ...] = ()
    stress_levels: tuple[float, ...] = ()
    bad_rows: tuple[BadRow, ...] = ()
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    summary: str | None = None
    question: Question | None = None
    problem: str | None = None
    problem_flag: str | None = None
    pilot: Pilot | None = None

    def doubt(self, note: str) -> None:
        """A note that points to a likely misreading, and so must stand out."""
        self.notes.append(note)
        self.doubts.append(note)

    def settle(self, **guesses: Any) -> None:
        """Record guesses among the options in effect."""
        self.options = self.options.replace(**guesses)


class AmbiguousError(Exception):
    """Only the user can tell. `answers` maps each choice's label to the options that it changes."""

    def __init__(self, text: str, flag: str, answers: dict[str, dict[str, Any]]) -> None:
        super().__init__(text)
        self.flag, self.answers = flag, answers


class MendableError(Exception):
    """The file cannot be read with these options, but might be with others."""

    def __init__(self, text: str, flag: str | None = None) -> None:
        super().__init__(text)
        self.flag = flag


def quoted(values: Iterable[str], last: str = "and") -> str:
    """The first few names or values, for a message."""
    names = [f"'{value:.60}'" for value in values]
    return listed(names if len(names) <= 12 else [*names[:10], f"{len(names) - 10:,} more"], last)
