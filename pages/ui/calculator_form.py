"""The calculator on the Model page. An empty field shows, in grey, the value that is used for it."""

from functools import partial

from altcore.errors import StudyError
from altcore.pilot.calculator import Questions
from altcore.reporting.sections.drift_fit import DriftView
from altcore.reporting.sections.model import ModelView
from altcore.saved_work.calculator import questions_of, valid_questions
from altcore.words import setting
from pages.ui.blocks import complain, note, show
from pages.ui.fields import Fields, Widget, row


def calculator(view: ModelView | DriftView, fields: Fields) -> None:
    draft, asked = fields.draft, valid_questions(fields.draft)
    time = asked.with_a_time(view.planned).time if asked else None

    def number(key: str, usual: float | None, label: str | None = None) -> Widget:
        shown = (
            "The profile" if draft.use_varies and "calc_stress" in key else usual is not None and setting(usual, None)
        )
        return partial(fields.number, key, label, placeholder=shown or None)

    def stresses(key: str, usual: str, label: str) -> list[Widget]:
        return [
            number(f"{key}{axis}", draft[draft.key(usual, axis)], label.format(one.name) if several else None)
            for axis, one in enumerate(draft.dimensions)
        ]

    several = len(draft.dimensions) > 1
    conditions = [*stresses("ask.calc_stress", "design", "{}"), *stresses("ask.calc_test", "max", "{} on test")]
    questions = [
        number("ask.calc_quantile", 100 * Questions.quantile),
        number("ask.calc_time", time),
        number("ask.calc_confidence", 100 * Questions.confidence),
    ]
    for widgets in (conditions, questions) if several else (conditions + questions,):
        row(widgets, max(len(widgets), len(conditions)))
    try:
        show(view.calculator(questions_of(draft)))
    except StudyError as error:
        complain(error)
        return
    if asked is None:
        note("Enter the stress at which you want to know the life.")
