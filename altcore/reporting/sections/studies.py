"""Several studies at a glance."""

from collections.abc import Sequence
from contextlib import suppress

from altcore.errors import StudyError
from altcore.reporting.cells import amount, figure, give_or_take, share
from altcore.reporting.content import Block, Cell, Table, Text
from altcore.reporting.sections import plan_words
from altcore.reporting.sections.decision import headline
from altcore.reporting.sections.pass_fail_words import shown_words, with_rule
from altcore.saved_work.decision import decide
from altcore.saved_work.document import Document
from altcore.saved_work.draft import Draft
from altcore.saved_work.project import Project
from altcore.simulation.costs import plan_cost


def stage(document: Document) -> tuple[str, str]:
    """How far the work is, and the page on which it goes on. No pilot is fitted for this."""
    if document.outcome:
        return "Results loaded", "Results"
    if Draft(document).life_unknown:
        return "Test chosen" if document.decision else "Sizing a test", "Qualification test"
    if document.decision or "optimise" in document.results:
        return "Plan chosen" if document.decision else "Plan found", "Plan"
    if any(
        (".design" in key or key == "target.profile") and value is not None for key, value in document.entries.items()
    ):
        return "Ready to plan", "Plan"
    return ("Pilot loaded", "Pilot data") if document.pilot else ("Typing values", "Model")


def plan_in_short(document: Document) -> str:
    """The decision, or else the last recommended plan."""
    record, search = document.decision, document.results.get("optimise")
    if record:
        return with_rule(record.study, record.plan) if record.study else record.plan.name
    return plan_words.whole_test(search.request.study, search.value.recommended) if search else ""


def decisions_side_by_side(documents: Sequence[Document]) -> list[Block]:
    """Each for its own present inputs, and with its own cautions."""
    columns, doubts = zip(*map(_column, documents), strict=True)
    labels = dict.fromkeys(label for column in columns for label in column)
    rows = [[label, *(column.get(label, figure(None)) for column in columns)] for label in labels]
    table = Table("The decisions side by side", ["", *(one.name for one in documents)], rows)
    pairs = zip(documents, doubts, strict=True)
    return [table, *(Text(f"{document.name}: {text}", "warning") for document, texts in pairs for text in texts)]


def _column(document: Document) -> tuple[dict[str, Cell], list[str]]:
    project = decided = None
    with suppress(StudyError):
        decided = decide(project := Project.of(Draft(document)))
    if not (project and decided):
        return {"Test": plan_in_short(document)}, ["Its inputs have changed. Open it, and search again for figures."]
    study, plan = project.study, decided.plan
    column: dict[str, Cell] = {
        "Test": with_rule(study, plan),
        "Plan": plan_words.plan_name(plan) if decided.chosen else "Recommended, not yet chosen",
        "Model": study.model.label + ", allowing for uncertainty" * bool(study.uncertainty),
    }
    if plan.is_pass_fail:
        column["A pass demonstrates"] = shown_words(study, plan.shown_life)
    else:
        column |= {"Estimates": plan_words.target_words(study), "Precision factor": give_or_take(plan.precision)}
        column |= {"Expected failures": figure(plan.failures), "Chance of no fit": share(plan.unusable)}
    if study.target.required_life:
        column |= {"Requirement": plan_words.claim_words(study), "Chance of passing": share(plan.pass_chance)}
    if study.costs and study.costs.given:
        column["Expected cost"] = amount(plan_cost(study, plan), study.costs.currency)
    return column, [one.text for one in headline(project, decided) if isinstance(one, Text) and one.role == "warning"]
