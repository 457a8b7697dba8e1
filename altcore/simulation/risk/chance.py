"""The chance of an unusable test: a sum over what the levels may show, where that is feasible, and else simulated."""

import itertools
import math
from dataclasses import dataclass, replace

import numpy as np

from altcore.arrays import Flags, Floats
from altcore.monitor import Monitor
from altcore.simulation.candidates import Candidates
from altcore.simulation.pooled_levels import PooledLevels, pooled
from altcore.simulation.risk.patterns import chance_by_count, chance_of, combined, curve_passes, determinants, tables
from altcore.simulation.risk.states import Narrow, States
from altcore.simulation.simulator import Simulator
from altcore.simulation.streams import Stream, generator
from altcore.simulation.truth import Truths, draw_truths
from altcore.study.study import Study

_TRUTHS = 20_000
_SKETCH, _SKETCH_WITH_READS = 200, 64
_MOST_AT_ONCE = 400_000
_LARGEST_TABLE = 3**8
_NARROW_TABLES = ((260, 5e-3), (8_000, 0.05))  # A size, and the share of the risk in doubt that calls for it.
_NEGLIGIBLE = 1e-5
_REPLICATES = 8_192
_ROUGH_ROUNDS = (0, 64, 256, 1_024)  # Tests so far.


@dataclass(frozen=True)
class Risk:
    """Binomial chances, averaged over weighted truths. A pooled pilot's levels help every plan."""

    study: Study
    truths: Truths
    weights: Floats
    rough: bool = False

    @classmethod
    def of(cls, study: Study) -> "Risk":
        truths = draw_truths(study, generator(study.seed, Stream.RISK), _TRUTHS)
        return cls(study, truths, np.full(truths.sigma.size, 1 / truths.sigma.size))

    def assess(self, plans: Candidates) -> tuple[Floats, Floats]:
        """Each plan's chance of an unusable test, and its expected failures at each level."""
        unusable, failures, exact = self._by_truth(plans)
        unusable = np.einsum("pt,t->p", unusable, self.weights)
        # A search need not know how far under the limit a bound lies.
        harmless = self.study.constraints.max_unusable if self.rough else _NEGLIGIBLE
        if (unsure := ~exact & (unusable > harmless)).any():
            unusable[unsure] = self._simulated(plans[unsure])
        return np.clip(unusable, 1e-300, 1), failures[:, -plans.units.shape[1] :]

    def sketch(self, probes: Candidates) -> "Risk":
        """A few truths that stand in for all, drawn mostly from those under which the probes go wrong."""
        if self.weights.size <= _SKETCH:
            return replace(self, rough=True)
        # Reads cost far more.
        truths, size = (
            (self.truths[: _TRUTHS // 10], _SKETCH_WITH_READS) if probes.reads.size else (self.truths, _SKETCH)
        )
        chances = Risk(self.study, truths, self.weights[: truths.sigma.size])._by_truth(probes)[0]
        importance = 1 + (chances / (chances.mean(axis=1, keepdims=True) + 1e-3)).mean(axis=0) * 4
        order = np.argsort(importance, kind="stable")
        ladder = np.cumsum(importance[order])
        chosen = order[np.searchsorted(ladder, (np.arange(size) + 0.5) / size * ladder[-1])]
        return Risk(self.study, truths[chosen], 1 / importance[chosen] / (1 / importance[chosen]).sum(), True)

    def _simulated(self, plans: Candidates) -> Floats:
        lab = self.study.constraints
        # The study's units if they will do, so that a plan's draws do not depend on its company.
        simulator = Simulator(self.study, max(lab.units, int(plans.units.sum(axis=1).max())), Stream.RISK, Monitor())
        simulator.keeps_draws = True
        if not self.rough:
            return np.isnan(simulator.run(plans, 0, _REPLICATES).location).mean(axis=1)
        bad, shares, rows, most = np.zeros(len(plans)), np.zeros(len(plans)), np.arange(len(plans)), _ROUGH_ROUNDS[-1]
        for start, stop in itertools.pairwise(_ROUGH_ROUNDS):
            bad[rows] += np.isnan(simulator.run(plans[rows], start, stop).location).sum(axis=1)
            # Raised by two standard errors, since a search would else settle on a lucky share.
            raised = bad + 2 * np.sqrt(bad * (1 - bad / most))
            shares[rows] = raised[rows] / stop
            # A plan is dropped once it is over the limit even if all its other tests are usable.
            if not (rows := rows[raised[rows] <= lab.max_unusable * most]).size:
                break
        return shares

    def _by_truth(self, plans: Candidates) -> tuple[Floats, Floats, Flags]:
        """The chance under each truth, the mean failures, and whether that chance is exact rather than a bound."""
        whole, count = pooled(plans, PooledLevels.of(self.study)), self.weights.size
        unusable, exact = np.empty((len(whole), count)), np.ones(len(whole), dtype=bool)
        failures = np.zeros(whole.units.shape)
        size = whole.times[0].size
        truths_at_once = min(count, max(1, _MOST_AT_ONCE // size))
        plans_at_once = max(1, _MOST_AT_ONCE // (size * truths_at_once + _LARGEST_TABLE // 8))
        for row in range(0, len(whole), plans_at_once):
            rows = slice(row, row + plans_at_once)
            for first in range(0, count, truths_at_once):
                own, part = slice(first, first + truths_at_once), whole[rows]
                truths = self.truths[own]
                cuts = truths.standardised(part.times, part.stresses[:, :, None])
                states = States(part, truths.by_law(lambda law: law.log_survival, np.minimum(cuts, 500)))
                unusable[rows, own], sure = _unusable(self.study, states)
                exact[rows] &= sure
                failures[rows] += np.einsum("plt,t->pl", states.failures(), self.weights[own])
        return unusable, failures, exact


def _unusable(study: Study, states: States) -> tuple[Floats, Flags]:
    plans, read = states.plans, states.kinds.shape[2] > 2
    chance, exact = np.empty((len(plans), states.kinds.shape[3])), np.ones(len(plans), dtype=bool)
    counted = np.zeros(len(plans), dtype=bool)
    if not read and study.terms - 1 == max(map(max, study.powers)):
        # Polynomials in one stress: any levels that differ in it have full rank.
        stresses = np.delete(plans.stresses, study.known.axes, axis=2)
        same = (stresses[:, :, None] == stresses[:, None]).all(axis=3) & (plans.units > 0)[:, None]
        counted = ((same.sum(axis=2) * (plans.units > 0)).max(axis=1) <= 1) | (study.terms == 1)
        chance[:] = chance_by_count(states.kinds, states.singles, study.terms)
    most = int(math.log(_LARGEST_TABLE + 1, states.kinds.shape[2]))
    for levels in np.unique(plans.levels[~counted]).tolist():
        rows = np.flatnonzero(~counted & (plans.levels == levels))
        if levels < study.terms:
            chance[rows] = 1
            continue
        # Leaving levels out can only add to the risk, so those that fail most give a bound.
        worth = np.where(plans.units[rows] > 0, states.kinds[rows, :, 1].mean(axis=2), -1)
        kept = np.sort(np.argsort(-worth, axis=1, kind="stable")[:, : max(min(levels, most), study.terms)], axis=1)
        at = rows[:, None], kept
        by_level = (plans.stresses[at], plans.units[at], plans.ends[at], plans.reads[at], plans.stop_after[at])
        part = Candidates(*by_level, plans.duration[rows])
        chance[rows], exact[rows] = _by_tables(study, States(part, states.log_survival[at]))
        exact[rows] &= kept.shape[1] == levels
    return chance, exact


def _by_tables(study: Study, states: States) -> tuple[Floats, Flags]:
    plans, (_, levels, kinds, _) = states.plans, states.kinds.shape
    minors = determinants(study.fitted_terms(plans.stresses))
    bad, bare = tables(minors, levels, study.terms, kinds).swapaxes(0, 1)
    chance = chance_of(bad, states.kinds) + chance_of(bare, states.singles)
    if kinds == 2 or study.held_sigma:
        return chance, np.ones(len(plans), dtype=bool)
    # The scatter has no estimate if no unit fails between two reads, or if one curve explains every unit.
    untimed, untimed_singles = states.untimed()
    no_time = chance_of(~bad, untimed) - chance_of(bare, untimed_singles)
    log_times = (
        np.log(plans.times) - study.known.offset(study.fitted_form.curve, plans.stresses, study.factors)[..., None]
    )
    narrow = states.narrow(log_times)
    no_scatter = narrow.chance.sum(axis=2).prod(axis=1)  # A bound, which stands where it is too small to matter.
    doubt = no_scatter.mean(axis=1)
    for size, tolerance in _NARROW_TABLES:
        if (rows := doubt > tolerance * ((chance + no_scatter).mean(axis=1) + 1e-3)).any():
            own = narrow.at(rows)
            no_scatter[rows], doubt[rows] = _no_scatter(own, minors[rows], study.terms, bad[rows], bare[rows], size)
    # But levels that end at their first reads, at different times, can show the scatter between them.
    once = ((plans.read_counts == 1) | (plans.stop_after > 0)).any(axis=1) & (np.ptp(plans.times[..., 0], axis=1) > 0)
    overstated = once & (levels > study.terms) & (no_time.mean(axis=1) > 0.05 * chance.mean(axis=1) + 1e-3)
    return chance + no_scatter + np.maximum(no_time, 0), ~overstated


def _no_scatter(
    narrow: Narrow, minors: Floats, terms: int, bad: Flags, bare: Flags, size: int
) -> tuple[Floats, Floats]:
    """The chance that one curve explains every unit of an otherwise usable test, from each level's likeliest states.

    Also the chance of the combinations that were left out.
    """
    plans, levels = narrow.kind.shape[:2]
    order = np.argsort(-narrow.chance.mean(axis=3), axis=2, kind="stable")[..., : max(2, int(size ** (1 / levels)))]
    at = np.arange(plans)[:, None, None], np.arange(levels)[:, None], order
    kept = narrow.at(at)
    pattern = combined(np.add, kept.kind * 3 ** np.arange(levels)[::-1, None])
    single, timed = combined(np.logical_and, kept.single), combined(np.logical_or, kept.timed)
    counted = np.take_along_axis(bad, pattern, 1) | (np.take_along_axis(bare, pattern, 1) & single) | ~timed
    # The states left out are taken to be like those kept.
    whole, part = narrow.chance.sum(axis=2), kept.chance.sum(axis=2)
    table = curve_passes(minors, terms, kept.low, kept.high) & ~counted
    left_out = (whole.prod(axis=1) - part.prod(axis=1)).mean(axis=1)
    return chance_of(table, kept.chance * (whole / np.maximum(part, 1e-300))[:, :, None]), left_out
