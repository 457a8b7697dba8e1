import json

import pytest

from altcore import Plan, Study, StudyError, load_study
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
        ({"constraints": {"min_stress": 0.95}}, "lowest stress .* must be below"),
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
