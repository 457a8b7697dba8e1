"""What the Trade-offs and Robustness pages put around their answers."""

from collections.abc import Sequence

from altcore.reporting.content import Block
from altcore.reporting.sections.cautions import as_warnings
from altcore.reporting.sections.further_questions import result_blocks
from altcore.saved_work.model_cautions import model_cautions
from altcore.saved_work.requests import Answer
from altcore.saved_work.study_file import Project
from altcore.study.study import Study


def with_cautions(project: Project, blocks: Sequence[Block]) -> list[Block]:
    """The doubts about the model go straight after the answer."""
    return [*blocks[:1], *as_warnings(model_cautions(project.study, project.evidence)), *blocks[1:]]


def cautioned_result(project: Project, study: Study, answer: Answer) -> list[Block]:
    return with_cautions(project, result_blocks(study, answer))
