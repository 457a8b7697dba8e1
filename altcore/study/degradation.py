"""What a study of degradation takes, and what it cannot be combined with."""

from typing import TYPE_CHECKING, Any

from scipy import special

from altcore.errors import StudyError
from altcore.life.degradation import Degradation, DestructiveModel
from altcore.life.model import LifeModel
from altcore.record import Record
from altcore.words import life_name, percent

if TYPE_CHECKING:
    from altcore.study.study import Study

NOT_OF_THE_CURVE = ("distribution", "sigma", "exponent")
_OF_FAILURES = {
    "stop_fraction": "stop a level at a number of failures",
    "min_failures": "ask for a least number of failures",
    "max_censoring": "limit the suspensions",
}


class _Given(Record):
    degradation: Degradation


def with_scatter_from_noise(values: dict[str, Any], spread: Any) -> dict[str, Any]:
    """A study's values after `spread`, with a destructive model completed from the noise."""
    drift, model = _Given.from_dict({"degradation": values["degradation"]}).degradation, values.get("model")
    if not drift.destructive or not isinstance(model, dict | LifeModel):
        return spread(values)
    if isinstance(model, dict) and "exponent" not in model and (model.get("distribution") or model.get("sigma")):
        raise StudyError(
            "The model of destructive measurements has no distribution or sigma, since their scatter is the noise "
            "(degradation.noise). Give only its relation and coefficients."
        )
    curve = {key: value for key, value in dict(model).items() if key not in NOT_OF_THE_CURVE}
    values = spread(values | {"model": curve})
    return values | {"model": drift.life_model(values["model"])}


def check_degradation(study: "Study") -> None:
    drift, lab = study.degradation, study.constraints
    if not (drift and drift.destructive) and any(plan.unaged_units for plan in study.plans):
        raise StudyError("Only a destructive degradation test has unaged units: remove unaged_units from the plan.")
    if drift is None:
        if lab.max_change:
            raise StudyError("Only a degradation test has a largest change (max_change): remove it.")
        return
    for key, what in _OF_FAILURES.items():
        if getattr(lab, key) is not None:
            raise StudyError(f"A degradation test needs no failure, so it cannot {what} ({key}). Remove that rule.")
    if study.cycling:
        raise StudyError("A degradation test takes no set points (cycling). Give its stresses as swings instead.")
    if study.pool_pilot:
        raise StudyError("A degradation test cannot count the pilot's units (pool_pilot). Leave them out.")
    if study.uncertainty and study.uncertainty.models:
        raise StudyError("The uncertainty of a degradation test is given as ranges, and not as models.")
    if isinstance(study.model, DestructiveModel):
        _check_destructive(study, drift)


def _check_destructive(study: "Study", drift: Degradation) -> None:
    if study.constraints.reads or study.constraints.read_times or any(any(p.read_times or ()) for p in study.plans):
        raise StudyError(
            "A destructive test measures each unit once, when it is pulled, so it has no readouts (read_times). "
            "Remove them, and give a plan's pull times as its durations."
        )
    if study.analysis and study.analysis.distribution not in (None, study.model.distribution):
        raise StudyError("Destructive measurements have no life distribution to analyse with. Remove it.")
    noise = study.uncertainty.sigma[1] if study.uncertainty and study.uncertainty.sigma else drift.noise
    if (past := float(special.ndtr(-drift.change / max(noise, drift.noise)))) >= study.target.quantile:
        raise StudyError(
            f"With this much noise {percent(past)} of the units start past the limit, so there is no "
            f"{life_name(study.target.quantile)}. Check the start, the limit and the noise, or ask for a later B-life."
        )
