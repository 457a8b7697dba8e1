"""Where more units would do most good, counting the data in hand."""

import numpy as np

from altcore.arrays import Floats
from altcore.errors import InfeasibleError, StudyError
from altcore.inference.forecast import Forecast, Future, TooEarlyError
from altcore.monitor import Monitor
from altcore.planning.optimum import quick_optimum
from altcore.planning.search.sites import Sites
from altcore.simulation.candidates import Candidates
from altcore.simulation.engine import engine_for
from altcore.simulation.expected_run import ExpectedRun
from altcore.simulation.score import ScoredPlan
from altcore.simulation.scoring import evaluate
from altcore.study import limits
from altcore.study.region import Region
from altcore.study.study import Study
from altcore.words import counted

NAME = "New units"
_SCANNED = {1: 400, 2: 40, 3: 14}  # Values of each stress, by the number of stresses.
_WORTH_ANOTHER_LEVEL = 0.01


def best_addition(future: Future, units: int, monitor: Monitor) -> tuple[ScoredPlan, Forecast]:
    """The search's plan, unless the best single level of the whole range does as well.

    It is scored as with any pooled pilot, whose layout is run again. The forecast is for the data themselves.
    """
    study = pooled_study(future, units)
    points, errors = scan(future, units)
    single = Candidates.usual(study, points[[errors.argmin()], None], np.array([[units]])).plan(0)
    [alone] = evaluate(study, [single], replicates=1, monitor=monitor)
    plans = [] if alone.breaches else [alone]
    try:
        plans.append(quick_optimum(study, monitor))
    except InfeasibleError:
        if not plans and alone.unusable > study.constraints.max_unusable:
            raise TooEarlyError(
                f"With {counted(units, 'new unit')}, wherever put, there would too often still be too few failures "
                "to fit the model. Add more units, or run the unfailed units on for longer (--extend)."
            ) from None
        if not plans:
            raise
    forecasts = future.forecast([plan.named("") for plan in plans], monitor)
    scores = [
        (one.log_rmse or np.inf) * (1 + _WORTH_ANOTHER_LEVEL * plan.levels)
        for plan, one in zip(plans, forecasts, strict=True)
    ]
    best = int(np.argmin(scores))
    [plan] = evaluate(study, [plans[best].named(NAME)], replicates=forecasts[best].replicates * 4, monitor=monitor)
    formula = float(_formula(future, study, Candidates.of([plan], study))[0])
    figures = {"asymptotic_se": formula, "excess": None, "excess_se": None}
    return plan.model_copy(update=figures), forecasts[best].replace(expected_failures=plan.failures)


def scan(future: Future, units: int) -> tuple[Floats, Floats]:
    """Conditions over the whole range, and the large-sample error of log life with all the new units at each.

    It can fall towards both ends of the range, so a search that only goes downhill may stop at the wrong one.
    """
    study = pooled_study(future, units)
    sites = Sites(study)
    points = sites.points(sites.lattice(_SCANNED[sites.axes]))[0]
    points = points[~Region(study).too_harsh(points)]
    return points, _formula(future, study, Candidates.usual(study, points[:, None], np.full((len(points), 1), units)))


def pooled_study(future: Future, units: int) -> Study:
    """The lab's conditions, duration and schedule still hold. What it asked of the first test as a whole does not."""
    if isinstance(units, bool) or not isinstance(units, int | np.integer) or not 1 <= units <= limits.UNITS:
        raise StudyError(f"The new units are {units!r:.60}: give a whole number from 1 to {limits.UNITS:,}.")
    study, lab = future.study, future.study.constraints
    fewest = -(-units // (lab.max_units or units))
    constraints = lab.replace(
        units=units,
        levels=(min(fewest, limits.SEARCH_LEVELS), min(max(fewest + 1, study.terms), limits.SEARCH_LEVELS)),
        min_units=min(lab.min_units, units),
        batch_size=1 if units % lab.batch_size else lab.batch_size,
        # Data that can be fitted already stay so.
        max_unusable=1 if future.findings.profile else lab.max_unusable,
        pinned_levels=(),
        **dict.fromkeys(("budget", "min_failures", "max_censoring")),
    )
    return study.replace(constraints=constraints, pool_pilot=True, pilot_layout=future.layout)


def _formula(future: Future, study: Study, plans: Candidates) -> Floats:
    """The new units' expected information joins what the data really gave, or failing that what they should have."""
    profile, model = future.findings.profile, study.model
    if profile is None or future.running.any():
        return engine_for(study).large_sample(plans).log_life_se()
    # In coordinates in which the data's own information is the identity.
    root = profile.covariance_root
    place, spread = model.curve.terms(plans.stresses, study.factors) @ root[:-1] / model.log_ratio(1), root[-1]
    location, mixed, scale = ExpectedRun(study, plans).information()
    cross = (mixed[..., None] * place).sum(axis=1)[..., None] * spread
    information = np.eye(len(spread)) + (place * location[..., None]).transpose(0, 2, 1) @ place
    information += cross + cross.transpose(0, 2, 1) + scale.sum(axis=1)[:, None, None] * np.outer(spread, spread)
    gradient = study.life_in_use.gradient(model) @ root
    return np.sqrt(np.linalg.solve(information, gradient) @ gradient)
