"""A pass-or-fail test while it is being sized."""

from contextlib import suppress
from dataclasses import replace

from altcore.errors import AltError
from altcore.planning.demonstration import Demonstration
from altcore.reporting.charts.requirement import count_chart, units_chart
from altcore.reporting.content import Block, Text
from altcore.reporting.sections import pass_fail
from altcore.reporting.sections.cautions import as_warnings
from altcore.reporting.sections.comparison import open_words
from altcore.reporting.sections.failure_rate import rate_blocks, rate_of_test
from altcore.reporting.sections.mission import Mission
from altcore.reporting.sections.requirement import chance_allowing, sized_answer
from altcore.saved_work.decision import counted_alone
from altcore.saved_work.draft import Draft
from altcore.saved_work.model_cautions import model_cautions
from altcore.saved_work.project import Project
from altcore.saved_work.qualification import asked_rate, rate_defaults
from altcore.study.study import Study
from altcore.words import percent


def headline(project: Project, test: Demonstration) -> list[Block]:
    study = project.study
    (sentence, *doubts), facts = sized_answer(study, test), pass_fail.test_facts(test.counting(study), test.pass_chance)
    assert isinstance(sentence, Text)
    with suppress(AltError):  # It may be too large to be a plan.
        plan = counted_alone(study, test.plan(study))
        facts = pass_fail.facts(study, plan)
        if not study.life_unknown and (uncertainty := project.uncertainty):
            chance = percent(chance_allowing(project, plan, uncertainty))
            sentence = Text(f"{sentence.text} Allowing for {open_words(project)}, it is {chance}.", "answer")
    picture = replace(units_chart(study, test), height=260)
    return [sentence, facts, *doubts, *as_warnings(model_cautions(study, project.evidence)), picture]


def details(study: Study, test: Demonstration) -> dict[str, list[Block]]:
    counting = test.counting(study)
    mission = {} if study.use.is_constant else {"Mission profile": Mission.of(study).blocks()}
    return mission | {
        "If the assumptions are off": [pass_fail.worth_table(study, test.doubts)],
        "Chance of passing": [*pass_fail.margin_words(counting), count_chart(counting)],
    }


def rate(draft: Draft, study: Study | None, test: Demonstration | None) -> list[Block]:
    found = asked_rate(draft, rate_defaults(study, test))
    if study and test and not draft["ask.rate_acceleration"]:
        return rate_of_test(test.counting(study), found, "With", answer=True)
    return rate_blocks(found)
