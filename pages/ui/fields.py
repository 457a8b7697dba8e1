"""Widgets that show what the document holds and write changes to it, so that it is the only memory."""

import secrets
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from altcore.saved_work.draft import Draft
from altcore.saved_work.fields import Scale
from altcore.words import titled
from pages.ui.blocks import plain
from pages.ui.session import enter

Widget = Callable[[], Any]


@dataclass
class _Drawn:
    """A widget under one key. It has `arrived` once the browser has sent its value back."""

    key: str
    choices: object
    run: int
    arrived: bool = False


def bound(
    widget: Callable[..., Any], label: str, name: str, shown: Any, save: Callable[[Any], None], **settings: Any
) -> Any:
    """A value that the user did not put there gets a new widget, so that a late echo of the old one is no change."""
    state, name = st.session_state, f"{st.session_state.page} {name}"
    words = [settings.get("format_func", str)(option) for option in settings.get("options", ())]
    choices = (words, settings.get("min_value"), settings.get("max_value"), settings.get("step"))
    drawn = state.setdefault("drawn", {}).get(name)
    if drawn is None or drawn.choices != choices or state.get(drawn.key, ...) != shown:
        drawn = state.drawn[name] = _Drawn(f"{name} #{secrets.token_hex(4)}", choices, state.run)
    # The browser forgets a widget that a run left out. Sending a value again would wipe what is being typed.
    drawn.arrived = drawn.run >= state.run - 1 and (drawn.arrived or _came_from_browser(drawn.key))
    drawn.run = state.run
    if not drawn.arrived:
        state[drawn.key] = shown

    def changed() -> None:
        if state.drawn[name] is drawn:
            save(state[drawn.key])

    return widget(plain(label), key=drawn.key, on_change=changed, **settings)


def is_drawn(name: str) -> bool:
    """In this run, so far."""
    drawn = st.session_state.get("drawn", {}).get(f"{st.session_state.page} {name}")
    return drawn is not None and drawn.run == st.session_state.run


def _came_from_browser(key: str) -> bool:
    context = get_script_run_ctx()
    return bool(context and any(one.endswith(key) for one in context.session_state._state._new_widget_state.states))


def row(
    widgets: Sequence[Widget],
    widths: int | Sequence[float],
    align: Literal["top", "center", "bottom"] = "top",
) -> None:
    """Side by side. Any columns left over stay empty."""
    for cell, widget in zip(st.columns(widths, vertical_alignment=align) if widgets else (), widgets, strict=False):
        with cell:
            widget()


@dataclass(frozen=True)
class Fields:
    """Each takes its label, unit and scale from its key, unless it is given others."""

    draft: Draft

    def number(
        self,
        key: str,
        label: str | None = None,
        unit: str | None = None,
        scale: Scale | None = None,
        default: float | None = None,
        **settings: Any,
    ) -> None:
        """It takes any number, so that a wrong one is kept and explained."""
        value, how = self.draft.values.get(key, default), scale or self.draft.field(key).scale

        def save(shown: float | None) -> None:
            stored = None if shown is None else how.store(shown)
            enter({key: int(stored) if stored is not None and stored.is_integer() else stored})

        shown = None if value is None else how.show(value)
        bound(st.number_input, self._title(key, label, unit), key, shown, save, value=None, format="%.10g", **settings)

    def text(self, key: str, label: str | None = None, default: str = "", **settings: Any) -> None:
        self._field(st.text_input, key, label, self.draft.values.get(key, default) or "", **settings)

    def tick(self, key: str, label: str | None = None, **settings: Any) -> bool:
        return bool(self._field(st.checkbox, key, label, bool(self.draft[key]), **settings))

    def choice(
        self,
        key: str,
        options: Mapping[Any, str],
        label: str | None = None,
        widget: Any = st.selectbox,
        default: str | None = None,
        **settings: Any,
    ) -> Any:
        # A widget takes None to mean that nothing is chosen.
        names = {option or "": name for option, name in options.items()}
        shown = self.draft[key] if self.draft[key] in names else default or next(iter(names))
        return self._field(widget, key, label, shown, options=list(names), format_func=names.get, **settings)

    def _field(self, widget: Any, key: str, label: str | None, shown: Any, **settings: Any) -> Any:
        return bound(widget, self._title(key, label), key, shown, lambda value: enter({key: value}), **settings)

    def _title(self, key: str, label: str | None, unit: str | None = None) -> str:
        return titled(label or self.draft.field(key).label, unit or self.draft.unit_of(key))
