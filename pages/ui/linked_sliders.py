"""Sliders that move one another, and that the browser and the server must never see differently.

The browser sends the position of every slider with each move, and the server takes any difference for a move.
"""

import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import streamlit as st

from pages.ui.blocks import plain

Save = Callable[[Any], None]

SLIDERS, PICTURES = "sliders", "pictures"
_ECHO_SECONDS = 1.5


def slider(label: str, key: str, value: float, save: Save, ends: Sequence[float], **more: Any) -> None:
    low, high = min(ends[0], value), max(ends[-1], value)
    _linked(st.slider, label, f"{key} {low} {high}", value, save, min_value=low, max_value=high, **more)


def choice(label: str, key: str, value: Any, save: Save, options: Mapping[Any, str], **more: Any) -> None:
    """By name, since a slider would take a point for a range. Invisible spaces tell alike names apart."""
    words = list(options.values())
    names = [name + "\u200b" * words[:index].count(name) for index, name in enumerate(words)]
    chosen, shown = dict(zip(names, options, strict=True)), names[list(options).index(value)]
    key = f"{key} {hash(tuple(names))}"
    _linked(st.select_slider, label, key, shown, lambda name: save(chosen[name]), options=names, **more)


def _linked(widget: Callable[..., Any], label: str, key: str, value: Any, save: Save, **settings: Any) -> None:
    """The key holds the range, since a slider whose range changes starts afresh in the browser."""
    state, key = st.session_state, f"slider {key}"
    replaced: dict[Any, float] = state.setdefault("replaced positions", {}).setdefault(key, {})
    in_hand = state.get("slider in hand") == (key, state.run)
    drawn: dict[str, Any] = state.setdefault("drawn positions", {})
    if not in_hand:
        # The browser may yet show the position that was last drawn, even if it has just sent an older one.
        for earlier in {state.get(key, value), drawn.get(key, value)} - {value}:
            replaced[earlier] = time.monotonic()
    drawn[key] = value
    # A run that is cut short loses what it told the browser, so every run tells it again.
    if not in_hand or state.get(key) != value:
        state[key] = value

    def moved() -> None:
        # In quick moves of one slider, the browser still sends the others' earlier positions.
        if time.monotonic() < replaced.get(state[key], -_ECHO_SECONDS) + _ECHO_SECONDS:
            st.rerun([PICTURES, SLIDERS])
        state["slider in hand"] = (key, state.run)
        save(state[key])

    widget(plain(label), key=key, on_change=moved, **settings)
