"""The flags of `altplan fit`."""

import argparse

from altcore.cli.pilot_flags import add_pilot_flags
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
    add_pilot_flags(parser)
