"""Which combinations of the levels' states leave no estimate, and the chance of any set of combinations.

Only the signs of the determinants of the levels' terms matter, so plans of the same layout share their tables. A table
has an axis for each level, flattened, and an entry for each combination of states.
"""

import itertools
from functools import lru_cache

import numpy as np

from altcore.arrays import Flags, Floats, Ints
from altcore.simulation.risk.states import BOTH_SIDES, EARLY, NONE

_DEPENDENT = 1e-9


@lru_cache(maxsize=256)
def subsets(levels: int, size: int) -> Ints:
    chosen = list(itertools.combinations(range(levels), size))
    return np.array(chosen, dtype=int).reshape(len(chosen), size)


def determinants(terms: Floats) -> Floats:
    """For each plan, of each of the `subsets` of as many levels as terms. Rounding errors are made 0."""
    values = np.linalg.det(terms[:, subsets(*terms.shape[1:])])
    return np.where(abs(values) > _DEPENDENT, values, 0)


def tables(determinants: Floats, levels: int, terms: int, kinds: int) -> Flags:
    """For each plan: the combinations of kinds with no estimate, and the others in which just `terms` levels fail."""
    signs = np.sign(determinants if kinds > EARLY else abs(determinants)).astype(np.int8)
    return np.array([_tables(row.tobytes(), levels, terms, kinds) for row in signs])


@lru_cache(maxsize=2048)
def _tables(signs: bytes, levels: int, terms: int, kinds: int) -> Flags:
    """Each hyperplane through `terms` − 1 levels is a way to tilt the curve, which the failures must resist."""
    places, parity = _hyperplanes(levels, terms)
    sides = parity * np.append(np.frombuffer(signs, np.int8), 0)[places]
    sides = sides[sides.any(axis=1)]
    # Sets of levels are the bits of whole numbers.
    bits, kind = (1 << np.arange(levels)).astype(np.int32), np.arange(kinds)
    up, down = (sides > 0) @ bits, (sides < 0) @ bits
    failing, lasting = (combined(np.add, bits[:, None] * (kind != other))[:, None] for other in (NONE, EARLY))
    # Life cannot rise for ever where a unit failed, nor fall for ever where one was seen to last.
    resisted = np.minimum(failing & up | lasting & down, failing & down | lasting & up)
    bad = (np.minimum(resisted, failing & (up | down)) == 0).any(axis=1) | (len(sides) == 0)
    return np.array([bad, ~bad & (combined(np.add, np.tile(kind != NONE, (levels, 1)) * 1) == terms)])


@lru_cache(maxsize=256)
def _hyperplanes(levels: int, terms: int) -> tuple[Ints, Ints]:
    """For each hyperplane and level: the determinant that tells the level's side, and the sign that it needs."""
    place, planes = _places(levels, terms), subsets(levels, terms - 1)
    places = [[place.get(tuple(sorted([*plane, level])), -1) for level in range(levels)] for plane in planes.tolist()]
    return np.array(places, dtype=int).reshape(-1, levels), (-1) ** (planes[..., None] > np.arange(levels)).sum(axis=1)


def curve_passes(determinants: Floats, terms: int, low: Floats, high: Floats) -> Flags:
    """The table of whether some curve lies from `low` to `high` at every level (plans × levels × states).

    By Farkas' lemma one does, unless a linear relation among `terms` + 1 of the levels forbids it.
    """
    plans, levels, states = low.shape
    circuits = subsets(levels, terms + 1)
    weights = determinants[:, _faces(levels, terms)] * (-1) ** np.arange(terms + 1)
    weights = (weights / np.maximum(abs(weights).max(axis=2, keepdims=True), 1e-300))[..., None]
    allowed = np.ones(1, dtype=bool)
    for signed in (weights, -weights):
        least = signed * np.where(signed > 0, low[:, circuits], np.where(signed < 0, high[:, circuits], 0))
        allowed = allowed & (combined(np.add, least) < 1e-9)
    passes = np.ones((plans, *(states,) * levels), dtype=bool)
    for index, circuit in enumerate(circuits.tolist()):
        passes &= allowed[:, index].reshape(plans, *(states if level in circuit else 1 for level in range(levels)))
    return passes.reshape(plans, -1)


@lru_cache(maxsize=256)
def _faces(levels: int, terms: int) -> Ints:
    """For each subset of `terms` + 1 levels, the determinants of it without each of them in turn."""
    place, circuits = _places(levels, terms), subsets(levels, terms + 1).tolist()
    faces = [[place[tuple(other for other in circuit if other != one)] for one in circuit] for circuit in circuits]
    return np.array(faces, dtype=int).reshape(-1, terms + 1)


def _places(levels: int, terms: int) -> dict[tuple[int, ...], int]:
    return {tuple(subset): index for index, subset in enumerate(subsets(levels, terms).tolist())}


def combined(join: np.ufunc, values: np.ndarray) -> np.ndarray:
    """The table that joins a value of each level, from an array that ends in levels × states."""
    table = values[..., -1, :]
    for level in range(values.shape[-2] - 2, -1, -1):
        table = join(values[..., level, :, None], table[..., None, :])
        table = table.reshape(*table.shape[:-2], table.shape[-2] * table.shape[-1])
    return table


def chance_of(table: Flags, chances: Floats) -> Floats:
    """The chance of a table's combinations, for independent levels (plans × levels × states × truths)."""
    half = chances.shape[1] // 2
    first, second = _joint(chances[:, :half]), _joint(chances[:, half:])
    return (table.reshape(len(table), first.shape[1], -1).astype(float) @ second * first).sum(axis=1)


def _joint(chances: Floats) -> Floats:
    plans, truths = len(chances), chances.shape[3]
    joint = np.ones((plans, 1, truths))
    for level in range(chances.shape[1]):
        joint = (joint[:, :, None] * chances[:, level, None]).reshape(plans, -1, truths)
    return joint


def chance_by_count(kinds: Floats, singles: Floats, terms: int) -> Floats:
    """With exact times, and if any `terms` levels have full rank, it is enough to count the levels that fail."""
    # Entry i is the chance that i of the levels so far have failures; in `single`, exactly one each.
    some, single = np.zeros((2, terms + 1, len(kinds), kinds.shape[3]))
    some[0] = single[0] = 1
    for level in range(kinds.shape[1]):
        for counts, chances in ((some, kinds), (single, singles)):
            moved = counts[:-1] * chances[:, level, BOTH_SIDES]
            counts *= chances[:, level, NONE]
            counts[1:] += moved
    return some[:terms].sum(axis=0) + single[terms]
