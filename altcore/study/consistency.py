"""Whether the parts of a study agree with one another."""

from typing import TYPE_CHECKING

from altcore.life.distributions import DISTRIBUTIONS
from altcore.record import suggest
from altcore.words import setting

if TYPE_CHECKING:
    from altcore.study.study import Study

UNDER_UNCERTAINTY = ("log_rmse", "probability_rmse", "pass_chance")


def check_design(study: "Study") -> None:
    for axis, factor in enumerate(study.factors):
        key = f"factors[{axis}].design" if study.factors[1:] else "target.design_stress"
        if factor.design is None and not study.target.profile:
            raise ValueError(f"{key} is required, or a mission profile (target.profile) in its place")
        if factor.design is not None and study.target.profile:
            raise ValueError(f"The mission profile (target.profile) replaces {key}. Remove one of them")


def check_held(study: "Study") -> None:
    for axis, factor in enumerate(study.factors):
        other = next((point[axis] for point in study.use.conditions if point[axis] != factor.min), None)
        if factor.held and other is not None and axis not in study.known.axes:
            where = "a mission profile with" if study.target.profile else "its use condition of"
            raise ValueError(
                f"A test that holds {factor.name!r} at {setting(factor.min, factor.unit)} cannot estimate life at "
                f"{where} {setting(other, factor.unit)}. Hold it at the use condition, or give it a range, or "
                "take its effect as known"
            )


def check_goal(study: "Study") -> None:
    if study.criterion == "probability_rmse" and study.target.mission_time is None:
        raise ValueError("The error in failure probability needs a mission time: give target.mission_time")
    if study.criterion == "pass_chance" and study.target.required_life is None:
        raise ValueError("The chance of passing needs a requirement: give target.required_life")
    if study.constraints.budget and not (study.costs and study.costs.given):
        raise ValueError("A budget needs prices: give at least one cost above zero, or remove the budget")
    if study.pool_pilot and not study.pilot_layout:
        raise ValueError("Counting the pilot's units (pool_pilot) needs a pilot: add one, or leave them out")
    names = [plan.name for plan in study.plans if plan.name]
    if study.chosen and names.count(study.chosen) != 1:
        advice = suggest(study.chosen, names) if names else "List it by that name under 'plans'."
        problem = "is the name of several plans. Rename them." if study.chosen in names else f"is no plan. {advice}"
        raise ValueError(f"The chosen plan, {study.chosen!r:.60}, {problem}")


def check_uncertainty(study: "Study") -> None:
    if not study.uncertainty:
        return
    if study.criterion not in (None, *UNDER_UNCERTAINTY):
        raise ValueError(
            "With uncertain planning values the assumed life varies, so errors must be simulated on the log "
            f"scale: set criterion to log_rmse instead of {study.criterion}"
        )
    if study.uncertainty.sigma and study.model.fixed_sigma:
        label = DISTRIBUTIONS[study.model.distribution].label
        raise ValueError(f"The {label} distribution has no sigma to vary: remove that range, or choose Weibull")
    if len(study.uncertainty.slopes) not in (0, len(study.factors)):
        raise ValueError("The uncertainty's slopes need a range, or null, for each stress")
