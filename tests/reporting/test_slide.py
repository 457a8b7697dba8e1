"""The decision on one slide, as it is read back from the file."""

import io
import re
from dataclasses import replace
from itertools import combinations

import pytest
from matplotlib.font_manager import findfont
from PIL import ImageFont
from pptx import Presentation
from pptx.enum.shapes import MSO_SHAPE_TYPE, PP_PLACEHOLDER

from altcore import Plan, Study
from altcore.cli.main import main
from altcore.errors import StudyError
from altcore.reporting.cells import factor
from altcore.reporting.content import Document
from altcore.reporting.render import render
from altcore.reporting.report import render_report
from altcore.reporting.sections.cautions import cautions
from altcore.reporting.sections.requirement import chances_of
from altcore.reporting.sections.slide import slide
from altcore.reporting.sections.slide_caution import gravest_first
from altcore.reporting.sections.slide_options import cheaper_and_dearer
from altcore.saved_work.decision import choose, decide
from altcore.saved_work.project import Project
from altcore.simulation.costs import plan_cost
from altcore.words import percent
from benchmarks.common import REFERENCE, reference
from tests.decisions import bent_pilot
from tests.studies import AWKWARD, motor_project
from tests.work import project_of

pytestmark = pytest.mark.usefixtures("all_hasty")

PRICES = {"per_unit": 100.3, "per_level": 250.2, "per_time": 7.7, "per_unit_time": 0.13, "per_read": 30.1}
STUDIES = sorted(path.stem for path in (REFERENCE / "studies").glob("*.json"))


def chosen(study, plan, pilot=None):
    return Project(study.replace(plans=(*study.plans, plan.named("Ours")), chosen="Ours"), pilot)


def content(project):
    return slide(project, decide(project))


def page_of(project):
    deck = Presentation(io.BytesIO(render_report(project, "pptx")))
    assert deck.slide_width * 9 == deck.slide_height * 16
    [page] = deck.slides
    return page


def texts(page):
    return {shape.name: shape.text_frame.text for shape in page.shapes if shape.has_text_frame}


def needed_height(shape):
    """By other means than the writer's: Matplotlib's font, which is at least a tenth wider than Arial."""
    frame, total = shape.text_frame, 0
    room = shape.width.pt - frame.margin_left.pt - frame.margin_right.pt
    for paragraph in frame.paragraphs:
        size, lines, used = paragraph.runs[0].font.size.pt, 1, 0
        assert size >= 10
        font = ImageFont.truetype(findfont("DejaVu Sans"), 100)
        for word in re.findall(r"[\u3000-\u9fff]|[^\s\u3000-\u9fff]+ ?", paragraph.text):
            length = size if word >= "\u3000" else font.getlength(word) * size / 115
            lines, used = (lines + 1, length) if used + length > room else (lines, used + length)
        total += 1.2 * size * lines
    return total + frame.margin_top.pt + frame.margin_bottom.pt


def assert_fits(page):
    said = texts(page)
    assert len(" ".join(said.values()).split()) <= 130
    assert said["The test"].endswith(".")
    assert said.get("Caution", ".").endswith((".", ".)"))
    for shape in page.shapes:
        assert 0 <= shape.left.pt <= 960 - shape.width.pt
        assert 0 <= shape.top.pt <= 540 - shape.height.pt
        assert not shape.has_text_frame or needed_height(shape) <= shape.height.pt + 0.1, shape.name
    for one, other in combinations(page.shapes, 2):
        across = min(one.left + one.width, other.left + other.width) - max(one.left, other.left)
        down = min(one.top + one.height, other.top + other.height) - max(one.top, other.top)
        assert min(across, down) <= 0


def crowded(name, label):
    """Three stresses, six levels, readouts, chambers, every price, a requirement, uncertainty and both options."""
    factors = [
        {"name": f"{label}{index}", "unit": unit, "relation": "power", "design": 10, "min": 20, "max": 80}
        for index, unit in enumerate(["V", "Hz", label])
    ]
    model = {"distribution": "weibull", "coefficients": [20, -1.5, -1, -1], "sigma": 0.5}
    stresses = [[20, 20, 80], [20, 80, 20], [80, 20, 20], [50.25, 50.25, 50.25], [80, 80, 20], [80, 80, 80]]
    plans = [
        {"name": str(units), "stresses": stresses, "units": [units] * 6, "durations": [3000] * 6}
        for units in (8, 12, 20)
    ]
    lab = {"units": 72, "duration": 9000, "chambers": 2, "levels": [4, 6], "read_times": [168, 500, 1000, 2000]}
    return Project(
        Study.from_dict(
            {"format": 1, "name": name, "time_unit": "h" if len(label) < 9 else label, "factors": factors}
            | {"model": model, "target": {"quantile": 0.1, "required_life": 60_000}, "plans": plans, "chosen": "12"}
            | {"constraints": lab | {"max_unusable": 0.5}, "costs": PRICES | {"currency": label[:20]}}
            | {
                "uncertainty": {
                    "models": [model | {"weight": 1, "relations": ["power"] * 3, "sigma": one} for one in (0.4, 0.7)]
                }
            }
        )
    )


def motors(entries):
    project = motor_project()
    return project_of(choose(project.document, decide(project).plan, "Ours").enter(entries))


@pytest.mark.parametrize("name", STUDIES)
@pytest.mark.slow
def test_every_reference_study_fits(name):
    study = reference(name, costs=PRICES | {"currency": "EUR"}).replace(name="A long name, " * 15)
    low, high = study.factors[0].min, study.factors[0].max
    plan = study.plans[-1] if study.plans else Plan(stresses=[low, (low + high) / 2, high], units=[40, 30, 30])
    assert_fits(page_of(chosen(study, plan)))


