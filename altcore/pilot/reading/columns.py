"""Give each column its role: first those that the user asked for, and in the plain layout those that are proposed."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from altcore.life.stresses import MOST_STRESSES
from altcore.pilot.reading.evidence import decides, groups, repeats
from altcore.pilot.reading.options import NO_COLUMN, one_or_all
from altcore.pilot.reading.questions import MEANINGS, as_stresses, several_times, two_times, which_column
from altcore.pilot.reading.result import Answers, MendableError, Reading, quoted
from altcore.pilot.reading.roles import NAMED, ROLES, SHARED, Role
from altcore.pilot.reading.table import MOST_SETTINGS, Column, Table, names
from altcore.pilot.reading.text.cells import shown
from altcore.pilot.reading.text.dates import is_date
from altcore.pilot.reading.text.headers import FAILURE_HEADERS, START_HEADERS, Hint
from altcore.pilot.reading.text.status_words import CODES, state_of, status_key
from altcore.pilot.reading.text.units import measures_life

# Saved options may hold these names of columns that a layout makes. They must not pass for the start of another name.
_MADE = re.compile(r"Stress|Status|Count|Time( \(.*\))?")
# The roles that are left for the plain layout. Any other should have been taken up by a layout before it.
_PLAIN = (*MEANINGS, "mode", "group", "size", "test-length", "serial", "unit", "exclude", "held", "unused")
_NEEDS: dict[Role, str] = {
    "start": "an end",
    "end": "a start",
    "survivor-time": "a failure time",
    "failures": "a time, and the units at the level or the number surviving",
    "survivors": "a time, and the number failed or the units at the level",
    "results": "a time in its name, such as '168 h'",
}


def with_given_roles(table: Table, reading: Reading) -> Table:
    """Names that are not those of the file's own columns are awaited from a layout."""
    given, exact = reading.given, names(table.columns)
    overruled = set(given.roles.values()) - set(SHARED)
    wanted = [one for one in given.named_columns() if one[1] not in overruled] + [*given.roles.items()]
    own = {name for name, _ in wanted if name in exact or len(table.matching(name)) == 1 > bool(_MADE.fullmatch(name))}
    table = with_named_roles(table, [one for one in wanted if one[0] in own], reading)
    return replace(table, awaited=[one for one in wanted if one[0] not in own])


def with_named_roles(table: Table, wanted: Sequence[tuple[str, Role]], reading: Reading) -> Table:
    roles: dict[Column, Role] = {}
    for name, role in wanted:
        flag = f"--{role} COLUMN" if role in ("stress", *NAMED) else f"--role COLUMN={role}"
        flag = "--hold COLUMN=VALUE" if role == "held" else flag
        if not (matches := table.matching(name)):
            raise MendableError(f"There is no column '{name}'. The table has {quoted(reading.columns)}.", flag)
        if len(matches) > 1:
            raise MendableError(f"'{name}' could be {quoted(names(matches), 'or')}.", flag)
        other = roles.get(column := matches[0], column.role)
        if other not in (None, role) and reading.given.roles.get(name) != role:
            clash = "also be held at one value" if role == "held" else f"be both the {other} and the {role}"
            raise MendableError(f"'{column.name}' cannot {clash}.", flag)
        roles[column] = role
    for column, role in roles.items():
        reading.roles = dict.fromkeys(column.sources, role) | reading.roles
    return table.with_roles(roles)


@dataclass(frozen=True)
class Cast:
    """`times` is the time column, or the lower and the upper one. `spare` is the columns left over."""

    stresses: list[Column]
    times: list[Column]
    status: Column | None
    count: Column | None
    spare: list[Column]


def choose_columns(table: Table, reading: Reading) -> Cast:
    """Propose a column for each role that has none, unless a mapping has given them all."""
    chooser = _Chooser(table, reading)
    chosen = chooser.chosen
    if not reading.given.is_mapping:
        chooser.times()
        # Before the stress, which may be known only as the column that is left over.
        if chooser.is_open("status"):
            chooser.status()
        if chooser.is_open("count"):
            chooser.count()
    elif not table.having("stress") or chosen.keys() & {*NAMED[:3]} not in ({"time"}, {"lower", "upper"}):
        raise MendableError("Choose a stress, and either a time or a lower and an upper time.", "--role COLUMN=ROLE")
    stresses = chooser.stresses()
    own = {role: column.name for role, column in chosen.items() if role in NAMED and column.sources}
    absent = {role: NO_COLUMN for role in ("status", "count") if role not in chosen}
    reading.settle(stress=one_or_all(names(stresses)), **own, **absent)
    times = [chosen[role] for role in NAMED[:3] if role in chosen]
    return Cast(stresses, times, chosen.get("status"), chosen.get("count"), chooser.free())


