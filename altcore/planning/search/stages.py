"""The search: start from the formula's optimum, evolve by simulation, then polish by races between neighbours."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from altcore.arrays import Ints
from altcore.monitor import Monitor
from altcore.planning.search.descent import Descent
from altcore.planning.search.effort import Effort
from altcore.planning.search.evolution import Evolution
from altcore.planning.search.judge import Judge
from altcore.planning.search.outcome_limits import OutcomeLimits
from altcore.planning.search.policy import Policy
from altcore.planning.search.space import BATCHES, distinct, padded, trimmed
from altcore.planning.search.starts import PENALTY, Starts
from altcore.simulation.engine import engine_for
from altcore.simulation.streams import Stream, generator

Report = Callable[[float, Ints], None]


@dataclass(frozen=True)
class Found:
    """If nothing meets the constraints, `design` comes nearest, and `violation` is above zero."""

    design: Ints
    violation: float = 0.0
    least_score: float | None = None


class Search:
    """The searches of one study, each of which starts from what the earlier ones found."""

    def __init__(self, policy: Policy, monitor: Monitor) -> None:
        # glibc returns freed memory to the system at once, and a search would spend a tenth of its time on getting it
        # back. Once a block this large has been freed, it keeps up to twice as much.
        np.empty(16_000_000, np.uint8)
        self.policy, self.space, self.effort = policy, policy.space, policy.effort
        space, study, criterion, fewest = self.space, self.space.study, policy.criterion, policy.counts[0]
        self.rng = generator(study.seed, Stream.MOVES)
        self.exact = OutcomeLimits(space, engine_for(study).risk(), policy.demand)
        probes = space.decode(self.rng.random((32, space.gene_count(fewest))), fewest, fewest)
        outcome_limits = replace(self.exact, risk=self.exact.risk.sketch(space.candidates(probes)))
        self.judge = Judge(outcome_limits, criterion, monitor)
        self.starts = Starts(
            outcome_limits, lambda plans: criterion.formula(engine_for(study).large_sample(plans)), self.rng, monitor
        )
        self.winners: list[Ints] = []
        self.best: Ints | None = None
        self.promising = True

    def fixed(self, levels: int, report: Report) -> Found:
        """More levels seldom help, so they get less effort once one more has brought nothing."""
        seeds = self.starts.best(levels, self.winners[-1] if self.winners else None, self.promising)
        found = Found(seeds[0])
        if self.starts.values(seeds[:1])[0] < PENALTY:
            report(0, seeds[0])
            if self.policy.evolves:
                in_full = self.promising and (self.best is None or self.policy.rugged)
                effort = self.effort if in_full else self._lesser
                seeds = distinct(np.concatenate([seeds[:1], self._other_valleys(levels), seeds[1:]]))
                found = self._polished(self._evolve([levels], list(seeds), effort, report))
        found = self._confirmed(found)
        if not found.violation:
            self.winners.append(found.design)
            self.promising = self._beats_best(found.design, self.effort)
            if self.promising:
                self.best = found.design
        return found

    def free(self, report: Report) -> Found:
        assert self.best is not None
        counts = [winner.shape[1] for winner in self.winners]
        found = self._confirmed(self._evolve(counts, [self.best, *self.winners], self._lesser, report))
        better = not found.violation and self._beats_best(found.design, self.effort)
        return found if better else Found(self.best, 0.0, found.least_score)

    @property
    def _lesser(self) -> Effort:
        return self.effort.lessened() if self.promising else self.effort.least()

    def _other_valleys(self, levels: int) -> Ints:
        """With several stresses, a small test's best layout may be far down the formula's list."""
        effort = self.effort
        layouts = self.starts.other_layouts(levels, effort.leaps if len(self.winners) < 2 else 0)
        if not len(layouts):
            return layouts
        heat = max(effort.replicates, effort.first_replicates // 2)
        order = np.argsort(self.judge.priced(self.judge.scores(layouts, heat), layouts), kind="stable")
        descent = self._descent(replace(effort.lessened(), first_replicates=heat, race_replicates=4 * heat, leaps=0))
        return np.array([descent.run(layout) for layout in layouts[order[: effort.valleys]]])

    def _evolve(self, counts: Sequence[int], seeds: Sequence[Ints], effort: Effort, report: Report) -> Found:
        evolution = Evolution(self.judge, effort, counts)
        expected = min(effort.generations, 3 * effort.patience)
        finalists = evolution.run(seeds, self.rng, lambda done, best: report(0.8 * min(done / expected, 1), best))
        entrants = distinct(np.array([padded(seeds[0][None], max(counts))[0], *finalists]))
        design = trimmed(entrants[self.judge.race(entrants, effort)[0]])
        return Found(design, 0.0, evolution.least_score)

    def _polished(self, found: Found) -> Found:
        """A challenger is polished in full only if it then stands a chance of being recommended."""
        design, light = found.design, self.effort.lessened()
        if challenger := self.best is not None and self.promising:
            design = self._descent(light).run(design)
        if self._beats_best(design, light) or not self.policy.criterion.simulated:
            design = self._descent(self.effort).run(design, nearby=challenger and self.policy.resumes)
        return replace(found, design=design)

    def _descent(self, effort: Effort) -> Descent:
        race = partial(self.judge.race, effort=effort)
        starts, steps = self.starts, (self.policy.finest, effort.leaps)
        formula = starts.unconstrained if effort.sparing else None
        return Descent(starts.outcome_limits, race, *steps, self.rng, starts.ranked_by_formula, formula, effort.moves)

    def _beats_best(self, design: Ints, effort: Effort) -> bool:
        if self.best is None:
            return True
        width = max(self.best.shape[1], design.shape[1])
        pair = distinct(np.concatenate([padded(one[None], width) for one in (self.best, design)]))
        return len(pair) == 2 and self.judge.race(pair, replace(effort, least_expected_gain=1e-4))[0] == 1

    def _confirmed(self, found: Found) -> Found:
        """The search judges risk on a sample of uncertain truths; the answer must hold on all of them."""
        space, designs, levels = self.space, found.design[None], found.design.shape[1]
        if self.exact.meets(designs)[0]:
            return found
        genes = np.tile(space.encode(found.design, levels), (2, 1))
        genes[1, space.rows * levels :] = 1
        space.table(genes, levels)[:, BATCHES] = 0.5
        space.table(genes, levels)[1, space.places] = 1
        for design in (designs, *space.decode(genes, levels, levels)[:, None]):
            if len(options := design if self.exact.meets(design)[0] else self.exact.repaired(design)):
                return Found(options[0], 0.0, found.least_score)
        return Found(found.design, float(self.exact.violation(designs)[0]))
