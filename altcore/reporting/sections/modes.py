"""Several failure modes, fitted or typed, for the Model page, the report and the terminal."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from altcore.inference.mode_bounds import bounds_of
from altcore.life.exposure import Exposure, Use, in_use
from altcore.life.modes import modes_of
from altcore.life.named import full_label
from altcore.pilot.calculator import Questions
from altcore.pilot.estimate import Estimate
from altcore.pilot.fitted import without_error
from altcore.pilot.modes.fitted import ModesFit, Part
from altcore.pilot.reading import Reading, ReadOptions
from altcore.reporting.cells import figure, share
from altcore.reporting.charts.modes import modes_life_chart, modes_probability_chart
from altcore.reporting.charts.pilot_points import for_each_stress
from altcore.reporting.content import Block, Cell, Chart, Fold, Table, Text, Value
from altcore.reporting.sections.equation import equation
from altcore.reporting.sections.fit_tables import calculator_table
from altcore.reporting.sections.intervals import interval_in_words, methods_table, ratio_interval
from altcore.reporting.sections.mission import Test
from altcore.reporting.sections.model import ModelView
from altcore.saved_work.model_cautions import mode_fits_for
from altcore.saved_work.pilot_file import Evidence
from altcore.words import capital, counted, life_name, listed, number, percent, quantity, titled, with_calendar

_INDEPENDENT = "The modes are taken as independent, and a unit fails by whichever comes first."


def modes_interval(fit: ModesFit, design: Use, quantile: float, calibrated: bool = True) -> Estimate:
    return _bounds(fit, design, quantile).interval(calibrated=calibrated)


_bounds = lru_cache(maxsize=16)(bounds_of)


def by_mode(view: ModelView) -> ModelView:
    """The same view, of each mode and all together if the model has several or was fitted by mode."""
    split = ModesView(**vars(view))
    return split if modes_of(view.model) or split.joint else view


@dataclass(frozen=True)
class ModesView(ModelView):
    @cached_property
    def joint(self) -> ModesFit | None:
        """The pilot's fits, if the model's values are just those."""
        if not (fits := mode_fits_for(self.evidence, self.dimensions, self.time_unit)):
            return None
        models, chosen = {mode.name: mode.model for mode in modes_of(self.model)}, {}
        for one in fits.modes:
            if one.fits:
                chosen[one.name] = one.fits.find(models.get(one.name, self.model)) or one.fits.suggested
        joint = fits.joined(chosen)
        return joint if joint.model.close_to(self.model) else None

    @cached_property
    def planned(self) -> ModesFit:
        typed = [Part(m.name, without_error(m.model, self.dimensions), None, m.in_use) for m in modes_of(self.model)]
        return self.joint or ModesFit.of(typed)

    @property
    def is_fitted(self) -> bool:
        return self.joint is not None

    def of_mode(self, part: Part) -> ModelView:
        """As if it were the only one."""
        fits = mode_fits_for(self.evidence, self.dimensions, self.time_unit)
        own = next((one for one in fits.modes if one.name == part.name), None) if fits else None
        evidence = Evidence(Reading(ReadOptions(), ReadOptions(), pilot=own.data), own.fits) if own else Evidence()
        return ModelView(
            part.fit.model, self.dimensions, self.time_unit, evidence, self.design, self.quantile, self.tested
        )

    def headline(self, interval: bool = True) -> list[Block]:
        if self.design is None:
            return []
        if objection := self.planned.objection(self.design):
            return [] if self.cautions() else [Text(objection, "warning")]
        fit, names = self.planned, [one.name for one in self.planned.used]
        where = f"at {self.use.ends}" if self.use else in_use(self.design, self.dimensions)
        whose = listed(names) + (" together" if names[1:] else " alone")
        text = f"By {whose}, the {life_name(self.quantile)} {where} is {self._life(fit, self.design)}"
        if not self.joint:
            return [Text(f"{text}, from typed planning values.", "answer"), *self.findings()]
        words = "being simulated"
        if interval:
            given = ("the models" if names[1:] else "the model") + " and the known values" * bool(fit.known)
            bounds = interval_in_words(modes_interval(fit, self.design, self.quantile), self.time_unit)
            words = f"{bounds}, if {given} {'is' if given == 'the model' else 'are'} right"
        return [Text(f"{text}. 95% interval: {words}.{self._left_out()}", "answer"), *self.findings()]

    def _left_out(self) -> str:
        """The failures that no mode accounts for, and that the user has not yet settled."""
        fits = self.evidence.mode_fits
        rest = [one for one in fits.modes if one.in_use and not one.fits] if fits else []
        failures = counted(sum(one.data.failures for one in rest), "failure")
        return f" That leaves out {failures} ({listed(one.name for one in rest)}), and may be too long." * bool(rest)

    def _life(self, fit: ModesFit, use: Use) -> str:
        life, year = fit.life(use, self.quantile).estimate, self.use.year if self.use else None
        return with_calendar(life, self.time_unit, year=year) if math.isfinite(life) else "beyond any number"

    def findings(self) -> list[Block]:
        """Which mode leads in use, what removing it would gain, and where another takes over."""
        fit, use = self.planned, self._use
        if use is None or not fit.used[1:]:
            return []
        shares = fit.shares(use, self.quantile)
        leader = max(shares, key=shares.__getitem__)
        part = "nearly all" if shares[leader] > 0.99 else percent(round(shares[leader], 2))
        text = (
            f"{leader} leads in use, with {part} of the failures by then. Without it the life would be "
            f"{number(self.gains()[leader], 3)} times as long, {self._life(fit.without(leader), use)}."
        )
        said = [
            f"At {quantity(point[axis], self.dimensions[axis].unit, 3)} the lead passes from {before} to {after}"
            + ", with any other stress as in use" * bool(self.dimensions[1:])
            + "."
            for axis, point, before, after in self.crossings()
        ]
        throughout = ["It leads at every test stress too."] * bool(self._points.size and not self.dimensions[1:])
        return [Text(" ".join([text, *(said or throughout)]))]

    def gains(self) -> dict[str, float]:
        """How many times as long the life would be without each mode."""
        fit, use = self.planned, self._use
        if use is None or not fit.used[1:]:
            return {}
        whole = fit.log_life(use, self.quantile)[0]
        logs = {one.name: fit.without(one.name).log_life(use, self.quantile)[0] - whole for one in fit.used}
        return {name: math.exp(min(value, 600)) for name, value in logs.items()}

    def crossings(self) -> list[tuple[int, np.ndarray, str, str]]:
        """As each stress in turn goes from its value in use to the far end of its range."""
        if self._use is None or not self._points.size:
            return []
        use = Exposure.of(self._use)
        start = self.model.plain_at(use, self.dimensions, self.quantile).equivalent(use, self.dimensions)
        far = np.take_along_axis(self._points, abs(self._points - start).argmax(axis=0)[None], 0)[0]
        ends = [np.where(np.arange(start.size) == axis, far, start) for axis in range(start.size)]
        return [(n, *one) for n, end in enumerate(ends) for one in self.planned.crossings(start, end, self.quantile)]

    def parameters(self, interval: bool = True) -> list[Block]:
        """Each mode's own life, and its part in that of them all."""
        fit, use, name = self.planned, self._use, capital(life_name(self.quantile))
        if use is None or not fit.parts[1:]:
            return []
        shares, gains, rows = fit.shares(use, self.quantile), self.gains(), []
        for one in fit.used:
            row: list[Cell] = [one.name, figure(one.fit.life(use, self.quantile).estimate)]
            if one.data:
                bounds = ratio_interval(one.data, one.fit, use, self.quantile) if interval else None
                row += [Value(None, interval_in_words(bounds, None) if bounds else "…")]
            rows.append(
                row + ([share(shares[one.name]), Value(g := gains[one.name], f"× {number(g)}")] if gains else [])
            )
        columns = ["Mode", titled(f"{name} alone", self.time_unit), *["95% interval"] * self.is_fitted]
        return [Table("Each mode in use", columns + ["Share of failures", "Life without it"] * bool(gains), rows)]

    @property
    def _points(self) -> np.ndarray:
        pilot = self.planned.pilot
        tested = np.reshape(self.tested, (-1, len(self.dimensions)))
        return np.vstack([tested, pilot.points]) if pilot else tested

    def probability_plot(self) -> list[Chart]:
        """In use, or until that is entered at the level with most failures."""
        if not (self.joint and (pilot := self.joint.pilot)):
            return []
        busiest = tuple(np.ravel(max(pilot.levels(), key=lambda level: level.failures).stress).tolist())
        return [modes_probability_chart(self.joint, self._use or busiest, self.quantile)]

    def life_against_stress(self) -> list[Block]:
        points, goal = self._points, (self._use, self.quantile, self.time_unit)
        written = [
            Text(
                f"{one.name}{', only on test' * (not one.in_use)}. {equation(one.fit.model, self.dimensions)}.", "note"
            )
            for one in self.planned.parts
        ]
        if not points.size or any(one.fit.model.curve.objection(points, self.dimensions) for one in self.planned.parts):
            return [*written]
        varied = np.flatnonzero(
            np.ptp([*points, *(Exposure.of(self._use).points if self._use else ())], axis=0)
        ).tolist()
        charts = (
            [for_each_stress(varied, lambda n: modes_life_chart(self.planned, points, *goal, varied[n]))]
            if varied
            else []
        )
        return [*charts, *written, Text(_INDEPENDENT, "note")]

    def mission(self, test: Test | None = None) -> list[Block]:
        """Each mode takes its damage from other parts of the profile."""
        each = {one.name: self.of_mode(one).mission(test) for one in self.planned.used}
        return [block for name, own in each.items() if own for block in (Text(name, "heading"), *own)]

    def calculator(self, asked: Questions | None) -> list[Block]:
        if asked is None:
            return []
        note = "Each mode has its own acceleration factor. This one is of the median life by them all."
        table = calculator_table(self.planned, asked.with_a_time(self.planned), self.time_unit, self.is_fitted)
        return table + [Text(note, "note")] * bool(asked.test and self.planned.used[1:])

    def figures(self) -> list[Block]:
        if not (self.joint and (use := self._use)):
            return []
        goal = use, self.quantile
        found = modes_interval(self.joint, *goal), modes_interval(self.joint, *goal, False), self.joint.life(*goal)
        title = f"Intervals for the {life_name(self.quantile)} by all modes {in_use(use, self.dimensions)}"
        return [methods_table(title, found, self.time_unit, "failures", "each mode's model")]

    def details(self, part: Part, checks: bool = True) -> list[Block]:
        """Of one mode."""
        own = self.of_mode(part)
        own = own if part.in_use else replace(own, design=None)
        blocks = [*own.parameters(), *own.probability_plot(), *own.candidates()]
        return blocks + ([Fold(f"Checks of the {part.name} model", own.diagnostics())] if checks and own.fit else [])

    def each_mode(self, checks: bool = True) -> list[Block]:
        return [
            block
            for one in self.planned.parts
            for block in (Text(self.title(one), "heading"), *self.details(one, checks))
        ]

    def title(self, part: Part) -> str:
        return f"{part.name}{', only on test' * (not part.in_use)}: {full_label(part.fit.model, self.dimensions)}"

    def everything(self, asked: Questions | None) -> list[Block]:
        return [
            *self.headline(),
            *self.parameters(),
            *self.probability_plot(),
            *self.life_against_stress(),
            *self.calculator(asked),
            *self.figures(),
            *self.each_mode(),
        ]
