"""A life model written out."""

from altcore.life.model import LifeModel, ModelForm
from altcore.life.named import full_label
from altcore.life.stresses import Dimensions
from altcore.words import number


def equation(model: LifeModel, dimensions: Dimensions) -> str:
    terms = "".join(
        f" {'−' if value < 0 else '+'} {number(abs(value), 6)} × {term}"
        for value, term in zip(model.coefficients[1:], term_names(model, dimensions), strict=True)
    )
    terms += " − ln kelvin" * sum(relation.offset is not None for relation in model.curve.relations)
    shape = f" (Weibull shape {number(1 / model.sigma, 4)})" if model.distribution == "weibull" else ""
    return (
        f"{full_label(model, dimensions)}: ln life = {number(model.coefficients[0], 6)}{terms} + "
        f"{number(model.sigma, 4)} × error{shape}"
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
