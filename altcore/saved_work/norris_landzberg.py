"""A model of the swing alone, carried over to Norris and Landzberg's with the usual values for what it left out."""

import math

import numpy as np

from altcore.life.cycle_cautions import FREQUENCY_EXPONENT, PEAK_KELVIN
from altcore.life.named import NAMED_MODELS
from altcore.life.relations import KELVIN_PER_EV
from altcore.saved_work.document import Document
from altcore.saved_work.draft import Draft
from altcore.saved_work.fields import nth
from altcore.saved_work.known_values import tick_key
from altcore.saved_work.set_points import PROFILES, pilot_cycles, valid_cycles
from altcore.saved_work.typed_model import typed_as

_NAMED = NAMED_MODELS["norris-landzberg"]


def can_carry_over(draft: Draft) -> bool:
    return draft.cycled and len(draft.dimensions) == 1 and bool(valid_cycles(PROFILES, draft[PROFILES]))


def as_norris_landzberg(document: Document) -> Document:
    """Lives on test stay as near as they can, so the swing's exponent gives up what the other two now explain."""
    draft = Draft(document)
    model, pilot = draft.model(), draft.evidence.pilot
    tested = (pilot_cycles(pilot) if pilot and draft.fitted else ()) or valid_cycles(PROFILES, draft[PROFILES])
    points = np.array([one.point([part.dimension for part in _NAMED.parts]) for one in tested])
    swing, per_day, peak = points.T
    others = FREQUENCY_EXPONENT * np.log(per_day) + PEAK_KELVIN / (peak + 273.15)
    lives = model.log_life([one.point(draft.dimensions) for one in tested], draft.dimensions, 0.5)
    if np.ptp(swing):
        slope, intercept = np.polyfit(np.log(swing), lives - others, 1)
    else:
        here = np.array(tested[0].point(draft.dimensions))
        slope = float(np.diff(model.location([here, 1.001 * here], draft.dimensions))[0]) / math.log(1.001)
        intercept = np.mean(lives - others) - slope * math.log(swing[0])
    top = int(swing.argmax())
    life = math.exp(intercept + slope * math.log(swing[top]) + others[top])
    entries = typed_as(_NAMED) | {"source": "life", "typed.distribution": model.distribution, "typed.quantile": 0.5}
    entries |= {"typed.sigma": model.sigma, "typed.life": float(f"{life:.6g}")}
    for axis, value in enumerate((-slope, FREQUENCY_EXPONENT, PEAK_KELVIN / KELVIN_PER_EV)):
        entries |= {
            nth("typed.slope", axis): float(f"{value:.4g}"),
            nth("typed.stress", axis): points[top, axis].item(),
        }
    # A test could seldom estimate these two.
    entries |= {tick_key(axis): part.relation for axis, part in enumerate(_NAMED.parts) if axis}
    units = {group: unit for group, unit in document.units.items() if not group.startswith("typed")}
    return document.enter(entries, ("typed.b", "analysis.known_values")).but(units=units)
