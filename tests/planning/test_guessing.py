"""A plan must measure the life, and not merely land on the planning values."""

import pytest

from altcore import Plan, evaluate, optimise
from altcore.planning.what_if import what_if
from altcore.reporting.sections.cautions import plan_cautions
from benchmarks.common import reference
from benchmarks.general import general

AIMED = Plan(
    stresses=[46.84, 48.84, 85],
    units=[1, 23, 16],
    durations=[2000, 1890.5, 2000],
    read_times=[[420, 2000], [1890, 1890.5], [130, 2000]],
)
SOUND = Plan(stresses=[49, 85], units=[29, 11], durations=[2000, 1030], read_times=[[530, 2000], [130, 1030]])
KINDS = {
    "as stated": {},
    "rmse": {"criterion": "rmse"},
    "unreliability": {"criterion": "probability_rmse", "target": {"mission_time": 5000}},
    "chance of passing": {"criterion": "pass_chance", "target": {"required_life": 5000}},
    "nearly certain": {"uncertainty": {"sigma": [0.95, 1.0]}},
    "stopping rule": {"constraints": {"stop_fraction": 0.6}},
}


def scored(study, plan):
    return evaluate(study, [plan], replicates=16_000)[0]


@pytest.mark.parametrize("changes", KINDS.values(), ids=KINDS)
@pytest.mark.usefixtures("hasty")
@pytest.mark.slow
def test_readouts_never_beat_exact_times(changes):
    study = reference("two_reads", **changes).constrained(levels=(2, 2))
    best = optimise(study).recommended
    exact = scored(study.constrained(reads=None), best.replace(read_times=None).named(""))
    assert best.log_rmse > 0.95 * exact.log_rmse
    assert best.guarded_error < 1.1 * best.log_rmse


@pytest.mark.usefixtures("short_searches")
def test_the_recommended_plan_keeps_its_precision_when_the_planning_values_are_off():
    study = reference("two_reads")
    best = optimise(study).recommended
    lives = [study.life_in_use.making_true(study.model, times * study.design_life) for times in (0.8, 1.2)]
    for moved in (what_if(study, [0.8]), what_if(study, [1.2]), *(study.replace(model=model) for model in lives)):
        there = scored(moved, best)
        # Fewer failures cost any plan precision, and the formula says how much.
        assert there.log_rmse / there.asymptotic_se < 1.15 * best.log_rmse / best.asymptotic_se
        assert abs(there.log_bias) < 0.15


@pytest.mark.parametrize("changes", KINDS.values(), ids=KINDS)
def test_a_plan_that_guesses_well_keeps_its_figure_and_gets_a_caution(changes):
    study = reference("two_reads", **changes)
    aimed, sound = evaluate(study, [AIMED, SOUND], replicates=16_000)
    assert aimed.log_rmse < 0.7 * aimed.asymptotic_se < 0.7 * aimed.guarded_error
    said = [{caution.kind: caution.text for caution in plan_cautions(study, plan)} for plan in (aimed, sound)]
    assert "Count on a precision factor of" in said[0]["guesses_well"]
    assert "guesses_well" not in said[1]


def test_a_wrong_model_is_not_taken_for_guessing():
    study = reference("quadratic", analysis={"relation": "linear"})
    assert scored(study, Plan(stresses=[0.2, 0.9], units=[80, 20])).guarded_precision is None


@pytest.mark.slow
def test_the_general_engine_knows_a_guess_too():
    aimed, sound = evaluate(general(reference("two_reads")), [AIMED, SOUND], replicates=16_000)
    assert (aimed.guarded_error > aimed.asymptotic_se, sound.guarded_precision) == (True, None)
