"""The answers of the Trade-offs and Robustness pages, for those pages and for reports."""

from altcore.reporting.content import Block
from altcore.reporting.sections.robustness import robust, wrong_model
from altcore.reporting.sections.tradeoffs import budget, sizing, standard_plans, swept
from altcore.saved_work.requests import Answer
from altcore.study.study import Study

TRADE_OFFS = ("compare", "fewest_units", "shortest_test", "sweep", "budget")
ROBUSTNESS = ("wrong_model", "robust")


def result_blocks(study: Study, answer: Answer) -> list[Block]:
    """A trade-off or robustness result, priced at the study's present costs."""
    request, result = answer.request, answer.value
    asked = request.study.model_copy(update={"costs": request.study.costs or study.costs})
    asked = study if answer.answers(study) else asked
    match request.kind:
        case "compare":
            return standard_plans(asked, result)
        case "fewest_units" | "shortest_test":
            return sizing(asked, result, request.precision, request.kind == "fewest_units", request.pass_chance)
        case "sweep":
            return swept(asked, result)
        case "budget":
            return budget(request.budgeted, result)
        case "wrong_model":
            return wrong_model(asked, result)
        case _:
            return robust(asked, result)