@pytest.mark.filterwarnings("ignore:Glyph")  # A machine may have no Chinese font.
@pytest.mark.parametrize(
    ("name", "label"), [("a " * 100, "EUR"), ("W" * 200, "a b " * 49), ("寿命試験" * 50, "温度" * 99)], ids="abc"
)
@pytest.mark.slow
def test_the_most_crowded_study_fits_and_keeps_every_part(name, label):
    page = page_of(crowded(name, label))
    assert_fits(page)
    said = texts(page)
    assert re.fullmatch("Cheaper: 48 units.*\nDearer: 120 units.*", said["Options"])
    assert "as planned" in said["Chance of passing"]
    assert name.strip() in page.notes_slide.notes_text_frame.text


def test_it_has_a_title_a_described_picture_and_the_reports_figures():
    project = motor_project()
    page, plan = page_of(project), decide(project).plan
    assert_fits(page)
    assert page.shapes.title.placeholder_format.type == PP_PLACEHOLDER.TITLE
    assert AWKWARD in page.shapes.title.text
    [picture] = [shape for shape in page.shapes if shape.shape_type == MSO_SHAPE_TYPE.PICTURE]
    assert "220 °C" in picture.element.xpath("p:nvPicPr/p:cNvPr/@descr")[0]
    said = " ".join(texts(page).values())
    for words in ("48 weeks", "8,032 EUR", f"×/÷ {factor(plan.precision).text}", "if the model is right", "4.8 years"):
        assert words in said
    assert f"({len(cautions(project, plan)) - 1} more" in said


def test_a_hopeless_plan_promises_no_precision():
    page = page_of(chosen(reference("motor_requirement"), Plan(stresses=[150, 160], units=[20, 20], duration=0.001)))
    assert_fits(page)
    assert "No estimate" in texts(page)["B10 life at 130 °C"]


def test_typed_text_stays_text():
    study = reference("motor_requirement").replace(name="a\x00\x0b</a:t>&amp; 寿命\n試験")
    assert page_of(chosen(study, study.plans[0])).shapes.title.text.endswith("a\ufffd </a:t>&amp; 寿命 試験")


def test_the_parts_of_the_cost_add_up_as_written():
    study = reference("adhesive_bond_schedules", costs=PRICES)
    for plan in study.plans:
        card = content(chosen(study, plan)).cards[1]
        total, *parts = (int(one.replace(",", "")) for one in re.findall(r"\d[\d,]*", f"{card.value} {card.note}"))
        assert total == sum(parts) == round(plan_cost(study, plan))


def test_a_scheduled_test_has_its_timeline_and_several_stresses_their_plane():
    scheduled, several = reference("adhesive_bond_schedules"), reference("two_stress_insulation")
    assert content(chosen(scheduled, scheduled.plans[0])).picture.title == "Timeline"
    assert "Thickness" in content(chosen(several, several.plans[1])).picture.y.title


def test_the_chances_are_the_reports_and_name_what_is_ruled_out():
    project = motors({"target.required_life": 30_000, "ask.left_out": ["Weibull quadratic", "Lognormal quadratic"]})
    plan, card = decide(project).plan, content(project).cards[-1]
    assert card.value == percent(chances_of(project, plan).over_uncertainty.pass_chance)
    assert f"{percent(plan.pass_chance)} as planned" in card.note
    assert "quadratic" in card.note
    assert_fits(page_of(project))


def test_a_broken_constraint_goes_before_a_model_that_does_not_fit():
    study, pilot = bent_pilot()
    units = study.constraints.units
    kept, broken = (chosen(study, Plan(stresses=[7, 15], units=[units - 5, last]), pilot) for last in (5, 6))
    assert [one.kind for one in gravest_first(broken, decide(broken).plan)][:2] == ["breaks_constraint", "lack_of_fit"]
    assert str(units + 1) in content(broken).caution.text
    assert "p < 0.001" in content(kept).caution.text


def test_a_broken_budget_goes_first_with_its_figures():
    project = motors({"ask.budget": 7000})
    assert re.search(r"8,032.*7,000", content(project).caution.text)
    assert len(gravest_first(project, decide(project).plan)) == len(cautions(project, decide(project).plan)) + 1


def test_options_are_either_side_in_cost_and_only_from_current_results():
    project = motor_project()
    decided = decide(project)
    cheaper, dearer = cheaper_and_dearer(project, decided)
    assert [plan_cost(project.study, one) < 8032 for one in (cheaper, dearer)] == [True, False]
    assert dearer.precision < decided.plan.precision
    stale = replace(project, study=project.study.replace(seed=project.study.seed + 1))
    assert cheaper_and_dearer(stale, decided) == (None, None)


def test_without_prices_options_go_by_units_and_time():
    study = reference("motor_requirement")
    [option] = content(chosen(study, study.plans[0])).options
    assert (option.lead, option.text.split(";")[0]) == ("Cheaper:", "12 units, 48 weeks")


def test_the_command_writes_a_slide_for_a_plan_and_none_for_results(tmp_path, capsys):
    study, output = tmp_path / "study.json", tmp_path / "slide.PPTX"
    study.write_bytes(motor_project().to_json())
    assert main(["results", str(study), "results.csv", "-o", str(output)]) == 2
    assert "no slide" in capsys.readouterr().err
    assert main(["report", str(study), "-o", str(output)]) == 0
    assert len(Presentation(str(output)).slides) == 1
    with pytest.raises(StudyError, match="no slide"):
        render(Document("Results", "", []), "pptx")
