import numpy as np
import pytest

from altcore import InfeasibleError, Plan, evaluate, optimise
from altcore.planning.reading_value import reading_value
from altcore.study.schedule import timetable
from benchmarks.common import reference
from benchmarks.exhaustive import every_plan, finalists
from tests.studies import assert_as_good


def bond(**lab):
    return reference("adhesive_bond_schedules", constraints={"units": 100, "levels": (2, 2)} | lab, plans=[])


@pytest.mark.usefixtures("short_searches")
def test_no_level_is_planned_to_fail_before_its_first_read():
    study = reference("fails_before_first_read")
    best = optimise(study).recommended
    assert study.model.failure_chance(168, best.stresses[-1], "C") < 0.99
    assert best.read_times[0] == (168, 500, 1000, 2000)
    assert best.unusable <= 0.01 and best.unusable_simulated <= 0.012


@pytest.mark.slow
def test_one_chamber_matches_an_exhaustive_search():
    study = bond(units=40, batch_size=8, stress_step=10, min_stress=80, chambers=1, duration=400)
    assert_as_good(study, optimise(study).recommended, finalists(study, list(every_plan(study)))[0])


def test_placed_reads_match_an_exhaustive_search():
    """The best of its 1,440 plans, as `finalists` finds it."""
    study = bond(units=40, batch_size=8, stress_step=10, min_stress=80, reads=2, read_step=45, duration=180)
    best = Plan(stresses=[100, 120], units=[24, 16], read_times=[[135, 180], [45, 180]])
    assert_as_good(study, optimise(study).recommended, best)


@pytest.mark.usefixtures("hasty")
def test_chambers_reads_and_stopping_combine():
    best = optimise(bond(levels=(3, 3), chambers=2, reads=5, read_step=7, stop_fraction=0.6)).recommended
    slots = timetable(best.durations, 2)
    assert max(slot.start + duration for slot, duration in zip(slots, best.durations, strict=True)) <= 183
    assert [len(times) for times in best.read_times] == [5] * 3
    assert not (np.array(best.read_times) % 7).any()
    assert best.stop_after == tuple(-(-units * 6 // 10) for units in best.units)
    assert not best.breaches


@pytest.mark.usefixtures("short_searches")
def test_the_search_shares_one_chamber_better_than_equal_turns():
    study = bond(chambers=1)
    best = optimise(study).recommended
    assert sum(best.durations) == 183
    assert evaluate(study, [best, best.replace(durations=None)])[1].excess > 0.1


def test_too_little_time_for_the_reads_is_explained():
    with pytest.raises(InfeasibleError, match="1 chamber cannot give each of 2 levels 4 readouts"):
        optimise(bond(chambers=1, reads=4, read_step=30))


def test_one_more_read_buys_part_of_what_reading_costs():
    study = reference("adhesive_bond_schedules")
    value = reading_value(study, study.plans[0])
    assert (value.as_planned.asymptotic_se, value.exact.asymptotic_se) == pytest.approx((0.461888, 0.43752), rel=1e-4)
    assert value.exact.log_rmse < value.one_more.log_rmse < value.as_planned.log_rmse
    assert len(set(value.added)) == 1
    assert reading_value(study, study.plans[2]) is None


@pytest.mark.usefixtures("hasty")
def test_a_risk_that_only_simulation_shows_still_binds():
    model = {"distribution": "lognormal", "coefficients": [-10.12776, 0.55], "sigma": 0.35}
    lab = {
        "units": 22,
        "duration": 505,
        "min_stress": 70,
        "max_stress": 130,
        "stress_step": 10,
        "read_times": [24, 48, 96, 168, 500],
    }
    study = reference(
        "fails_before_first_read", model=model, target={"design_stress": 50, "quantile": 0.5}, constraints=lab
    )
    assert not optimise(study).recommended.breaches
