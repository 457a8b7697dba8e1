"""Decide which column is the stress, the time, the status and the count."""

import re
from dataclasses import dataclass

from altcore.pilot.reading.cells import shown, spelled
from altcore.pilot.reading.headers import FAILURE_HEADERS, Role, folded
from altcore.pilot.reading.options import NO_COLUMN
from altcore.pilot.reading.result import AmbiguousError, MendableError, Reading, quoted
from altcore.pilot.reading.status_words import WORDS, holds_status, may_hold_status, status_key
from altcore.pilot.reading.table import Column, Table
from altcore.pilot.reading.units import known_unit, measures_life

_MEANINGS = {
    "stress": "the stress",
    "time": "the time to failure",
    "lower": "the last time at which each unit was seen working",
    "upper": "the first time at which each unit was found failed",
    "status": "the status (failed or still running)",
    "count": "the number of units in each row",
}


@dataclass(frozen=True)
class Layout:
    """`times` is the time column, or the lower and the upper one. `spare` is the columns left over."""

    stress: Column
    times: list[Column]
    status: Column | None
    count: Column | None
    spare: list[Column]


def find_column(table: Table, name: str, flag: str) -> Column:
    """The column that a user means: by its name, its name without the unit, or the start of its name."""
    key = _key(name)
    for matches in (
        [column for column in table.columns if column.name == name],
        [column for column in table.columns if key and _key(column.name) == key],
        [column for column in table.columns if key and _key("".join(column.header.words)) == key],
        [column for column in table.columns if key and _key(column.name).startswith(key)],
    ):
        if len(matches) == 1:
            return matches[0]
        if matches:
            raise MendableError(f"'{name}' could be {quoted(_names(matches), 'or')}.", flag)
    raise MendableError(f"There is no column '{name}'. The table has {quoted(_names(table.columns))}.", flag)


def choose_columns(table: Table, reading: Reading) -> Layout:
    chooser = _Chooser(table, reading)
    chooser.times()
    # Before the stress, which may be known only as the column that is left over.
    chooser.named_status()
    chooser.named_count()
    chooser.stress()
    chooser.other_status()
    chooser.other_count()
    chosen = chooser.chosen
    times = [column for role in ("time", "lower", "upper") if (column := chosen.get(role))]
    stress = chosen["stress"]
    assert stress is not None
    return Layout(stress, times, chosen["status"], chosen["count"], chooser.free())


def is_numbering(column: Column) -> bool:
    """Whether the column only numbers the rows, in any order."""
    texts = [shown(cell) for cell in column.distinct]
    if len(texts) < max(3, len(column.cells) - 1) or not all(text.isdecimal() and len(text) < 16 for text in texts):
        return False
    return max(map(int, texts)) - min(map(int, texts)) == len(texts) - 1


