"""What becomes of each failure mode in a file, and modes whose values are typed."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from altcore.life.modes import MOST_MODES
from altcore.life.named import slope_places, slopes_of
from altcore.life.stresses import condition
from altcore.pilot.data import UNKNOWN_CAUSE
from altcore.pilot.modes.fitted import ModesFit
from altcore.pilot.reading import Reading
from altcore.pilot.reading.edits import with_role
from altcore.reporting.sections.equation import term_names
from altcore.saved_work import edits
from altcore.saved_work.document import Slot
from altcore.saved_work.draft import Draft
from altcore.saved_work.entries import spread_label
from altcore.saved_work.fields import NEGATED, SAME, Scale, nth
from altcore.saved_work.modes import FORMS, TYPED, form_of, with_form
from altcore.saved_work.pilot_file import form_key
from altcore.words import titled
from pages.ui import pilot_form
from pages.ui.blocks import note
from pages.ui.fields import Fields, Widget, bound, row
from pages.ui.known_form import known_ticks
from pages.ui.model_form import DISTRIBUTION_NAMES, RELATION_NAMES, fit_name
from pages.ui.session import change, enter

_MOST_LISTED = 20
_TICK = "Untick a mode that cannot occur in use, such as a fault of the fixture. Its failures are then suspensions."


def split_button(reading: Reading | None, slot: Slot) -> None:
    """For a file whose failure modes are fitted as one."""
    if reading and reading.pilot and reading.pilot.failure_modes and (column := reading.mode_column):
        options = with_role(reading, column, "mode")
        st.button("Fit each failure mode alone", key=f"split {slot}", on_click=pilot_form.use, args=(slot, options))


def mode_choices(reading: Reading, slot: Slot, draft: Draft | None = None, names: list[str] | None = None) -> None:
    """A tick for each mode, beside its model or the mode that it counts as. Only a pilot's `draft` has models."""
    given, counts = reading.given, reading.pilot.causes if reading.pilot else {}
    fits, chosen = (draft.evidence.mode_fits, draft.chosen_fit) if draft else (None, None)
    ranked = {one.name: one.fits for one in fits.modes} if fits else {}
    forms = {one.name: form_key(one.fit.model) for one in chosen.parts} if isinstance(chosen, ModesFit) else {}
    ignored = reading.pilot.ignored_modes if reading.pilot else ()
    targets = [name for name in names or counts if name != UNKNOWN_CAUSE]

    def tick(name: str, ticked: bool) -> None:
        pilot_form.adjust(slot, ignored_modes=[one for one in ignored if one != name] + [name] * (not ticked))

    def choose(name: str, choice: str) -> None:
        kind, _, value = choice.partition(" ")
        merged = {old: new for old, new in given.merged_modes.items() if old != name}
        if kind == "as":
            merged = {old: value if new == name else new for old, new in merged.items()} | {name: value}
        if merged != given.merged_modes:
            pilot_form.adjust(slot, merged_modes=merged, ignored_modes=[one for one in ignored if one != name])
        elif draft:
            enter({FORMS: (draft[FORMS] or {}) | {name: value}})

    listed = [name for name in reading.mode_names if name not in (names or ())]
    with st.container(gap="xsmall"):
        for name in (
            sorted(listed, key=lambda name: -counts.get(name, 0))[:_MOST_LISTED] if listed[_MOST_LISTED:] else listed
        ):
            own, into = ranked.get(name), given.merged_modes.get(name)
            options = {f"fit {form_key(one.model)}": fit_name(one) for one in (own.models if own else ())} or {
                "own": "A mode of its own" if into or not fits else "Cannot be fitted"
            }
            options |= {
                f"as {other}": f"Count as {other}"
                for other in dict.fromkeys([*targets, into])
                if other not in (name, None)
            }
            shown = f"as {into}" if into else f"fit {forms[name]}" if name in forms else next(iter(options))
            label = name if into else f"{name} ({counts.get(name, 0):,} failed)"
            ticking = (st.checkbox, label, f"{slot} mode {name}", name not in ignored, partial(tick, name))
            choosing = (st.selectbox, f"Model of {name}", f"{slot} model {name}", shown, partial(choose, name))
            widgets: list[Widget] = [
                partial(bound, *ticking, help=_TICK, disabled=bool(into)),
                partial(bound, *choosing, options=list(options), format_func=options.get, label_visibility="collapsed"),
            ]
            row(widgets, [2, 3], "center")


