"""Plans and truths, put into the arrays that a kernel takes."""

import math

import numpy as np

from altcore.arrays import Floats
from altcore.simulation.candidates import Candidates
from altcore.simulation.kernels import refit
from altcore.simulation.kernels.lanes import LANES, memory
from altcore.simulation.large_sample import Basis, LargeSample, mission_error
from altcore.simulation.pooled_levels import PooledLevels, pooled, simulated_again
from altcore.simulation.truth import Truths, planning_truth, truth_terms
from altcore.study.study import Study


class KernelInputs:
    """All of a run that does not depend on the draws. The arguments are those of `Simulator` and its methods."""

    def __init__(
        self,
        study: Study,
        earlier: PooledLevels | None,
        bend: Floats | None,
        plans: Candidates,
        bent: bool,
        life: float | None,
        probes: Floats | None = None,
    ) -> None:
        self.study, self.bend, self.candidates, self.bent, self.life = study, bend, plans, bent, life
        law, whole = study.fitted_form.law, pooled(plans, earlier)
        self.lives = whole.units.sum(axis=1).max()
        direction = np.zeros((len(plans), study.terms + bent + 1))
        if study.well_specified and simulated_again(earlier) and bend is None and not bent and probes is None:
            formula = LargeSample(study, plans, earlier=earlier)
            basis = formula.basis
            z = float(study.model.law.quantile(study.target.quantile))
            weights, variance = formula.influence(mission_error(study) if study.criterion == "probability_rmse" else z)
            direction[:, : formula.size] = weights / np.sqrt(variance)[:, None]
            direction[:, -1] *= -1  # The kernel's parameter is 1/sigma.
        else:
            basis = Basis(study, whole, bent, probes)
        layout = refit.layout_of(whole.units, whole.read_counts, whole.stop_after, basis.values.shape[2])
        arrays = np.log(whole.times), basis.values, direction, *self._true_terms(basis)
        log_shares = np.log(study.use.shares) if probes is None else np.zeros(1)
        self.plans = refit.Plans(layout, *(np.ascontiguousarray(array) for array in (*arrays, log_shares)))
        self.log_volume, self.fixed_sigma = basis.log_volume, study.held_sigma
        self.kernel = refit.KERNELS.get((law, bool(whole.read_counts.any())))
        self.quantile = math.nan if life is None else float(law.quantile(study.target.quantile))
        self.rows = refit.LOCATION + basis.values.shape[1] - layout.shape[1] - (len(log_shares) - 1)
        self.only_truth = None if study.uncertainty else described(study, bend, planning_truth(study), life)

    def _true_terms(self, basis: Basis) -> tuple[Floats, Floats]:
        """The terms of the true location, and of its part that the fit cannot follow. The last has coefficient 1."""
        study, bend, points = self.study, self.bend, basis.stresses
        known = np.zeros(points.shape[:2])
        if bend is not None:
            known += study.fitted_terms(points, bent=True) @ bend
        if study.uncertainty:
            terms = np.concatenate([truth_terms(study, points), known[..., None]], axis=2)
        else:
            terms = (known + study.model.location(points, study.factors))[..., None]
        if study.well_specified and bend is None:
            return terms, np.zeros_like(terms)
        free = terms.copy()
        free[..., -1] -= study.known.offset(study.fitted_form.curve, points, study.factors)
        # Taken from the first level, so that a large intercept costs no digits.
        return terms, basis.residual(free - free[:, :1])


def described(study: Study, bend: Floats | None, truths: Truths, life: float | None = None) -> tuple[Floats, Floats]:
    """The truths as a kernel takes them, and their log life and failure chance in use."""
    target, use = study.target, study.use
    drawn = len(truths.coefficients) if study.uncertainty else 0
    rows = memory(-(-truths.sigma.size // LANES), refit.COEFFICIENTS + drawn + 1)
    rows[:, refit.TRUE_SIGMA], rows[:, -1] = truths.sigma.reshape(len(rows), -1), 1
    rows[:, refit.CLAIM] = math.log(life or 1)
    if study.uncertainty:
        rows[:, refit.COEFFICIENTS : -1] = truths.coefficients.reshape(-1, len(rows), LANES).swapaxes(0, 1)
    bent = 0 if bend is None else (study.fitted_terms(use.points, bent=True) @ bend)[:, None]
    location, design = use.location(truths.location(use.points) + bent), np.zeros((2, truths.sigma.size))
    design[0] = location + truths.spread(target.quantile)
    if target.mission_time:
        design[1] = truths.by_law(lambda law: law.cdf, (math.log(target.mission_time) - location) / truths.sigma)
    return rows, design
