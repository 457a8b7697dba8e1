"""Thermal cycles in their own terms, from the typed line to the run sheet."""

import csv
import io
import math
import re

import numpy as np
import pytest

from altcore import AltError, Plan, Study, demonstrate, evaluate, optimise
from altcore.inference.findings import Findings
from altcore.inference.matching import matched
from altcore.life.cycles import Cycle, read_cycles, write_cycles
from altcore.life.stresses import Dimension, condition
from altcore.pilot.reading import ReadOptions, read_pilot
from altcore.planning.nearby import rearranged
from altcore.reporting.formats.csv_file import render_csv
from altcore.reporting.sections.plan_words import claim_words, instruction
from altcore.reporting.sections.run_sheet import run_sheet
from altcore.saved_work.outcome import options_for
from altcore.simulation.costs import cost_parts
from altcore.study.schedule import scheduled, slots_of
from tests.haste import haste

USE = "20 to 80 °C, 2 a day"
# A cycle takes 2 × 10 + 2 × 165 / 15 = 42 minutes, which is 240 a week. The others make 168 and 84.
PROFILES = "-40 to 125 °C, 10 min, 15 K/min; 0 to 100 °C, 24 a day; -40 to 85 °C, 12 a day"
WIDER = f"{PROFILES}; 25 to 125 °C, 40 a day"
FACTORS = [
    {"name": "Temperature swing", "unit": "K", "relation": "power"},
    {"name": "Frequency", "unit": "cycles/day", "relation": "power"},
    {"name": "Peak temperature", "unit": "C", "relation": "arrhenius"},
]


def cycled(profiles=PROFILES, landzberg=False, more=None, **lab):
    model = {"distribution": "weibull", "sigma": 0.25}
    form = {"model": model | {"relation": "power", "coefficients": [17.2, -2]}}
    if landzberg:
        form = {"factors": FACTORS, "model": model | {"coefficients": [11.5, -1.9, 1 / 3, 1414 / 11604.518]}}
    cycling = {"use": read_cycles(USE)[0], "chamber_profiles": read_cycles(profiles)}
    lab = {"units": 40, "duration": 16} | lab
    return Study.from_dict({"format": 1, "cycling": cycling, "constraints": lab} | form | (more or {}))


def at_every_profile(study):
    stresses = study.constraints.allowed_stresses
    return Plan(stresses=stresses, units=[10] * len(stresses))


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("−40 to 125 °C, 10 min, 15 K/min", {"low": -40, "high": 125, "dwell": 10, "ramp": 15}),
        ("-40C/+125C ramp 15 °C/min, dwell 0.5 h", {"low": -40, "high": 125, "dwell": 30, "ramp": 15}),
        ("-55, -10, 10, 7,5", {"low": -55, "high": -10, "dwell": 10, "ramp": 7.5}),
        ("0-100, 2 cycles per hour", {"low": 0, "high": 100, "per_day": 48}),
        ("20 to 80 C, 14 a week", {"low": 20, "high": 80, "per_day": 2}),
    ],
)
def test_a_cycle_is_read_as_people_write_it(text, values):
    assert read_cycles(text) == (Cycle(**values),) == read_cycles(write_cycles(read_cycles(text)))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("125 to -40, 2 a day", "125 to −40 °C must have its low temperature first"),
        ("0 to 100", "'0 to 100' needs either a dwell and a ramp"),
        ("0 to 100, 10 min, 15 K/min, 3 a day", "needs either a dwell and a ramp, or how often"),
        ("32 to 212 °F, 2 a day", "not understood"),
        ("0 to 100, 1,000 a year", "not understood"),
        ("0 to 100, 10 min, 0 K/min", "must be above 0"),
        ("0 to 100, 10 min, 15 min", "not understood"),
    ],
)
def test_a_wrong_cycle_is_named_with_its_fix(text, words):
    with pytest.raises(AltError, match=words):
        read_cycles(text)


def test_norris_landzberg_gives_the_worked_acceleration():
    study = cycled(f"-40 to 125 °C, 24 a day; {WIDER}", landzberg=True)
    test = study.cycling.chamber_profiles[0].point(study.factors)
    assert test == (165, 24, 125)
    assert study.life_in_use.acceleration(study.model, test) == pytest.approx(4.69397, abs=1e-5)


def test_the_stresses_follow_in_their_own_units():
    dimensions = [("ΔT", "F"), ("Frequency", "cycles/h"), ("Tmax", "K"), ("Mean temperature", "C")]
    point = Cycle(low=-40, high=125, per_day=24).point([Dimension(name=name, unit=unit) for name, unit in dimensions])
    assert point == (297, 1, 398.15, 42.5)


