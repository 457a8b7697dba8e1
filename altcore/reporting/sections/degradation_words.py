"""A plan of degradation in plain words, and what it takes as known."""

import math

import numpy as np

from altcore.life.degradation import Degradation
from altcore.planning.degradation_plans import WRONG_EXPONENTS, exponent_error, life_with_exponent
from altcore.reporting.content import Fact, Value
from altcore.simulation.degradation import changes
from altcore.study.plan import Plan
from altcore.study.schedule import scheduled
from altcore.study.study import Study
from altcore.words import life_name, number, quantity


def property_name(drift: Degradation) -> str:
    return (drift.name if drift.name[1:2].isupper() else drift.name[:1].lower() + drift.name[1:]) or "property"


def level_changes(study: Study, plan: Plan) -> list[float]:
    """Of the median unit by each level's end, as shares of the change to the limit."""
    return changes(study, plan.points, np.array(scheduled(study.constraints, plan).durations)).tolist()


def way_to_limit(share: float) -> Value:
    return Value(share, f"{number(100 * share, 2)}%", True)


def expectation(study: Study, plan: Plan) -> str:
    """What follows 'Expect'."""
    drift = study.degradation
    assert drift is not None
    moves, most = "fall" if drift.limit < drift.start else "rise", float(drift.value(max(level_changes(study, plan))))
    span = f"from {number(drift.start)} to {quantity(most, drift.unit)}"
    return f"the {property_name(drift)} to {moves} {span} at the harshest level"


def largest_change(study: Study, plan: Plan) -> Fact:
    assert study.degradation is not None
    limit = quantity(study.degradation.limit, study.degradation.unit, 4)
    return Fact("Largest change", way_to_limit(max(level_changes(study, plan))), f"Of the way to the limit, {limit}")


def shape_margin(study: Study, plan: Plan) -> str | None:
    """'±0.04', if the test can check the power of time."""
    assert study.degradation is not None
    margin = 1.96 * exponent_error(study, plan)
    return f"±{number(margin, 2)}" if math.isfinite(margin) and margin < 2 * study.degradation.exponent else None


def exponent_known(study: Study, plan: Plan) -> str:
    assert study.degradation is not None
    exponent, margin = study.degradation.exponent, shape_margin(study, plan)
    lives = " or ".join(
        f"{quantity(life_with_exponent(study, plan, wrong), study.time_unit)} with {number(wrong)}"
        for wrong in (times * exponent for times in WRONG_EXPONENTS)
    )
    check = f"This test can check it, to {margin}." if margin else "This test cannot check it; the compromise plan can."
    return (
        f"These figures take the power of time as known, at {number(exponent)}. The same changes on test would mean a "
        f"{life_name(study.target.quantile)} not of {quantity(study.design_life, study.time_unit)}, but of {lives}. "
        f"{check}"
    )


def path_words(drift: Degradation) -> str:
    name, limit = property_name(drift), quantity(drift.limit, drift.unit, 6)
    noise = quantity(drift.noise, drift.unit, 4) if drift.scale == "linear" else number(drift.noise, 4)
    whose = "the median life" if drift.destructive else "each unit's own life"
    return (
        f"On a {drift.scale} scale the {name} moves from {quantity(drift.start, drift.unit, 6)} towards the limit of "
        f"{limit} in proportion to (t/T)^{number(drift.exponent, 4)}, where T is {whose}, with a noise of {noise}."
    )
