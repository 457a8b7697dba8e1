"""A plan on sliders, beside pictures that are drawn again at every move.

The sliders and the pictures are two fragments, so that most moves send the browser nothing but the pictures.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import streamlit as st

from altcore.errors import AltError
from altcore.life.named import slopes_of
from altcore.life.stresses import condition
from altcore.planning.nearby import with_middle_level, with_total, with_units, without_smallest_level
from altcore.planning.search.grid import axis_grid, listed_conditions, power_of_ten_below
from altcore.reporting.charts.plane import varied
from altcore.reporting.sections.explore import explored
from altcore.saved_work.slider_settings import ENTRY, SIGMAS, SLOPES, Settings
from altcore.saved_work.study_file import Project
from altcore.study import limits
from altcore.study.plan import Plan
from altcore.study.study import Study
from altcore.words import number, titled
from pages.ui.blocks import complain, note, show_at_once
from pages.ui.choose import choose_button
from pages.ui.fields import bound
from pages.ui.frame import redraw, workspace
from pages.ui.model_form import spread_label

MOST_PINNED = 12
_SLIDERS, _PICTURES = "sliders", "pictures"


def _settings(best: Plan) -> Settings:
    return Settings.of(workspace().entries, best)


def _keep(best: Plan, **changes: Any) -> None:
    workspace().enter({ENTRY: vars(_settings(best)) | changes}, later=True)


def load(plan: Plan, best: Plan) -> None:
    like = plan.named("").to_dict()
    _keep(best, stresses=like["stresses"], units=like["units"], like=like, duration=None)


def pin(study: Study, plan: Plan, name: str | None = None) -> None:
    if not any(plan.same_test(other) and plan.duration == other.duration for other in study.plans):
        taken = {other.name for other in study.plans}
        names = (f"{name or 'Pinned'} {n}" for n in range(1 + bool(name), limits.PLANS + 3))
        name = name if name and name not in taken else next(one for one in names if one not in taken)
        workspace().enter({"plans": [one.to_dict() for one in (*study.plans, plan.named(name))]})


@st.fragment(key=_PICTURES)
def pictures(project: Project, study: Study, best: Plan, doubted: bool) -> None:
    """`study` is the project's, with the criterion that chose `best`."""
    with workspace().runner.urgent():
        settings = _settings(best)
        try:
            plan, supposed = settings.plan(study), settings.supposed(study)
            show_at_once(explored(supposed, best, plan, supposed.model != study.model, doubted))
        except AltError as error:
            complain(error)
            return
        hint = "A pinned plan joins the comparison here, on the Plan page and in the report."
        with st.container(horizontal=True):
            choose_button(project, plan, "Plan from the sliders", primary=True)
            if st.button("Pin this plan", help=hint, disabled=len(project.study.plans) >= MOST_PINNED):
                pin(project.study, plan)
                redraw()


@st.fragment(key=_SLIDERS)
def sliders(study: Study, best: Plan) -> None:
    with workspace().runner.urgent(), st.container(key="sliders", gap="xsmall"):
        panel = _Panel(study, best)
        for level in range(len(panel.settings.units)):
            with _row():
                panel.level(level)
        with _row():
            panel.size()
        panel.buttons()
        note("What if the planning values are off? These leave the study as it is.")
        with _row():
            panel.what_ifs()


def _row() -> Any:
    return st.container(horizontal=True, vertical_alignment="bottom", gap="medium", wrap=False)


