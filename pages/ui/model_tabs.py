"""The Model page's plots and tables: one on the first screen, and the rest a tab each."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import streamlit as st

from altcore.reporting.content import Block, Chart
from altcore.reporting.sections.drift_fit import DriftView
from altcore.reporting.sections.model import ModelView
from altcore.words import setting
from pages.ui import model_form
from pages.ui.blocks import note, show, tabs
from pages.ui.calculator_form import calculator
from pages.ui.fields import Fields, row

_HEIGHT = 340  # So that the whole plot is on a laptop's first screen.


def first_picture(view: ModelView) -> None:
    """Values that were edited are not those of the pilot's probability plot."""
    if view.is_fitted:
        show(replace(plot, height=_HEIGHT) for plot in view.probability_plot())
    else:
        _drawn(view.life_against_stress)


def further(view: ModelView, fields: Fields) -> None:
    contents: dict[str, tuple[object, Callable[[], None]]] = {
        "Mission profile": (fields.draft.use_varies and view.mission(), partial(mission, view, fields)),
        "Life against stress": (view.is_fitted, partial(_drawn, view.life_against_stress)),
        "Calculator": (True, partial(calculator, view, fields)),
        "Reliability and hazard": (not view.bound, partial(_drawn, view.in_use)),
        "Acceleration factor": (True, partial(_drawn, view.acceleration)),
        "Separate fits": (view.fit, partial(_separate, view)),
        "Compare models": (view.data, partial(_compare, view, fields)),
        "Checks": (view.fit, partial(_checks, view)),
    }
    tabs({name: draw for name, (wanted, draw) in contents.items() if wanted})


def _drawn(content: Callable[[], list[Block]]) -> None:
    show(blocks := content())
    if not blocks:
        note("This needs a use condition at which the model gives a life, and a test stress apart from it.")


def mission(view: ModelView | DriftView, fields: Fields) -> None:
    draft = fields.draft
    axes = range(len(draft.dimensions))
    point = [draft.values.get(f"ask.calc_test{axis}") or draft[draft.key("max", axis)] for axis in axes]
    time = draft["ask.worth_time"] or draft["constraints.duration"]
    keys = [
        (f"ask.calc_test{axis}", f"{one.name} on test" * bool(axes[1:])) for axis, one in enumerate(draft.dimensions)
    ]
    shown = [None if value is None else setting(value, None) for value in (*point, time)]
    asked = zip([*keys, ("ask.worth_time", "")], shown, strict=True)
    row([partial(fields.number, key, label, placeholder=usual) for (key, label), usual in asked], 5)
    show(view.mission((point, time) if None not in point and time and time > 0 else None))


def _separate(view: ModelView) -> None:
    show(replace(one, height=_HEIGHT) if isinstance(one, Chart) else one for one in view.separate_fits())


def _compare(view: ModelView, fields: Fields) -> None:
    show(view.candidates())
    if (file := fields.draft.document.pilot) and view.data:
        with st.expander("Try other distributions and life-stress models"):
            model_form.candidates(file, view.data[0])


def _checks(view: ModelView) -> None:
    show(view.diagnostics())
    show(view.figures())
    with st.spinner("Asking for a second opinion"):
        show(view.second_opinion())
