"""A plan on sliders, beside pictures that are drawn again at every move.

The sliders and the pictures are two fragments, so that most moves send the browser nothing but the pictures.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import lru_cache, partial
from typing import Any

import streamlit as st

from altcore.errors import AltError
from altcore.life.named import slopes_of
from altcore.life.stresses import condition
from altcore.planning.nearby import with_middle_level, with_units, without_smallest_level
from altcore.planning.what_if import can_be_off
from altcore.reporting.charts.plane import varied
from altcore.reporting.content import Text
from altcore.reporting.sections.explore import explored
from altcore.saved_work.decision import FIXED, run_alike
from altcore.saved_work.entries import spread_label
from altcore.saved_work.fields import SAME
from altcore.saved_work.project import Project
from altcore.saved_work.slider_settings import SIGMAS, SLOPES, Sliders
from altcore.simulation.score import ScoredPlan
from altcore.study import limits
from altcore.study.plan import Plan
from altcore.study.region import Region, power_of_ten_below
from altcore.study.study import Study
from altcore.words import number, titled
from pages.ui.blocks import at_once, column_heads, complain, is_dark, note
from pages.ui.choose import MOST_PINNED, choose, is_decision, pin
from pages.ui.fields import Fields, bound
from pages.ui.session import change, tell, workspace

SLIDERS, PICTURES = "sliders", "pictures"
Save = Callable[[Any], None]


def _settings(best: Plan) -> Sliders:
    draft = workspace().draft
    decided = draft.decided_plan
    return Sliders.of(draft.document.sliders, decided if decided and not decided.is_pass_fail else best)


def load(plan: Plan, best: Plan, **more: Any) -> None:
    moved = _settings(best).showing(plan).replace(**more)
    change("putting a plan on the sliders", lambda document: document.but(sliders=moved))


def slider(label: str, key: str, value: float, save: Save, ends: Sequence[float], **more: Any) -> None:
    bound(st.slider, label, key, value, save, min_value=min(ends[0], value), max_value=max(ends[-1], value), **more)


def choice(label: str, key: str, value: Any, save: Save, options: Mapping[Any, str], **more: Any) -> None:
    """By name, since a slider would take a point for a range. Invisible spaces tell alike names apart."""
    words = list(options.values())
    names = [name + "\u200b" * words[:index].count(name) for index, name in enumerate(words)]
    chosen, shown = dict(zip(names, options, strict=True)), names[list(options).index(value)]
    bound(st.select_slider, label, key, shown, lambda name: save(chosen[name]), options=names, **more)


@st.fragment(key=PICTURES)
def pictures(project: Project, study: Study, best: Plan, doubted: bool, scored: tuple[ScoredPlan, ...]) -> None:
    """`study` is the project's, with the criterion that chose `best`."""
    with workspace().runner.urgent():
        settings = _settings(best)
        try:
            plan, supposed = settings.plan(study), settings.supposed(study)
            drawn = _drawn(supposed, best, plan, supposed is not study, doubted, scored, is_dark())
        except AltError as error:
            complain(error)
            return
        decided = at_once([Text("✓ This is the decision.", "note")]) if is_decision(project, plan) else ""
        st.html(drawn + decided)


@lru_cache(maxsize=256)
def _drawn(
    study: Study, best: Plan, plan: Plan, supposed: bool, doubted: bool, scored: tuple[ScoredPlan, ...], dark: bool
) -> str:
    """Sliders go back and forth, and every click on the page draws the pictures again."""
    return at_once(explored(study, best, plan, supposed, doubted, scored), dark)


def decide(project: Project, study: Study, best: Plan) -> None:
    """Outside the fragments, so that a move need not send the buttons again."""
    hint, fixed = (
        "A saved plan joins the comparison here, on the Plan page and in the report.",
        project.document.is_running,
    )

    def act(action: Callable[[Plan], None]) -> None:
        try:
            action(_settings(best).plan(study))
        except AltError as error:
            tell(str(error), refused=True)

    def decide_on(plan: Plan) -> None:
        resized = plan.duration not in (None, best.duration)
        choose(plan, "Recommended" if run_alike(study, plan, best) else "Plan from the sliders", sized=resized)

    with st.container(horizontal=True):
        why = FIXED if fixed else None
        st.button("Choose this plan", type="primary", disabled=fixed, help=why, on_click=act, args=(decide_on,))
        full = len(project.document.plans) >= MOST_PINNED
        st.button("Save this plan", help=hint, disabled=full, on_click=act, args=(pin,))


