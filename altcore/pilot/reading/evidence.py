"""Patterns in the values, which tell what a column is where its name does not."""

from collections.abc import Sequence

import numpy as np
from scipy.stats import rankdata

from altcore.arrays import Flags, Floats, Ints


def groups(*columns: Sequence[object] | np.ndarray) -> Ints:
    """A number for each row, from zero up, that is shared by rows alike in all these columns."""
    seen: dict[tuple[object, ...], int] = {}
    return np.array([seen.setdefault(row, len(seen)) for row in zip(*columns, strict=True)], dtype=np.int64)


def members(group: Ints) -> list[Ints]:
    """The rows of each group."""
    order = np.argsort(group, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(group[order])) + 1)


def largest(values: Floats, group: Ints) -> Floats:
    """For each row, the largest value in its group."""
    top = np.full(group.max(initial=0) + 1, -np.inf)
    np.fmax.at(top, group, values)
    return top[group]


def smallest(values: Floats, group: Ints) -> Floats:
    return -largest(-values, group)


def total(values: Floats | Flags, group: Ints) -> Floats:
    """For each row, the sum over its group."""
    return np.bincount(group, values)[group].astype(float)


def is_constant(values: Floats, group: Ints) -> bool:
    """Whether each group has one value, blanks aside."""
    return bool((np.isnan(values) | (values == largest(values, group))).all())


def repeats(*columns: Sequence[object] | np.ndarray) -> Flags:
    """The rows that have a twin in all these columns."""
    group = groups(*columns)
    return np.bincount(group)[group] > 1


def decides(one: Sequence[object] | np.ndarray, other: Sequence[object] | np.ndarray) -> bool:
    """Whether rows that are alike in the one are alike in the other."""
    return bool(groups(one, other).max() == groups(one).max())


def rank_trend(one: Floats, other: Floats | Flags, group: Ints) -> float:
    """Standard errors by which the two rise together within groups. Against two values, it is the rank-sum test."""
    shift = variance = 0.0
    for rows in members(group):
        first, second = (rankdata(values[rows]) / rows.size for values in (one, other))
        shift += ((first - first.mean()) * second).sum()
        variance += first.var() * second.var() * rows.size**2 / max(rows.size - 1, 1)
    return shift / variance**0.5 if variance else 0.0
