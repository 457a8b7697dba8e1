"""Scatter that changes with stress: the fit, its intervals and cautions, and its way through a study."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, stats

from altcore import PilotError, StudyError, analyse_results, fit, life_interval, render_results
from altcore.cli.main import main
from altcore.inference.rehearsal import simulated_results
from altcore.life.stresses import Dimension
from altcore.pilot.cautions import cautions
from altcore.pilot.changing_profile import profile_of
from altcore.pilot.data import Pilot
from altcore.pilot.fitted import without_error
from altcore.pilot.scatter_cautions import turning_back
from altcore.planning.truths import pilot_uncertainty
from altcore.reporting.sections.model import ModelView
from altcore.saved_work.document import Document
from altcore.saved_work.draft import Draft
from altcore.saved_work.edits import with_source
from altcore.saved_work.pilot_file import PilotFile
from altcore.saved_work.populations import trying_changing_scatter, with_changing_scatter, with_typed_trend
from altcore.saved_work.project import Project
from altcore.saved_work.study_file import load_project, study_file
from benchmarks.common import reference
from tests.work import click, edited, fill, project_of, visit, words

PANEL = reference("varying_sigma")
MPA = (Dimension(unit="MPa"),)


def drawn(seed=0, each=20, trend=-3.5, reads=None):
    """Lognormal, with sigma 0.4 at 300 MPa, and suspended at 5,000."""
    stress = np.repeat([270.0, 300, 340, 380], each)
    x = np.log(stress / 300)
    life = np.exp(7 - 12 * x + 0.4 * np.exp(trend * x) * np.random.default_rng(seed).standard_normal(x.size))
    lower, upper = np.minimum(life, 5000), np.where(life < 5000, life, np.inf)
    if reads is not None:
        place = np.searchsorted(reads, life)
        lower, upper = np.append(0, reads)[place], np.append(reads, np.inf)[place]
    return Pilot(stress, lower, upper, np.ones(x.size, dtype=int), np.arange(x.size), MPA, "h")


def changing(pilot, distribution="lognormal", relation="power", **more):
    fits = fit(pilot, [distribution], [relation], varying_sigma=True, **more)
    return next(one for one in fits.models if one.model.sigma_coefficients)


def by_scipy(pilot, a, b, c0, c1):
    x = np.log(pilot.stress / 300)
    law, exact = stats.lognorm(np.exp(c0 + c1 * x), scale=np.exp(a + b * x)), pilot.lower == pilot.upper
    return np.log(np.where(exact, law.pdf(pilot.lower), law.sf(pilot.lower) - law.sf(pilot.upper)) + 1e-300).sum()


def as_csv(pilot, time="Hours"):
    rows = zip(pilot.stress, pilot.lower, np.where(pilot.failed, "F", "S"), strict=True)
    return "\n".join([f"Stress (MPa),{time},Status", *(",".join(map(str, row)) for row in rows)]).encode()


def as_file(pilot):
    return Document(pilot=PilotFile.of("panel.csv", as_csv(pilot)), entries={"target.design_stress": 250})


def test_the_laminate_panel_meets_its_published_fit(data_folder, capsys):
    flags = "--varying-sigma --distribution lognormal --relation power --design-stress 250 --quantile 0.1 --json"
    assert main(["fit", str(data_folder / "laminate_panel.csv"), *flags.split()]) == 0
    ours, plain = json.loads(capsys.readouterr().out)["models"]
    assert "sigma" not in ours
    assert "sigma_coefficients" not in plain
    values = [*ours["coefficients"], *ours["sigma_coefficients"], ours["log_likelihood"], plain["log_likelihood"]]
    assert values == pytest.approx([97.387437, -15.708150, 7.890202, -1.488486, -895.199061, -898.303128], abs=2e-5)
    assert ours["aic"] == pytest.approx(8 + 2 * 895.199061)
    life = ours["design_life"]
    assert life["calibrated_lower"] < life["estimate"] == pytest.approx(16_860.1, abs=0.1)


def test_units_with_a_stress_each_meet_their_published_fit(data_folder):
    rows = np.loadtxt(data_folder / "superalloy.txt", str, skiprows=1)
    time, failed = rows[:, 0].astype(float), rows[:, 1] == "Failure"
    pilot = Pilot(rows[:, 4].astype(float), time, np.where(failed, time, np.inf), np.ones(26, int), np.arange(26))
    found = changing(pilot, "weibull", "quadratic")
    assert found.log_likelihood == pytest.approx(-92.580896, abs=1e-4)
    usual, calibrated = (life_interval(pilot, found, 4.4, 0.1, calibrated=how) for how in (False, True))
    assert 0 < calibrated.lower < usual.lower < usual.upper < calibrated.upper < math.inf


@pytest.mark.parametrize("reads", [None, np.geomspace(30, 5000, 12)])
def test_the_fit_its_errors_and_its_profile_agree_with_a_general_optimiser(reads):
    pilot, z, use = drawn(reads=reads), stats.norm.ppf(0.1), math.log(250 / 300)
    found = changing(pilot)

    def loss(values, life=None):
        life, b, c0, c1 = values if life is None else (life, *values)
        return -by_scipy(pilot, life - b * use - z * math.exp(c0 + c1 * use), b, c0, c1)

    best = optimize.minimize(loss, [8, -12, -1, -3])
    wald = found.life(250, 0.1)
    assert (found.log_likelihood, math.log(wald.estimate)) == pytest.approx((-best.fun, best.x[0]), abs=1e-3)
    steps = 1e-3 * np.eye(4)
    corners = [(1, 1, 1), (1, -1, -1), (-1, 1, -1), (-1, -1, 1)]
    second = [[sum(s * loss(best.x + p * i + q * j) for p, q, s in corners) / 4e-6 for i in steps] for j in steps]
    error = math.log(wald.upper / wald.estimate) / 1.959964
    assert error == pytest.approx(math.sqrt(np.linalg.inv(second)[0, 0]), rel=2e-3)
    assert profile_of(pilot, found.model, 250, 0.1).covariance_root @ profile_of(
        pilot, found.model, 250, 0.1
    ).covariance_root.T == pytest.approx(found.covariance, rel=1e-4)
    for bound in life_interval(pilot, found, 250, 0.1, calibrated=False)[1:]:
        held = optimize.minimize(loss, best.x[1:], args=(math.log(bound),))
        assert 2 * (held.fun - best.fun) == pytest.approx(3.8415, abs=2e-3)


def test_the_calculator_uses_the_sigma_of_each_stress():
    found = changing(drawn())
    for asked in (found, without_error(found.model, MPA)):
        laws = [
            stats.lognorm(found.model.sigma_at(one, MPA), scale=np.exp(found.model.location(one, MPA)))
            for one in ([250], [380])
        ]
        assert asked.mean_life(250).estimate == pytest.approx(laws[0].mean())
        assert asked.reliability(250, 4000).estimate == pytest.approx(laws[0].sf(4000))
        assert asked.hazard(380, 70).estimate == pytest.approx(laws[1].pdf(70) / laws[1].sf(70))
    weibull = changing(drawn(), "weibull")
    medians = [weibull.life(one, 0.5).estimate for one in (250, 380)]
    assert weibull.acceleration(380, 250).estimate == pytest.approx(medians[0] / medians[1])


def test_a_known_slope_is_held_and_what_cannot_combine_is_refused():
    pilot = drawn()
    held = changing(pilot, known={"slope": -11})
    assert (held.model.coefficients[1], held.parameters) == (-11, 3)
    assert life_interval(pilot, held, 250, 0.1).estimate == pytest.approx(held.life(250, 0.1).estimate)
    with pytest.raises(StudyError, match="known shape"):
        changing(pilot, known={"sigma": 0.4})
    with pytest.raises(StudyError, match="groups"):
        changing(replace(pilot, group=np.resize(["A", "B"], 80)))
    with pytest.raises(StudyError, match="mission profile"):
        held.life([{"stress": 250, "share": 1}, {"stress": 260, "share": 1}], 0.1)
    [skipped] = fit(pilot.at(np.r_[20:30, 70]), ["lognormal"], ["power"], varying_sigma=True).skipped
    assert "changing scatter" in skipped.label
    assert "two levels" in skipped.reason


def test_a_b_life_that_turns_back_is_found_where_theory_puts_it():
    model = PANEL.model.replace(sigma_coefficients=(28.0, -5.0))
    turn = math.exp((28 - math.log(15.70815 / 5 / 1.28155)) / 5)
    [caution] = turning_back(model, MPA, 200, np.array([260, 380]), 0.1)
    assert f"from 200 MPa to {turn:.0f} MPa" in caution.text
    assert not turning_back(PANEL.model, MPA, 250, np.array([260, 380]), 0.1)


def test_a_second_mode_is_suspected_where_it_is_the_truth_and_not_otherwise():
    rng, base = np.random.default_rng(1), drawn(each=60)
    x = np.log(base.stress / 300)
    life = np.exp(np.minimum(7 - 16 * x + 0.15 * rng.standard_normal(240), 7 - 6 * x + 0.9 * rng.standard_normal(240)))
    for pilot, suspected in ((replace(base, lower=life, upper=life), True), (drawn(each=150), False)):
        fits = fit(pilot, ["lognormal"], ["power"], varying_sigma=True)
        kinds = [one.kind for one in cautions(pilot, fits, fits.models[0].model, 250, 0.1)]
        assert ("second_mode" in kinds) == suspected


def test_once_chosen_it_is_planned_with_saved_edited_and_no_rival():
    document = edited(as_file(drawn()), {"form": "lognormal power"}, with_changing_scatter)
    project = project_of(document)
    model = project.study.model
    assert model.close_to(changing(drawn()).model)
    assert "unequal_shapes" not in [one.kind for one in ModelView.of_project(project).cautions()]
    assert "ln σ = " in str(ModelView.of_project(project).everything(None))
    again = load_project(study_file(project.document))
    assert (again.study, again.draft.fitted) == (project.study, True)

    typed = edited(document, lambda one: with_source(one, "coefficients"))
    assert Draft(typed).model() == model
    one_sigma = Draft(edited(typed, lambda one: with_typed_trend(one, False))).model()
    assert one_sigma.sigma == pytest.approx(model.sigma_at([250], MPA), rel=1e-5)
    pivot, steeper = Draft(typed)["typed.pivot"][:1], Draft(edited(typed, {"typed.c1": -5})).model()
    assert steeper.sigma_coefficients[1] == -5
    assert steeper.sigma_at(pivot, MPA) == pytest.approx(model.sigma_at(pivot, MPA))
    assert Draft(edited(typed, {"typed.c0": 5.5}, {"typed.c1": -1})).model().sigma_coefficients == (5.5, -1)
    assert Draft(edited(typed, {"stress_unit": "GPa"}))["typed.c1"] is None

    plain = project_of(edited(document, {"form": "lognormal power"}))
    untried = project_of(edited(document, lambda one: trying_changing_scatter(one, False)))
    assert untried.study == plain.study
    assert pilot_uncertainty(plain.study, plain.fits).close_to(pilot_uncertainty(plain.study, untried.fits))
    with pytest.raises(PilotError, match="as it was"):
        with_changing_scatter(as_file(drawn().at(np.r_[20:30, 70])))


def test_the_page_offers_it_only_where_the_shapes_differ(work):
    label = "Let the scatter change with stress"
    fill(work, as_file(drawn(trend=0)))
    assert label not in [one.label for one in visit(work, "Model").button]
    fill(work, as_file(drawn()))
    app = click(visit(work, "Model"), label)
    assert "with changing scatter model" in words(app)
    assert label not in [one.label for one in app.button]
    assert not click(app, "Edit this model's values").error
    assert work.draft.study().model.sigma_coefficients


def test_results_are_judged_by_it(tmp_path):
    study = PANEL.replace(target=PANEL.target.replace(required_life=3000))
    data = simulated_results(study, study.plans[0], np.random.default_rng(2))
    results = analyse_results(study, data)
    assert results.model.close_to(changing(data).model)
    assert (results.verdict, results.planning_values_stand) == ("shown", True)
    (path := tmp_path / "results.csv").write_bytes(as_csv(data, "Kilocycles"))
    assert b"Sigma in use" in render_results(Project(study), path, "html")
    steady = study.replace(model=study.model.replace(sigma_coefficients=(-18.0, 3.0)))
    assert not analyse_results(steady, data).planning_values_stand
    with pytest.raises(StudyError, match="not worked out"):
        analyse_results(study, data, extend=20_000)