@st.fragment(key=SLIDERS)
def sliders(study: Study, best: Plan) -> None:
    with workspace().runner.urgent(), st.container(key="sliders", gap="xsmall"):
        panel = _Panel(study, best)
        panel.levels()
        with _row():
            panel.size()
        panel.unaged()
        panel.buttons()
        note("What if the planning values are off? These leave the study as it is.")
        what_ifs = list(panel.what_ifs())
        for first in range(0, len(what_ifs), 2):
            with _row():
                for draw in what_ifs[first : first + 2]:
                    draw()


def _row() -> Any:
    return st.container(horizontal=True, vertical_alignment="bottom", gap="medium", wrap=False)


class _Panel:
    """Callbacks read the settings afresh, since moves that redraw only the pictures leave this object behind."""

    def __init__(self, study: Study, best: Plan) -> None:
        self.study, self.best, self.settings = study, best, _settings(best)
        self.lab, self.axes = study.constraints, varied(study)
        self.keep_total, self.units = workspace().draft["keep_total"], self.settings.units(study)

    def levels(self) -> None:
        """Several stresses make a table, with a row for each level and its labels at the top."""
        study, units, batch = self.study, self.units, self.lab.batch_size
        listed = bool(study.cycling or (self.lab.allowed_stresses and len(self.axes) > 1))
        more = {"label_visibility": "collapsed"} if len(self.axes) > 1 and not listed else {}
        if more:
            column_heads([*(study.factors[axis].title for axis in self.axes), "Units"])
        most = max(sum(units) if self.keep_total else min(2 * self.best.total_units, limits.UNITS), batch + 1)
        for level, point in enumerate(self.settings.points):
            with _row():
                if listed:
                    self._condition(level, point)
                for axis in [] if listed else self.axes:
                    self._stress(level, axis, point[axis], more)
                label, share = f"Level {level + 1} units", partial(self._share, level)
                slider(label, f"units {level}", units[level], share, (batch, most), step=batch, **more)

    def _condition(self, level: int, point: tuple[float, ...]) -> None:
        points = sorted({point, *map(tuple, Region(self.study).listed_conditions().tolist())})
        options = {one: condition(one, self.study.factors) for one in points}
        label = f"Level {level + 1} {'chamber profile' if self.study.cycling else 'stresses'}"
        choice(label, f"stress {level}", point, partial(self._move, level, None), options)

    def _stress(self, level: int, axis: int, value: float, more: dict[str, Any]) -> None:
        factor, grid = self.study.factors[axis], Region(self.study).axis_grid(axis).tolist()
        named = self.study.factors[1:] or factor.is_swing
        label = f"Level {level + 1} {factor.title if named else titled('stress', factor.unit)}"
        setting = label, f"stress {level} {axis}", value, partial(self._move, level, axis)
        if self.lab.allowed_stresses or len(grid) == 1:
            choice(*setting, {one: number(one, 9) for one in sorted({*grid, value})}, **more)
        else:
            slider(*setting, grid, step=factor.step or power_of_ten_below(factor.span / 100), format="%.9g", **more)

    def size(self) -> None:
        batch, units = self.lab.batch_size, self.units
        (now, durations), label = self.settings.durations(self.study), titled("Duration", self.study.calendar_unit)
        choice(label, "duration", now, self._last, {one: number(one, 9) for one in durations})
        most = min(4 * self.best.total_units, limits.UNITS)
        label = "Aged units" if self.study.destructive else "Total units"
        slider(label, "total", sum(units), self._total, (min(batch * len(units), most - 1), most), step=batch)

    def unaged(self) -> None:
        if self.study.destructive:
            count, batch = self.settings.like.unaged_units or 0, self.lab.batch_size
            most = max((sum(self.units) + count) // 2, batch)
            slider("Unaged units", "unaged", count, self._leave_unaged, (0, most), step=batch)

    def _leave_unaged(self, count: int) -> None:
        self._change(True, **dict(_settings(self.best).with_unaged(self.study, count, self.keep_total)))

    def what_ifs(self) -> Iterator[Callable[[], None]]:
        model, factors = self.study.model, self.study.factors
        slopes = self.settings.slopes or [1.0] * len(factors)
        powers, names = model.curve.powers(factors), slopes_of(model, factors)
        for axis in filter(partial(can_be_off, self.study), self.axes):
            own, name = [column for column, power in enumerate(powers) if power[axis]], names[axis]
            label, planned = titled(name.name, name.unit), name.sign * model.coefficients[own[0]]
            if len(own) > 1 or not planned or label.startswith("Coefficient") or self.study.modes:
                label, planned = f"Effect of {factors[axis].name.lower()} (%)", 100
            options = {times: number(planned * times) for times in SLOPES}
            yield partial(choice, label, f"slope {axis}", slopes[axis], partial(self._tilt, axis), options)
        if can_be_off(self.study, None):
            label, spread = spread_label(model.distribution)
            planned = model.sigma
            if not model.is_plain:
                label, spread, planned = "Scatter (%)", SAME, 100
            if self.study.degradation and self.study.destructive:
                label, planned = "Noise", self.study.degradation.noise
            options = {times: number(spread.show(times * planned)) for times in sorted(SIGMAS, key=spread.show)}
            yield partial(choice, label, "sigma", self.settings.sigma, self._scatter, options)

    def buttons(self) -> None:
        levels, study = len(self.units), self.study
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.button("Add a level", disabled=levels >= limits.SEARCH_LEVELS, on_click=self._add)
            few = levels <= study.terms
            hint = f"The {study.fitted_form.curve.label} life-stress model needs this many levels." if few else None
            st.button("Remove a level", disabled=few, help=hint, on_click=self._remove)
            st.button("Back to the recommended plan", on_click=self._reset)
            Fields(workspace().draft).tick("keep_total")

    def _change(self, sliders_too: bool = False, **changes: Any) -> None:
        moved = _settings(self.best).replace(**changes)
        workspace().amend(lambda document: document.but(sliders=moved), moved=True)
        st.rerun([PICTURES, SLIDERS] if sliders_too else PICTURES)

    def _move(self, level: int, axis: int | None, value: Any) -> None:
        points = [list(point) for point in _settings(self.best).points]
        if axis is None:
            points[level] = list(value)
        else:
            points[level][axis] = float(f"{value:.12g}")
        self._change(points=points)

    def _share(self, level: int, count: int) -> None:
        units = _settings(self.best).units(self.study)
        changed = [*units[:level], count, *units[level + 1 :]]
        shares = with_units(units, level, count, self.lab.batch_size) if self.keep_total else changed
        self._change(True, shares=shares, total=None)

    def _total(self, total: int) -> None:
        self._change(True, total=total)

    def _last(self, duration: float) -> None:
        self._change(duration=duration)

    def _tilt(self, axis: int, times: float) -> None:
        slopes = _settings(self.best).slopes or [1.0] * len(self.study.factors)
        self._change(slopes=[*slopes[:axis], times, *slopes[axis + 1 :]])

    def _scatter(self, times: float) -> None:
        self._change(sigma=times)

    def _add(self) -> None:
        if wider := with_middle_level(self.study, _settings(self.best).plan(self.study)):
            self._load(wider)
        st.toast("There is no room for another level: move the levels apart, or add units.")

    def _remove(self) -> None:
        plan = _settings(self.best).plan(self.study)
        self._load(without_smallest_level(self.study, plan) if plan.levels > 1 else plan)

    def _reset(self) -> None:
        self._load(self.best, slopes=(), sigma=1)

    def _load(self, plan: Plan, **more: Any) -> None:
        load(plan, self.best, **more)
        st.rerun()
