"""The answers of the Trade-offs and Robustness pages, for those pages and for reports."""

from collections.abc import Callable

from altcore.reporting.content import Block
from altcore.reporting.sections.comparison import open_words
from altcore.reporting.sections.groups import group_sizing
from altcore.reporting.sections.robustness import robust, wrong_model
from altcore.reporting.sections.tradeoffs import budget, sizing, standard_plans, swept
from altcore.saved_work.project import Project
from altcore.saved_work.requests import Answer
from altcore.study.study import Study

Writer = Callable[[Project, Study, Answer], list[Block]]
"""From the project, the study as it was asked about, and the answer."""


def _sizing(project: Project, asked: Study, answer: Answer) -> list[Block]:
    request = answer.request
    over = open_words(project) if project.current(request.kind) else "the uncertainty as it then stood"
    goal = request.precision, request.kind == "fewest_units", request.pass_chance
    return sizing(asked, answer.value, *goal, over=over)


# The kinds of request in each section of the report, in order.
TRADE_OFFS: dict[str, Writer] = {
    "compare": lambda _, asked, answer: standard_plans(asked, answer.value),
    "fewest_units": _sizing,
    "shortest_test": _sizing,
    "two_groups": lambda _, asked, answer: group_sizing(asked, answer.value),
    "sweep": lambda _, asked, answer: swept(asked, answer.value),
    "budget": lambda _, asked, answer: budget(answer.request.budgeted, answer.value),
}
ROBUSTNESS: dict[str, Writer] = {
    "wrong_model": lambda _, asked, answer: wrong_model(asked, answer.value),
    "robust": lambda _, asked, answer: robust(asked, answer.value),
}


def result_blocks(project: Project, answer: Answer) -> list[Block]:
    """A trade-off or robustness result, priced at the study's present costs."""
    study, request = project.study, answer.request
    asked = request.study.model_copy(update={"costs": request.study.costs or study.costs})
    if answer.answers(study):
        asked = study.model_copy(update={"constraints": request.study.constraints})
    return (TRADE_OFFS | ROBUSTNESS)[request.kind](project, asked, answer)
