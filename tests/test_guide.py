"""The guide's example, step by step."""

import re
from dataclasses import replace

from altcore import Monitor
from altcore.reporting.content import Text, unfolded
from altcore.reporting.report import build_document
from altcore.reporting.sections.decision import headline
from altcore.reporting.sections.results import ResultsView
from altcore.saved_work.choices import completed
from altcore.saved_work.decision import decide
from altcore.saved_work.outcome import findings_of, results_of, simulated_file
from benchmarks.common import ROOT
from tests.studies import motor_project
from tests.work import with_chosen


def said_along_the_way():
    project = completed(replace(motor_project(), results={"robust": motor_project().results["robust"]}), Monitor())
    blocks = [block for section in build_document(project).sections for block in section.blocks]
    study = with_chosen(project, project.results["alternatives"].value.plans[1], "Compromise plan").study
    blocks += headline(chosen := replace(project, study=study), decide(chosen))
    required = replace(project, study=study.replace(target=study.target.replace(required_life=30_000)))
    plan = decide(required).plan
    blocks += headline(required, decide(required))
    findings = findings_of(required, simulated_file(required.study, plan).evidence.pilot)
    view = ResultsView(findings, results_of(findings, plan), plan)
    blocks += [*view.verdict(), *view.standing()]
    return [" ".join(block.text.split()) for block in unfolded(blocks) if isinstance(block, Text)]


def test_the_guide_quotes_what_the_app_says():
    guide, said = (ROOT / "docs" / "guide.md").read_text(encoding="utf-8"), "\n".join(said_along_the_way())
    quotes = [" ".join(re.findall(r"> (.*)", quote)) for quote in re.findall(r"(?m)(?:^> .*\n)+", guide)]
    assert quotes
    print(said)  # What to quote instead, should this fail.
    assert [quote for quote in quotes if quote not in said] == []
