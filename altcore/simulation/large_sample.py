"""What the large-sample formula says of a plan, in the basis in which simulated tests are also fitted."""

import numpy as np

from altcore.arrays import Flags, Floats
from altcore.simulation.candidates import Candidates
from altcore.simulation.expected_run import expected_run
from altcore.simulation.pooled_levels import PooledLevels, pooled
from altcore.study.study import Study

_INDISTINCT = 1e-9


class Basis:
    """The fitted terms, made orthonormal over each plan's units.

    `stresses` and `values` hold the levels and then the probes, which are by default the conditions in use.
    """

    def __init__(self, study: Study, plans: Candidates, bent: bool = False, probes: Floats | None = None) -> None:
        probes = study.use.points if probes is None else probes
        self.stresses = np.concatenate([plans.stresses, np.broadcast_to(probes, (len(plans), *probes.shape))], axis=1)
        self.weights = np.zeros(self.stresses.shape[:2])
        self.weights[:, : -len(probes)] = plans.units / plans.units.sum(axis=1, keepdims=True)
        self.values = study.fitted_terms(self.stresses, bent)
        # The log determinant of the map to the study's terms, which are the same for all plans.
        self.log_volume = np.zeros(len(plans))
        for term in range(1, self.values.shape[2]):
            # Twice, because one pass leaves rounding errors that a narrow plan magnifies.
            column = self.residual(self.residual(self.values[..., term, None], term), term)[..., 0]
            norm = np.sqrt((self.weights * column**2).sum(axis=1))
            # Of a term that the levels cannot tell from the others only rounding is left, and it must not pass for one.
            column[(norm < _INDISTINCT)[:, None] & (self.weights > 0)] = 0
            norm = np.maximum(norm, _INDISTINCT)
            self.values[..., term] = column / norm[:, None]
            self.log_volume += np.log(norm)

    @property
    def full_rank(self) -> Flags:
        """Whether each plan's levels can tell all the terms apart."""
        return (self.weights[..., None] * self.values**2).sum(axis=1).min(axis=1) > 0.5

    def residual(self, curves: Floats, terms: int | None = None) -> Floats:
        """What the terms, or the first few, cannot follow of each curve (plans × stresses × curves)."""
        values = self.values[..., :terms]
        return curves - values @ ((values * self.weights[..., None]).transpose(0, 2, 1) @ curves)


class LargeSample:
    """Expected information, taking the planning values as true and the fitted relation as right.

    It counts the `earlier` levels, which are by default a pooled pilot's. `bent` adds the study's bend as a last term.
    """

    def __init__(
        self, study: Study, plans: Candidates, bent: bool = False, earlier: PooledLevels | None = None
    ) -> None:
        plans = pooled(plans, earlier or PooledLevels.of(study))
        self.study, self.basis = study, Basis(study, plans, bent)
        self.terms = self.basis.values.shape[2]
        location, mixed, scale = expected_run(study, plans).information()
        values, in_use = np.split(self.basis.values, [plans.units.shape[1]], axis=1)
        self._in_use = study.life_in_use.damage(study.model) @ in_use
        information = np.empty((len(plans), self.terms + 1, self.terms + 1))
        information[:, :-1, :-1] = (values * location[..., None]).transpose(0, 2, 1) @ values
        information[:, -1, :-1] = information[:, :-1, -1] = (values * mixed[..., None]).sum(axis=1)
        information[:, -1, -1] = scale.sum(axis=1)
        self.size = self.terms if study.held_sigma else self.terms + 1
        information = information[:, : self.size, : self.size]
        # The ridge gives a plan with too few failures a huge variance instead of a singular matrix.
        ridge = 1e-13 * np.trace(information, axis1=1, axis2=2) + 1e-30
        self.information = information + ridge[:, None, None] * np.eye(self.size)

    @property
    def full_rank(self) -> Flags:
        return self.basis.full_rank

    def influence(self, z: float) -> tuple[Floats, Floats]:
        """For the design life at error z: weights that turn the score into its error, and that error's variance."""
        gradient = np.column_stack([self._in_use, np.full(len(self.information), z)])[:, : self.size]
        weights = np.linalg.solve(self.information, gradient[..., None])[..., 0]
        return weights, np.maximum((weights * gradient).sum(axis=1), 1e-300)

    def log_life_se(self) -> Floats:
        model = self.study.model
        return model.sigma * np.sqrt(self.influence(float(model.law.quantile(self.study.target.quantile)))[1])

    def probability_se(self) -> Floats:
        z = mission_error(self.study)
        return np.exp(self.study.model.law.log_density(np.array(z))) * np.sqrt(self.influence(z)[1])

    def generalised_se(self) -> Floats:
        """The determinant of the covariance, to the power that makes it shrink as a standard error does."""
        log_determinant = np.linalg.slogdet(self.information)[1] + 2 * self.basis.log_volume
        return np.exp(-log_determinant / (2 * self.size))


def mission_error(study: Study) -> float:
    """The standardised error of a unit that fails at the mission time in use."""
    assert study.target.mission_time is not None
    return float(study.model.standardised(study.target.mission_time, study.use, study.factors))
