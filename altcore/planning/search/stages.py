"""The search: start from the formula's optimum, evolve by simulation, then polish by races between neighbours."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from altcore.arrays import Ints
from altcore.monitor import Monitor
from altcore.planning.search.effort import effort_for
from altcore.planning.search.evolution import Evolution
from altcore.planning.search.grid import steepness
from altcore.planning.search.judge import PENALTY, WORTHWHILE, Judge
from altcore.planning.search.outlook import Outlook
from altcore.planning.search.space import Space, distinct, padded, trimmed
from altcore.simulation.criteria import Criterion
from altcore.simulation.risk import Risk
from altcore.simulation.streams import Stream, generator

_SAMPLES = 600
_MOST_MOVES = 30
_COARSEST = 1 / 16
_FEW_STRESSES = 40
_FORMULA_SUFFICES = 2_000  # Units, beyond which a quick search of the right model only confirms by simulation.

Report = Callable[[float, Ints], None]


@dataclass(frozen=True)
class Found:
    """If nothing meets the constraints, `design` comes nearest, and `violation` is above zero."""

    design: Ints
    violation: float = 0.0
    least_score: float | None = None


class Search:
    """The searches of one study, each of which starts from what the earlier ones found."""

    def __init__(
        self, space: Space, counts: Sequence[int], criterion: Criterion, monitor: Monitor, quick: bool
    ) -> None:
        self.space, study = space, space.study
        self.rng = generator(study.seed, Stream.MOVES)
        self.exact = Outlook(space, Risk.of(study))
        probes = space.decode(self.rng.random((32, space.gene_count(counts[0]))), counts[0], counts[0])
        self.judge = Judge(Outlook(space, self.exact.risk.sketch(space.candidates(probes))), criterion, monitor)
        units = self.judge.simulator.units
        self.effort = effort_for(study, units, quick)
        self.formula_only = quick and study.well_specified and units > _FORMULA_SUFFICES
        self.finest = 0.03 / max(steepness(study), 4)
        self.winners: list[Ints] = []
        self.best: Ints | None = None
        self.promising = True

    def fixed(self, levels: int, report: Report) -> Found:
        seeds = self._seeds(levels)
        found = Found(seeds[0])
        if self.judge.formula(seeds[0][None])[0] < PENALTY and not self.formula_only:
            found = self._evolve([levels], seeds, report)
        found = self._confirmed(found)
        if not found.violation:
            self._compare(found.design)
        return found

    def free(self, report: Report) -> Found:
        assert self.best is not None
        self.promising = False
        counts = [winner.shape[1] for winner in self.winners]
        found = self._confirmed(self._evolve(counts, [self.best, *self.winners], report))
        return Found(self.best, 0.0, found.least_score) if found.violation else found

    def _seeds(self, levels: int) -> list[Ints]:
        """The formula's optimum, the last winner with a level added, and good random designs."""
        space = self.space
        genes = self.rng.random((_SAMPLES, space.gene_count(levels)))
        places = slice(levels, 2 * levels - space.pins)
        genes[: _SAMPLES // 2, places][:, -1:] = 1  # Good plans nearly always use the harsh end.
        genes[0], genes[0, :levels] = 1, 0.5  # The safest plan.
        grown = self._grown(levels)
        designs = distinct(np.concatenate([space.decode(genes, levels, levels), grown]))
        ranked = designs[np.argsort(self.judge.formula(designs), kind="stable")]
        optimum = self._polish(ranked[0], self._by_formula, 0)
        return [
            optimum,
            *grown[np.argsort(self.judge.formula(grown), kind="stable")[:6] if len(grown) else []],
            *ranked[:60:4],
        ]

    def _grown(self, levels: int) -> Ints:
        space = self.space
        if not self.winners:
            return np.empty((0, 2, levels), dtype=np.int64)
        last = self.winners[-1]
        parent, had = space.encode(last, levels), last.shape[1]
        new_places = slice(levels + had - space.pins, 2 * levels - space.pins)
        places = [*parent[levels : new_places.start], *np.linspace(0, 1, 15)]
        genes = np.tile(parent, (2 * len(places), 1))
        genes[:, new_places] = np.repeat(places, 2)[:, None]
        genes[:, had:levels] = np.tile([0, 0.15], len(places))[:, None]
        return distinct(space.decode(genes, levels, levels))

    def _evolve(self, counts: Sequence[int], seeds: Sequence[Ints], report: Report) -> Found:
        effort = self.effort
        evolution = Evolution(self.judge, effort, counts)
        expected = min(effort.generations, 3 * effort.patience)
        finalists = evolution.run(seeds, self.rng, lambda done, best: report(0.8 * min(done / expected, 1), best))
        # More levels seldom help, so they get fewer replicates once one more has brought nothing.
        most = effort.race_replicates if self.promising else max(effort.first_heat, effort.race_replicates // 16)

        def race(designs: Ints) -> tuple[int, float]:
            return self.judge.race(designs, effort.first_heat, most)

        entrants = distinct(np.array([padded(seeds[0][None], max(counts))[0], *finalists]))
        design = trimmed(entrants[race(entrants)[0]])
        if not any(np.array_equal(design, winner) for winner in self.winners):
            design = self._polish(design, race, self.finest if self.judge.criterion.simulated else 0)
        if not self.promising:
            entrants = np.concatenate([padded(one[None], max(counts)) for one in (*seeds[:3], design)])
            entrants = distinct(entrants[self.judge.outlook.meets(entrants)])
            design = trimmed(entrants[self.judge.race(entrants, effort.first_heat, effort.race_replicates // 4)[0]])
        return Found(design, 0.0, evolution.least_score)

    def _by_formula(self, designs: Ints) -> tuple[int, float]:
        values = self.judge.formula(designs)
        return int(values.argmin()), float(100 * (values[0] - values.min()))

    def _polish(self, design: Ints, choose: Callable[[Ints], tuple[int, float]], finest: float) -> Ints:
        """Move to the best neighbour, and take smaller steps once that gains little."""
        scale, visited = _COARSEST, set()
        for _ in range(_MOST_MOVES):
            visited.add(design.tobytes())
            entrants = np.array([design, *(one for one in self._around(design, scale) if one.tobytes() not in visited)])
            winner, gain = choose(entrants) if len(entrants) > 1 else (0, 0.0)
            design = entrants[winner]
            if gain < WORTHWHILE:
                if scale < finest or (self.space.step(scale) == 1 and 2 * scale * self.space.batches < 1.5):
                    break
                scale /= 3
        return design

    def _around(self, design: Ints, scale: float) -> Ints:
        """Neighbours that meet the constraints, among them those on the edge of the allowed risk."""
        space, outlook = self.space, self.judge.outlook
        step, far = space.step(scale), space.step(_COARSEST)
        near = distinct(space.neighbours(design, scale, (0, -step, step)))
        meets = outlook.meets(np.concatenate([design[None], near]))
        if not meets[0] or meets.all():
            return near
        lowered = distinct(np.concatenate([near[~meets[1:]], space.neighbours(design, scale, (-far,))]))
        edge = outlook.repaired(lowered[~outlook.meets(lowered)])
        if space.points <= _FEW_STRESSES:
            # Stress steps are too coarse to follow the edge, so units must.
            edge = np.concatenate([edge, outlook.resplit(near)])
        return distinct(np.concatenate([design[None], near[meets[1:]], edge]))

    def _confirmed(self, found: Found) -> Found:
        """The search judges risk on a sample of uncertain truths; the answer must hold on all of them."""
        designs = found.design[None]
        if self.exact.meets(designs)[0]:
            return found
        levels = found.design.shape[1]
        even = self.space.encode(found.design, levels)
        even[:levels] = 0.5
        safer = self.space.decode(
            np.array([even, even + (1 - even) * (np.arange(even.size) >= levels)]), levels, levels
        )
        for design in (designs, safer[:1], safer[1:]):
            if len(options := design if self.exact.meets(design)[0] else self.exact.repaired(design)):
                return Found(options[0], 0.0, found.least_score)
        return Found(found.design, float(self.exact.violation(self.space.candidates(designs))[0]))

    def _compare(self, design: Ints) -> None:
        self.winners.append(design)
        if self.best is not None:
            pair = np.concatenate([padded(one[None], design.shape[1]) for one in (self.best, design)])
            self.promising = self.judge.race(pair, self.effort.first_heat, self.effort.race_replicates)[0] == 1
        if self.promising:
            self.best = design
