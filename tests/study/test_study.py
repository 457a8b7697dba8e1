import json

import pytest

from altcore import Plan, Study, StudyError, load_study
from altcore.study.schedule import calendar_time, scheduled
from benchmarks.common import REFERENCE, reference, study_path


@pytest.mark.parametrize("path", sorted((REFERENCE / "studies").iterdir()), ids=lambda path: path.stem)
def test_a_study_survives_json(path):
    study = load_study(path)
    assert Study.from_dict(json.loads(json.dumps(study.to_dict()))) == study


def test_defaults():
    values = json.loads(study_path("quadratic").read_text())
    lab = {"units": 50, "duration": 100, "min_stress": 0.2, "max_stress": 0.8}
    study = Study(format=1, model=values["model"], target={"design_stress": 0.05}, constraints=lab)
    assert (study.level_range, study.target.quantile, study.criterion, study.seed) == ((3, 6), 0.5, None, 0)
    assert (study.constraints.spacing, study.constraints.max_unusable) == (pytest.approx(0.03), 0.01)


def test_a_stress_given_twice_is_one_level():
    plan = Plan(stresses=[0.9, 0.2, 0.9], units=[1, 85, 14])
    assert (plan.stresses, plan.units) == ((0.2, 0.9), (85, 15))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"constraints": {"unit": 5}}, "Unknown key 'constraints.unit'. Did you mean 'units'?"),
        ({"constraints": {"units": True}}, "constraints.units must be a number"),
        ({"constraints": {"units": 10**7}}, "constraints.units is 10000000, but .* 20000"),
        ({"constraints": {"duration": -1}}, "constraints.duration is -1"),
        ({"constraints": {"duration": float("nan")}}, "constraints.duration is nan"),
        ({"constraints": {"min_stress": 0.95}}, "minimum test stress .* must be below"),
        ({"constraints": {"levels": [4, 2]}}, "fewest levels"),
        ({"constraints": {"budget": 5}}, "A budget needs prices"),
        ({"model": {"relation": "arrhenius"}}, "C, F or K"),
        ({"model": {"relation": "quadratic"}}, "3"),
        ({"model": {"distribution": "weibul"}}, "Did you mean 'weibull'"),
        ({"model": {"relation": "power"}, "target": {"design_stress": 0}}, "above"),
        ({"target": {"quantile": 10}}, "target.quantile is 10"),
        ({"criterion": "probability_rmse"}, "mission time"),
        ({"uncertainty": {"sigma": [0.4, 0.6]}, "criterion": "rmse"}, "log_rmse"),
        ({"plans": [{"stresses": [0.2, 0.9], "units": [5]}]}, "2 stresses and 1 unit"),
    ],
)
def test_a_bad_study_is_refused_with_its_cause(changes, message):
    with pytest.raises(StudyError, match=message):
        reference("linear", **changes)


def test_one_factor_is_the_one_stress_form():
    study = reference("adhesive_bond")
    factor = {"name": "Stress", "unit": "C", "relation": "ARRHENIUS", "design": 50, "min": 50, "max": 120}
    lab = study.constraints.model_dump(exclude={"min_stress", "max_stress"})
    model = study.model.model_dump(exclude={"relation"}) | {"distribution": "Weibull"}
    values = study.to_dict() | {"stress_unit": None, "target": {"quantile": 0.1}, "constraints": lab, "model": model}
    assert Study.from_dict(values | {"factors": [factor]}) == study
    assert study.constrained(max_stress=110).factors[0].max == 110


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"constraints": {"min_stress": 1}}, "'factors' replaces 'constraints.min_stress'"),
        ({"model": {"interactions": [["Voltage", "Heat"]], "coefficients": [0, 0, 0, 0]}}, "names 'Heat'"),
        ({"model": {"relations": ["power", "power"]}}, "different life-stress models"),
        ({"plans": [{"stresses": [300, 360], "units": [5, 5]}]}, "needs one for each stress"),
        ({"constraints": {"reads": 3, "read_times": [24]}}, "not both"),
        ({"constraints": {"reads": 30, "read_step": 24}}, "no room for 30 readouts"),
        ({"chosen": "split optimun"}, "Did you mean 'split optimum'"),
        ({"criterion": "pass_chance"}, "required_life"),
    ],
)
def test_a_bad_study_with_factors_is_refused_with_its_cause(changes, message):
    with pytest.raises(StudyError, match=message):
        reference("two_stress_30_units", **changes)


def test_the_labs_rules_fill_in_a_plans_schedule():
    lab = reference(
        "adhesive_bond", constraints={"chambers": 2, "read_times": [50, 100], "stop_fraction": 0.25}
    ).constraints
    plan = scheduled(lab, Plan(stresses=[120, 80, 100], units=[9, 20, 10]))
    assert (plan.durations, plan.duration, plan.stop_after) == ((183, 91.5, 91.5), 183, (5, 3, 3))
    assert plan.read_times == ((50, 100, 183), (50, 91.5), (50, 91.5))


def test_a_timetable_beats_longest_first():
    assert calendar_time((3, 3, 2, 2, 2), 2) == 6
