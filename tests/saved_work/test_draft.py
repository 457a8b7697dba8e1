import pytest

from altcore import Plan, StudyError
from altcore.life.named import NAMED_MODELS, named_model
from altcore.saved_work.decision import choose
from altcore.saved_work.document import Document
from altcore.saved_work.draft import Draft
from altcore.saved_work.edits import with_a_stress_added, with_a_stress_removed
from altcore.saved_work.model_cautions import model_cautions
from altcore.saved_work.project import Project
from altcore.saved_work.reopening import from_loose_entries
from altcore.saved_work.typed_model import typed_as
from benchmarks.common import REFERENCE, reference
from tests.work import example

TWO = reference("two_stress_30_units")
HELD = TWO.factors[1].replace(max=4)
STUDIES = [
    *(reference(path.stem) for path in sorted(REFERENCE.glob("*/*.json"))),
    TWO.replace(chosen="split optimum", criterion=None, pool_pilot=True, pilot_layout=TWO.plans[0]),
    TWO.replace(factors=[TWO.factors[0].replace(step=5), HELD], plans=()),
    TWO.replace(model=TWO.model.replace(interactions=[["Voltage", "Temperature"]], coefficients=[0, 0.2, -1, 0.01])),
    TWO.replace(
        uncertainty={"slopes": [None, [-2, -1]]}, analysis={"relations": ["linear", "sqrt"], "interactions": []}
    ),
    TWO.constrained(allowed_stresses=[[300, 8.5], [360, 4]], pinned_levels=[{"stress": [360, 4], "units": 5}]),
    TWO.constrained(reads=3, read_step=24, chambers=2, min_median_life=50).replace(costs={"per_read": 10}),
    TWO.constrained(read_times=[168, 500.5], stop_fraction=0.5),
    reference("motor_requirement", stress_name="Oven", target={"confidence": 0.95, "mission_time": 15000}),
]


def example_draft(name, **entries):
    return Draft(example(name, entries))


def changed(draft, entries):
    return Draft(draft.document.enter(entries))


@pytest.mark.parametrize("study", STUDIES)
def test_entries_give_back_the_very_same_study(study):
    assert Project(study).draft.study() == study


def test_new_work_has_no_criterion_and_earlier_work_keeps_its_defaults():
    new = example_draft("reads")
    study = new.study()
    assert (study.criterion, study.stress_name, study.constraints.read_times) == (None, "Stress", (168, 500, 1000))
    earlier = from_loose_entries(
        Document(pilot=new.document.pilot), new.entered | {"saved_model": study.model.to_dict()}
    )
    assert Draft(earlier).study() == study.replace(criterion="rmse").constrained(read_times=None)


def test_a_requirement_may_be_typed_in_years():
    entries = {"target.required_life": 2, "requirement_unit": "years", "criterion": "pass_chance"}
    draft = example_draft("motors", **entries)
    assert draft.study().target.required_life == 2 * 365.25 * 24
    assert changed(draft, {"target.required_life": None}).study().criterion is None


def test_the_pilot_is_pooled_as_it_was_run():
    layout = example_draft("motors", pool_pilot=True).study().pilot_layout
    assert (layout.units, layout.durations) == ((10,) * 4, (8064, 5448, 1680, 528))


def test_unticked_models_are_no_truths():
    draft = example_draft("motors", **{"ask.left_out": ["Weibull quadratic", "Lognormal quadratic"]})
    assert {model.relation for model in draft.uncertainty(draft.study()).models} == {"arrhenius", "linear", "power"}


def test_ranges_of_several_slopes():
    draft = changed(Project(TWO).draft, {"ask.slope2_low": -1, "ask.slope2_high": -2})
    assert draft.uncertainty(TWO).slopes == (None, (-2, -1))


def test_typed_chances_give_the_textbook_study():
    typed = {"sigma": 1 / 3, "duration": 600, "low": 300, "low.1": 4, "low_chance": 0.02, "high": 360, "high.1": 10}
    typed |= {"high_chance": 0.9, "high_chance.1": 0.6}
    entries = typed_as(NAMED_MODELS["temperature-voltage"]) | {f"typed.{key}": value for key, value in typed.items()}
    study = Draft(
        Document(entries=entries | {"source": "chances", "stress_unit": "K", "constraints.units": 30})
    ).study()
    assert study.model.coefficients == pytest.approx(TWO.model.coefficients, abs=5e-6)
    assert tuple(factor.replace(step=None) for factor in study.factors) == TWO.factors


@pytest.mark.parametrize("name", NAMED_MODELS)
def test_a_named_model_can_be_typed(name):
    entries = typed_as(NAMED_MODELS[name]) | {"source": "life", "typed.sigma": 0.5, "typed.life": 1000}
    for axis in ("", ".1", ".2"):
        entries |= {f"typed.stress{axis}": 50, f"typed.slope{axis}": 0.5}
    draft = Draft(Document(entries=entries))
    model, point = draft.model(), [50] * len(draft.dimensions)
    assert named_model(model, draft.dimensions) is NAMED_MODELS[name]
    assert model.failure_chance(1000, point, draft.dimensions) == pytest.approx(0.5)


def test_a_typed_stress_joins_a_fit_and_leaves_again():
    fitted = Draft(choose(example(), Plan(stresses=[170, 220], units=[20, 20]), "mine"))
    two = Draft(with_a_stress_added(fitted.document))
    with pytest.raises(StudyError, match="Fill in"):
        two.study()
    ranges = {f"factor.{field}.Stress 2": value for field, value in (("design", 5), ("min", 5), ("max", 9))}
    two = changed(two, {"typed.stress.1": 5, "typed.slope.1": 3} | ranges)
    assert (two.study().plans, two.study().model.coefficients[2]) == ((), -3)
    assert two.study().design_life == pytest.approx(fitted.study().design_life, rel=1e-4)
    assert [one.kind for one in model_cautions(two.study(), two.evidence)] == ["models_disagree"]
    assert Draft(with_a_stress_removed(two.document)).study().chosen == "mine"


def test_several_stresses_get_a_few_units_at_each_level_unless_told_otherwise():
    entries = Project(TWO).document.entries
    assert Draft(Document(entries=entries)).study().constraints.min_units == 1
    del entries["constraints.min_units"]
    assert Draft(Document(entries=entries)).study().constraints.min_units == 3
    assert Draft(Document(entries=entries | {"constraints.units": 8})).study().constraints.min_units == 1


def test_a_condition_needs_every_stress():
    entries = Project(TWO).document.entries | {"constraints.allowed_stresses": "300 / 8; 360"}
    with pytest.raises(StudyError, match="'360' in Allowed stresses needs a value for each of the 2"):
        Draft(Document(entries=entries)).study()
