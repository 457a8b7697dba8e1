"""The changes to a document that choose a group, or scatter that changes with stress."""

import math
from contextlib import suppress

from altcore.errors import PilotError, StudyError
from altcore.pilot.fitting import changing_form, fit_form
from altcore.saved_work.document import Document
from altcore.saved_work.draft import Draft
from altcore.saved_work.pilot_file import form_key


def with_group(document: Document, name: str) -> Document:
    return document.but(pilot=document.pilot and document.pilot.replace(group=name))


def trying_changing_scatter(document: Document, tried: bool) -> Document:
    """The form to plan with stays, unless it is one of those that go."""
    if fit := Draft(document).chosen_fit:
        form = fit.model if tried else fit.model.with_values(fit.model.coefficients, 1)
        document = document.enter({"form": form_key(form)})
    return document.but(pilot=document.pilot and document.pilot.replace(varying_sigma=tried))


def with_changing_scatter(document: Document) -> Document:
    """The chosen distribution and curve, with it. Raises PilotError if the pilot cannot support that."""
    draft = Draft(document)
    if (fit := draft.chosen_fit) is None or (pilot := draft.evidence.pilot) is None:
        return document
    try:
        changed = fit_form(pilot.observed(), changing_form(fit.model), fit.known)
    except PilotError as error:
        raise PilotError(f"{error} The model is as it was.") from None
    return trying_changing_scatter(document, True).enter({"form": form_key(changed.model)})


def with_typed_trend(document: Document, changes: bool) -> Document:
    """Either way it starts as the sigma in use."""
    draft, sigma = Draft(document), None
    with suppress(StudyError):
        model, use = draft.model(), draft.point("design") or draft.point("max")
        if model.is_plain or (use and not model.curve.objection(use, draft.dimensions)):
            sigma = float(f"{model.sigma_at(use or (), draft.dimensions):.6g}")
    if changes:
        return document.enter({"typed.c0": math.log(sigma or 1), "typed.c1": 0.0})
    return document.enter({"typed.sigma": sigma or draft["typed.sigma"]}, ("typed.c0", "typed.c1"))
