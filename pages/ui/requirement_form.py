"""The requirement that the test should show, in the user's own terms."""

from functools import partial

from pages.ui.fields import Fields, Widget

_TERMS = {"life": "A B-life", "reliability": "A reliability"}


def requirement_fields(fields: Fields, always: bool = False) -> list[Widget]:
    """Its unit is there from the start, since a number that is already typed would be converted.

    A reliability at a mission time is the same claim as a B-life, so both are kept as the share that fails.
    With `always`, the share and the confidence are there even without a requirement.
    """
    draft = fields.draft
    others = ["years"] * bool(draft.year) + ["missions"] * draft.use_varies
    units = {None: draft.time_unit or "time"} | {unit: unit for unit in others}
    hint = "A life or mission time that you must demonstrate in use. You get the chance of passing."
    widgets: list[Widget] = [partial(fields.number, "target.required_life", placeholder="Optional", help=hint)]
    widgets += [partial(fields.choice, "requirement_unit", units)] * bool(others)
    terms: list[Widget] = [
        partial(fields.choice, "requirement_terms", _TERMS),
        partial(fields.number, "target.quantile", help="With 10% failed, or 90% reliability, it is the B10 life."),
        partial(fields.number, "target.confidence", placeholder="90", help="One-sided."),
    ]
    return widgets + (terms[1:] if always else terms * (draft["target.required_life"] is not None))
