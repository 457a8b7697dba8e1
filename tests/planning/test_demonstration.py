import numpy as np
import pytest
from scipy import stats

from altcore.errors import InfeasibleError, StudyError
from altcore.planning.demonstration import demonstrate, missed
from altcore.planning.pass_chances import pass_chances
from altcore.study.study import Study
from altcore.study.uncertainty import Uncertainty
from benchmarks.common import reference


def weibull(shape, life, required, quantile, confidence, units, duration, energy=1.2):
    """Used at 60 °C, with a true life at the quantile of `life`."""
    intercept = np.log(life) - np.log(-np.log1p(-quantile)) / shape - energy * 11604.518 / 333.15
    model = {
        "distribution": "weibull",
        "relation": "arrhenius",
        "coefficients": [intercept, energy],
        "sigma": 1 / shape,
    }
    return Study(
        format=1,
        stress_unit="C",
        time_unit="h",
        model=model,
        target={"design_stress": 60, "quantile": quantile, "required_life": required, "confidence": confidence},
        constraints={"units": units, "duration": duration, "min_stress": 70, "max_stress": 100},
    )


def test_the_time_for_three_units_is_minitabs():
    test = demonstrate(weibull(1.3, 4000, 1000, 1 - np.exp(-1), 0.95, 3, 2000), 60, vary="duration")
    assert (test.duration, test.pass_chance) == pytest.approx((998.906, 0.6101), rel=1e-4)


def test_units_and_time_are_reliasofts():
    study = weibull(1.5, 300, 100, 0.1, 0.95, 20, 48)
    assert demonstrate(study, 60).units == 86
    assert demonstrate(study, 60, vary="duration").duration == pytest.approx(126.434, rel=1e-5)


def test_an_accelerated_test_and_what_its_pass_is_worth():
    test = demonstrate(weibull(2, 2 * 87_600, 87_600, 0.1, 0.9, 30, 1000))
    assert (test.stress, test.units, test.duration, test.cautions) == (100, 22, 1000, ())
    assert (test.acceleration_factor, test.pass_chance) == pytest.approx((88.2957, 0.555035), rel=1e-5)
    assert test.doubts[2].shown_life == pytest.approx(41_982, abs=1)  # At 1.0 eV.
    assert test.doubts[-1].shown_life == min(doubt.shown_life for doubt in test.doubts)


@pytest.mark.parametrize("distribution", ["weibull", "lognormal", "loglogistic"])
@pytest.mark.parametrize("failures", [0, 3])
def test_the_units_are_the_fewest_that_keep_the_confidence(distribution, failures):
    study = reference("two_stress_30_units", model={"distribution": distribution})
    study = study.replace(target=study.target.replace(required_life=study.design_life)).constrained(duration=60)
    test = demonstrate(study, failures=failures)
    chance = study.model.failure_chance(60, study.corners[-1], study.factors)
    assert test.stress == tuple(study.corners[-1])
    assert stats.binom.cdf(failures, test.units, chance) == pytest.approx(test.pass_chance)
    assert test.pass_chance <= 0.1 < stats.binom.cdf(failures, test.units - 1, chance)


def test_the_default_stress_keeps_to_the_constraints():
    study = reference("motor_requirement")
    assert demonstrate(study.constrained(allowed_stresses=[150, 200, 175])).stress == 200
    stress = demonstrate(study.constrained(min_median_life=2000)).stress
    assert 2000 <= np.exp(study.model.log_life(stress, "C", 0.5)) < 2020


def test_a_test_that_overshoots_says_when_to_stop():
    assert [caution.kind for caution in demonstrate(reference("motor_requirement")).cautions] == ["longer_than_needed"]


def test_what_cannot_be_shown_is_refused_or_said():
    study = reference("motor_requirement")
    assert missed(study) is None
    assert "no test will demonstrate" in missed(study.replace(target=study.target.replace(required_life=30_000)))
    with pytest.raises(StudyError, match="required_life"):
        demonstrate(reference("linear"))
    with pytest.raises(StudyError, match="one for each stress"):
        demonstrate(study, [200, 5])
    with pytest.raises(InfeasibleError, match="cannot be failed"):
        demonstrate(study, failures=40, vary="duration")
    with pytest.raises(InfeasibleError, match="billion"):
        demonstrate(study.constrained(duration=0.001))


def test_the_curve_passes_through_the_confidence_and_the_independent_figure():
    study = reference("motor_requirement")
    found = pass_chances(study, study.plans[0], Uncertainty(slope=(0.6, 1.0)))
    at = dict(zip(found.lives, found.chances, strict=True))
    assert (at[15_000], at[study.design_life]) == pytest.approx((0.1, 0.806), abs=0.015)
    assert np.diff(found.chances).min() > -0.005
    # Life at use is log-linear in the slope, which pivots at 220 °C.
    enough = 0.837939 + np.log(15_000 / study.design_life) / (11604.518 * (1 / 403.15 - 1 / 493.15))
    honest = found.over_uncertainty
    assert honest.requirement_met == pytest.approx((1 - enough) / 0.4, abs=0.01)
    assert honest.pass_chance < 0.7
    assert honest.false_pass < 0.1 * (1 - honest.requirement_met)


def test_the_default_stress_is_the_harshest_that_the_search_would_allow():
    study = reference("motor_requirement")
    assert demonstrate(study.constrained(stress_step=7)).stress == 217
    with pytest.raises(InfeasibleError, match="least .min_median_life"):
        demonstrate(study.constrained(min_median_life=1e9))
    two = reference("two_stress_30_units", target={"required_life": 100})
    rising = two.replace(model=two.model.replace(coefficients=[*two.model.coefficients[:2], 0.5]))
    assert demonstrate(rising).stress == (two.factors[0].max, two.factors[1].min)
