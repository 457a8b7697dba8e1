"""The Model page and the Plan page's form, without a browser."""

import pytest

from altcore import ReadOptions
from altcore.pilot.examples import EXAMPLES
from altcore.saved_work.document import Document
from altcore.saved_work.edits import of_example
from altcore.saved_work.pilot_file import PilotFile
from altcore.saved_work.project import Project
from tests.pilot.test_cautions import FILM
from tests.saved_work.test_draft import STUDIES
from tests.work import click, enter, field, fill, put, visit, words

pytestmark = pytest.mark.usefixtures("all_hasty")


def start(work, name):
    fill(work, of_example(EXAMPLES[name]))


@pytest.mark.parametrize("study", [STUDIES[-7], STUDIES[-6], STUDIES[-3], STUDIES[-1]])
def test_the_forms_show_a_study_without_changing_it(work, study):
    fill(work, Project(study))
    assert not visit(work, "Model").error
    assert not visit(work, "Plan").error
    assert work.draft.study() == study


def test_a_failed_diagnostic_stands_above_the_next_step(work):
    rows = [f"{volts},{min(life, 9104.25)},{'F' if life < 9105 else 'S'}" for volts in FILM for life in FILM[volts]]
    fill(work, Document(pilot=PilotFile.of("film.csv", "\n".join(["Volts,Hours,Status", *rows]).encode())))
    enter(work, {"target.design_stress": 4})
    shown = [one for one in visit(work, "Model").main if one.type in ("warning", "button")]
    assert "does not fit the data" in shown[0].value
    assert "5 V" in shown[0].value


def test_a_column_becomes_the_second_stress_in_one_click(work, data_folder):
    options = ReadOptions(stress="Volts", hold={"celsius": 85})
    fill(
        work, Document(pilot=PilotFile.of("tantalum.txt", (data_folder / "tantalum.txt").read_bytes(), options=options))
    )
    enter(work, {"target.design_stress": 35})
    app = click(visit(work, "Model"), "Add celsius as a stress")
    field(app, "factor.design.celsius").set_value(85).run()
    study = work.draft.study()
    assert [(one.design, one.min, one.max) for one in study.factors] == [(35, 35, 62.5), (85, 5, 85)]
    assert study.model.relations == ("power", "arrhenius")


def test_a_confirmed_model_shrinks_the_disagreement_until_the_model_or_the_pilot_changes(work):
    def banner():
        return any("disagree" in one.value for one in visit(work, "Model").warning)

    start(work, "motors")
    assert banner()
    assert "you have confirmed" in words(put(visit(work, "Model"), "ask.confirmed_form", True))
    assert not banner()
    confirmed = work.document
    enter(work, {"form": "weibull power"})
    assert banner()
    fill(work, confirmed.but(pilot=PilotFile.of("more.csv", EXAMPLES["motors"].data() + b"\n")))
    assert banner()


def test_the_calculator_keeps_its_entries_and_explains_a_wrong_one(work):
    start(work, "motors")
    app = put(visit(work, "Model", "Calculator"), "ask.calc_stress0", 150, "Calculator")
    assert "B1 life" in words(app := put(app, "ask.calc_quantile", 1, "Calculator"))
    assert "220 °C over 150 °C" in words(app)
    assert (work.draft["ask.calc_quantile"], work.draft.unit_of("ask.calc_stress0")) == (0.01, "C")
    assert "must be above 0" in words(put(app, "ask.calc_time", -1, "Calculator"))


def test_a_requirement_is_one_field_until_it_is_given(work):
    start(work, "motors")
    app = visit(work, "Plan")
    assert "Confidence" not in " ".join(one.label for one in app.number_input)
    field(app, "requirement_unit").set_value("years").run()
    field(app, "target.required_life").set_value(2).run()
    field(app, "requirement_terms").set_value("reliability").run()
    field(app, "target.quantile").set_value(99).run()
    field(app, "criterion").set_value("pass_chance").run()
    study = work.draft.study()
    assert (study.target.required_life, study.target.quantile, study.criterion) == (17_532, 0.01, "pass_chance")


def test_only_the_chosen_way_of_checking_counts(work):
    start(work, "reads")
    app = visit(work, "Plan")
    assert field(app, "constraints.read_times").value == "168, 500, 1000"
    field(app, "checking").set_value("placed").run()
    lab = work.draft.study().constraints
    assert (lab.read_times, lab.reads) == (None, 4)


def test_a_stress_can_be_held(work):
    start(work, "humidity")
    field(visit(work, "Plan"), "factor.held.Humidity").check().run()
    assert [factor.held for factor in work.draft.study().factors] == [False, True]
