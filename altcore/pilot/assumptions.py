"""What is said of values that are taken as known: their names, the cost of an error, and whether the data object."""

import math
from contextlib import suppress

from scipy import special

from altcore.errors import PilotError
from altcore.life.exposure import Use
from altcore.life.known import Known
from altcore.life.model import ModelForm
from altcore.life.stresses import Dimensions
from altcore.pilot.data import Pilot
from altcore.pilot.fitting import Fit, fit_form
from altcore.words import life_name, listed, number, quantity

_REFUTED = 0.01  # Stricter than 5%, since the chi-square is too ready to reject on small tests.


def assumption(known: Known, form: ModelForm, dimensions: Dimensions) -> str:
    return assumed(known.phrases(form, dimensions))


def assumed(phrases: list[str]) -> str:
    which = "them" if phrases[1:] else "it"
    return f"Taken as known: {listed(phrases)}. No interval or precision allows for an error in {which}."


def with_cost_of_error(pilot: Pilot, fit: Fit | None, use: Use | None, quantile: float) -> str | None:
    """The assumption, and the life that the same data give with each value wrong."""
    if fit is None or not fit.known:
        return None
    text, costs = assumption(fit.known, fit.model, pilot.dimensions), []
    for pair in fit.known.errors(fit.model) if use is not None and not fit.objection(use) else ():
        with suppress(PilotError):
            lives = [fit_form(pilot, fit.model, fit.known.but(one)).life(use or (), quantile) for one in pair]
            first, second = (
                quantity(one.lower if math.isnan(one.estimate) else one.estimate, pilot.time_unit) for one in lives
            )
            named, other = (
                pair[0].phrases(fit.model, pilot.dimensions)[0],
                pair[1].values(fit.model, pilot.dimensions)[0],
            )
            costs.append(f"{first} with {named}, or {second} with {other}")
    figure = life_name(quantile) if pilot.failures else "bound"
    return f"{text} The {figure} would be {'; '.join(costs)}." if costs else text


def refutation(pilot: Pilot, known: Known, form: ModelForm) -> str | None:
    """By a likelihood-ratio test of each value that the data could estimate."""
    found = []
    for alone in known.each():
        with suppress(PilotError):
            held, free = fit_form(pilot, form, known), fit_form(pilot, form, known.without(alone))
            chance = special.chdtrc(1, max(2 * (free.log_likelihood - held.log_likelihood), 0))
            if chance < _REFUTED:
                theirs = alone.as_in(free.model).values(form, pilot.dimensions, 2)[0]
                p_value = "under 0.001" if chance < 0.001 else number(chance, 2)
                found.append(f"{alone.phrases(form, pilot.dimensions)[0]}, and give {theirs} (p-value {p_value})")
    if not found:
        return None
    advice = "Let it be estimated, unless you can explain that."
    return f"The data reject the known {'; they reject the '.join(found)}. {advice}"
