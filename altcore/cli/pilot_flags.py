"""The flags that say how a pilot file is read."""

import argparse
import math
import re

from altcore.errors import PilotError
from altcore.life.degradation import KINDS
from altcore.pilot.reading import ALL_SHEETS, NO_COLUMN, ROLES, ReadOptions
from altcore.pilot.reading.options import one_or_all
from altcore.record import suggest

_DECIMAL_MARKS = {".": ".", "point": ".", ",": ",", "comma": ","}


def add_pilot_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("importing the pilot", "Needed only where the file leaves a doubt.")
    add = group.add_argument
    add("--sheet", metavar="NAME", action="append", help=f"the workbook's sheet (repeatable), or '{ALL_SHEETS}'")
    add("--encoding", metavar="NAME", help="the text's encoding, such as cp1252")
    add("--decimal", choices=_DECIMAL_MARKS, metavar="point|comma", help="the decimal mark")
    add("--dates", choices=("day-first", "month-first"), help="the order of day and month")
    add("--stress", metavar="COL", action="append", help="a stress column (up to three)")
    add("--time", metavar="COL", help="the time column")
    add("--lower", metavar="COL", help="the column of last times seen working")
    add("--upper", metavar="COL", help="the column of first times found failed")
    add("--status", metavar="COL", help=f"the status column, or '{NO_COLUMN}'")
    add("--count", metavar="COL", help=f"the column of units in each row, or '{NO_COLUMN}'")
    add("--measure", metavar="COL", help="degradation data: the column of the property that was measured")
    add("--degradation", choices=KINDS, help="whether each unit was measured again and again, or only once")
    add("--mode", metavar="COL", help="the column of failure modes, each of which is then fitted alone")
    add("--ignore-mode", metavar="NAME", action="append", help="take this mode's failures as suspensions (repeatable)")
    add(
        "--merge-mode", metavar="NAME=OTHER", action="append", type=_merged, help="count a mode's failures as another's"
    )
    add("--group", metavar="COL", help="the column of groups to compare, such as suppliers")
    add("--role", metavar="COL=ROLE", action="append", type=_role, help=f"a column's role: {', '.join(ROLES)}")
    add("--failed", metavar="VALUE", action="append", help="a status that means failed (repeatable)")
    add("--survived", metavar="VALUE", action="append", help="a status that means suspended (repeatable)")
    add("--failed-before", metavar="VALUE", action="append", help="a status that means failed before the time")
    add("--failed-at", metavar="VALUE", action="append", help="a status that means failed at just the time")
    add("--marked-times", choices=("survived", "failed"), help="what a mark such as 5000* means")
    add(
        "--running-time", metavar="T", type=_running, help="units with no entry are running at T, or at the 'last' time"
    )
    add("--counts", choices=("new", "cumulative", "surviving", "separate"), help="what a readout table counts")
    add("--reads", choices=("shared", "own"), help="whether all levels share the readouts that any of them lists")
    add("--flip-status", action="store_true", help="swap failures and suspensions")
    add("--stress-unit", metavar="U", action="append", help="the unit of each stress in order, such as C, K or kV")
    add("--time-unit", metavar="U", help="the unit of the times, such as h or cycles")
    add("--hold", metavar="COL=VALUE", action="append", type=_held, help="use one value of another column (repeatable)")
    add("--pool", metavar="COL", action="append", help="ignore another stress, and use all rows (repeatable)")
    add("--fill-down", action="store_true", help="import a blank stress as the one above it")
    add("--drop-bad-rows", action="store_true", help="leave out the rows that cannot be used")
    add("--marked-rows", choices=("keep", "drop"), help="rows that are hidden, struck through or marked as excluded")
    add(
        "--exclude-stress", metavar="S", action="append", type=_level, help="leave out a level, or a cell such as 85/35"
    )
    add("--exclude-line", metavar="N", action="append", type=int, help="leave out a line of the file (repeatable)")
    add("--confirmed", action="store_true", help="accept what is guessed about the file, and drop that caution")
    add("--strict", action="store_true", help="end with status 2 if anything about the file is guessed")


def check_strict(args: argparse.Namespace, guesses: list[str]) -> None:
    if args.strict and guesses:
        raise PilotError(
            f"--strict allows no guess. {' '.join(guesses)} Say what is meant, with flags such as --status, "
            "--stress-unit or --role COLUMN=unused, or accept it with --confirmed."
        )


def read_options(args: argparse.Namespace) -> ReadOptions:
    return ReadOptions(
        sheet=one_or_all(args.sheet or [None]),
        encoding=args.encoding,
        decimal=_DECIMAL_MARKS.get(args.decimal),
        dates=args.dates,
        stress=one_or_all(args.stress or [None]),
        time=args.time,
        lower=args.lower,
        upper=args.upper,
        status=args.status,
        count=args.count,
        measure=args.measure,
        degradation=args.degradation,
        mode=args.mode,
        group=args.group,
        ignored_modes=args.ignore_mode or (),
        merged_modes=dict(args.merge_mode or ()),
        roles=dict(args.role or ()),
        failed_values=args.failed,
        survived_values=args.survived,
        before_values=args.failed_before or (),
        exact_values=args.failed_at or (),
        marked_times=args.marked_times,
        running_time=args.running_time,
        counts=args.counts,
        reads=args.reads,
        flip_status=args.flip_status,
        stress_unit=one_or_all(args.stress_unit or [None]),
        time_unit=args.time_unit,
        hold=dict(args.hold or ()),
        pool=args.pool or (),
        fill_down=args.fill_down,
        drop_bad_rows=args.drop_bad_rows,
        marked_rows=args.marked_rows,
        excluded_stresses=args.exclude_stress or (),
        excluded_lines=args.exclude_line or (),
        confirmed=args.confirmed,
    )


def _number(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise argparse.ArgumentTypeError(f"'{text}' is not a number such as 85 or 46.5")
    return value


def _level(text: str) -> float | tuple[float, ...]:
    return one_or_all([_number(part) for part in re.split("[/,]", text)])


def _running(text: str) -> float | str:
    if text != "last" and _number(text) <= 0:
        raise argparse.ArgumentTypeError(f"'{text}' is not a time above zero")
    return text if text == "last" else float(text)


def _held(text: str) -> tuple[str, float | str]:
    column, value = _pair(text, "a value, such as Volts=35")
    try:
        return column, _number(value)
    except argparse.ArgumentTypeError:
        return column, value


def _merged(text: str) -> tuple[str, str]:
    return _pair(text, "the mode to count it as, such as Lift=Bond", "a mode")


def _role(text: str) -> tuple[str, str]:
    column, role = _pair(text, "a role, such as SS=size")
    if role.lower() not in ROLES:
        raise argparse.ArgumentTypeError(f"'{role}' is not a role. {suggest(role, ROLES)}")
    return column, role.lower()


def _pair(text: str, wanted: str, first: str = "a column") -> tuple[str, str]:
    column, _, value = text.rpartition("=")
    if not column or not value:
        raise argparse.ArgumentTypeError(f"'{text}' is not {first} and {wanted}")
    return column, value
