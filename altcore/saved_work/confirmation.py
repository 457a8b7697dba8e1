"""The user's word that they have chosen their model, which holds for one form and one pilot."""

from contextlib import suppress

from altcore.errors import StudyError
from altcore.saved_work.document import Document
from altcore.saved_work.draft import Draft
from altcore.saved_work.pilot_file import form_key

KEY = "ask.confirmed_form"


def is_confirmed(draft: Draft) -> bool:
    return bool(draft[KEY]) and draft[KEY] == _subject(draft)


def confirming(document: Document, confirmed: bool) -> Document:
    """A confirmed model no longer follows the suggestion."""
    draft = Draft(document)
    if not confirmed:
        return document.enter({}, (KEY,))
    return document.enter(
        {KEY: _subject(draft)} | ({"form": form_key(draft.model(), draft.degradation)} if draft.fitted else {})
    )


def _subject(draft: Draft) -> str | None:
    if pilot := draft.document.pilot:
        with suppress(StudyError):
            return f"{form_key(draft.model(), draft.degradation)} of {pilot.digest[:16]}"
    return None
