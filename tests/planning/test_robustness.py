import numpy as np
import pytest
from scipy import stats

from altcore import (
    Plan,
    Truth,
    Uncertainty,
    evaluate,
    fit,
    optimise,
    pilot_uncertainty,
    read_pilot,
    robust_plan,
    try_truths,
)
from altcore.monitor import Monitor
from altcore.pilot.examples import EXAMPLES
from altcore.planning.doubts import try_doubts
from altcore.planning.drivers import drivers
from altcore.planning.nearby import with_middle_level
from altcore.planning.robust import under_uncertainty
from altcore.planning.truths import plausible_truths
from altcore.reporting.content import Chart, Text
from altcore.reporting.sections import robustness as sections
from altcore.simulation.truth import draw_truths
from benchmarks.common import reference
from tests.studies import motor_project, small


def test_the_chance_of_detecting_curvature_is_that_of_the_noncentral_f():
    study = reference("linear", model={"distribution": "lognormal"}, constraints={"duration": 1e12})
    bent = study.model.replace(relation="quadratic", coefficients=[12.54, -19.48, 2])
    plans = [Plan(stresses=[0.1, 0.5, 0.9], units=[40, 20, 40]), Plan(stresses=[0.1, 0.9], units=[50, 50])]
    truths = [Truth(name="straight", model=study.model), Truth(name="bent", model=bent)]
    straight, curved = try_truths(study, plans, truths).trials
    critical = 97 * np.expm1(stats.chi2.isf(0.05, 1) / 100)
    noncentrality = (2 * 0.4**2 / study.model.sigma) ** 2 / (1 / 20 + 1 / 80)
    assert straight.detection == (pytest.approx(stats.f.sf(critical, 1, 97), abs=0.01), None)
    assert curved.detection == (pytest.approx(stats.ncf.sf(critical, 1, 97, noncentrality), abs=0.02), None)
    assert curved.plans[1].log_bias == pytest.approx(-2 * (0.05 - 0.1) * (0.05 - 0.9), abs=0.002)


def test_truths_are_drawn_by_weight_and_covariance():
    project = motor_project()
    fits = project.evidence.fits
    study = under_uncertainty(project.study, pilot_uncertainty(project.study, fits))
    drawn = draw_truths(study, np.random.default_rng(1), 200_000).location([130])
    terms = [fit.model.curve.terms(130, "C").ravel() for fit in fits.models]
    means = np.array([row @ fit.model.coefficients for row, fit in zip(terms, fits.models, strict=True)])
    variances = [row @ fit.covariance[:-1, :-1] @ row for row, fit in zip(terms, fits.models, strict=True)]
    weights = np.array([fit.weight for fit in fits.models])
    assert drawn.mean() == pytest.approx(weights @ means, abs=0.01)
    assert drawn.var() == pytest.approx(weights @ (variances + (means - weights @ means) ** 2), rel=0.03)


def test_ranges_of_no_width_change_nothing():
    study, plans = small().replace(criterion="log_rmse"), [Plan(stresses=[0.2, 0.9], units=[86, 14])]
    narrow = under_uncertainty(study, Uncertainty(sigma=[study.model.sigma] * 2))
    assert evaluate(narrow, plans)[0].log_rmse == pytest.approx(evaluate(study, plans)[0].log_rmse, rel=0.01)


def assert_robust(result):
    (point, robust), right = result.if_uncertain, result.if_right
    assert robust.unusable <= 0.01
    assert robust.log_rmse < point.log_rmse or point.unusable > 0.01
    assert right[1].log_rmse > right[0].log_rmse


def test_the_robust_plan_wins_under_the_pilots_uncertainty_and_loses_without_it():
    assert_robust(motor_project().results["robust"].value)


@pytest.mark.usefixtures("short_searches")
def test_the_robust_plan_for_typed_ranges():
    result = robust_plan(small(), Uncertainty(slope=[-22, -17]))
    assert_robust(result)
    assert [part.name for part in result.drivers.parts if part.drives] == ["Coefficient of S from -22 to -19.5"]


def test_the_motors_robust_gain_is_traced_to_the_quadratic_fits():
    project = motor_project()
    result = project.results["robust"].value
    assert {part.name for part in result.drivers.parts if part.drives} == {"Weibull quadratic", "Lognormal quadratic"}
    text = " ".join(block.text for block in sections.robust(project.study, result) if isinstance(block, Text))
    for phrase in (
        'wholly from "Weibull quadratic" and "Lognormal quadratic"',
        "understates life",
        "raises twofold over",
    ):
        assert phrase in text


def test_without_the_quadratic_fits_the_motors_robust_plan_is_worse():
    project = motor_project()
    study = under_uncertainty(project.study, pilot_uncertainty(project.study, project.evidence.fits))
    plans = [Plan(stresses=[165, 220], units=[28, 12]), Plan(stresses=[157, 161, 183], units=[17, 8, 15])]
    # The figures are version 1.0.0's for these plans, from a criterion that counts the overestimates.
    scored = evaluate(study, plans)
    assert [plan.overstated for plan in scored] == pytest.approx([0.006, 0.0275], abs=0.002)
    rest = drivers(study, scored, Monitor()).rest
    assert [plan.log_rmse for plan in rest.plans] == pytest.approx([0.232, 0.341], abs=0.005)


@pytest.mark.parametrize("criterion", [None, "rmse"])
@pytest.mark.slow
def test_next_to_no_uncertainty_gives_next_to_no_gain(criterion):
    study = reference("erratic_rmse").replace(criterion=criterion)
    result = robust_plan(study, Uncertainty(slope=[0.7263, 0.7265]), optimise(study).recommended.named("Recommended"))
    assert abs(result.recommended.excess) < 0.01
    assert "gains next to nothing" in sections.robust(study, result)[0].text


def test_an_interaction_is_tried_and_takes_a_fourth_level_to_see():
    study = reference("two_stress_30_units")
    plans = [study.plans[0], with_middle_level(study, study.plans[0])]
    planned, *_, half, twice = try_truths(study, plans).trials
    for trial, times in ((half, 0.5), (twice, 2)):
        assert trial.truth.model.interactions == (("Temperature", "Voltage"),)
        assert trial.life == pytest.approx(times * study.design_life)
        # The three levels see the very same lives, so only the true life moves.
        assert trial.ranges[0].middle == pytest.approx(planned.ranges[0].middle - np.log(times), abs=1e-4)
        assert trial.detection[0] is None
        assert trial.detection[1] > 2 * planned.detection[1]


@pytest.mark.usefixtures("short_searches")
def test_without_uncertainty_the_doubts_are_the_wrong_models_alone():
    result = try_doubts(small())
    assert result.robust is None
    [chart] = [block for block in sections.doubts(small(), result) if isinstance(block, Chart)]
    assert len(chart.y.ticks) == len(result.trials) > 3


def test_a_relation_that_the_pilot_rules_out_is_no_plausible_truth():
    fits, plan = fit(read_pilot(EXAMPLES["linear"].data())), Plan(stresses=[0.2, 0.9], units=[86, 14])
    without, given = ({truth.model.relation for truth in plausible_truths(small(), plan, f)} for f in (None, fits))
    assert without - given == {"power"}