class _Chooser:
    def __init__(self, table: Table, reading: Reading) -> None:
        self.table, self.reading = table, reading
        self.chosen: dict[str, Column | None] = {}
        options = reading.options
        self.aside = [find_column(table, name, "--hold COLUMN=VALUE") for name in options.hold]
        self.aside += [find_column(table, name, "--pool COLUMN") for name in options.pool]
        for role in _MEANINGS:
            name = getattr(options, role)
            if name and role in ("status", "count") and name.lower() == NO_COLUMN:
                self.take(role, None)
            elif name:
                self.take(role, find_column(table, name, f"--{role} COLUMN"))

    def take(self, role: str, column: Column | None) -> None:
        for other, taken in self.chosen.items():
            if column and taken is column:
                raise MendableError(f"'{column.name}' cannot be both the {other} and the {role}.", f"--{role} COLUMN")
        self.chosen[role] = column
        self.reading.settle(**{role: column.name if column else NO_COLUMN})

    def free(self) -> list[Column]:
        return [column for column in self.table.columns if column not in (*self.chosen.values(), *self.aside)]

    def named(self, *roles: Role | None) -> list[Column]:
        return [column for column in self.free() if column.header.role in roles]

    def numeric(self, *roles: Role | None) -> list[Column]:
        return [column for column in self.named(*roles) if column.is_numeric]

    def pick(self, role: str, likely: list[Column]) -> None:
        """Take the only likely column, or else ask."""
        if len(likely) != 1:
            numeric = [column for column in self.free() if column.is_numeric]
            # A lone column that is named as the stress is not offered as anything else.
            if role != "stress" and "stress" not in self.chosen and len(stress := self.numeric("stress")) == 1:
                numeric.remove(stress[0])
            raise self.question(role, likely or numeric)
        self.take(role, likely[0])

    def question(self, role: str, columns: list[Column]) -> Exception:
        flag = f"--{role} COLUMN"
        if not columns:
            return MendableError(
                f"No column of numbers is left for {_MEANINGS[role]}. The table needs a stress and a time in each "
                f"row, and has the columns {quoted(_names(self.table.columns))}.",
                flag,
            )
        answers = {name: {role: name} for name in _names(columns)}
        if role in ("status", "count"):
            answers["None of them" if len(columns) > 1 else "There is none"] = {role: NO_COLUMN}
            flag += f" or --{role} {NO_COLUMN}"
        text = f"Which column holds {_MEANINGS[role]}: {quoted(_names(columns), 'or')}?"
        if len(columns) == 1:
            text = f"Does the column '{columns[0].name}' hold {_MEANINGS[role]}?"
        return AmbiguousError(text, flag, answers)

    def times(self) -> None:
        given = self.chosen.keys() & {"time", "lower", "upper"}
        if "time" in given and len(given) > 1:
            raise MendableError("Choose a time column or lower and upper columns, not both.", "--lower and --upper")
        if "time" in given:
            return
        lower, upper, time = self.numeric("lower"), self.numeric("upper"), self.numeric("time")
        if not time:
            # If no unit failed, or none was seen working, one bound is empty.
            lower, upper = lower or self.unfilled("lower") * bool(upper), upper or self.unfilled("upper") * bool(lower)
        # Beside a time column, Start and End are dates or meter readings, but `Last inspected` is its lower bound.
        inspected = [column for column in lower if "last" in column.header.words]
        if not given and not time and len(lower) == len(upper) == 1 and _starts_at_zero(lower[0]):
            self.take("time", upper[0])
        elif given or inspected or (lower and upper and not time):
            if "lower" not in given:
                self.pick("lower", inspected or lower)
            if "upper" not in given:
                self.pick("upper", upper or time)
        elif lower and upper and {"start", "begin"}.isdisjoint(lower[0].header.words):
            answers = {name: {"time": name} for name in _names(time)}
            answers[f"{lower[0].name} to {upper[0].name}"] = {"lower": lower[0].name, "upper": upper[0].name}
            text = f"Which holds the time to failure: {quoted(answers, 'or')}?"
            raise AmbiguousError(text, "--time COLUMN, or --lower COLUMN and --upper COLUMN", answers)
        else:
            self.pick("time", time or [column for column in upper if len(column.header.words) > 1] or self.lives())

    def unfilled(self, role: Role) -> list[Column]:
        return [column for column in self.named(role) if not column.distinct]

    def lives(self) -> list[Column]:
        """Where no column of numbers is named as a time: one such as `FailureT`, or one with times in its cells."""
        for column in self.named("time")[:1]:
            if not column.distinct:
                raise MendableError(f"The column '{column.name}' is empty. Fill in each unit's time.")
            if not self.numeric(None):
                raise MendableError(
                    f"The column '{column.name}' holds values such as '{shown(column.distinct[0]):.40}'. Give each "
                    "unit's time on test as one number, or an interval as a lower and an upper column.",
                    "--time COLUMN if another column holds the times",
                )
        return [
            column
            for column in self.numeric("status", None)
            if measures_life(_unit_of_cells(column))
            or (FAILURE_HEADERS & {*column.header.words} and not column.header.counts_failures and _is_varied(column))
        ]

    def named_status(self) -> None:
        if "status" in self.chosen:
            return
        self.failure_counts()
        named = self.named("status")
        readable = [column for column in named if may_hold_status(column)]
        # `Failure date` or `Failed part` names a status but holds none.
        plain = [column for column in named if len(column.header.words) == 1]
        unnamed = [column for column in self.named(None, "label", "tally") if holds_status(column)]
        if likely := readable or unnamed or plain:
            self.pick("status", _without_echoes(likely))

    def failure_counts(self) -> None:
        """`Failures` may be a status, the row's count, or how many of the row's units failed."""
        if any(map(holds_status, self.named("status"))):
            return
        for column in self.numeric("status"):
            if not column.header.counts_failures:
                continue
            sizes = [*self.numeric("count", "tally"), *filter(None, [self.chosen.get("count")])]
            if sizes := [other for other in sizes if {*map(shown, other.distinct)} != {"1"} and not _in_order(other)]:
                raise MendableError(
                    f"'{column.name}' seems to say how many of the '{sizes[0].name}' units failed. Give failures and "
                    "survivors their own rows, with a status and a count, and lower and upper times for readouts.",
                    "--status COLUMN if it is a status",
                )
            if "count" not in self.chosen and "0" not in map(shown, column.distinct) and not _in_order(column):
                self.take("count", column)

    def other_status(self) -> None:
        if "status" in self.chosen:
            return
        possible = [
            column
            for column in self.named("status", "label", None)
            if column.header.role == "status" or may_hold_status(column)
        ]
        if possible:
            raise self.question("status", possible)
        self.take("status", None)

    def named_count(self) -> None:
        if "count" not in self.chosen and (likely := self.numeric("count")):
            # A frequency that is never 1, and keeps to a few values, may as well be a stress.
            first = likely[0]
            steady = {"1", 1.0}.isdisjoint(first.distinct) and 2 * len(first.distinct) <= len(first.cells)
            if steady and first.header.words in (("frequency",), ("freq",)):
                raise self.question("count", likely)
            self.pick("count", likely)

    def other_count(self) -> None:
        if "count" in self.chosen:
            return
        # One that is blank for survivors numbers the failures, and does not count them.
        failures = [
            column for column in self.numeric("status") if column.header.counts_failures and "" not in column.cells
        ]
        tallies = self.numeric("tally") + [column for column in failures if {*map(shown, column.distinct)} - {"0", "1"}]
        whole = [column for column in tallies if all(shown(cell).isdecimal() for cell in column.sample)]
        if possible := [
            column for column in whole if not _in_order(column) and {*map(shown, column.distinct)} != {"1"}
        ]:
            # Mostly ones, with a few groups of survivors, is what a count looks like and a mass does not.
            first, values = possible[0], [*map(shown, possible[0].cells)]
            if len(possible) > 1 or "0" in values or 2 * values.count("1") <= len(values):
                raise self.question("count", possible)
            self.reading.notes.append(f"'{first.name}' is taken as the number of units in each row.")
        self.take("count", possible[0] if possible else None)

    def stress(self) -> None:
        if "stress" in self.chosen:
            return
        named = self.numeric("stress") or [
            column
            for column in self.numeric(None, "label")
            if (unit := _unit_of_cells(column)) and unit != "A" and not measures_life(unit)
        ]
        if varying := [column for column in named if len(column.distinct) > 1]:
            self.pick("stress", varying)
            return
        others = [column for column in self.numeric(None) if len(column.distinct) > 1 and not is_numbering(column)]
        if len(others) == 1 and not named:
            self.reading.notes.append(f"'{others[0].name}' is taken as the stress: no other column could be.")
        self.pick("stress", named + others)


