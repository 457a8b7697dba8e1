"""The commands about a requirement and a test's results, and their flags."""

import argparse
import re
from collections.abc import Callable

from altcore.cli.pilot_flags import add_pilot_flags

REQUIREMENT_COMMANDS = ("chances", "demonstrate", "results")


def add_requirement_commands(command: Callable[[str, str], argparse.ArgumentParser]) -> None:
    command("chances", "give a plan's chance of passing against the true life, and over what is uncertain")

    add = command("demonstrate", "size a test at one stress that passes if few enough units fail").add_argument
    add("--stress", action="extend", type=_numbers, metavar="S", help="one for each stress (default: the maximum)")
    add("--failures", type=int, default=0, metavar="K", help="the most that still pass (default: 0)")
    add("--vary", choices=("units", "duration", "life"), default="units", help="what to find (default: units)")

    add = command("rate", "give the failure rate in FIT, with its upper bound, from device hours").add_argument
    add("--units", type=int, required=True, metavar="N")
    add("--hours", type=float, required=True, metavar="T", help="that each unit ran")
    add("--failures", type=int, default=0, metavar="K", help="default: 0")
    add("--confidence", type=float, default=0.6, metavar="C", help="default: 0.6")
    add("--acceleration", type=float, metavar="A", help="the acceleration factor (default: 1)")
    add("--arrhenius", type=float, nargs=3, metavar=("EV", "TEST", "USE"), help="in its place: eV, and two of °C")

    results = command("results", "judge the results of a test, and say what more time or units would buy")
    add = results.add_argument
    add("file", metavar="FILE", help="the run sheet, partly or wholly filled, or any file that `fit` imports")
    add("--extend", type=float, metavar="T", help="what running every unfailed unit on to this time on test would buy")
    add("--add", type=int, metavar="N", help="where this many new units would do most good")
    add("--together", action="store_true", help="score the new units on top of running on")
    add("-o", "--output", metavar="FILE", help="also write a report, ending in .html, .pdf or .xlsx")
    add_pilot_flags(results)


def _numbers(text: str) -> list[float]:
    try:
        return [float(part) for part in re.split("[,/]", text)]
    except ValueError:
        raise argparse.ArgumentTypeError(f"'{text}' is not a stress such as 125, or 85,85 for two") from None
