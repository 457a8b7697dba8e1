"""A plan's chance of showing the requirement, if the truth is not quite as planned."""

import math

import numpy as np

from altcore.arrays import Floats
from altcore.monitor import Monitor
from altcore.planning.demonstration import required_life
from altcore.planning.figures import chance_met, over_uncertainty
from altcore.planning.robust import under_uncertainty
from altcore.record import Record
from altcore.simulation.candidates import Candidates
from altcore.simulation.engine import engine_for
from altcore.simulation.pass_fail import PassFail
from altcore.simulation.passing import critical_values
from altcore.simulation.streams import Stream
from altcore.simulation.truth import borderline_study
from altcore.study.plan import Plan
from altcore.study.study import Study
from altcore.study.uncertainty import Uncertainty

_LIVES = 600_000
_STEPS = np.array([-1.2, -0.6, 0, 0.4, 0.8, 1.2, 1.6, 2, 2.5, 3, 3.6, 4.4, 5.4])  # In standard errors.
_TIMES_REQUIRED = np.array([0.5, 0.75, 1, 1.25, 1.5, 2, 3, 5, 10])


class Assurance(Record):
    """Over all the truths left open: the chances of a pass, that the product meets the claim, and of a pass without."""

    pass_chance: float
    requirement_met: float
    false_pass: float


class PassChances(Record):
    """The chance of passing at each true life, with the slopes and the scatter as planned."""

    lives: tuple[float, ...]
    chances: tuple[float, ...]
    over_uncertainty: Assurance | None = None


def pass_chances(
    study: Study, plan: Plan, uncertainty: Uncertainty | None = None, *, monitor: Monitor | None = None
) -> PassChances:
    """`uncertainty` is by default the study's."""
    required, uncertainty = required_life(study), uncertainty or study.uncertainty
    if plan.is_pass_fail:
        return _by_count(study, plan, required, uncertainty)
    study = study.replace(uncertainty=None, criterion="log_rmse")
    work = _LIVES // 8 if study.repeated else _LIVES
    plans, replicates = Candidates.of([plan], study), min(max(work // plan.total_units, 1_024), 16_384)

    def simulated(truth: Study, count: int) -> tuple[Floats, Floats]:
        simulator = engine_for(truth).simulate(plan.total_units, Stream.REPORT, monitor or Monitor())
        outcomes = simulator.run(plans, 0, count, life=required)
        assert outcomes.signed_root is not None
        return outcomes.signed_root[0], outcomes.true_log_life

    roots = simulated(borderline_study(study, required), 4 * replicates)[0]
    critical = critical_values(roots[None], study.target.confidence)[0]
    error = float(np.clip(engine_for(study).large_sample(plans).log_life_se()[0], 1e-4, 1))
    lives = np.unique([*(required * np.exp(error * _STEPS)), study.design_life])
    chances = [np.mean(simulated(borderline_study(study, life), replicates)[0] > critical) for life in lives.tolist()]
    assurance = None
    if uncertainty:
        roots, log_lives = simulated(study.replace(uncertainty=uncertainty), 4 * replicates)
        assurance = Assurance(
            pass_chance=over_uncertainty(study, [plan], uncertainty, monitor)[0].pass_chance,
            requirement_met=chance_met(study, uncertainty, required),
            false_pass=np.mean((roots > critical) & (log_lives < math.log(required))),
        )
    return PassChances(lives=lives.tolist(), chances=chances, over_uncertainty=assurance)


def _by_count(study: Study, plan: Plan, required: float, uncertainty: Uncertainty | None) -> PassChances:
    lives = np.unique([*required * _TIMES_REQUIRED, *([] if study.life_unknown else [study.design_life])])
    assurance = None
    if uncertainty and not study.life_unknown:
        test = PassFail.of(under_uncertainty(study, uncertainty), plan)
        truths, failing = test.over_truths()
        passing, short = test.passing(failing), truths.log_life(study.use, study.target.quantile) < math.log(required)
        met = chance_met(study, uncertainty, required)
        assurance = Assurance(pass_chance=passing.mean(), requirement_met=met, false_pass=np.mean(passing * short))
    chances = PassFail.of(study, plan).pass_chance(lives)
    return PassChances(lives=lives.tolist(), chances=chances.tolist(), over_uncertainty=assurance)
