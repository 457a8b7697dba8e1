"""A plan on sliders, rescored at every move."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from altcore.errors import AltError
from altcore.planning.nearby import with_middle_level, with_units, without_smallest_level
from altcore.planning.search.grid import power_of_ten_below, stress_grid
from altcore.reporting.sections.explore import explored
from altcore.study import limits
from altcore.study.plan import Plan
from altcore.study.study import Study
from altcore.words import number, titled
from pages.ui.blocks import complain, show
from pages.ui.fields import bound
from pages.ui.frame import redraw, workspace

MOST_PINNED = 12


def load(plan: Plan, best: Plan) -> None:
    _keep(best, list(plan.stresses), list(plan.units))


def pin(study: Study, plan: Plan, name: str | None = None) -> None:
    if not any(plan.same_test(other) and plan.duration == other.duration for other in study.plans):
        taken = {other.name for other in study.plans}
        name = name or next(f"Pinned {n}" for n in range(1, limits.PLANS + 2) if f"Pinned {n}" not in taken)
        workspace().enter({"plans": [one.to_dict() for one in (*study.plans, plan.named(name))]})


@st.fragment
def sliders(study: Study, best: Plan) -> None:
    entries = workspace().entries
    state = entries.get("explore") or {}
    fresh = state.get("best") != best.to_dict()
    stresses, units = (list(best.stresses), list(best.units)) if fresh else (state["stresses"], state["units"])
    score, keep_total = st.container(), entries.get("keep_total", True)
    _levels(study, best, stresses, units, keep_total)
    try:
        # Without a duration of its own, a pinned plan follows the study's.
        plan = Plan(stresses=stresses, units=units, duration=best.duration if study.constraints.budget else None)
        headline, details = explored(study, best, plan)
    except AltError as error:
        complain(error)
        return
    with score:
        show(headline)
    with st.container(horizontal=True, vertical_alignment="center"):
        _buttons(study, best, plan)
        bound(
            st.checkbox,
            "Keep the total units",
            "keep_total",
            keep_total,
            lambda on: workspace().enter({"keep_total": on}),
        )
    show(details)


def _levels(study: Study, best: Plan, stresses: list[float], units: list[int], keep_total: bool) -> None:
    lab, (widget, axis) = study.constraints, _stress_slider(study, stresses)
    most = max(best.total_units, lab.batch_size + 1, *units)
    counts = {"min_value": min(lab.batch_size, *units), "max_value": most, "step": lab.batch_size}

    def move(level: int, stress: float) -> None:
        _keep(best, [*stresses[:level], float(f"{stress:.12g}"), *stresses[level + 1 :]], units)

    def share(level: int, count: int) -> None:
        changed = [*units[:level], count, *units[level + 1 :]]
        _keep(best, stresses, with_units(units, level, count, lab.batch_size) if keep_total else changed)

    for level, (stress, count) in enumerate(zip(stresses, units, strict=True)):
        left, right = st.columns(2, gap="large")
        label = titled(f"Level {level + 1} stress", study.stress_unit)
        with left:
            bound(widget, label, f"stress {level}", stress, partial(move, level), **axis)
        with right:
            bound(st.slider, f"Level {level + 1} units", f"units {level}", count, partial(share, level), **counts)


def _stress_slider(study: Study, stresses: list[float]) -> tuple[Callable[..., Any], dict[str, Any]]:
    lab, grid = study.constraints, stress_grid(study).tolist()
    if lab.allowed_stresses or len(grid) == 1:
        return st.select_slider, {"options": sorted({*grid, *stresses}), "format_func": lambda value: number(value, 9)}
    step = lab.stress_step or power_of_ten_below(lab.span / 100)
    return st.slider, {
        "min_value": min(*grid, *stresses),
        "max_value": max(*grid, *stresses),
        "step": step,
        "format": "%.9g",
    }


def _buttons(study: Study, best: Plan, plan: Plan) -> None:
    wider = with_middle_level(study, plan) if plan.levels < limits.SEARCH_LEVELS else None
    st.button("Add a level", disabled=wider is None, on_click=load, args=(wider, best))
    few = plan.levels <= study.fitted_form.curve.size
    hint = f"The {study.fitted_form.curve.label} relation needs this many levels." if few else None
    st.button(
        "Remove a level", disabled=few, help=hint, on_click=lambda: load(without_smallest_level(study, plan), best)
    )
    st.button("Back to the best plan", on_click=load, args=(best, best))
    if st.button("Pin this plan", type="primary", disabled=len(study.plans) >= MOST_PINNED):
        pin(study, plan)
        redraw()


def _keep(best: Plan, stresses: list[float], units: list[int]) -> None:
    """Levels stay in slider order, even where they cross. They are dropped when there is a new best plan."""
    workspace().enter({"explore": {"best": best.to_dict(), "stresses": stresses, "units": units}})
