"""The flags that say how a pilot file is read."""

import argparse
import math

from altcore.pilot.reading import NO_COLUMN, ReadOptions

_DECIMAL_MARKS = {".": ".", "point": ".", ",": ",", "comma": ","}


def add_pilot_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading the pilot", "Needed only where the file leaves a doubt.")
    add = group.add_argument
    add("--sheet", metavar="NAME", help="the workbook's sheet")
    add("--encoding", metavar="NAME", help="the text's encoding, such as cp1252")
    add("--decimal", choices=_DECIMAL_MARKS, metavar="point|comma", help="the decimal mark")
    add("--stress", metavar="COL", help="the stress column")
    add("--time", metavar="COL", help="the time column")
    add("--lower", metavar="COL", help="the column of last times seen working")
    add("--upper", metavar="COL", help="the column of first times found failed")
    add("--status", metavar="COL", help=f"the status column, or '{NO_COLUMN}'")
    add("--count", metavar="COL", help=f"the column of units in each row, or '{NO_COLUMN}'")
    add("--failed", metavar="VALUE", action="append", help="a status that means failed (repeatable)")
    add("--survived", metavar="VALUE", action="append", help="a status that means still running (repeatable)")
    add("--flip-status", action="store_true", help="swap failures and survivors")
    add("--stress-unit", metavar="U", help="the unit of the stresses, such as C, F, K or kV")
    add("--time-unit", metavar="U", help="the unit of the times, such as h or cycles")
    add("--hold", metavar="COL=VALUE", action="append", type=_held, help="use one value of another stress (repeatable)")
    add("--pool", metavar="COL", action="append", help="ignore another stress, and use all rows (repeatable)")
    add("--fill-down", action="store_true", help="read a blank stress as the one above it")
    add("--drop-bad-rows", action="store_true", help="leave out the rows that cannot be used")
    add("--exclude-stress", metavar="S", action="append", type=_number, help="leave out a level (repeatable)")
    add("--exclude-line", metavar="N", action="append", type=int, help="leave out a line of the file (repeatable)")


def read_options(args: argparse.Namespace) -> ReadOptions:
    return ReadOptions(
        sheet=args.sheet,
        encoding=args.encoding,
        decimal=_DECIMAL_MARKS.get(args.decimal),
        stress=args.stress,
        time=args.time,
        lower=args.lower,
        upper=args.upper,
        status=args.status,
        count=args.count,
        failed_values=args.failed,
        survived_values=args.survived,
        flip_status=args.flip_status,
        stress_unit=args.stress_unit,
        time_unit=args.time_unit,
        hold=dict(args.hold or ()),
        pool=args.pool or (),
        fill_down=args.fill_down,
        drop_bad_rows=args.drop_bad_rows,
        excluded_stresses=args.exclude_stress or (),
        excluded_lines=args.exclude_line or (),
    )


def _number(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise argparse.ArgumentTypeError(f"'{text}' is not a number such as 85 or 46.5")
    return value


def _held(text: str) -> tuple[str, float]:
    column, _, value = text.rpartition("=")
    if not column:
        raise argparse.ArgumentTypeError(f"'{text}' is not a column and a value, such as Volts=35")
    return column, _number(value)
