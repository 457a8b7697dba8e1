"""Slips in a results file, on a test of 28 units at 165 °C and 12 at 220 °C that is planned to end at 8,064 h."""

import re
from dataclasses import replace

import numpy as np
import pytest

from altcore.inference.findings import Findings
from altcore.inference.odd_times import odd_times
from altcore.pilot.reading import ReadOptions, load_pilot
from altcore.planning.results import looking_ahead
from altcore.reporting.content import Text
from altcore.reporting.results_report import results_document
from altcore.reporting.sections.results import ResultsView
from benchmarks.common import reference
from tests.pilot.pilots import example
from tests.reporting.test_pdf import read as pdf_pages

STUDY = reference("motor_requirement")
PLAN = STUDY.plans[0]
MILD = [1900, 2600, 3100, 3500, 3900]  # Lines 14 to 18. The survivors follow.
HARSH = [210, 290, 340, 380, 410, 450, 480, 520, 560, 610, 680, 790]


def read(survivors, mild=MILD, harsh=HARSH, **options):
    rows = [*(f"220,{time},F" for time in harsh), *(f"165,{time},F" for time in mild)]
    rows += [f"165,{time},{'S' * bool(time)}" for time in survivors]
    return load_pilot("\n".join(["Temperature (C),Hours,Status", *rows]).encode(), ReadOptions(**options))


def said(data, plan=PLAN, study=STUDY):
    return {caution.kind: caution.text for caution in odd_times(Findings(study, data), plan)}


@pytest.mark.parametrize("plan", [PLAN, None])
@pytest.mark.parametrize(
    ("survivors", "mild", "kind", "words"),
    [
        ([8064] * 22 + [80_640], MILD, "beyond_planned_end", "Check line 41, .* 80,640 h against .* 8,064 h"),
        ([8064, 80_640], MILD, "beyond_planned_end", "Check line 20,"),
        ([80_640], MILD, "beyond_planned_end", "Check line 19,"),
        ([80_640] * 23, MILD, "beyond_planned_end", "Check lines 19, 20, 21, 22, 23 and 18 more,"),
        ([8064] * 22 + [8640], MILD, "beyond_planned_end", "Check line 41,"),
        ([4000] * 23, [*MILD[:4], 39_000], "beyond_planned_end", "Check line 18,"),
        ([], [*MILD[:4], 39_000], "beyond_planned_end", "Check line 18,"),
        ([400] * 23, MILD, "survivors_before_failures", r"23 suspensions at 400 h, .* 3,900 h \(line 18\)"),
        ([400] + [4000] * 22, MILD, "survivors_before_failures", "Check line 19,"),
        ([4000] * 23, [*MILD[:4], 7900], "survivors_before_failures", r"7,900 h \(line 18\)"),
        ([400] + [4000] * 27, [], "survivor_apart", "Check line 14, .* against 4,000 h"),
        ([8000] + [800] * 27, [], "survivor_apart", "Check line 14, .* against 800 h"),
        ([12_000] * 23, [*MILD, 9500], "ran_on", "9,500 to 12,000 h against"),
        ([], [*MILD, 9500, 14_000, 30_000], "ran_on", "9,500 to 30,000 h against"),
    ],
)
def test_an_odd_time_is_named_by_its_line(plan, survivors, mild, kind, words):
    found = said(read(survivors, mild)[0], plan)
    assert list(found) == [kind]
    assert re.search(words, found[kind])


@pytest.mark.parametrize("survivors", [[4000] * 23, [8064] * 23, [8070, 8100, 8064], [4000, 5000, 6500, 8000], []])
def test_sound_times_raise_no_doubt(survivors):
    assert not said(read(survivors)[0])
    assert not said(example("motors"), None)


def test_a_slip_is_found_in_a_test_that_ran_on():
    found = said(read([12_000] * 22 + [120_000])[0])
    assert list(found) == ["beyond_planned_end", "ran_on"]
    assert found["beyond_planned_end"].startswith("Check line 41,")


def test_one_running_time_for_levels_that_end_apart_is_no_run_on():
    data = read([8064] * 23)[0]
    alive = replace(
        data, lower=np.where(data.line == 2, 8064, data.lower), upper=np.where(data.line == 2, np.inf, data.upper)
    )
    assert list(said(alive, PLAN.replace(durations=(8064, 4000)))) == ["beyond_planned_end"]


def view_of(data):
    findings = Findings(STUDY, data)
    return ResultsView(findings, looking_ahead(findings, PLAN), None)


def test_a_run_on_is_said_calmly():
    [block] = [one for one in view_of(read([12_000] * 23)[0]).verdict() if "ran on" in getattr(one, "text", "")]
    assert block == Text(block.text, "body")


def test_a_running_time_that_turns_the_verdict_is_on_the_signed_page_once():
    (right, _), (data, reading) = (read([""] * 23, running_time=time) for time in (4000, 400))
    view = view_of(data)
    assert view.results.verdict != view_of(right).results.verdict == "shown"
    assert view.results.cautions[0].text.endswith('the verdict would be "Demonstrated".')
    pages = pdf_pages(results_document(view, "", "sheet.csv", reading))
    first, *later = (" ".join(page.extract_text().split()) for page in pages)
    for words in ("Check lines 19, 20", "after the running time of 400 h (lines 6, 7", "Approved by"):
        assert words in first
        assert words not in " ".join(later)
