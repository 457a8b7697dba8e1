"""Sizing as planned, and over what is uncertain."""

from unittest import mock

import numpy as np
import pytest

from altcore import InfeasibleError, StudyError, Uncertainty, size
from altcore.planning.pass_chances import pass_chances
from altcore.planning.sizing import Sizing
from altcore.reporting.sections.tradeoffs import sizing
from altcore.words import percent
from benchmarks.common import reference

pytestmark = pytest.mark.usefixtures("all_hasty")

STUDY = reference("motor_requirement", constraints={"levels": (2, 2)})
SLOPE = Uncertainty(slope=(0.72, 0.95))


def test_either_chance_can_be_sized_for_and_both_are_said():
    plain, wary = (size(STUDY, pass_chance=0.75, uncertainty=SLOPE, allow_for_uncertainty=on) for on in (False, True))
    assert plain.recommended == plain.as_planned == size(STUDY, pass_chance=0.75).recommended
    assert plain.uncertain.pass_chance < 0.75 <= wary.uncertain.pass_chance < wary.recommended.pass_chance
    assert plain.units < wary.units
    for found, basis in ((plain, "if the model is right"), (wary, "allowing for the ranges")):
        text = sizing(STUDY, found, None, True, 0.75, over="the ranges")[0].text
        chances = [percent(one.pass_chance) for one in (found.as_planned, found.uncertain)]
        assert (
            f"{basis}. The chance of passing is then {chances[0]} as planned, and {chances[1]} allowing for the ranges"
            in text
        )
        assert found.uncertain.pass_chance == pass_chances(STUDY, found.recommended, SLOPE).over_uncertainty.pass_chance


@pytest.mark.parametrize("own", [False, True])
def test_a_precision_is_reached_over_uncertainty(own):
    study = STUDY.replace(uncertainty=SLOPE) if own else STUDY
    found = size(study, 1.5, vary="duration", uncertainty=SLOPE, allow_for_uncertainty=not own)
    assert found.for_uncertainty
    assert found.as_planned.precision < found.uncertain.precision <= 1.5
    assert found.recommended == (found.uncertain if own else found.as_planned)
    assert "The precision factor is then" in sizing(study, found, 1.5, False)[0].text


def test_a_chance_above_that_of_meeting_the_requirement_is_refused_without_a_search():
    # Life at use is log-linear in the slope, which pivots at 220 °C.
    enough = 0.837939 + np.log(15_000 / STUDY.design_life) / (11604.518 * (1 / 403.15 - 1 / 493.15))
    wide = Uncertainty(slope=(enough - 0.1, enough + 0.3))
    with (
        mock.patch("altcore.planning.sizing.quick_optimum", None),
        pytest.raises(InfeasibleError, match="at all is 75%"),
    ):
        size(STUDY, pass_chance=0.9, uncertainty=wide, allow_for_uncertainty=True)
    with pytest.raises(StudyError, match="needs a pilot"):
        size(STUDY, 1.5, allow_for_uncertainty=True)


def test_a_precision_out_of_reach_says_what_was_tried():
    with (
        mock.patch("altcore.planning.sizing._MOST_TRIED", 1),
        pytest.raises(InfeasibleError, match="400 units, the most that were tried"),
    ):
        size(STUDY, 1.01, uncertainty=SLOPE, allow_for_uncertainty=True)


def test_a_result_without_the_other_figure_loads_and_is_shown():
    saved = size(STUDY, 1.5).to_dict()
    assert saved.keys() == {"units", "duration", "recommended"}
    assert "if the model is right. Test" in sizing(STUDY, Sizing.from_dict(saved), 1.5, True)[0].text
