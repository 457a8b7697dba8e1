import json
from pathlib import Path

import pytest

from altcore.errors import StudyError
from altcore.life.planning_values import model_from_life, model_from_probabilities

ADHESIVE = {
    "distribution": "weibull",
    "relation": "arrhenius",
    "sigma": 0.6,
    "unit": "C",
    "duration": 183,
    "first": (50, 0.001),
    "second": (120, 0.9),
}


def test_two_stresses_are_typed_either_way():
    form = ("weibull", ["arrhenius", "power"], 1 / 3, ["K", "V"])
    model = model_from_probabilities(*form, 600, ([300, 4], 0.02), ([360, 4], 0.9), ([300, 10], 0.6))
    assert model.coefficients == pytest.approx([0.149346, 0.2448687, -1.387666], abs=5e-6)
    again = model_from_life(*form, [300, 10], 600, 0.6, model.coefficients[1:])
    assert again.coefficients == pytest.approx(model.coefficients)
    with pytest.raises(StudyError, match="give 3 chances of failure, not 2"):
        model_from_probabilities(*form, 600, ([300, 4], 0.02), ([360, 4], 0.9))
    with pytest.raises(StudyError, match="move together"):
        model_from_probabilities(*form, 600, ([300, 4], 0.02), ([330, 4], 0.5), ([360, 4], 0.9))
    with pytest.raises(StudyError, match="gives 1 value, but the model has 2 stresses"):
        model_from_life(*form, [300, 10], 600, 0.6, 0.7)


def test_meeker_and_escobars_values_give_the_adhesive_bond_study():
    study = json.loads((Path(__file__).parents[1] / "reference/studies/adhesive_bond.json").read_text())
    model = model_from_probabilities(**ADHESIVE)
    assert model.coefficients == pytest.approx(study["model"]["coefficients"], rel=1e-6)
    assert model.sigma == study["model"]["sigma"]


@pytest.mark.parametrize("distribution", ["weibull", "lognormal", "loglogistic", "exponential"])
@pytest.mark.parametrize("relation", ["linear", "power", "sqrt", "reciprocal", "arrhenius", "eyring"])
def test_both_ways_give_back_what_was_typed(distribution, relation):
    model = model_from_probabilities(**ADHESIVE | {"distribution": distribution, "relation": relation, "sigma": 1})
    assert model.failure_chance(183, [50, 120], "C") == pytest.approx([0.001, 0.9])
    other = model_from_life(distribution, relation, 1, "C", 120, 183, 0.9, model.coefficients[1])
    assert other.coefficients == pytest.approx(model.coefficients)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"second": (120, 90)}, "write 90% as 0.9"),
        ({"second": (50, 0.9)}, "two different stresses"),
        ({"second": (120, 0.001)}, "are equal"),
        ({"second": (float("nan"), 0.9)}, "finite"),
        ({"relation": "quadratic"}, "has 3"),
        ({"unit": "kV"}, "needs a temperature"),
        ({"first": (-300, 0.001)}, "absolute zero"),
        ({"sigma": 0}, "above zero"),
        ({"duration": -1}, "duration is -1"),
        ({"distribution": "exponential"}, "has sigma 1"),
    ],
)
def test_errors_name_the_cause(change, message):
    with pytest.raises(StudyError, match=message):
        model_from_probabilities(**ADHESIVE | change)


@pytest.mark.parametrize(
    ("relation", "slope", "message"), [("arrhenius", -0.7, "energy"), ("power", 0, "exponent is 0")]
)
def test_a_slope_must_accelerate(relation, slope, message):
    with pytest.raises(StudyError, match=message):
        model_from_life("weibull", relation, 0.5, "C", 85, 1000, 0.5, slope)
