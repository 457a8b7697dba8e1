"""What the reader has found out about a file, and the two ways in which it stops short."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from altcore.pilot.data import Pilot
from altcore.pilot.measurements import Measurements
from altcore.pilot.reading.options import ReadOptions, as_flags
from altcore.pilot.reading.roles import Role
from altcore.words import listed

# The label of each choice, and the options that it changes.
Answers = dict[str, dict[str, Any]]
TOO_SHORT = "the fitted life will be too short"


class Choice(NamedTuple):
    label: str
    options: ReadOptions


class BadRow(NamedTuple):
    line: int
    reason: str


class PreviewRow(NamedTuple):
    line: int
    cells: tuple[str, ...]


class Question(NamedTuple):
    """`flag` is what settles it on the command line. Each choice holds the caller's options plus that answer."""

    text: str
    flag: str
    choices: tuple[Choice, ...]


class AmbiguousError(Exception):
    """Only the user can tell. Without a `flag`, the command line is told the flags of each answer."""

    def __init__(self, text: str, answers: Answers, flag: str | None = None) -> None:
        super().__init__(text)
        self.answers = answers
        self.flag = flag or "; or ".join(f"{as_flags(answer)} [{label}]" for label, answer in answers.items())


class MendableError(Exception):
    """The file cannot be read with these options, but might be with others."""

    def __init__(self, text: str, flag: str | None = None) -> None:
        super().__init__(text)
        self.flag = flag


@dataclass
class Reading:
    """Filled in as far as the reader got. Just one of `question`, `problem`, `pilot` and `measurements` is set.

    `given` is the caller's options, and `options` adds the guesses. The fields from `columns` to `values` describe
    the file as it was written. Each of `other_stresses` adds one more column as a stress, and each of
    `alternatives` undoes a guess that a doubt speaks of.
    """

    given: ReadOptions
    options: ReadOptions
    cell_units: bool = True
    sheets: tuple[str, ...] = ()
    sheets_read: tuple[str, ...] = ()
    columns: tuple[str, ...] = ()
    preview: tuple[PreviewRow, ...] = ()
    rows: int = 0
    roles: dict[str, Role] = field(default_factory=dict)
    values: dict[str, list[str]] = field(default_factory=dict)
    other_stresses: tuple[Choice, ...] = ()
    alternatives: list[Choice] = field(default_factory=list)
    status_values: tuple[str, ...] = ()
    stress_levels: tuple[float | tuple[float, ...], ...] = ()
    bad_rows: tuple[BadRow, ...] = ()
    unused_lines: set[int] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    guesses: list[str] = field(default_factory=list)
    cycles: tuple[str, ...] = ()
    bare_temperatures: set[str] = field(default_factory=set)  # The columns of those that name no unit.
    summary: str | None = None
    question: Question | None = None
    problem: str | None = None
    problem_flag: str | None = None
    pilot: Pilot | None = None
    measurements: Measurements | None = None

    @property
    def data(self) -> Pilot | Measurements | None:
        return self.pilot or self.measurements

    @property
    def unused_columns(self) -> list[str]:
        return [name for name in self.columns if self.roles.get(name, "unused") == "unused"]

    @property
    def unused_sheets(self) -> list[str]:
        return [name for name in self.sheets if name not in self.sheets_read]

    @property
    def needs_running_time(self) -> bool:
        """Whether the reader stopped at units with no entry, which may be still running."""
        return "--running-time" in (self.question.flag if self.question else self.problem_flag or "")

    def account(self) -> dict[str, Any]:
        """What became of every column, sheet and line, as JSON values."""
        return {
            "column_roles": {name: self.roles.get(name, "unused") for name in self.columns},
            "unused_columns": self.unused_columns,
            "unused_sheets": self.unused_sheets,
            "unused_lines": sorted(self.unused_lines),
            "notes": self.notes,
            "guesses": self.guesses,
        }

    def choice(self, label: str, answer: dict[str, Any]) -> Choice:
        return Choice(label, self.given.answered(answer))

    def doubt(self, note: str) -> None:
        """A note that points to a likely misreading, and so must stand out."""
        self.notes.append(note)
        self.doubts.append(note)

    def guess(self, sentence: str) -> None:
        """Something assumed, which travels with the fit until the user confirms it."""
        if not self.given.confirmed and sentence not in self.guesses:
            self.guesses.append(sentence)

    def assume(self, sentence: str) -> None:
        """A guess that must stand out even once it is confirmed."""
        self.doubt(sentence)
        self.guess(sentence)

    @property
    def mapping(self) -> ReadOptions:
        """All that was worked out, as plain data by which the file converts with nothing left to guess."""
        roles = self.options.roles | self.account()["column_roles"]
        return self.options.replace(roles=roles, layouts=self.options.layouts or (), confirmed=True)

    def ask(self, finding: str, question: str, answers: Answers) -> None:
        """Stop to ask. Someone who has chosen every column has decided, and is only warned."""
        if not (self.given.is_complete or self.given.is_mapping):
            raise AmbiguousError(f"{finding} {question}", answers)
        self.doubt(f"{finding} The file is imported with the columns that were chosen: check them.")

    def refuse(self, finding: str, column: str = "", harmless_if: str = "") -> None:
        """Stop at data that are not lives. As with a question, someone who has chosen every column is only warned."""
        if not self.given.is_complete:
            raise MendableError(finding, f'--role "{column}=unused" only if {harmless_if}' if column else None)
        self.assume(finding)

    def settle(self, **guesses: Any) -> None:
        """Record guesses among the options in effect."""
        self.options = self.options.replace(**guesses)


def quoted(values: Iterable[str], last: str = "and") -> str:
    """The first few names or values, for a message."""
    names = [f"'{value:.60}'" for value in values]
    return listed(names if len(names) <= 12 else [*names[:10], f"{len(names) - 10:,} more"], last)


def some_lines(lines: Iterable[int]) -> str:
    numbers = [*map(str, sorted(set(lines)))]
    more = [f"{len(numbers) - 5:,} more"] * (len(numbers) > 5)
    return ("line " if len(numbers) == 1 else "lines ") + listed(numbers[:5] + more)
