"""All that is asked of a plan's robustness, in one call."""

from collections.abc import Sequence

from altcore.monitor import Monitor
from altcore.pilot.fitting import Fits
from altcore.planning.optimum import optimise
from altcore.planning.robust import Robustness, robust_plan
from altcore.planning.truths import pilot_uncertainty, plausible_truths
from altcore.planning.wrong_model import Trials, plans_to_try, try_truths
from altcore.study.study import Study
from altcore.study.uncertainty import Uncertainty


class Doubts(Trials):
    """The wrong-model trials, and the robust plan if anything says how uncertain the planning values are."""

    robust: Robustness | None = None


def try_doubts(
    study: Study,
    fits: Fits | None = None,
    *,
    uncertainty: Uncertainty | None = None,
    left_out: Sequence[str] = (),
    monitor: Monitor | None = None,
) -> Doubts:
    """The study's own uncertainty goes first, then the one given, then that of the `fits` that are not `left_out`."""
    best = optimise(study.replace(uncertainty=None), monitor=monitor).recommended
    rivals = fits and fits.without(left_out)
    uncertainty = (
        study.uncertainty or uncertainty or (pilot_uncertainty(study, rivals) if rivals and rivals.models else None)
    )
    robust = robust_plan(study, uncertainty, best, monitor=monitor) if uncertainty else None
    plans = plans_to_try(study, robust.recommended if robust and study.uncertainty else best)
    trials = try_truths(study, plans, plausible_truths(study, plans[0], fits, left_out), monitor=monitor)
    return Doubts(trials=trials.trials, robust=robust)
