"""How the location of log life depends on all the stresses: a relation for each, and their interactions."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from altcore.arrays import Floats
from altcore.life.relations import Relation
from altcore.life.stresses import MAGNITUDE, Axes, Dimensions, as_points
from altcore.words import counted, listed, setting

Power = tuple[int, ...]
"""A term, as the exponent of each scaled stress."""


@dataclass(frozen=True)
class Curve:
    """Its terms are 1, each relation's own in order, then for each interaction the product of two first terms."""

    relations: tuple[Relation, ...]
    interactions: tuple[tuple[str, str], ...] = ()

    @property
    def size(self) -> int:
        """The number of coefficients."""
        return 1 + sum(relation.degree for relation in self.relations) + len(self.interactions)

    @property
    def label(self) -> str:
        label = "–".join(relation.label for relation in self.relations)
        if self.interactions and len(self.relations) == 2:
            return f"{label} with interaction"
        return f"{label} with {listed(map(' × '.join, self.interactions))}" if self.interactions else label

    def powers(self, dimensions: Dimensions) -> list[Power]:
        axes, names = range(len(self.relations)), [one.name for one in dimensions]
        own = [
            tuple(power * (axis == index) for axis in axes)
            for index, relation in enumerate(self.relations)
            for power in range(1, relation.degree + 1)
        ]
        return [(0,) * len(axes), *own, *(tuple(int(name in pair) for name in names) for pair in self.interactions)]

    def scaled(self, stress: ArrayLike, axes: Axes) -> Floats:
        """The points, with each stress on its relation's scale."""
        points, dimensions = as_points(stress, axes)
        pairs = enumerate(zip(self.relations, dimensions, strict=True))
        return np.stack([relation.scaled(points[..., axis], one.unit) for axis, (relation, one) in pairs], axis=-1)

    def terms(self, stress: ArrayLike, axes: Axes) -> Floats:
        """The row of terms of each point, on the last axis."""
        points, dimensions = as_points(stress, axes)
        return monomials(self.scaled(points, dimensions), self.powers(dimensions))

    def offset(self, stress: ArrayLike, axes: Axes) -> Floats:
        """The part of log life that has no coefficient."""
        points, dimensions = as_points(stress, axes)
        total = np.zeros(points.shape[:-1])
        for axis, relation in enumerate(self.relations):
            if relation.offset:
                total = total + relation.offset(relation.absolute(points[..., axis], dimensions[axis].unit))
        return total

    def objection(self, stress: ArrayLike, axes: Axes) -> str | None:
        """Why the curve is undefined at one of these points, if it is."""
        points, dimensions = as_points(stress, axes)
        names = [one.name for one in dimensions]
        if len(names) != len(self.relations):
            return (
                f"The {self.label} model is for {counted(len(self.relations), 'stress', 'stresses')}, "
                f"not {len(names)}: give one life-stress model for each stress."
            )
        if unknown := [name for pair in self.interactions for name in pair if name not in names]:
            return f"An interaction names {unknown[0]!r:.60}, which is no stress. Use {listed(map(repr, names), 'or')}."
        for axis, (relation, one) in enumerate(zip(self.relations, dimensions, strict=True)):
            if one.name.endswith(MAGNITUDE) and (lowest := float(points[..., axis].min())) < 0:
                return f"{one.name} has no sign: give {setting(lowest, one.unit)} as {setting(-lowest, one.unit)}."
            if objection := relation.objection(points[..., axis], one.unit):
                return f"{one.name}: " * (len(names) > 1) + objection
        return None


def monomials(values: Floats, powers: Sequence[Power]) -> Floats:
    """The products of these powers of the last axis."""
    terms = np.ones((*values.shape[:-1], len(powers)))
    for column, exponents in enumerate(powers):
        for axis, exponent in enumerate(exponents):
            if exponent:
                terms[..., column] *= values[..., axis] ** exponent
    return terms
