"""A life model written out."""

from altcore.life.degradation import DestructiveModel
from altcore.life.distributions import DISTRIBUTIONS
from altcore.life.model import LifeModel, ModelForm
from altcore.life.modes import modes_of
from altcore.life.named import full_label, slope_places
from altcore.life.relations import KELVIN_PER_EV, RELATIONS
from altcore.life.stresses import Dimensions
from altcore.words import listed, number


def equation(model: LifeModel, dimensions: Dimensions) -> str:
    """Such as 'Weibull Arrhenius: ln η = -13.353 + Ea/kT, with Ea = 0.837939 eV and β = 3.073 (…)'."""
    if modes := modes_of(model):
        each = (f"{one.name}{', only on test' * (not one.in_use)}: {equation(one.model, dimensions)}" for one in modes)
        return ". ".join(each)
    right, values = number(model.coefficients[0], 6), []
    relations = dict(zip(slope_places(model), model.curve.relations, strict=True))
    thermal = sum(relation.thermal for relation in relations.values())
    for place, term in enumerate(term_names(model, dimensions), start=1):
        value, relation = model.coefficients[place], relations.get(place)
        # A letter would not say which stress is meant, if two shared it.
        if relation and relation.thermal and thermal == 1:
            right += " + Ea/kT"
            values.append(f"Ea = {number(value, 6)} eV")
        elif relation is RELATIONS["power"] and model.relations.count("power") == 1:
            right += f" − n × {term}"
            values.append(f"n = {number(-value, 6)}")
        else:
            right += f" {'−' if value < 0 else '+'} {number(abs(value), 6)} × {term}"
    right += " − ln T" * sum(relation.offset is not None for relation in relations.values())
    if line := model.sigma_coefficients:
        trend = f"{'−' if line[1] < 0 else '+'} {number(abs(line[1]), 6)} × {term_names(model, dimensions)[0]}"
        values.append(f"ln σ = {number(line[0], 6)} {trend}" + ", where β = 1/σ" * (model.distribution == "weibull"))
    elif model.distribution == "weibull":
        values.append(f"β = {number(model.spread, 4)}")
    elif not (model.fixed_sigma or isinstance(model, DestructiveModel)):
        values.append(f"σ = {number(model.spread, 4)}")
    return (
        f"{full_label(model, dimensions)}: ln {DISTRIBUTIONS[model.distribution].scale} = {right}"
        + f", with {listed(values)}" * bool(values)
        + f" (T in kelvin, k = {1e5 / KELVIN_PER_EV:.6g} × 10⁻⁵ eV/K)" * bool(thermal)
    )


def term_names(form: ModelForm, dimensions: Dimensions) -> list[str]:
    """After the intercept. One stress is called S, and several by their names."""
    symbols = [
        relation.symbol.replace("S", one.name) if len(dimensions) > 1 else relation.symbol
        for relation, one in zip(form.curve.relations, dimensions, strict=True)
    ]
    return [
        " × ".join(symbol + "²" * (power == 2) for symbol, power in zip(symbols, powers, strict=True) if power)
        for powers in form.curve.powers(dimensions)[1:]
    ]
