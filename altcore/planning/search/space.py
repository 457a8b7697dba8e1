"""All plans that keep to the lab's rules on stresses and units, in the form in which the search handles them.

A design is an integer array of 2 × levels: each level's position in `Space.stresses`, and its batches of units. Pinned
levels come first, then the free ones from mild to harsh, then any padding, which has no batches.
"""

import itertools
import math

import numpy as np

from altcore.arrays import Floats, Ints
from altcore.planning.search.allocation import allocate
from altcore.planning.search.conflicts import check_totals, level_conflict, pinned_positions
from altcore.planning.search.grid import stress_grid
from altcore.simulation.candidates import Candidates
from altcore.simulation.costs import affordable
from altcore.study.study import Study

POSITION, BATCHES = 0, 1


class Space:
    def __init__(self, study: Study) -> None:
        check_totals(study)
        self.study, lab = study, study.constraints
        grid = stress_grid(study)
        pinned = pinned_positions(study, grid)
        gap = max(lab.spacing - 1e-10 * lab.span, 1e-10 * lab.span)
        free = grid[(abs(grid[:, None] - pinned) >= gap).all(axis=1)]
        self.stresses, self.points, self.pins = np.append(free, pinned), free.size, pinned.size
        distance = abs(free - grid[0])
        self._next = np.searchsorted(distance, distance + gap)
        self._previous = np.searchsorted(distance, distance - gap, side="right") - 1

        units = lab.units
        if lab.budget and study.costs and study.costs.per_unit:
            units = min(units, max(int(lab.budget // study.costs.per_unit), lab.batch_size))
        self.batches = units // lab.batch_size
        self.least = np.full(self.stresses.size, math.ceil(lab.min_units / lab.batch_size))
        self.most = np.full(self.stresses.size, (lab.max_units or lab.units) // lab.batch_size)
        for position, pin in enumerate(lab.pinned_levels, start=self.points):
            if pin.units:
                self.least[position] = self.most[position] = pin.units // lab.batch_size

    def conflict(self, levels: int) -> str | None:
        """Why no design has this many levels, if none has."""
        return level_conflict(self.study, levels, self.room(levels), self.batches * self.study.constraints.batch_size)

    def room(self, wanted: int) -> int:
        """How many of the wanted levels fit on the stress axis."""
        room, position = self.pins, 0
        while position < self.points and room < wanted:
            room, position = room + 1, self._next[position]
        return room

    def candidates(self, designs: Ints) -> Candidates:
        lab = self.study.constraints
        units = designs[:, BATCHES] * lab.batch_size
        plans = Candidates.usual(self.study, self.stresses[designs[:, POSITION], None], units)
        return affordable(self.study, plans) if lab.budget else plans

    def gene_count(self, levels: int) -> int:
        """A weight for each level, a place for each free one, and with a budget the number of units."""
        return 2 * levels - self.pins + bool(self.study.constraints.budget)

    def decode(self, genes: Floats, levels: int, width: int) -> Ints:
        """Any rows of numbers from 0 to 1, laid out for `width` levels, become designs with `levels` levels."""
        places = genes[:, width : width + levels - self.pins]
        order = np.argsort(places, axis=1)
        weights = genes[:, :levels].copy()
        weights[:, self.pins :] = np.take_along_axis(weights[:, self.pins :], order, axis=1)
        free = np.round(np.take_along_axis(places, order, axis=1) * self._reach - self._margin).astype(np.int64)
        pinned = np.tile(self.points + np.arange(self.pins), (len(genes), 1))
        positions = np.column_stack([pinned, self._spaced(free)])
        total: Floats | int = self.batches
        if self.study.constraints.budget:
            fewest, most = self._total_range(positions[0])
            total = np.round(fewest * (most / fewest) ** genes[:, self.gene_count(width) - 1])
        batches = allocate(weights, total, self.least[positions], self.most[positions])
        return np.stack([positions, batches], axis=1)

    def encode(self, design: Ints, width: int) -> Floats:
        positions, batches = design
        genes = np.full(self.gene_count(width), 0.5)
        spare = batches - self.least[positions]
        genes[: spare.size] = spare / max(spare.max(), 1)
        genes[width : width + spare.size - self.pins] = (positions[self.pins :] + self._margin) / self._reach
        if self.study.constraints.budget:
            fewest, most = self._total_range(positions)
            genes[-1] = math.log(batches.sum() / fewest) / max(math.log(most / fewest), 1e-9)
        return np.clip(genes, 0, 1)

    def neighbours(self, design: Ints, scale: float, shifts: tuple[int, ...]) -> Ints:
        """Designs about `scale` of the range away. Each move of units gets these `shifts` of the mildest level."""
        levels, step = design.shape[1], self.step(scale)
        allocations = self._allocations(design, max(1, round(2 * scale * design[BATCHES].sum())))
        moves = [(batches, self.pins, shift) for batches in allocations for shift in shifts]
        moves += [(design[BATCHES], level, way * step) for level in range(self.pins + 1, levels) for way in (-1, 1)]
        designs = np.tile(design, (len(moves), 1, 1))
        for row, (batches, level, shift) in enumerate(moves):
            designs[row, BATCHES] = batches
            designs[row, POSITION, level : level + 1] += shift
        # A level that moves pushes its neighbours ahead of it.
        down, free = np.array([shift < 0 for _, _, shift in moves]), designs[:, POSITION, self.pins :]
        free[down] = self._pushed_down(np.clip(free[down], 0, self.points - 1))
        free[:] = self._spaced(free)
        return designs

    def step(self, scale: float) -> int:
        return max(1, round(scale * self.points))

    def highest_start(self, designs: Ints) -> Ints:
        """How far the mildest free level can rise without pushing the next."""
        if designs.shape[2] == self.pins + 1:
            return np.full(len(designs), self.points - 1)
        return self._previous[designs[:, POSITION, self.pins + 1]]

    def _allocations(self, design: Ints, step: int) -> list[Ints]:
        """The design's own batches, and those that a move of up to `step` reaches."""
        positions, batches = design
        give, take = np.minimum(batches - self.least[positions], step), np.minimum(self.most[positions] - batches, step)
        one, largest = np.eye(batches.size, dtype=np.int64), batches.argmax()
        found = [batches]
        for source, target in itertools.permutations(range(batches.size), 2):
            if batches.size <= 4 or largest in (source, target) or abs(source - target) == 1:
                found.append(batches + min(give[source], take[target]) * (one[target] - one[source]))
        if self.study.constraints.budget:
            found += [*(batches - one * give), *(batches + one * np.minimum(take, self.batches - batches.sum()))]
            totals = np.clip(batches.sum() + np.array([-2, 2]) * step, *self._total_range(positions))
            spare = np.tile(batches - self.least[positions], (2, 1)).astype(float)
            found += list(allocate(spare, totals, self.least[positions], self.most[positions]))
        return found

    def _total_range(self, positions: Ints) -> tuple[int, int]:
        return int(self.least[positions].sum()), min(self.batches, int(self.most[positions].sum()))

    @property
    def _margin(self) -> float:
        # Best plans often use the very ends of the range, so genes overshoot them.
        return max(0.499, 0.03 * self.points)

    @property
    def _reach(self) -> float:
        return self.points - 1 + 2 * self._margin

    def _spaced(self, positions: Ints) -> Ints:
        positions = np.clip(positions, 0, self.points - 1)
        for level in range(1, positions.shape[1]):
            positions[:, level] = np.clip(self._next[positions[:, level - 1]], positions[:, level], self.points - 1)
        return self._pushed_down(positions)

    def _pushed_down(self, positions: Ints) -> Ints:
        for level in range(positions.shape[1] - 2, -1, -1):
            positions[:, level] = np.clip(self._previous[positions[:, level + 1]], 0, positions[:, level])
        return positions


def padded(designs: Ints, width: int) -> Ints:
    wide = np.pad(designs, ((0, 0), (0, 0), (0, width - designs.shape[2])), mode="edge")
    wide[:, BATCHES, designs.shape[2] :] = 0
    return wide


def trimmed(design: Ints) -> Ints:
    return design[:, design[BATCHES] > 0]


def distinct(designs: Ints) -> Ints:
    """Without repeats, in the same order."""
    return np.array(list({design.tobytes(): design for design in designs}.values()))