@pytest.mark.parametrize("landzberg", [False, True])
def test_a_study_holds_its_cycles_once_and_follows_them(landzberg):
    study = cycled(WIDER if landzberg else PROFILES, landzberg)
    assert Study.from_dict(study.to_dict()) == study
    assert not re.search("design|allowed|pace|set_points", study.model_dump_json())
    harder = study.replace(cycling=study.cycling.replace(use=Cycle(low=0, high=80, per_day=2)))
    assert harder.design_life / study.design_life == pytest.approx((60 / 80) ** (1.9 if landzberg else 2))


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: cycled(WIDER), "'0 to 100 °C, 24 a day' and '25 to 125 °C, 40 a day' have the same temperature swing"),
        (lambda: cycled(max_stress=150), "'cycling' replaces 'constraints.max_stress'"),
        (lambda: cycled(more={"time_unit": "h"}), "set time_unit to 'cycles'"),
        (lambda: cycled(more={"stress_name": "Voltage", "stress_unit": "V"}), "does not follow from a thermal cycle"),
        (lambda: cycled(more={"target": {"profile": [{"stress": 60, "share": 1}]}}), "take one cycle in use"),
        (lambda: cycled(duration=0.01), "remove the slowest chamber profile"),
        (lambda: optimise(cycled(landzberg=True)), "that takes 4 profiles. Add 1 profile"),
        (lambda: optimise(cycled("-40 to 125, 24/day")), "profile −40 to 125 °C cannot give each exponent"),
        (lambda: optimise(cycled(re.sub(r"(\d+ a day|10 min, 15 K/min)", "9/day", WIDER), True)), "same frequency"),
    ],
)
def test_what_cannot_be_planned_is_refused_by_name(build, words):
    with pytest.raises(AltError, match=words):
        build()


def test_each_level_gets_the_whole_cycles_of_its_turn_and_time_is_paid_by_the_week():
    study = cycled(chambers=1, duration=9.03, more={"costs": {"per_time": 100}})
    plan = scheduled(study.constraints, at_every_profile(study))
    assert plan.durations == (math.floor(3.01 * 168), math.floor(3.01 * 84), math.floor(3.01 * 240))
    assert sorted(slot.start for slot in slots_of(study.constraints, plan)) == pytest.approx([0, 3, 6], abs=0.01)
    assert cost_parts(study, plan) == pytest.approx({"time": 902})
    assert rearranged(study, plan, plan.points, plan.units) == plan


def test_a_running_unit_is_paid_by_the_week():
    study = cycled(duration=0.5, more={"costs": {"per_unit_time": 2}})
    assert cost_parts(study, at_every_profile(study))["running"] == pytest.approx(2 * 30 * 0.5, rel=1e-4)


def test_a_plan_scores_as_the_same_swings_and_cycles_without_set_points():
    study, plan = cycled(), Plan(stresses=[100, 165], units=[25, 15])
    lab = {"units": 40, "duration": 3840, "min_stress": 100, "max_stress": 165}
    plain = Study(format=1, model=study.model, target={"design_stress": 60}, constraints=lab)
    [ours], [theirs] = (
        evaluate(*pair, replicates=2000) for pair in ((study, [plan]), (plain, [plan.replace(durations=[2688, 3840])]))
    )
    assert (ours.log_rmse, ours.expected_failures) == (theirs.log_rmse, theirs.expected_failures)
    assert instruction(study, plan) == (
        "Test 25 units at 0 to 100 °C for 2,688 cycles (16 weeks) and 15 at −40 to 125 °C for 3,840 cycles (16 weeks)."
    )


@pytest.mark.parametrize(
    "lab",
    [
        {"chambers": 1},
        {"chambers": 1, "reads": 3, "read_step": 50},
        {"reads": 3, "stop_fraction": 0.8},
        {"budget": 5000, "chambers": 1, "read_times": [500, 1000, 1500, 2000, 2500]},
    ],
)
def test_the_search_keeps_to_the_calendar(lab):
    study = cycled(duration=30, levels=(2, 2), more={"costs": {"per_unit": 50, "per_time": 130}}, **lab)
    with haste():
        best = optimise(study).recommended
    weeks = [end / {100: 168, 125: 84, 165: 240}[at] for at, end in zip(best.stresses, best.durations, strict=True)]
    assert not best.breaches
    assert all(time % 1 == 0 for times in (best.durations, *(best.read_times or ())) for time in times)
    assert (sum if "chambers" in lab else max)(weeks) == pytest.approx(best.duration, abs=0.01)
    assert 15 < best.duration <= 30


def test_a_requirement_is_also_given_in_years_of_use():
    assert "3,652.5 cycles (5 years)" in claim_words(cycled(more={"target": {"required_life": 3652.5}}))


