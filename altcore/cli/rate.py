"""`altplan rate`."""

import math
from argparse import Namespace

from altcore.cli.output import emit
from altcore.errors import StudyError
from altcore.life.failure_rate import failure_rate
from altcore.life.planning_values import model_from_life
from altcore.reporting.sections.failure_rate import rate_blocks
from altcore.words import number

_LOWER_ENERGIES = (0.1, 0.2)
_LARGEST_LOG = 200


def run_rate(args: Namespace) -> None:
    acceleration, known, others = 1 if args.acceleration is None else args.acceleration, "", None
    if args.arrhenius:
        if args.acceleration is not None:
            raise StudyError("Give either --acceleration or --arrhenius, not both.")
        energy, test, use = args.arrhenius
        model = model_from_life("exponential", "arrhenius", 1, "C", [test], 1, 0.5, energy)
        model_from_life("exponential", "arrhenius", 1, "C", [use], 1, 0.5, energy)  # Refuses an impossible one.
        acceleration = math.exp(min(float(model.location(use, "C") - model.location(test, "C")), _LARGEST_LOG))
        known, lower = f"an activation energy of {number(energy)} eV", [energy - less for less in _LOWER_ENERGIES]
        others = {f"{number(one)} eV, not {number(energy)}": acceleration ** (one / energy) for one in lower if one > 0}
    rate = failure_rate(args.units, args.hours, args.failures, acceleration, args.confidence)
    emit(args, rate.to_dict(), rate_blocks(rate, known, others))
