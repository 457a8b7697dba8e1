import numpy as np
import pytest
from scipy import stats

from altcore import Plan, Truth, Uncertainty, evaluate, fit, pilot_uncertainty, read_pilot, robust_plan, try_truths
from altcore.pilot.examples import EXAMPLES
from altcore.planning.robust import under_uncertainty
from altcore.planning.truths import plausible_truths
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


def test_the_robust_plan_for_typed_ranges():
    assert_robust(robust_plan(small(), Uncertainty(slope=[-22, -17])))


def test_a_relation_that_the_pilot_rules_out_is_no_plausible_truth():
    fits, plan = fit(read_pilot(EXAMPLES["linear"].data())), Plan(stresses=[0.2, 0.9], units=[86, 14])
    without, given = ({truth.model.relation for truth in plausible_truths(small(), plan, f)} for f in (None, fits))
    assert without - given == {"power"}
