from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from altcore.caution import Caution
from altcore.errors import PilotError, StudyError
from altcore.inference.findings import Findings
from altcore.inference.forecast import Future
from altcore.inference.intervals import life_interval
from altcore.inference.layout import layout
from altcore.inference.matching import joined
from altcore.inference.rehearsal import simulated_results
from altcore.life.stresses import Dimension
from altcore.planning.addition import scan
from altcore.planning.results import analyse_results
from altcore.study.plan import Plan
from benchmarks.common import reference
from tests.pilot.pilots import censored, example

STUDY, MOTORS = reference("motor_requirement"), example("motors")
TWO = reference("two_stress_30_units")


def requiring(life, study=STUDY):
    return study.replace(target=study.target.replace(required_life=life), criterion=None)


def run(study=STUDY, plan=STUDY.plans[0], seed=1, **changes):
    return simulated_results(study, plan.replace(**changes), np.random.default_rng(seed))


def kinds(results):
    return {caution.kind for caution in results.cautions}


@pytest.mark.parametrize(
    ("required", "verdict"), [(10_000, "shown"), (20_000, "not yet shown"), (40_000, "contradicted"), (None, None)]
)
def test_the_verdict_follows_the_calibrated_bounds(required, verdict):
    results = analyse_results(requiring(required), MOTORS)
    assert (results.verdict, results.passed) == (verdict, verdict and verdict == "shown")
    assert [*results.life.to_dict().values()] == pytest.approx([*life_interval(MOTORS, STUDY.model, 130, 0.1)])
    assert results.life.lower < results.lower_bound < 16_000 < results.life.estimate
    assert ("several_looks" in kinds(results)) == bool(required)


def test_results_in_other_units_are_converted_or_refused():
    other = replace(
        MOTORS,
        stress=MOTORS.stress * 1.8 + 32,
        lower=MOTORS.lower / 24,
        upper=MOTORS.upper / 24,
        dimensions=(Dimension(unit="F"),),
        time_unit="days",
    )
    converted, plain = analyse_results(STUDY, other), analyse_results(STUDY, MOTORS)
    assert (converted.life, converted.levels, len(converted.notes)) == (plain.life, plain.levels, 2)
    with pytest.raises(PilotError, match="cannot be converted to the study's °C"):
        analyse_results(STUDY, replace(MOTORS, dimensions=(Dimension(unit="V"),)))
    with pytest.raises(PilotError, match="cycles"):
        analyse_results(STUDY, replace(MOTORS, time_unit="cycles"))
    with pytest.raises(PilotError, match="far from the study's"):
        analyse_results(STUDY, replace(MOTORS, stress=MOTORS.stress + 273, dimensions=(Dimension(),)))
    with pytest.raises(PilotError, match="The study has 2 stresses"):
        analyse_results(TWO, MOTORS)


def test_two_stresses_are_matched_in_any_order():
    data = run(TWO, TWO.plans[0])
    dimensions = tuple(Dimension(name=name, unit=one.unit) for name, one in zip("ab", TWO.factors[::-1], strict=True))
    swapped = replace(data, stress=data.stress[:, ::-1], dimensions=dimensions)
    assert analyse_results(TWO, swapped).life == analyse_results(TWO, data).life


def test_the_band_is_binomial():
    for level in analyse_results(STUDY, MOTORS).levels:
        chance = STUDY.model.failure_chance(level.time, level.stress, "C")
        assert (level.fewest, level.most) == stats.binom.interval(0.95, 10, chance)
        assert level.expected == pytest.approx(10 * chance)


@pytest.mark.parametrize("watching", [{}, {"stop_after": (10, 6)}, {"read_times": ((500, 2000, 4000),) * 2}])
def test_right_planning_values_are_seldom_refuted_and_wrong_ones_are(watching):
    def refuted(truth, tests):
        return np.mean([not Findings(STUDY, run(truth, seed=seed, **watching)).planning_values_stand for seed in tests])

    assert refuted(STUDY, range(100)) <= 0.07
    assert refuted(STUDY.replace(model=STUDY.model.replace(coefficients=[-13.9, 0.837939])), range(10)) >= 0.9


def test_running_on_counts_only_what_is_still_to_come():
    results = analyse_results(requiring(17_000), MOTORS, extend=16_000)
    alive, model = ~MOTORS.failed, results.model
    now, then = (model.failure_chance(time, MOTORS.stress[alive], "C") for time in (MOTORS.lower[alive], 16_000))
    assert results.extended.expected_failures == pytest.approx(MOTORS.count[alive] @ ((then - now) / (1 - now)))
    assert results.extended.precision < results.present.precision
    assert results.present.pass_chance == 0 < 0.4 < results.extended.pass_chance < 0.95
    with pytest.raises(StudyError, match="whole time on test"):
        analyse_results(STUDY, MOTORS, extend=100)


def test_what_lognormal_data_leave_open_is_students_t():
    study = STUDY.replace(
        model=STUDY.model.replace(distribution="lognormal"), target=STUDY.target.replace(quantile=0.5)
    )
    findings = Findings(study, run(study, STUDY.plans[1], duration=1e6))
    assert Future(findings).forecast()[0].log_rmse == pytest.approx(findings.profile.error * np.sqrt(12 / 8), rel=0.03)