class _Panel:
    """Callbacks read the settings afresh, since moves that redraw only the pictures leave this object behind."""

    def __init__(self, study: Study, best: Plan) -> None:
        self.study, self.best, self.settings = study, best, _settings(best)
        self.lab, self.axes = study.constraints, varied(study)
        self.keep_total = workspace().entries.get("keep_total", True)

    def level(self, level: int) -> None:
        study, units, name = self.study, self.settings.units, f"Level {level + 1}"
        point = self.settings.points[level]
        if self.lab.allowed_stresses and len(self.axes) > 1:
            options = sorted({tuple(point), *map(tuple, listed_conditions(study).tolist())})
            move, words = partial(self._move, level, slice(None)), partial(condition, dimensions=study.factors)
            self._choice(f"{name} stresses", f"stress {level}", tuple(point), options, move, words)
        else:
            for axis in self.axes:
                one = study.factors[axis]
                label = f"{name} {one.title}" if len(study.factors) > 1 else titled(f"{name} stress", one.unit)
                self._stress(label, level, axis, point[axis])
        batch = self.lab.batch_size
        counts = {"min_value": min(batch, *units), "max_value": max(sum(units), batch + 1), "step": batch}
        bound(st.slider, f"{name} units", f"units {level}", units[level], partial(self._share, level), **counts)

    def _stress(self, label: str, level: int, axis: int, value: float) -> None:
        factor, grid = self.study.factors[axis], axis_grid(self.study, axis).tolist()
        key, move = f"stress {level} {axis}", partial(self._move, level, axis)
        if self.lab.allowed_stresses or len(grid) == 1:
            self._choice(label, key, value, sorted({*grid, value}), move, partial(number, digits=9))
            return
        ends = {"min_value": min(grid[0], value), "max_value": max(grid[-1], value)}
        step = factor.step or power_of_ten_below(factor.span / 100)
        bound(st.slider, label, key, value, move, step=step, format="%.9g", **ends)

    def size(self) -> None:
        settings, batch, total = self.settings, self.lab.batch_size, sum(self.settings.units)
        (now, durations), label = settings.durations(self.study), titled("Duration", self.study.time_unit)
        self._choice(label, "duration", now, durations, self._last, partial(number, digits=9))
        most = min(max(4 * self.best.total_units, total), limits.UNITS)
        least = min(batch * len(settings.units), total, most - 1)
        bound(st.slider, "Total units", "total", total, self._total, min_value=least, max_value=most, step=batch)

    def what_ifs(self) -> None:
        model, factors = self.study.model, self.study.factors
        slopes = self.settings.slopes or [1.0] * len(factors)
        powers, names = model.curve.powers(factors), slopes_of(model, factors)
        for axis in self.axes:
            own, name = [column for column, power in enumerate(powers) if power[axis]], names[axis]
            label, planned = titled(name.name, name.unit), name.sign * model.coefficients[own[0]]
            if len(own) > 1 or not planned or label.startswith("Coefficient"):
                label, planned = f"{factors[axis].name} slope (%)" if factors[1:] else "Slope (% of planned)", 100
            words = partial(lambda planned, times: number(planned * times), planned)
            self._choice(label, f"slope {axis}", slopes[axis], SLOPES, partial(self._tilt, axis), words)
        if not model.fixed_sigma:
            label, spread = spread_label(model.distribution)
            options = sorted(SIGMAS, key=lambda times: spread.show(times))
            shown = {times: number(spread.show(times * model.sigma)) for times in options}
            self._choice(label, "sigma", self.settings.sigma, options, self._scatter, shown.__getitem__)

    def buttons(self) -> None:
        levels, study = len(self.settings.units), self.study
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.button("Add a level", disabled=levels >= limits.SEARCH_LEVELS, on_click=self._add)
            few = levels <= study.terms
            hint = f"The {study.fitted_form.curve.label} relation needs this many levels." if few else None
            st.button("Remove a level", disabled=few, help=hint, on_click=self._remove)
            st.button("Back to the best plan", on_click=self._reset)
            bound(st.checkbox, "Keep the total units", "keep_total", self.keep_total, self._hold_total)

    def _choice(
        self, label: str, key: str, value: Any, options: Sequence[Any], save: Callable[[Any], None], words: Any
    ) -> None:
        """By position, since a slider would take a point for a range, and two options that read alike for one."""
        names = [words(option) for option in options]
        names = [name + "\u200b" * names[:index].count(name) for index, name in enumerate(names)]
        chosen = dict(zip(names, options, strict=True))
        bound(st.select_slider, label, key, names[options.index(value)], lambda name: save(chosen[name]), options=names)

    def _change(self, sliders_too: bool = False, **changes: Any) -> None:
        _keep(self.best, **changes)
        st.rerun([_PICTURES, _SLIDERS] if sliders_too else _PICTURES)

    def _move(self, level: int, axes: int | slice, value: Any) -> None:
        points = _settings(self.best).points
        points[level][axes] = value if isinstance(axes, slice) else float(f"{value:.12g}")
        self._change(stresses=points)

    def _share(self, level: int, count: int) -> None:
        units = _settings(self.best).units
        changed = [*units[:level], count, *units[level + 1 :]]
        self._change(True, units=with_units(units, level, count, self.lab.batch_size) if self.keep_total else changed)

    def _total(self, total: int) -> None:
        self._change(True, units=with_total(_settings(self.best).units, total, self.lab.batch_size))

    def _last(self, duration: float) -> None:
        self._change(duration=duration)

    def _tilt(self, axis: int, times: float) -> None:
        slopes = _settings(self.best).slopes or [1.0] * len(self.study.factors)
        self._change(slopes=[*slopes[:axis], times, *slopes[axis + 1 :]])

    def _scatter(self, times: float) -> None:
        self._change(sigma=times)

    def _hold_total(self, on: bool) -> None:
        workspace().enter({"keep_total": on})

    def _add(self) -> None:
        if wider := with_middle_level(self.study, _settings(self.best).plan(self.study)):
            load(wider, self.best)
            self._change(True)
        st.toast("There is no room for another level: move the levels apart, or add units.")

    def _remove(self) -> None:
        plan = _settings(self.best).plan(self.study)
        load(without_smallest_level(self.study, plan) if plan.levels > 1 else plan, self.best)
        self._change(True)

    def _reset(self) -> None:
        workspace().enter({ENTRY: None})
        self._change(True)
