"""The flags of `altplan fit`."""

import argparse
import re
from collections.abc import Sequence

from altcore.cli.pilot_flags import add_pilot_flags
from altcore.life.degradation import SCALES
from altcore.life.distributions import DISTRIBUTIONS
from altcore.life.named import NAMED_MODELS
from altcore.life.relations import RELATIONS


def add_fit_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="a text file or workbook")
    add("--use-cycle", metavar="CYCLE", help="for thermal cycles, the one in use, such as '20 to 80 C, 2 a day'")
    add(
        "--design-stress",
        type=float,
        action="append",
        metavar="S",
        help="also give each model's life at this use condition (once for each stress, in their order)",
    )
    add("--profile", metavar="FILE", help="a mission profile in its place: a table of stresses, and hours or shares")
    add(
        "--known",
        action="append",
        metavar="NAME=V",
        help="hold a value (repeatable): sigma=0.5, slope=0.7, or a stress's own coefficient, as in Voltage=-2.7",
    )
    add("--quantile", type=float, default=0.5, metavar="Q", help="which life: 0.1 is B10 (default: 0.5)")
    add("--mission-time", type=float, metavar="T", help="give the reliability and hazard at this time, in use")
    add(
        "--test-stress",
        type=float,
        action="append",
        metavar="S",
        help="give the acceleration factor of this condition over the use condition (once for each stress)",
    )
    add("--confidence", type=float, default=0.95, metavar="C", help="of those figures' intervals (default: 0.95)")
    add("--separate-fits", action="store_true", help="also fit each level alone")
    add("--distribution", action="append", choices=DISTRIBUTIONS, type=str.lower, help="a candidate (repeatable)")
    add(
        "--relation",
        action="append",
        metavar="R[,R]",
        help=f"a candidate (repeatable): for each stress, one of {', '.join(RELATIONS)}; "
        f"or a named model: {', '.join(NAMED_MODELS)}",
    )
    interact = parser.add_mutually_exclusive_group().add_argument
    interact(
        "--interaction",
        action="append",
        nargs=2,
        metavar=("COL", "COL"),
        help="fit every model with the interaction of these stresses (repeatable; default: with and without)",
    )
    interact("--no-interactions", action="store_true", help="fit every model without an interaction")
    add("--diagnostics", action="store_true", help="also show the suggested model's tests, and ask lifelines")
    _add_degradation_flags(parser)
    add_pilot_flags(parser)


def _add_degradation_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("degradation", "Only for measurements of a property that drifts.").add_argument
    add("--limit", type=float, metavar="V", help="a unit has failed once it reads this")
    add("--change", metavar="D|P%", help="or after this signed change from its own start, such as -5 or -20%%")
    add("--scale", choices=SCALES, type=str.lower, help="on which the drift is a power of time (default: try both)")
    add("--exponent", type=float, action="append", metavar="M", help="that power (repeatable; default: estimate it)")


def with_signed_values(arguments: Sequence[str]) -> list[str]:
    """argparse would take -20% or -1e-3 for a flag, unless it is joined to its own."""
    joined: list[str] = []
    for word in arguments:
        if joined and joined[-1] in ("--change", "--limit") and re.match(r"-[\d.]", word):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined
