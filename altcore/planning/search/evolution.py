"""SciPy's differential evolution over designs."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from altcore.arrays import Floats, Ints
from altcore.planning.search.descent import WORTHWHILE
from altcore.planning.search.effort import Effort
from altcore.planning.search.judge import Judge
from altcore.planning.search.space import padded, trimmed
from altcore.planning.search.starts import PENALTY


class Evolution:
    """One search, over designs with any of these numbers of levels. With several, the last gene picks the number."""

    def __init__(self, judge: Judge, effort: Effort, counts: Sequence[int]) -> None:
        self.judge, self.effort, self.counts, self.width = judge, effort, list(counts), max(counts)
        self.genes = judge.space.gene_count(self.width) + (len(counts) > 1)
        self.members = min(max(16, effort.members_per_gene * self.genes), effort.most_members)
        self.least_score = np.inf
        self._seen: dict[bytes, tuple[float, Ints]] = {}
        self._typical = 0.0
        self._error: Exception | None = None

    def run(self, seeds: Sequence[Ints], rng: np.random.Generator, on_generation: Callable[[int, Ints], None]) -> Ints:
        """The best designs met, best first. The first seed must meet the constraints."""
        from scipy.optimize import differential_evolution  # Slow to load, and not needed for a first plan.

        population = rng.random((self.members, self.genes))
        for row, seed in enumerate(seeds[: self.members * 2 // 3]):
            genes = self.judge.space.encode(seed, self.width)
            population[row, : genes.size] = genes
            population[row, genes.size :] = (self.counts.index(seed.shape[1]) + 0.5) / len(self.counts)
        history: list[float] = []

        def converged(intermediate_result: Any) -> bool:
            history.append(intermediate_result.fun)
            on_generation(len(history), trimmed(self._decode(intermediate_result.x[None])[0]))
            patience = self.effort.patience
            return len(history) > patience and history[-patience - 1] - history[-1] < WORTHWHILE

        self._values(padded(seeds[0][None], self.width))
        try:
            differential_evolution(
                self._objective,
                [(0, 1)] * self.genes,
                init=population,
                maxiter=self.effort.generations,
                recombination=0.9,
                tol=0,
                atol=-1,
                polish=False,
                vectorized=True,
                updating="deferred",
                callback=converged,
                rng=rng,
            )
        except RuntimeError as error:
            # SciPy hides what a user's criterion raised behind an error of its own.
            raise self._error or error from None
        ranked = sorted(self._seen.values(), key=lambda entry: entry[0])
        return np.array([design for value, design in ranked[: self.effort.finalists] if value < PENALTY])

    def _objective(self, genes: Floats) -> Floats:
        try:
            return self._values(self._decode(genes.T))
        except Exception as error:
            self._error = error
            raise

    def _decode(self, genes: Floats) -> Ints:
        choice = np.minimum(genes[:, -1] * len(self.counts), len(self.counts) - 1).astype(int)
        designs = np.empty((len(genes), self.judge.space.rows, self.width), dtype=np.int64)
        for index in np.unique(choice):
            own = choice == index
            designs[own] = padded(self.judge.space.decode(genes[own], self.counts[index], self.width), self.width)
        return designs

    def _values(self, designs: Ints) -> Floats:
        keys = [design.tobytes() for design in designs]
        new = {key: design for key, design in zip(keys, designs, strict=True) if key not in self._seen}
        if new:
            fresh = np.array(list(new.values()))
            self._seen.update(zip(new, zip(self._assess(fresh), fresh, strict=True), strict=True))
        return np.array([self._seen[key][0] for key in keys])

    def _assess(self, designs: Ints) -> Floats:
        violation = self.judge.outcome_limits.violation(designs)
        values, meets = PENALTY + violation, violation == 0
        if meets.any():
            scores = self.judge.scores(designs[meets], self.effort.replicates)
            self.least_score = np.fmin.reduce(scores, initial=self.least_score)
            priced = self.judge.priced(scores, designs[meets])
            self._typical = self._typical or float(np.clip(abs(priced[0]), 1e-30, 1e30))
            # Like a logarithm, so that gains are shares, but a user's criterion may be negative.
            values[meets] = np.arcsinh(1e3 * priced / self._typical)
        return values
