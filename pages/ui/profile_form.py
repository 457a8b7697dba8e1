"""The use condition, or a mission profile in its place."""

from functools import partial

import streamlit as st

from altcore.pilot.profile_table import MOST_CHARACTERS, table_text
from altcore.saved_work.draft import Draft
from altcore.saved_work.edits import with_profile
from altcore.saved_work.fields import FieldError
from altcore.words import counted, listed, quantity, titled
from pages.ui.blocks import complain, note, warn
from pages.ui.fields import Fields, Widget, bound
from pages.ui.file_input import uploader
from pages.ui.session import change, enter

_KEY = "target.profile"


def use_condition(fields: Fields) -> list[Widget]:
    """A field for each stress, or one button that opens the profile."""
    if fields.draft.use_varies:
        return [partial(profile_button, fields)]
    return [partial(design_stress, fields, axis) for axis in range(len(fields.draft.dimensions))]


def design_stress(fields: Fields, axis: int = 0) -> None:
    fields.number(fields.draft.key("design", axis), placeholder="The stress in use")


def profile_tick(fields: Fields, in_missions: bool = False) -> None:
    """With `in_missions`, a requirement that is yet to be typed will be in them."""
    hint = "For a product whose stress varies in use, or that is switched off for part of the time."
    label, varies = fields.draft.field("use_varies").label, fields.draft.use_varies
    blank = in_missions and fields.draft["target.required_life"] is None
    unit = {"requirement_unit": "missions"} if blank and not varies else {}
    bound(st.checkbox, label, "use_varies", varies, lambda ticked: enter({"use_varies": ticked} | unit), help=hint)


def profile_button(fields: Fields) -> None:
    with st.popover("Edit the mission profile", width="stretch", key=f"{st.session_state.page} profile"):
        profile_editor(fields)


def profile_editor(fields: Fields, with_problem: bool = True) -> None:
    """The rows as text, so that cells can be pasted, and a wrong row stays to be mended."""
    draft = fields.draft

    def load(name: str, data: bytes) -> None:
        change(f"loading {name}", lambda document: with_profile(document, table_text(data), must_read=True))

    def save(text: str) -> None:
        change("changing the mission profile", lambda document: with_profile(document, text))

    columns = listed([*(one.title for one in draft.dimensions), titled("time", draft.time_unit)])
    label = f"Mission profile: a row for each condition, with {columns}"
    settings = {"height": 200, "max_chars": MOST_CHARACTERS, "placeholder": _example(draft)}
    bound(st.text_area, label, _KEY, draft[_KEY] or "", save, **settings)
    note("Paste cells from a spreadsheet, or type, and press Ctrl+Enter. 'off' is time that does not age the unit.")
    try:
        table = draft.profile
    except FieldError as error:
        table = None
        if with_problem:
            complain(error)
    if table:
        mission = table.use.mission
        whole = (
            f"One mission is {quantity(mission, draft.time_unit, 9)}." if mission else "They give shares of the time."
        )
        note(f"{counted(len(table.use.rows), 'row')}. {whole}")
        for text in table.notes:
            warn(text)
    uploader("Or load a CSV or Excel file", load, "profile")


def _example(draft: Draft) -> str:
    rows = [(("23", "50", "5"), "7000"), (("85", "20", "5"), "1200"), (("off",) * 3, "123200")]
    return "\n".join(", ".join([*stresses[: len(draft.dimensions)], time]) for stresses, time in rows)
