import numpy as np
import pytest

from altcore.inference.findings import Findings
from altcore.inference.rehearsal import simulated_results
from altcore.planning.demonstration import demonstrate
from altcore.planning.results import looking_ahead
from altcore.reporting.content import Text
from altcore.reporting.sections.reading import pilot_summary
from altcore.reporting.sections.requirement import requirement_blocks
from altcore.reporting.sections.results import ResultsView
from altcore.saved_work.project import Project
from altcore.simulation.scoring import evaluate
from altcore.study.plan import Plan
from benchmarks.common import reference
from tests.pilot.pilots import censored

pytestmark = pytest.mark.usefixtures("all_hasty")

STUDY = reference("motor_requirement")


def words(blocks):
    return " ".join(block.text for block in blocks if isinstance(block, Text))


def view_of(study, data, **questions):
    findings = Findings(study, data)
    return ResultsView(findings, looking_ahead(findings, None, **questions), None)


@pytest.mark.parametrize(("stresses", "falls"), [((165, 220), False), ((150, 220), True)])
def test_a_chance_that_falls_with_a_longer_life_is_explained(stresses, falls):
    [plan] = evaluate(STUDY, [Plan(stresses=stresses, units=(28, 12))], replicates=1000)
    assert ("falls again" in words(requirement_blocks(Project(STUDY), plan))) == falls


@pytest.mark.parametrize(("share", "outcome"), [(1, "meets"), (0.9, "is short of")])
def test_a_zero_failure_test_is_also_judged_by_its_count(share, outcome):
    test = demonstrate(STUDY, vary="duration")
    data = censored([test.stress], [np.inf], share * test.duration, test.units, "C")
    assert f"which {outcome} the requirement" in words(view_of(STUDY, data).verdict())


def test_counts_at_reads_are_drawn_at_the_reads():
    study = STUDY.constrained(read_times=[300, 600, 4000])
    data = simulated_results(study, study.plans[0], np.random.default_rng(0))
    view = view_of(study, data, add=5)
    so_far = view.standing()[1].charts[0].series[2]
    assert so_far.y == [np.sum((data.stress == 165) & (data.upper <= time)) for time in so_far.x]
    assert [stress for stress, _ in view.new_units()[-1].guides] == list(view.results.added.stresses)


@pytest.mark.parametrize("name", ["motor_requirement", "two_stress_30_units"])
def test_the_tables_of_levels_have_six_columns(name):
    study = reference(name)
    low, high = study.corners[0], study.corners[-1]
    stresses = [point.tolist() if point.size > 1 else point.item() for point in (low, high)]
    [plan] = evaluate(study, [Plan(stresses=stresses, units=(20, 10))], replicates=10)
    data = simulated_results(study, plan, np.random.default_rng(0))
    for table in (view_of(study, data).levels_table(), pilot_summary(data)[1]):
        assert {len(table.columns), *map(len, table.rows)} == {6}
