"""Which models are tried on a pilot.

A candidate is named by a relation for each stress, as in 'arrhenius,power', or as a named model, such as 'peck'.
"""

import itertools
from collections.abc import Iterable, Sequence
from typing import Annotated

from pydantic import AfterValidator

from altcore.errors import StudyError
from altcore.life.distributions import DISTRIBUTIONS
from altcore.life.known import NOTHING_KNOWN, Known
from altcore.life.model import ModelForm
from altcore.life.named import NAMED_MODELS, kind_of
from altcore.life.relations import RELATIONS, temperature_unit
from altcore.life.stresses import Dimensions
from altcore.pilot.data import Pilot
from altcore.record import suggest
from altcore.words import counted, listed

DEFAULT_DISTRIBUTIONS = ("weibull", "lognormal")

Pairs = tuple[tuple[str, str], ...]
Candidates = Iterable[str | Sequence[str]] | None
InteractionChoice = bool | Iterable[Sequence[str]] | None
"""None tries each model with and without an interaction, True only with, and False only without. Or the very pairs."""


def candidate_name(name: str | Sequence[str]) -> str:
    """In its one spelling. Raises StudyError if it is not known."""
    parts = [part.strip().lower().replace("–", "-") for part in (name.split(",") if isinstance(name, str) else name)]
    known = [*RELATIONS, *(NAMED_MODELS.keys() - RELATIONS.keys() if len(parts) == 1 else ())]
    for part in parts:
        if part not in known:
            raise StudyError(f"The life-stress model {part!r:.60} is not known. {suggest(part, sorted(known))}")
    return ",".join(parts)


CandidateName = Annotated[str, AfterValidator(candidate_name)]


def relations_of(name: str, dimensions: Dimensions) -> tuple[str, ...] | None:
    """The candidate's relation for each of these stresses, if it is a model for them."""
    relations = tuple(name.split(","))
    if len(relations) == len(dimensions) and relations[0] in RELATIONS:
        return relations
    parts = NAMED_MODELS[name].arranged(dimensions, guess=True) if name in NAMED_MODELS else None
    return tuple(part.relation for part in parts) if parts else None


def applicable(names: Iterable[str], dimensions: Dimensions) -> list[str]:
    """Without those that were chosen when the pilot had other stresses."""
    return [name for name in names if relations_of(name, dimensions)]


def default_relations(pilot: Pilot, known: Known = NOTHING_KNOWN) -> list[str]:
    """A known slope is that of the physical relation, and would mean nothing in another."""
    names = _usual_relations(pilot)
    for axis in known.axes:
        heat, positive = kind_of(pilot.dimensions[axis]) == "temperature", pilot.points[:, axis].min() > 0
        physical = "arrhenius" if heat else "power" if positive else "linear"
        names = [name for name in names if name.split(",")[axis] == physical]
    return names


def _usual_relations(pilot: Pilot) -> list[str]:
    """The physical relation leads for each stress, so that physics breaks a tie in AIC."""
    kinds = [kind_of(one) for one in pilot.dimensions]
    if len(kinds) == 1:
        usual = ["arrhenius"] * bool(temperature_unit(pilot.stress_unit) and not pilot.cycles) + [
            "linear",
            "quadratic",
            "power",
        ]
        return usual[::-1] if kinds == ["swing"] else usual
    choices = []
    for kind, values in zip(kinds, pilot.points.T, strict=True):
        usual = ["power"] * bool(values.min() > 0) + ["linear"]
        if kind == "humidity" and sorted(map(str, kinds)) == ["humidity", "temperature"] and values.min() > 0:
            usual.append("logit" if 1 < values.max() < 100 else "reciprocal")
        choices.append(["arrhenius"] if kind == "temperature" else usual)
    eyring = (
        [tuple(part.relation for part in parts)] if (parts := NAMED_MODELS["eyring"].arranged(pilot.dimensions)) else []
    )
    return [",".join(relations) for relations in (*itertools.product(*choices), *eyring)]


def candidate_forms(
    pilot: Pilot,
    distributions: Iterable[str] | None,
    relations: Candidates,
    interactions: InteractionChoice,
    known: Known = NOTHING_KNOWN,
) -> list[ModelForm]:
    """Each once: a candidate named twice would get twice its AIC weight."""
    laws = list(dict.fromkeys([distributions] if isinstance(distributions, str) else distributions or ()))
    if unknown := [name for name in laws if name not in DISTRIBUTIONS]:
        raise StudyError(f"The distribution {unknown[0]!r:.60} is not known. {suggest(unknown[0], DISTRIBUTIONS)}")
    asked = [candidate_name(name) for name in ([relations] if isinstance(relations, str) else relations or ())]
    crossed = list(
        dict.fromkeys(_resolved(name, pilot.dimensions) for name in asked or default_relations(pilot, known))
    )
    curves = [(one, pairs) for pairs in _interactions(pilot.dimensions, interactions) for one in crossed]
    if not asked and interactions is None:
        # An interaction for every crossing of three stresses, or for Arrhenius's twin, would be too many to read.
        few = crossed[:1] if len(pilot.dimensions) > 2 else [one for one in crossed if "eyring" not in one]
        curves = [(one, pairs) for one, pairs in curves if not pairs or one in few]
    if interactions is None:
        held = {pilot.dimensions[axis].name for axis in known.axes}
        curves = [(one, pairs) for one, pairs in curves if not any(held.intersection(pair) for pair in pairs)]
    return [
        ModelForm(distribution=law, relations=one, interactions=pairs)
        for law in laws or DEFAULT_DISTRIBUTIONS
        for one, pairs in curves
    ]


def _resolved(name: str, dimensions: Dimensions) -> tuple[str, ...]:
    if relations := relations_of(name, dimensions):
        return relations
    has = f"the pilot has {counted(len(dimensions), 'stress', 'stresses')}: {listed(one.title for one in dimensions)}"
    if named := NAMED_MODELS.get(name):
        needs = listed(part.dimension.name.lower() if part.kind else "one other stress" for part in named.parts)
        raise StudyError(f"The {named.label} model is for {needs}, but {has}. Check their units, or name their models.")
    example = ",".join("arrhenius" if kind_of(one) == "temperature" else "power" for one in dimensions)
    raise StudyError(
        f"'{name}' names {counted(name.count(',') + 1, 'life-stress model')}, but {has}. "
        f"Give one for each, as in '{example}'."
    )


def _interactions(dimensions: Dimensions, choice: InteractionChoice) -> list[Pairs]:
    names = [one.name for one in dimensions]
    singly: list[Pairs] = [(pair,) for pair in itertools.combinations(names, 2)]
    if choice is None or isinstance(choice, bool):
        return [(), *singly] if choice is None else (singly if choice else []) or [()]
    pairs = [tuple(pair) for pair in choice]
    if wrong := [pair for pair in pairs if len(pair) != 2 or len(set(pair) & set(names)) != 2]:
        raise StudyError(
            f"The interaction {','.join(map(str, wrong[0]))!r:.80} must name two of the pilot's stresses: "
            f"{listed(map(repr, names))}."
        )
    return [tuple(one for (one,) in singly if set(one) in map(set, pairs))]
