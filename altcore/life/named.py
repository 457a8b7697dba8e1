"""The models that engineers know by name, and the kinds of stress for which they stand."""

import itertools
import re
from dataclasses import dataclass
from typing import NamedTuple

from altcore.life.model import ModelForm
from altcore.life.relations import RELATIONS, temperature_unit
from altcore.life.stresses import SWING, Dimension, Dimensions

# In order of precedence: a swing is measured in degrees, but is no temperature.
_KINDS = {
    "swing": SWING,
    "humidity": r"humid|(?<![a-z])r\.?h\b|feucht",
    "frequency": r"freq|\bk?hz\b|cycles?\s*(/|per)",
    "current": r"current|(?<![a-z])amp(ere)?s?\b|\| [mkµ]?a(/|$)",
    "voltage": r"volt|\| [mk]?v(/|$)",
}


def kind_of(dimension: Dimension) -> str | None:
    """'temperature', 'swing', 'humidity', 'frequency', 'current' or 'voltage', if its name or unit says so."""
    text = f"{dimension.name} | {dimension.unit or ''}".lower()
    kind = next((kind for kind, pattern in _KINDS.items() if re.search(pattern, text)), None)
    return "temperature" if kind != "swing" and temperature_unit(dimension.unit) else kind


def is_swing(name: str) -> bool:
    """Whether a stress of this name is a difference of two temperatures."""
    return re.search(_KINDS["swing"], name.lower()) is not None


class Slope(NamedTuple):
    """A stress's first coefficient as engineers quote it: `sign` times the coefficient."""

    name: str
    unit: str | None = None
    sign: int = 1


class Part(NamedTuple):
    """One stress of a named model. A `kind` of None takes any stress but a temperature."""

    kind: str | None
    relation: str
    slope: Slope
    dimension: Dimension


@dataclass(frozen=True)
class NamedModel:
    label: str
    formula: str
    parts: tuple[Part, ...]

    def arranged(self, dimensions: Dimensions, guess: bool = False) -> tuple[Part, ...] | None:
        """Its parts in the order of these stresses. To `guess` lets a stress of no known kind take a part left over."""
        kinds = [kind_of(one) for one in dimensions]

        def suits(part: Part, kind: str | None) -> bool:
            if "temperature" in (part.kind, kind):
                return part.kind == kind
            return part.kind in (kind, None) or (guess and kind is None)

        orders = itertools.permutations(self.parts) if len(kinds) == len(self.parts) else ()
        return next((order for order in orders if all(map(suits, order, kinds))), None)


def _exponent(kind: str, name: str, stress: str, unit: str, sign: int = -1) -> Part:
    return Part(kind, "power", Slope(name, sign=sign), Dimension(name=stress, unit=unit))


_ENERGY = Slope("Activation energy", "eV")
_HEAT = Part("temperature", "arrhenius", _ENERGY, Dimension(name="Temperature", unit="C"))
_SWING = _exponent("swing", "Swing exponent n", "Temperature swing", "K")
NAMED_MODELS = {
    "peck": NamedModel(
        "Peck",
        "life ∝ exp(Ea/kT) / humidityⁿ",
        (_HEAT, _exponent("humidity", "Humidity exponent n", "Humidity", "%RH")),
    ),
    "black": NamedModel(
        "Black",
        "life ∝ exp(Ea/kT) / current densityⁿ",
        (_HEAT, _exponent("current", "Current exponent n", "Current density", "MA/cm²")),
    ),
    "temperature-voltage": NamedModel(
        "Temperature and voltage",
        "life ∝ exp(Ea/kT) / voltageⁿ",
        (_HEAT, _exponent("voltage", "Voltage exponent n", "Voltage", "V")),
    ),
    "eyring": NamedModel(
        "Eyring",
        "life ∝ exp(Ea/kT − γ × stress) / T",
        (
            _HEAT._replace(relation="eyring"),
            Part(None, "linear", Slope("Stress coefficient γ", sign=-1), Dimension(name="Voltage", unit="V")),
        ),
    ),
    "coffin-manson": NamedModel("Coffin–Manson", "cycles ∝ 1 / swingⁿ", (_SWING,)),
    "norris-landzberg": NamedModel(
        "Norris–Landzberg",
        "cycles ∝ exp(Ea/kT) × frequencyᵐ / swingⁿ, where T is the peak temperature",
        (
            _SWING,
            _exponent("frequency", "Frequency exponent m", "Frequency", "cycles/day", sign=1),
            _HEAT._replace(dimension=Dimension(name="Peak temperature", unit="C")),
        ),
    ),
}


def named_model(form: ModelForm, dimensions: Dimensions) -> NamedModel | None:
    """The named model that this form is, for these stresses."""
    for named in () if form.interactions else NAMED_MODELS.values():
        if tuple(part.relation for part in named.arranged(dimensions) or ()) == form.relations:
            return named
    return None


def full_label(form: ModelForm, dimensions: Dimensions) -> str:
    """Such as 'Weibull Arrhenius–power (Peck)'."""
    named = named_model(form, dimensions)
    return f"{form.label} ({named.label})" if named and named.label not in form.label else form.label


def slopes_of(form: ModelForm, dimensions: Dimensions) -> list[Slope]:
    """For each stress."""
    if named := named_model(form, dimensions):
        return [part.slope for part in named.arranged(dimensions) or ()]
    slopes = []
    for name, one in zip(form.relations, dimensions, strict=True):
        relation, whose = RELATIONS[name], f" for {one.name}" * (len(dimensions) > 1)
        if relation.thermal:
            slopes.append(_ENERGY._replace(name=_ENERGY.name + whose))
        elif name == "power":
            slopes.append(Slope(f"Power exponent{whose}", sign=-1))
        else:
            slopes.append(Slope(f"Coefficient of {relation.symbol.replace('S', one.name if whose else 'S')}"))
    return slopes


def slope_places(form: ModelForm) -> list[int]:
    """Where each stress's first coefficient stands among the model's."""
    return list(itertools.accumulate((relation.degree for relation in form.curve.relations[:-1]), initial=1))
