"""The ticks for known values, and the pilot's fits that hold them."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from altcore.errors import AltError
from altcore.life.known import SIGMA, SLOPE, Known
from altcore.life.model import LifeModel, ModelForm
from altcore.life.stresses import Dimensions
from altcore.pilot.candidates import applicable, default_relations, relations_of
from altcore.pilot.data import Pilot
from altcore.pilot.fitting import Fits, fit
from altcore.saved_work.fields import nth
from altcore.saved_work.pilot_file import Evidence, PilotFile


def tick_key(axis: int | None) -> str:
    """None stands for sigma."""
    return "known.sigma" if axis is None else nth("known.slope", axis)


def value_key(axis: int | None) -> str:
    return "known.sigma_value" if axis is None else nth("known.slope_value", axis)


def knowable(form: ModelForm, dimensions: Dimensions) -> list[int | None]:
    """The slopes that are one number, and then sigma."""
    axes = [axis for axis in range(len(dimensions)) if not Known(None, ((axis, 0),)).objection(form, dimensions)]
    return [*axes, *[None] * (not form.fixed_sigma)]


def known_names(entered: Mapping[str, Any], form: ModelForm, dimensions: Dimensions) -> list[str]:
    """As a study's analysis has them."""
    axes = [axis for axis in knowable(form, dimensions) if entered.get(tick_key(axis))]
    slopes = [dimensions[axis].name if dimensions[1:] else SLOPE for axis in axes if axis is not None]
    return [SIGMA] * (None in axes) + slopes


def ticking(form: ModelForm, axis: int | None, value: float | None) -> dict[str, Any]:
    return {tick_key(axis): form.distribution if axis is None else form.relations[axis], value_key(axis): value}


def entries_knowing(known: Known, model: LifeModel) -> dict[str, Any]:
    pairs = [*known.slopes, *[(None, known.sigma)] * (known.sigma is not None)]
    return {key: value for pair in pairs for key, value in ticking(model, *pair).items()}


def first_form(file: PilotFile, pilot: Pilot, entered: Mapping[str, Any]) -> ModelForm:
    """The model whose values can be known, where there is no fit to choose one from."""
    distribution = entered.get(tick_key(None)) or (*file.distributions, "weibull")[0]
    return ModelForm(distribution=distribution, relations=_relations(file, pilot, entered)[0])


def with_known(file: PilotFile, entered: Mapping[str, Any]) -> Evidence:
    """A tick whose value is missing or wrong leaves no fit, so that none is mistaken for what was asked."""
    evidence = file.evidence
    if not ((pilot := evidence.pilot) and (known := ticked(entered, pilot.dimensions))):
        return evidence
    found = known if isinstance(known, str) else _fits(pilot, *candidates(file, pilot, entered, known))
    return Evidence(evidence.reading, problem=found) if isinstance(found, str) else Evidence(evidence.reading, found)


def ticked(entered: Mapping[str, Any], dimensions: Dimensions) -> Known | str:
    """Or what is wrong with them."""
    axes = [axis for axis in (None, *range(len(dimensions))) if entered.get(tick_key(axis))]
    values = {axis: entered.get(value_key(axis)) for axis in axes}
    if None in values.values():
        return "Enter each value that you have ticked as known, or untick it."
    if None in values and not 1e-6 <= (values[None] or 0) <= 1e6:
        return "The known shape or sigma must be above 0."
    return Known(values.pop(None, None), tuple((axis or 0, float(value or 0)) for axis, value in values.items()))


def candidates(
    file: PilotFile, pilot: Pilot, entered: Mapping[str, Any], known: Known
) -> tuple[tuple[str, ...], tuple[tuple[str, ...], ...] | None, bool | None, Known]:
    """The arguments of a fit."""
    laws = (entered[tick_key(None)],) if known.sigma else file.distributions
    relations = _relations(file, pilot, entered) if known or applicable(file.relations, pilot.dimensions) else None
    return laws, relations, file.interactions, known


def _relations(file: PilotFile, pilot: Pilot, entered: Mapping[str, Any]) -> tuple[tuple[str, ...], ...]:
    names = applicable(file.relations, pilot.dimensions) or default_relations(pilot)
    crossed = (enumerate(relations_of(name, pilot.dimensions) or ()) for name in names)
    return tuple(dict.fromkeys(tuple(entered.get(tick_key(axis)) or own for axis, own in one) for one in crossed))


@lru_cache(maxsize=16)
def _fits(pilot: Pilot, laws: tuple[str, ...], relations: Any, interactions: bool | None, known: Known) -> Fits | str:
    try:
        return fit(pilot, laws, relations, interactions, known)
    except AltError as error:
        return str(error)
