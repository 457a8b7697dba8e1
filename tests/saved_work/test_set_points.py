"""Typed thermal cycles, and what follows when the user changes their mind."""

import json

import pytest

from altcore import Plan, StudyError, load_study
from altcore.jobs.history import History
from altcore.saved_work.decision import choose
from altcore.saved_work.document import Document
from altcore.saved_work.draft import Draft
from altcore.saved_work.edits import followed_up, with_named_model, with_source
from altcore.saved_work.norris_landzberg import as_norris_landzberg
from altcore.saved_work.pilot_file import PilotFile
from altcore.saved_work.study_file import load_document, study_file
from tests.pilot.test_cycles import ONE_LOW, file
from tests.work import edited, example


def test_the_example_plans_with_its_pilots_profiles_and_reopens():
    document = example("solder")
    study = Draft(document).study()
    assert [one.ends for one in study.cycling.chamber_profiles] == ["−55 to 125 °C", "−10 to 125 °C", "25 to 125 °C"]
    assert study.model.coefficients[1] == pytest.approx(-2, abs=0.4)
    document = choose(document, Plan(stresses=[100, 180], units=[30, 18]), "Mine")
    assert Draft(load_document(study_file(document))).study() == Draft(document).study()
    assert Draft(edited(document, lambda one: with_source(one, "coefficients"))).study() == Draft(document).study()


def test_a_cycle_edited_in_the_file_has_the_last_word():
    values = json.loads(study_file(example("solder")))
    values["cycling"]["use"]["high"] = 90
    data = json.dumps(values).encode()
    assert Draft(load_document(data)).study() == load_study(data)
    assert Draft(load_document(data))["cycling.use"] == "20 to 90 °C, 2 a day"


def test_weeks_are_never_taken_for_cycles():
    before = example("solder", {"costs.per_time": 500})
    after, [note] = followed_up(before, before.enter({"cycling.on": False}))
    assert note == "The lab's time now counts cycles, so enter these again: Duration and Cost of test time."
    assert (Draft(before).unit_of("constraints.duration"), Draft(after)["constraints.duration"]) == ("weeks", 2500)


def test_a_requirement_in_years_follows_the_cycles_a_day():
    document = example("solder", {"target.required_life": 1461}, {"requirement_unit": "years"})
    assert (Draft(document)["target.required_life"], Draft(document).study().target.required_life) == (2, 1461)
    assert Draft(edited(document, {"cycling.use": "20 to 80, 4 a day"})).study().target.required_life == 2922


def test_a_named_model_asks_for_cycles_and_a_wrong_line_is_kept():
    values = {"typed.b0": 12, "typed.b1": -1.9, "typed.b2": 0.33, "typed.b3": 0.12, "typed.sigma": 0.3}
    start = Document(entries={"source": "coefficients", "constraints.units": 40})
    document = edited(start, lambda one: with_named_model(one, "norris-landzberg"), values)
    with pytest.raises(StudyError, match="Enter the cycle in use, the chamber profiles and the test duration"):
        Draft(document).study()
    typed = {"cycling.use": "20 to 80, 2/day", "cycling.chamber_profiles": "100 to 0, 9/day", "constraints.duration": 9}
    with pytest.raises(StudyError, match="Chamber profiles: The cycle 100 to 0 °C must have its low"):
        Draft(edited(document, typed)).study()
    assert Draft(edited(document, typed)).point("design") == (60, 2, 80)


def test_stored_work_that_took_one_end_for_a_temperature_opens_as_it_was():
    pilot = PilotFile.of("boards.csv", file("Tmin (°C),Tmax (°C)", ONE_LOW))
    earlier = Document(pilot=pilot, entries={"target.design_stress": 60}, units={"stress": "C", "time": "cycles"})
    for document, name in ((earlier, "Tmax"), (edited(Document(pilot=pilot), {}), "Temperature swing")):
        stored = History({key: text for key, text in History({}).writing(0, document, "step").items() if text})
        assert [one.name for one in Draft(stored.document(0)).dimensions] == [name]


def test_the_example_is_confirmed_and_no_model_takes_its_swing_for_a_temperature():
    evidence = Draft(example("solder")).evidence
    assert not evidence.pilot.guesses
    assert {one.model.relation for one in evidence.fits.models} == {"power", "linear", "quadratic"}


def test_norris_landzberg_keeps_the_lives_on_test_and_changes_life_in_use_as_the_caution_said():
    before, after = (Draft(one).study() for one in (example("solder"), edited(example("solder"), as_norris_landzberg)))
    assert (after.cycling, after.model.coefficients[2:]) == (before.cycling, (0.3333, 0.1218))
    assert after.analysis.known == ("Frequency", "Peak temperature")
    for cycle in before.cycling.chamber_profiles:
        old, new = (one.model.location(cycle.point(one.factors), one.factors) for one in (before, after))
        assert new == pytest.approx(old, abs=0.005)
    assert (
        f"about {after.design_life / before.design_life:.2f} times" in before.cycling.cautions(before.factors)[0].text
    )


def test_a_mission_profile_of_swings_stands_in_for_set_points_and_both_are_kept():
    mix = {"cycling.on": False, "use_varies": True, "target.profile": "60, 700\n30, 2800"}
    document = example("solder", mix)
    study, single = Draft(document).study(), Draft(example("solder")).study()
    assert (study.cycling, study.calendar_unit) == (None, "cycles")
    damage = 0.2 + 0.8 * 2 ** study.model.coefficients[1]
    assert study.design_life == pytest.approx(single.design_life / damage)
    assert Draft(load_document(study_file(document))).study() == study
    assert Draft(edited(document, {"cycling.on": True}, {"constraints.duration": 12})).study() == single
