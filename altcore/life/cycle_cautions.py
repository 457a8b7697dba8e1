"""What a model of thermal cycles leaves out, and what that might cost."""

import math
from collections.abc import Sequence

import numpy as np

from altcore.arrays import Floats
from altcore.caution import Caution
from altcore.life.cycles import Cycle
from altcore.life.named import kind_of
from altcore.life.stresses import Dimensions
from altcore.words import listed, number

# Norris and Landzberg's values for tin-lead solder.
FREQUENCY_EXPONENT, PEAK_KELVIN = 1 / 3, 1414
_NOTABLE = 1.25


def cycle_cautions(use: Cycle | None, tested: Sequence[Cycle], dimensions: Dimensions) -> tuple[Caution, ...]:
    """If use differs from the test in a frequency or a peak that is none of the model's stresses."""
    if not (use and tested):
        return ()
    kinds, ignored, effects = [kind_of(one) for one in dimensions], [], np.zeros(1 + len(tested))
    rates, peaks = np.array([(one.frequency, one.high) for one in (use, *tested)]).T
    if "frequency" not in kinds and np.ptp(rates):
        effects += FREQUENCY_EXPONENT * np.log(rates)
        ignored.append(f"the frequency ({number(use.frequency)} a day in use, {_span(rates[1:])} on test)")
    if "temperature" not in kinds and np.ptp(peaks):
        effects += PEAK_KELVIN / (peaks + 273.15)
        ignored.append(f"the peak ({number(use.high)} °C in use, {_span(peaks[1:])} °C on test)")
    # What moves with the swing on test is taken for its effect, and is extrapolated with it.
    swings = np.log([one.swing / use.swing for one in tested])
    log_factor = effects[0] - np.polyfit(swings, effects[1:], int(np.ptp(swings) > 0))[-1]
    if abs(log_factor) < math.log(_NOTABLE):
        return ()
    text = (
        f"The model ignores {listed(ignored)}. With the usual values for tin-lead solder, life in use would be about "
        f"{number(math.exp(min(log_factor, 700)), 2)} times as long. To allow for that, use the Norris–Landzberg model."
    )
    return (Caution(kind="cycle_differs", text=text),)


def _span(values: Floats) -> str:
    return " to ".join(dict.fromkeys(number(end) for end in (min(values), max(values))))
