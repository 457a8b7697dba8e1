"""All plans that keep to the lab's rules on stresses, units and time, in the form in which the search handles them.

A design is an integer array with a column for each level. Its rows are the level's batches of units, its positions
among the `Sites`, and the ticks of its `Timing`. Pinned levels come first, and any padding, which has no batches, last.
A destructive test has one more row, which gives in every column how many of all those batches stay unaged.
"""

import math
from dataclasses import replace

import numpy as np

from altcore.arrays import Flags, Floats, Ints
from altcore.planning.search.allocation import allocate
from altcore.planning.search.conflicts import check_totals, count_conflict, room_conflict, time_conflict, unit_conflict
from altcore.planning.search.sites import Sites
from altcore.planning.search.timing import Timing
from altcore.simulation.candidates import Candidates
from altcore.simulation.costs import affordable
from altcore.simulation.degradation import within_change
from altcore.study import limits
from altcore.study.plan import Plan
from altcore.study.schedule import scheduled
from altcore.study.study import Study

BATCHES = 0


class Space:
    def __init__(self, study: Study) -> None:
        check_totals(study)
        self.study, lab = study, study.constraints
        self.sites, self.timing = Sites(study), Timing(study)
        self.places = slice(1, 1 + self.sites.axes)
        self.unaged = slice(self.places.stop, self.places.stop + study.destructive)
        self.ticks, self.rows = slice(self.unaged.stop, None), self.unaged.stop + self.timing.rows

        units = lab.units
        if lab.budget and study.costs and study.costs.per_unit:
            units = min(units, max(int(lab.budget // study.costs.per_unit), lab.batch_size))
        self.batches = units // lab.batch_size
        self.least = np.full(limits.SEARCH_LEVELS + 1, math.ceil(lab.min_units / lab.batch_size))
        self.most = np.full(limits.SEARCH_LEVELS + 1, (lab.max_units or lab.units) // lab.batch_size)
        for level, pin in enumerate(lab.pinned_levels):
            if pin.units:
                self.least[level] = self.most[level] = pin.units // lab.batch_size

    @property
    def simple(self) -> bool:
        """Whether only one stress and the units are to be chosen, so that there is one valley to descend."""
        return self.sites.on_a_line and not self.timing.rows

    @property
    def laborious(self) -> bool:
        """Whether designs have times to choose, or a risk or duration that is slow to work out."""
        lab = self.study.constraints
        return bool(
            self.timing.rows or ((lab.read_times or lab.stop_fraction) and (lab.budget or self.study.uncertainty))
        )

    @property
    def coarse(self) -> bool:
        """Whether the conditions are so few that even neighbouring designs differ much."""
        return self.sites.count <= (40 if self.sites.on_a_line else 400)

    def conflict(self, levels: int) -> str | None:
        """Why no design has this many levels, if none has."""
        study = self.study
        if reason := count_conflict(study, levels):
            return reason
        if self.sites.room(levels) < levels:
            return room_conflict(study, levels, self.sites.usable)
        if self.timing.room(levels) < levels:
            return time_conflict(study, levels)
        return unit_conflict(study, levels, self.batches * study.constraints.batch_size)

    def candidates(self, designs: Ints) -> Candidates:
        lab = self.study.constraints
        batches, unaged = self._aged(designs) if self.study.destructive else (designs[:, BATCHES], None)
        plans = self.timing.candidates(self._points(designs), batches * lab.batch_size, designs[:, self.ticks])
        plans = plans if unaged is None else replace(plans, unaged=unaged * lab.batch_size)
        return affordable(self.study, plans) if lab.budget else within_change(self.study, plans)

    def _aged(self, designs: Ints) -> tuple[Ints, Ints]:
        """The batches that are left at each level, and the unaged ones, which the levels give in proportion."""
        batches = designs[:, BATCHES]
        least = self.least[: batches.shape[1]] * (batches > 0)
        unaged = np.clip(designs[:, self.unaged.start, 0], 0, (batches - least).sum(axis=1))
        return allocate(1.0 * (batches - least), batches.sum(axis=1) - unaged, least, batches), unaged

    def plan(self, design: Ints, name: str = "") -> Plan:
        plan = self.candidates(design[None]).plan(0, name)
        return scheduled(self.study.constraints, plan) if plan.durations else plan

    def gene_count(self, width: int) -> int:
        """A gene for each entry of a design, and with a budget one for the number of units."""
        return self.rows * width + bool(self.study.constraints.budget)

    def table(self, genes: Floats, width: int) -> Floats:
        """A view of the genes in the shape of designs."""
        return genes[:, : self.rows * width].reshape(len(genes), self.rows, width)

    def decode(self, genes: Floats, levels: int, width: int) -> Ints:
        """Any rows of numbers from 0 to 1, laid out for `width` levels, become designs with `levels` levels."""
        table = self.table(genes, width)[..., :levels]
        table = np.take_along_axis(table, self.sites.order(table[:, self.places])[:, None], axis=2)
        designs = np.empty(table.shape, dtype=np.int64)
        designs[:, self.places] = self.sites.arranged(self.sites.decode(table[:, self.places]))
        if self.timing.rows:
            designs[:, self.ticks] = self.timing.decode(table[:, self.ticks], self._points(designs))
        total: Floats | int = self.batches
        if self.study.constraints.budget:
            fewest, most = self.total_range(levels)
            total = np.round(fewest * (most / fewest) ** genes[:, self.rows * width])
        designs[:, BATCHES] = allocate(table[:, BATCHES], total, self.least[:levels], self.most[:levels])
        designs[:, self.unaged] = np.round(table[:, self.unaged, :1] * self._most_unaged)
        return designs

    @property
    def _most_unaged(self) -> int:
        return -(-self.batches // 2)

    def encode(self, design: Ints, width: int) -> Floats:
        levels, genes = design.shape[1], np.full((1, self.gene_count(width)), 0.5)
        table, spare = self.table(genes, width)[0, :, :levels], design[BATCHES] - self.least[:levels]
        table[BATCHES] = spare / max(spare.max(), 1)
        table[self.places] = self.sites.encode(design[self.places])
        table[self.unaged] = design[self.unaged] / self._most_unaged
        if self.timing.rows:
            table[self.ticks] = self.timing.encode(design[None, self.ticks], self._points(design[None]))[0]
        if self.study.constraints.budget:
            fewest, most = self.total_range(levels)
            genes[0, -1] = math.log(design[BATCHES].sum() / fewest) / max(math.log(most / fewest), 1e-9)
        return np.clip(genes[0], 0, 1)

    def changed(self, designs: Ints, changes: Ints) -> Ints:
        """Designs with changes added, and their positions and ticks brought back within the rules."""
        after = designs + changes
        lowered = changes[:, self.places].sum(axis=(1, 2)) < 0
        after[:, self.places] = self.sites.arranged(after[:, self.places], lowered)
        after[:, self.unaged] = after[:, self.unaged].clip(0, self._most_unaged)
        if self.timing.rows:
            before = np.broadcast_to(designs, after.shape)
            ticks, where = (after[:, self.ticks], before[:, self.ticks]), (self._points(before), self._points(after))
            after[:, self.ticks] = self.timing.mended(*ticks, *where)
        return after

    def holds(self, batches: Ints) -> Flags:
        """Whether each row of batches keeps to the limits on units."""
        levels = batches.shape[1]
        within = (batches >= self.least[:levels]) & (batches <= self.most[:levels])
        return within.all(axis=1) & (batches.sum(axis=1) <= self.batches)

    def total_range(self, levels: int) -> tuple[int, int]:
        return int(self.least[:levels].sum()), min(self.batches, int(self.most[:levels].sum()))

    def _points(self, designs: Ints) -> Floats:
        return self.sites.points(designs[:, self.places])


def padded(designs: Ints, width: int) -> Ints:
    wide = designs[..., np.minimum(np.arange(width), designs.shape[2] - 1)]
    wide[:, BATCHES, designs.shape[2] :] = 0
    return wide


def trimmed(design: Ints) -> Ints:
    return design[:, design[BATCHES] > 0]


def distinct(designs: Ints) -> Ints:
    """Without repeats, in the same order."""
    return designs[list({design.tobytes(): row for row, design in enumerate(designs)}.values())]