def test_before_any_failure_running_on_gives_what_the_plan_promised():
    results = analyse_results(STUDY, run(duration=1), extend=8064)
    assert (results.life, results.lower_bound, results.passed, results.present.precision) == (None, None, False, None)
    assert "too_few_failures" in kinds(results)
    assert results.extended.log_rmse == pytest.approx(0.1741, rel=0.03)
    assert results.extended.pass_chance == pytest.approx(0.806, abs=0.02)


def test_units_that_are_read_run_on_to_be_read():
    study = reference("adhesive_bond_schedules")
    plan = study.plans[0]
    early = censored(np.array(plan.stresses), [np.inf] * plan.levels, 1e-3, np.array(plan.units), study.stress_unit)
    future = Future(Findings(study, replace(early, time_unit=study.time_unit)), study.constraints.duration, plan)
    assert future.forecast()[0].log_rmse == pytest.approx(0.4871, rel=0.04)


def test_new_units_go_to_the_better_of_two_valleys():
    stresses, errors = scan(Future(Findings(STUDY, MOTORS)), 20)
    found = np.interp([150, 157.17, 170, 190, 220], stresses[:, 0], errors)
    assert found == pytest.approx([0.186839, 0.173027, 0.198136, 0.236666, 0.213441], rel=1e-3)
    added = analyse_results(STUDY, MOTORS, add=20).added
    assert added.total_units == 20
    assert 155 < added.stresses[np.argmax(added.units)] < 165
    assert added.asymptotic_se < 0.173027 * 1.001
    assert added.log_rmse == pytest.approx(0.173027, rel=0.1)


def test_a_pooled_pilot_counts_once():
    study, data = STUDY.replace(pool_pilot=True, pilot_layout=layout(MOTORS)), run()
    pooled = analyse_results(study, data, pilot=MOTORS)
    assert (pooled.units, pooled.pooled_units) == (40, 40)
    assert pooled.life == analyse_results(STUDY, joined(data, MOTORS)).life
    assert not kinds(pooled) & {"pilot_differs", "pilot_not_pooled"}
    for pilot in (MOTORS, None):
        alone = analyse_results(study, MOTORS, pilot=pilot)
        assert (alone.pooled_units, "pilot_not_pooled" in kinds(alone)) == (0, True)
    weaker = replace(data, lower=data.lower / 2, upper=data.upper / 2)
    assert "pilot_differs" in kinds(analyse_results(study, weaker, pilot=MOTORS))


def test_the_pilots_doubts_stand_until_the_results_can_check_the_model():
    doubt = [Caution(kind="lack_of_fit", text="It bends.")]
    for data, stands in ((run(duration=1), True), (run(), True), (MOTORS, False)):
        assert ("lack_of_fit" in kinds(Findings(STUDY, data, earlier=doubt))) == stands


def test_a_file_that_is_not_the_chosen_plan_is_remarked_on():
    study = STUDY.replace(chosen="40 units")
    assert "not_as_planned" in kinds(analyse_results(study, MOTORS))
    assert "not_as_planned" not in kinds(analyse_results(study, run()))


def test_time_that_a_level_cannot_have_had_is_remarked_on():
    one_oven = STUDY.constrained(chambers=1).replace(chosen="40 units")
    assert "out_of_turn" in kinds(analyse_results(one_oven, run(duration=300)))
    assert "out_of_turn" not in kinds(analyse_results(one_oven, run(one_oven)))
    short = STUDY.replace(plans=[STUDY.plans[0].replace(durations=(8064, 200))], chosen="40 units")
    assert "beyond_planned_end" in kinds(analyse_results(short, run(duration=300)))


def test_a_held_stress_changes_nothing():
    heat = {"name": "Heat", "unit": "C", "relation": "arrhenius", "design": 130, "min": 150, "max": 220}
    volts = {"name": "Volts", "unit": "V", "relation": "power", "design": 5, "min": 5, "max": 5}
    model = {"distribution": "weibull", "coefficients": [-13.353003 + np.log(5), 0.837939, -1], "sigma": 0.325444}
    study = STUDY.replace(factors=[heat, volts], model=model, plans=[Plan(stresses=[[160, 5]], units=[1])])
    held, plain = (analyse_results(one, MOTORS, extend=12_000) for one in (study, STUDY))
    assert held.life.to_dict() == pytest.approx(plain.life.to_dict(), rel=1e-4)
    assert held.extended.log_rmse == pytest.approx(plain.extended.log_rmse, rel=0.03)


def test_a_level_that_waits_for_its_chamber_is_not_missed():
    study = STUDY.constrained(chambers=1).replace(chosen="40 units")
    early = simulated_results(study, study.plans[0], np.random.default_rng(1), 0.4)
    assert len(np.unique(early.stress)) == 1
    assert not kinds(analyse_results(study, early)) & {"out_of_turn", "not_as_planned"}