def _in_order(column: Column) -> bool:
    """Stricter than `is_numbering`: a few counts can be 1, 3 and 2 by chance."""
    return is_numbering(column) and (len(column.cells) > 8 or [*map(shown, column.distinct[:3])] == ["1", "2", "3"])


def _starts_at_zero(column: Column) -> bool:
    """A start that is always zero is when the test began, not an inspection."""
    return bool({"start", "begin"} & {*column.header.words}) and {*map(status_key, set(column.cells))} == {"0"}


def _is_varied(column: Column) -> bool:
    return sum(len(status_key(cell)) > 1 for cell in column.distinct[:50]) > 2


def _unit_of_cells(column: Column) -> str | None:
    units = {known_unit(number.unit) if number else None for number in map(spelled, column.sample)}
    return units.pop() if len(units) == 1 else None


def _without_echoes(columns: list[Column]) -> list[Column]:
    """Beside a status in words, drop columns that repeat it, as JMP's `Censor` does, or only describe failures."""
    worded = next(filter(holds_status, columns), None)
    if worded is None:
        return columns

    def adds_nothing(column: Column) -> bool:
        pairs = {
            (status_key(one), status_key(other)) for one, other in set(zip(worded.cells, column.cells, strict=True))
        }
        if holds_status(column):
            return all(WORDS.get(one) is WORDS.get(other) for one, other in pairs)
        return len({(WORDS.get(one), other) for one, other in pairs}) == len({other for _, other in pairs})

    return [column for column in columns if column is worded or not adds_nothing(column)]


def _key(name: str) -> str:
    return re.sub(r"[\W_]", "", folded(name))


def _names(columns: list[Column]) -> list[str]:
    return [column.name for column in columns]
