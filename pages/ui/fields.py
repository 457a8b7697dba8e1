"""Widgets that show what the workspace holds and write changes to it, so that it is the only memory."""

import math
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import streamlit as st

from altcore.saved_work.draft import Draft
from altcore.words import titled
from pages.ui.blocks import plain
from pages.ui.frame import workspace
from pages.ui.labels import LABELS

Widget = Callable[[], Any]
_DELIVERY_SECONDS = 0.5


def bound(
    widget: Callable[..., Any], label: str, key: str, shown: Any, save: Callable[[Any], None], **settings: Any
) -> Any:
    # A key that two pages shared would carry its value over without the second page's widget showing it.
    key = f"{st.session_state.page} {key}"
    _send(key, shown)

    def changed() -> None:
        # Once the words for a choice have changed, the browser may still send the old words in its place.
        value = st.session_state[key]
        if not isinstance(value, str) or value in settings.get("options", [value]):
            save(value)

    return widget(plain(label), key=key, on_change=changed, **settings)


def _send(key: str, shown: Any) -> None:
    """Only where the browser may lack the value, since sending it wipes what the user is typing."""
    state, now = st.session_state, time.monotonic()
    run, history = state.get("run", 0), state.setdefault("fields", {})
    last_run, sent = history.get(key, (run, -math.inf))
    # The browser forgets a field that a run left out, though after st.stop() its state here lives on.
    if key not in state or state[key] != shown or last_run < run - 1:
        sent = now
    # A run that follows at once can drop the messages of the one before.
    if now - sent < _DELIVERY_SECONDS:
        state[key] = shown
    history[key] = (run, sent)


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
class Scale:
    """How a stored number is shown, and back."""

    show: Callable[[float], float]
    store: Callable[[float], float]


SAME = Scale(float, float)
PERCENT = Scale(lambda share: float(f"{100 * share:.12g}"), lambda shown: float(f"{shown / 100:.15g}"))
SURVIVING = Scale(lambda share: round(100 * (1 - share), 10), lambda shown: round(1 - shown / 100, 12))
NEGATED = Scale(lambda value: -value, lambda shown: -shown)
INVERSE = Scale(lambda value: float(f"{1 / value:.12g}") if value else 0.0, lambda shown: 1 / shown if shown else 0.0)


@dataclass(frozen=True)
class Fields:
    draft: Draft

    def number(
        self,
        key: str,
        label: str | None = None,
        unit: str | None = None,
        scale: Scale = SAME,
        default: float | None = None,
        **settings: Any,
    ) -> Any:
        value = self.draft.values.get(key, default)
        if scale in (PERCENT, SURVIVING):
            settings |= {"min_value": 0.0, "max_value": 100.0}
        bound(
            st.number_input,
            titled(label or LABELS[key], unit),
            key,
            None if value is None else scale.show(value),
            lambda shown: workspace().enter({key: None if shown is None else scale.store(shown)}),
            value=None,
            format="%.10g",
            **settings,
        )
        return value

    def whole(self, key: str, label: str | None = None, default: int | None = None, **settings: Any) -> Any:
        return self._field(
            st.number_input, key, label, self.draft.values.get(key, default), value=None, step=1, **settings
        )

    def text(
        self, key: str, label: str | None = None, unit: str | None = None, default: str = "", **settings: Any
    ) -> str:
        shown = self.draft.values.get(key, default) or ""
        return str(self._field(st.text_input, key, titled(label or LABELS[key], unit), shown, **settings))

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
        return bound(
            widget, label or LABELS[key], key, shown, lambda value: workspace().enter({key: value}), **settings
        )
