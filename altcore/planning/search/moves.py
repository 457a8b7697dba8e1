"""The neighbours of a design, about `scale` of each range away."""

import itertools
from collections.abc import Callable

import numpy as np

from altcore.arrays import Floats, Ints
from altcore.planning.search.allocation import allocate
from altcore.planning.search.space import BATCHES, Space, distinct

_JUMPS = {1: 40, 2: 6, 3: 4}  # Positions on each axis, by the number of axes.


def steps(space: Space, scale: float) -> Ints:
    """Along each axis."""
    return np.maximum(np.round(scale * space.sites.sizes), 1).astype(np.int64)


def near(space: Space, design: Ints, scale: float) -> Ints:
    """The design itself, then one change at a time."""
    return distinct(space.changed(design[None], _changes(space, design, scale)))


def downhill(space: Space, design: Ints, scale: float, formula: Callable[[Ints], Floats]) -> Ints:
    """The design itself, the few changes that gain most by the formula, and several of them at once."""
    changes = _changes(space, design, scale)
    values = formula(space.changed(design[None], changes))
    changes = changes[np.argsort(values, kind="stable")[: np.count_nonzero(values < values[0])]]
    # Moves of units overlap, so only the best joins the others.
    of_units = changes[:, BATCHES].any(axis=1)
    together = np.cumsum(changes[~of_units | (of_units.cumsum() == 1)], axis=0)[1::2]
    return distinct(space.changed(design[None], np.concatenate([0 * design[None], changes[:12], together[:6]])))


def milder(space: Space, design: Ints, scale: float, drop: float) -> Ints:
    """Each move of units, with the mild levels lowered by `drop` of their range."""
    return space.changed(design[None], _with_mild_moved(space, design, scale, -steps(space, drop)))


def far(space: Space, design: Ints, scale: float, rng: np.random.Generator, most: int) -> Ints:
    """Up to `most` designs beyond a ridge: two changes at once, or a level moved to anywhere else."""
    units = _with_mild_moved(space, design, scale, 0 * space.sites.sizes)
    singles = np.concatenate([units[1:], _single_changes(space, design, scale)])
    first, second = np.triu_indices(len(singles))
    chosen = rng.permutation(first.size)[: 2 * most]
    jumps = _jumps(space, design)
    shared = (jumps[:, None] + units[1:]).reshape(-1, *design.shape)
    changes = np.concatenate(
        [
            rng.permutation(jumps)[: most // 4],
            rng.permutation(shared)[: most // 2],
            singles[first[chosen]] + singles[second[chosen]],
        ]
    )
    changes = changes[space.holds(design[BATCHES] + changes[:, BATCHES])]
    return distinct(space.changed(design[None], changes))[:most]


def _changes(space: Space, design: Ints, scale: float) -> Ints:
    """None comes first. Units and the mild levels also move together, as they trade off."""
    changes = [_with_mild_moved(space, design, scale, way * steps(space, scale)) for way in (0, -1, 1)]
    changes = [changes[0], *(part if space.sites.axes == 1 else part[:1] for part in changes[1:])]
    return np.concatenate([*changes, _single_changes(space, design, scale)])


def _with_mild_moved(space: Space, design: Ints, scale: float, shift: Ints) -> Ints:
    batches = _allocations(space, design[BATCHES], max(1, round(2 * scale * design[BATCHES].sum())))
    changes = np.zeros((len(batches), *design.shape), dtype=np.int64)
    changes[:, BATCHES] = batches - design[BATCHES]
    if space.sites.axes == 1:
        changes[:, space.places, space.sites.pins : space.sites.pins + 1] = shift[0]
    elif shift.any():
        changes[:, space.places] = shift[:, None] * (space.sites.headroom(design[None, space.places]) > 0)
    return changes


def _single_changes(space: Space, design: Ints, scale: float) -> Ints:
    """One stress of one level, one time, or the unaged units."""
    moves = list(itertools.product(enumerate(steps(space, scale)), range(space.sites.pins, design.shape[1]), (-1, 1)))
    times = space.timing.changes(design[space.ticks], scale)
    changes = np.zeros((len(moves) + len(times), *design.shape), dtype=np.int64)
    for row, ((axis, step), level, way) in enumerate(moves):
        changes[row, space.places.start + axis, level] = way * step
    for row, ticks in enumerate(times, start=len(moves)):
        changes[row, space.ticks] = ticks
    unaged = np.zeros((2 * space.study.destructive, *design.shape), dtype=np.int64)
    unaged[:, space.unaged] = np.reshape([-1, 1], (2, 1, 1))[: len(unaged)] * max(1, round(scale * space.batches))
    return np.concatenate([changes, unaged])


def _jumps(space: Space, design: Ints) -> Ints:
    sites, levels = space.sites, range(space.sites.pins, design.shape[1])
    if sites.on_a_line or not levels:
        return np.zeros((0, *design.shape), dtype=np.int64)
    targets = sites.lattice(_JUMPS[sites.axes])[0].T
    changes = np.zeros((len(levels), len(targets), *design.shape), dtype=np.int64)
    for row, level in enumerate(levels):
        changes[row, :, space.places, level] = targets - design[space.places, level]
    return changes.reshape(-1, *design.shape)


def _allocations(space: Space, batches: Ints, step: int) -> Ints:
    """The design's own batches, and those that a move of up to `step` reaches."""
    least, most = space.least[: batches.size], space.most[: batches.size]
    give, take = np.minimum(batches - least, step), np.minimum(most - batches, step)
    one, largest = np.eye(batches.size, dtype=np.int64), batches.argmax()
    found = [batches]
    for source, target in itertools.permutations(range(batches.size), 2):
        if batches.size <= 4 or largest in (source, target) or abs(source - target) == 1:
            found.append(batches + min(give[source], take[target]) * (one[target] - one[source]))
    if space.study.constraints.budget:
        found += [*(batches - one * give), *(batches + one * np.minimum(take, space.batches - batches.sum()))]
        totals = np.clip(batches.sum() + np.array([-2, 2]) * step, *space.total_range(batches.size))
        found += list(allocate(np.tile(batches - least, (2, 1)).astype(float), totals, least, most))
    return distinct(np.array(found))