def test_a_swing_never_reads_as_a_set_point():
    assert condition(104, [Dimension(name="ΔT", unit="C")]) == "a swing of 104 K"
    assert condition([104, 2, 80], [Dimension(name=one["name"], unit=one["unit"]) for one in FACTORS]) == (
        "a swing of 104 K / 2 cycles/day / 80 °C"
    )


@pytest.mark.parametrize("lab", [{}, {"chambers": 2, "read_times": [200, 400]}])
@pytest.mark.parametrize(
    ("profiles", "landzberg"), [(PROFILES, False), (WIDER, True), ("0 to 125, 24/day; -40 to 125, 24/day", True)]
)
def test_the_run_sheet_names_set_points_and_loads_again(profiles, landzberg, lab):
    study = cycled(profiles, landzberg, **lab)
    plan = at_every_profile(study)
    header, *rows = csv.reader(io.StringIO(render_csv(run_sheet(study, plan)).decode("utf-8-sig")))
    assert {row[2].lstrip("'") for row in rows} == {one.words for one in study.cycling.chamber_profiles}
    for number, row in enumerate(rows):
        entries = iter(["P", "F", "", ""] if lab else [300 + number, "F"])
        row[:] = [cell or next(entries) for cell in row]
    text = io.StringIO()
    csv.writer(text).writerows([header, *rows])
    data = text.getvalue().encode()
    found, _ = matched(study, read_pilot(data, options_for(study, data, ReadOptions())))
    assert [(level.stress, level.failures) for level in found.levels()] == [(one, 10) for one in plan.stresses]


def test_results_with_only_their_set_points_take_the_profiles_timing():
    study = cycled(WIDER, landzberg=True)
    rows = [f"{low},{high},{life},F" for low, high in ((0, 100), (25, 125), (-40, 125)) for life in (900, 1000, 1200)]
    found, _ = matched(study, read_pilot("\n".join(["Tmin (°C),Tmax (°C),Cycles,Status", *rows]).encode()))
    assert np.unique(found.points, axis=0).tolist() == [[100, 24, 100], [100, 40, 125], [165, 34.2857, 125]]


def test_with_two_exponents_known_two_profiles_estimate_the_third():
    known = {"analysis": {"known": ["Frequency", "Peak temperature"]}}
    study = cycled("-40 to 125, 24/day; 0 to 100, 12/day", True, known, duration=200)
    with haste():
        best = optimise(study).recommended
    # Every unit fails, so this is a Weibull regression on ln swing, whose information is known exactly.
    x, units = np.log(best.points[:, 0] / 60), np.array(best.units)
    mean, z = units @ x / 40, math.log(math.log(2))
    variance = (1 + 6 * (z - 1 + np.euler_gamma) ** 2 / math.pi**2) / 40 + mean**2 / (units @ (x - mean) ** 2)
    assert (best.levels, best.breaches) == (2, ())
    assert best.asymptotic_se == pytest.approx(0.25 * math.sqrt(variance), rel=1e-4)
    assert best.log_rmse == pytest.approx(best.asymptotic_se, rel=0.06)


def test_a_demonstration_has_the_cycles_of_the_labs_weeks():
    test = demonstrate(cycled(duration=2, more={"target": {"quantile": 0.1, "required_life": 2000}}))
    reach = (480 * (165 / 60) ** 2 / 2000) ** 4
    assert (test.stress, test.duration) == (165, 480)
    assert test.units == math.ceil(math.log(0.1) / (reach * math.log(0.9)))
    assert "too_long" not in [one.kind for one in test.cautions]


def test_a_model_of_the_swing_alone_says_what_the_frequency_and_the_peak_would_change():
    study = cycled("-40 to 125, 24/day; 25 to 125, 24/day")
    [caution] = study.cycling.cautions(study.factors)
    assert f"about {4.69397 / (165 / 60) ** 1.9:.2f} times as long" in caution.text
    for other in (cycled("0 to 80, 2/day; -40 to 80, 2.5/day"), cycled(WIDER, landzberg=True)):
        assert not other.cycling.cautions(other.factors)


def test_results_keep_the_caution_on_what_the_model_ignores():
    rows = [f"{swing},{life * 1e4 // swing**2},F" for swing in (100, 125, 165) for life in (2100, 2600, 2900, 3300)]
    data = read_pilot("\n".join(["Temperature swing (K),Cycles,Status", *rows]).encode())
    findings = Findings(cycled(), data)
    assert "cycle_differs" in [one.kind for one in findings.cautions]
    assert "arrhenius" not in [one.model.relation for one in findings.checked[1].models]