class _Chooser:
    def __init__(self, table: Table, reading: Reading) -> None:
        self.table, self.reading = table, reading
        self.chosen: dict[Role, Column] = {}
        for column in table.columns:
            role = "time" if column.role in ("failure-time", "times", "read") else column.role
            if role is not None and role not in _PLAIN and not (role == "start" and _starts_at_zero(column)):
                text = f"'{column.name}' has the role '{ROLES[role]}', which also needs {_NEEDS[role]}."
                raise MendableError(text, "--role COLUMN=ROLE")
            if role in NAMED and role in self.chosen:
                raise MendableError(f"{quoted(names([self.chosen[role], column]))} cannot both be the {role}.")
            if role in NAMED:
                self.take(role, column)

    def take(self, role: Role, column: Column) -> None:
        self.chosen[role] = column
        self.reading.roles = dict.fromkeys(column.sources, role) | self.reading.roles

    def is_open(self, role: Role) -> bool:
        return role not in self.chosen and not self.reading.given.declines(role)

    def free(self) -> list[Column]:
        return [column for column in self.table.open if column not in self.chosen.values()]

    def named(self, *hints: Hint | None) -> list[Column]:
        return [column for column in self.free() if column.hint in hints]

    def numeric(self, *hints: Hint | None) -> list[Column]:
        return [column for column in self.named(*hints) if column.is_numeric]

    def pick(self, role: Role, likely: list[Column], first: Answers | None = None, last: Answers | None = None) -> None:
        """Take the only likely column, or else ask."""
        if len(likely) == 1:
            return self.take(role, likely[0])
        numeric = [column for column in self.free() if column.is_numeric]
        # A lone column that is named as the stress is not offered as anything else.
        if role != "stress" and not self.table.having("stress") and len(stress := self.numeric("stress")) == 1:
            numeric.remove(stress[0])
        if likely or numeric:
            raise which_column(role, likely or numeric, first, last)
        if role == "time" and (dates := [column for column in self.free() if column.mostly(is_date)]):
            text = f"'{dates[0].name}' holds dates, which give a time on test only as a start column and an end column."
            raise MendableError(text, "--role COLUMN=start and --role COLUMN=end")
        text = f"No column of numbers is left for {MEANINGS[role]}. The table needs a stress and a time in each row"
        raise MendableError(f"{text}, and has the columns {quoted(self.reading.columns)}.", f"--{role} COLUMN")

    def times(self) -> None:
        given = self.chosen.keys() & {"time", "lower", "upper"}
        if "time" in given and len(given) > 1:
            raise MendableError("Choose a time column or lower and upper columns, not both.", "--lower and --upper")
        if "time" in given:
            return
        lower, upper, time = self.numeric("lower"), self.numeric("upper"), self.numeric("time")
        time = [column for column in time if not column.is_in_order] or time
        if not time:
            # If no unit failed, or none was seen working, one bound is empty or holds only words.
            lower, upper = lower or self.named("lower")[: len(upper)], upper or self.named("upper")[: len(lower)]
        # Beside a time column, Start and End are dates or meter readings, but `Last inspected` is its lower bound.
        inspected = [column for column in lower if "last" in column.header.words]
        if not given and not time and len(lower) == len(upper) == 1 and _starts_at_zero(lower[0]):
            self.reading.roles |= dict.fromkeys(lower[0].sources, "start")
            self.take("time", upper[0])
        elif given or inspected or (lower and upper and not time):
            if "lower" not in given:
                self.pick("lower", inspected or lower)
            if "upper" not in given:
                self.pick("upper", upper or time)
        elif lower and upper and not lower[0].header.says(START_HEADERS):
            raise which_column("time", time, last=two_times(lower[0], upper[0]))
        else:
            likely = time or [column for column in upper if len(column.header.words) > 1] or self.lives()
            others = self.numeric(None, "lower", "upper", "status", "tally", "stress")
            self.pick("time", likely, last=several_times(likely or others))

    def lives(self) -> list[Column]:
        """Where no column of numbers is named as a time: one such as `FailureT`, or one with times in its cells."""
        for column in self.named("time")[:1]:
            if not column.distinct and self.reading.given.running_time:
                return [column]
            if not column.distinct:
                text = "is empty. Fill in each unit's time, or give the time for which the units have run so far."
                raise MendableError(f"The column '{column.name}' {text}", "--running-time T")
            if not self.numeric(None) and not column.mostly(is_date):
                raise MendableError(
                    f"The column '{column.name}' holds values such as '{shown(column.distinct[0]):.40}'. Give each "
                    "unit's time on test as one number, or an interval as a lower and an upper column.",
                    "--time COLUMN if another column holds the times",
                )
        others = self.numeric("status", None)
        named = [one for one in others if one.header.says(FAILURE_HEADERS) and not one.header.counts_failures]
        varied = [one for one in named if sum(len(status_key(cell)) > 1 for cell in one.distinct[:50]) > 2]
        return [column for column in others if column in varied or measures_life(column.unit_of_cells)]

    def status(self) -> None:
        # `Failures` that is never zero is the row's count, unless another column is.
        for column in self.numeric("status") if not any(one.holds_status for one in self.named("status")) else ():
            counts = column.header.counts_failures and "0" not in column.keys and not column.is_in_order
            if counts and self.is_open("count") and not self.numeric("count"):
                self.take("count", column)
        # A `Result` with many values is a measurement.
        measured = [one for one in self.numeric("status") if not one.is_whole and len(one.distinct) > MOST_SETTINGS]
        named = [column for column in self.named("status") if column not in measured]
        readable = [column for column in named if any(state_of(key) or key in CODES for key in {*column.keys})]
        # `Failure date` or `Failed part` names a status but holds none.
        plain = [column for column in named if len(column.header.words) == 1 or not column.distinct]
        unnamed = [column for column in self.named(None, "label", "tally") if column.holds_status]
        if likely := readable or unnamed or plain:
            self.pick("status", _without_echoes(likely))

    def count(self) -> None:
        # Mostly ones, with a few groups of survivors, is what a count looks like and a mass does not.
        tallies = [one for one in self.numeric("tally") if one.is_whole and "0" not in one.keys and not one.is_in_order]
        tallies = [column for column in tallies if 0.5 < (column.keys == "1").mean() < 1]
        if likely := self.numeric("count") or tallies * (len(tallies) == 1):
            # A frequency that is never 1, and keeps to a few values, may as well be a stress.
            steady = "1" not in likely[0].keys and 2 * len(likely[0].distinct) <= len(likely[0].cells)
            if steady and likely[0].header.words in (("frequency",), ("freq",)):
                raise which_column("count", likely)
            self.pick("count", likely)

    def stresses(self) -> list[Column]:
        if given := self.table.having("stress"):
            if len(given) > MOST_STRESSES:
                raise MendableError(f"At most {MOST_STRESSES} stresses can be fitted: hold the others, or pool them.")
            wished = [column for name in self.reading.given.stresses for column in self.table.matching(name)]
            for column in given:
                self.take("stress", column)
            return sorted(given, key=[*wished, *given].index)
        named = self.numeric("stress") or [column for column in self.free() if column.looks_like_stress]
        if varying := [column for column in named if len(column.distinct) > 1]:
            # Where every time comes again and again, a value that never does is a measurement.
            if "time" in self.chosen and "status" not in self.chosen and repeats(self.chosen["time"].cells).all():
                varying = [column for column in varying if len(column.distinct) <= MOST_SETTINGS] or varying
            crossed = groups(*(column.cells for column in varying)).max() >= max(len(one.distinct) for one in varying)
            self.pick("stress", varying, as_stresses(varying) if crossed else None)
        else:
            others = [column for column in self.numeric(None) if len(column.distinct) > 1 and not column.is_numbering]
            # `Oven` may hold a temperature, and is a likelier stress than a number that counts up from one.
            places = [one for one in self.numeric("label") if one.is_setting and not one.counts_up]
            if not named and places and all(column.counts_up for column in others):
                raise which_column("stress", places + others)
            self.pick("stress", named + others + places * (len(others) > 1))
        return [self.chosen["stress"]]


def _starts_at_zero(column: Column) -> bool:
    """A start that is always zero is when the test began, not an inspection."""
    return column.header.says(START_HEADERS) and {*column.keys} == {"0"}


def _without_echoes(columns: list[Column]) -> list[Column]:
    """Beside a status in words, drop columns that repeat it, as JMP's `Censor` does, or only describe failures."""
    if not (worded := next((column for column in columns if column.holds_status), None)):
        return columns
    states = [*map(state_of, worded.keys)]
    echoes = [one for one in columns if one.holds_status and states == [*map(state_of, one.keys)]]
    echoes += [one for one in columns if not one.holds_status and decides(one.keys, states)]
    return [column for column in columns if column is worded or column not in echoes]
