"""The group to plan for, and scatter that changes with stress, on the Model page."""

from functools import partial

import streamlit as st

from altcore.pilot.changing import refusal
from altcore.pilot.data import Pilot
from altcore.reporting.sections.model import ModelView
from altcore.saved_work.draft import Draft
from altcore.saved_work.populations import trying_changing_scatter, with_changing_scatter, with_group, with_typed_trend
from altcore.saved_work.typed_model import may_type_changing_scatter, types_changing_scatter
from pages.ui.fields import bound
from pages.ui.session import change

_HINT = "As in fatigue, where lives scatter more at low stress: ln σ is then a straight line in the stress's term."


def group_choice(pilot: Pilot) -> None:
    def save(name: str) -> None:
        change("changing the group to plan for", partial(with_group, name=name))

    hint = "Every group's units give the slopes and the shape. This one's give the life."
    bound(st.selectbox, "Group to plan for", "group", pilot.own_group, save, options=list(pilot.groups), help=hint)


def offer_changing_scatter(draft: Draft, view: ModelView) -> None:
    """Only where the levels' shapes are found to differ."""
    unequal = any(caution.kind == "unequal_shapes" for caution in view.cautions())
    if unequal and draft.fitted and view.model.is_plain and view.data and _may_change(draft, view.data[0]):
        step = "letting scatter change with stress", with_changing_scatter
        st.button("Let the scatter change with stress", help=_HINT, on_click=change, args=step)


def changing_scatter_tick(draft: Draft, pilot: Pilot) -> None:
    def save(ticked: bool) -> None:
        change("changing the candidate models", partial(trying_changing_scatter, tried=ticked))

    if (file := draft.document.pilot) and _may_change(draft, pilot):
        label = "Also try each with scatter that changes with stress"
        bound(st.checkbox, label, "varying_sigma", file.varying_sigma, save, help=_HINT)


def _may_change(draft: Draft, pilot: Pilot) -> bool:
    fits = draft.evidence.fits
    return bool(fits and not (refusal(pilot, fits.known) or draft.use_varies))


def typed_trend_tick(draft: Draft) -> None:
    def save(ticked: bool) -> None:
        change("changing how scatter is typed", partial(with_typed_trend, changes=ticked))

    if may_type_changing_scatter(draft):
        bound(
            st.checkbox, "Scatter changes with stress", "typed trend", types_changing_scatter(draft), save, help=_HINT
        )