def add_mode_button(draft: Draft) -> None:
    if len(draft[TYPED] or ()) < MOST_MODES:
        hint = "For a second way of failing, with its own model: in use, or only on test."
        st.button("Add a failure mode", help=hint, on_click=change, args=("adding a mode", edits.with_a_mode_added))


def typed_modes(fields: Fields) -> None:
    draft = fields.draft
    for place in range(len(draft[TYPED])):
        widgets = _typed_mode(draft, place)
        for first in range(0, len(widgets), 8):
            row(widgets[first : first + 8], [1.05, 1.05, 1.1, 1.05, 1.2, 1.05, 0.85, 0.75], "bottom")
    if len(pivot := draft["typed.pivot"] or ()) == len(draft.dimensions) + 1:
        where = condition(pivot[:-1], draft.dimensions)
        note(f"An intercept follows a new activation energy or exponent, so that the mode's life at {where} stays.")
    with st.expander("Units, and values taken as known"):
        units = [
            partial(fields.text, nth("stress_unit", axis), f"Unit of {one.name}" if draft.dimensions[1:] else None)
            for axis, one in enumerate(draft.dimensions)
        ]
        row([*units, partial(fields.text, "time_unit", max_chars=40)], 5)
        known_ticks(fields, form_of(draft[TYPED][0]))
        note("The values describe the natural logarithm of life. A known value is held at each mode's own.")


def _typed_mode(draft: Draft, place: int) -> list[Widget]:
    modes, dimensions = draft[TYPED], draft.dimensions
    mode = modes[place]
    form, values = form_of(mode), mode["model"]

    def field(widget: Any, label: str, shown: Any, changed: Callable[[Any], dict[str, Any]], **more: Any) -> Widget:
        def save(value: Any) -> None:
            enter({TYPED: [*modes[:place], changed(value), *modes[place + 1 :]]})

        return partial(bound, widget, label, f"mode {place} {label}", shown, save, **more)

    def choice(label: str, shown: str, names: dict[str, str], changed: Callable[[str], dict[str, Any]]) -> Widget:
        return field(st.selectbox, label, shown, changed, options=list(names), format_func=names.get)

    def number(label: str, term: int | None, scale: Scale = SAME) -> Widget:
        def changed(shown: float | None) -> dict[str, Any]:
            value, old = None if shown is None else scale.store(shown), values["coefficients"]
            new = {"sigma": value} if term is None else {"coefficients": [*old[:term], value, *old[term + 1 :]]}
            return {**mode, "model": values | new}

        value = values.get("sigma") if term is None else values["coefficients"][term]
        shown, fixed = None if value is None else scale.show(value), term is None and form.fixed_sigma
        return field(st.number_input, label, shown, changed, value=None, format="%.6g", disabled=fixed)

    def related(axis: int, name: str) -> dict[str, Any]:
        return with_form(mode, relations=[*form.relations[:axis], name, *form.relations[axis + 1 :]])

    terms = {at: (f"Coefficient of {name}", SAME) for at, name in enumerate(term_names(form, dimensions), start=1)}
    for at, slope in zip(slope_places(form), slopes_of(form, dimensions), strict=True):
        terms[at] = titled(slope.name, slope.unit), NEGATED if slope.sign < 0 else SAME
    spread, scale = spread_label(form.distribution)
    remove = (f"removing {mode['name']}", partial(edits.with_a_mode_removed, place=place))
    hint = "Unticked, it only takes units off the test, and is no part of the life."
    return [
        field(st.text_input, "Failure mode", mode["name"], lambda name: {**mode, "name": name.strip()}, max_chars=60),
        choice("Distribution", form.distribution, DISTRIBUTION_NAMES, lambda name: with_form(mode, distribution=name)),
        *(
            choice(
                f"Model for {one.name}" if dimensions[1:] else "Life-stress model",
                form.relations[axis],
                RELATION_NAMES,
                partial(related, axis),
            )
            for axis, one in enumerate(dimensions)
        ),
        number("Intercept", 0),
        *(number(label, at, sign) for at, (label, sign) in terms.items()),
        number(spread, None, scale),
        field(st.checkbox, "In use", mode.get("in_use", True), lambda used: {**mode, "in_use": used}, help=hint),
        partial(st.button, "Remove", key=f"remove mode {place} {mode['name']}", on_click=change, args=remove),
    ]
