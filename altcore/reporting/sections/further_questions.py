"""The answers of the Trade-offs and Robustness pages, for those pages and for reports."""

from altcore.reporting.content import Block
from altcore.reporting.sections.comparison import open_words
from altcore.reporting.sections.robustness import robust, wrong_model
from altcore.reporting.sections.tradeoffs import budget, sizing, standard_plans, swept
from altcore.saved_work.project import Project
from altcore.saved_work.requests import Answer

TRADE_OFFS = ("compare", "fewest_units", "shortest_test", "sweep", "budget")
ROBUSTNESS = ("wrong_model", "robust")


def result_blocks(project: Project, answer: Answer) -> list[Block]:
    """A trade-off or robustness result, priced at the study's present costs."""
    study, request, result = project.study, answer.request, answer.value
    asked = request.study.model_copy(update={"costs": request.study.costs or study.costs})
    if answer.answers(study):
        asked = study.model_copy(update={"constraints": request.study.constraints})
    match request.kind:
        case "compare":
            return standard_plans(asked, result)
        case "fewest_units" | "shortest_test":
            over = open_words(project) if project.current(request.kind) else "the uncertainty as it then stood"
            goal = request.precision, request.kind == "fewest_units", request.pass_chance
            return sizing(asked, result, *goal, over=over)
        case "sweep":
            return swept(asked, result)
        case "budget":
            return budget(request.budgeted, result)
        case "wrong_model":
            return wrong_model(asked, result)
        case _:
            return robust(asked, result)
