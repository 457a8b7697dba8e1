"""The chosen model beside the pilot, for the Model page, the report and the terminal."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache, partial

import numpy as np

from altcore.arrays import Floats
from altcore.caution import Caution
from altcore.life.cycle_cautions import cycle_cautions
from altcore.life.cycles import Cycle
from altcore.life.degradation import Degradation
from altcore.life.exposure import Exposure, Point, Use, in_use
from altcore.life.model import LifeModel
from altcore.life.modes import modes_of
from altcore.life.named import full_label, named_model
from altcore.life.stresses import Dimension, Dimensions
from altcore.pilot.calculator import Questions
from altcore.pilot.data import Pilot
from altcore.pilot.fitted import without_error
from altcore.pilot.fitting import Fit, Fits, as_one_group
from altcore.pilot.groups import compare_groups
from altcore.pilot.weibayes import NoFailures
from altcore.reporting.charts.diagnostics import probability_chart
from altcore.reporting.charts.groups import groups_probability_chart
from altcore.reporting.charts.in_use import in_use_charts
from altcore.reporting.charts.own_axis import acceleration_chart, life_chart
from altcore.reporting.charts.pilot import life_stress_chart
from altcore.reporting.charts.pilot_points import for_each_stress
from altcore.reporting.content import Block, Chart, Fold, Text
from altcore.reporting.sections.equation import equation
from altcore.reporting.sections.fit_tables import calculator_table, parameter_table, separate_table
from altcore.reporting.sections.groups import groups_section, ratio_sentence
from altcore.reporting.sections.intervals import interval_in_words, interval_table, ratio_interval
from altcore.reporting.sections.mission import Mission, Test
from altcore.reporting.sections.pilot import model_checks, model_table, quoted_figures, second_opinion
from altcore.saved_work.draft import Draft
from altcore.saved_work.fields import nth
from altcore.saved_work.model_cautions import cached_cautions, data_for, dimensions_of, drift_cautions, mode_cautions
from altcore.saved_work.pilot_file import Evidence
from altcore.saved_work.project import Project
from altcore.saved_work.set_points import PROFILES, valid_cycles
from altcore.words import life_name, with_calendar


@dataclass(frozen=True)
class ModelView:
    """`tested` spans the points of the test, as far as they are known."""

    model: LifeModel
    dimensions: tuple[Dimension, ...]
    time_unit: str | None
    evidence: Evidence
    design: Use | None
    quantile: float
    tested: tuple[Point, ...] = ()
    use: Cycle | None = None
    cycles: tuple[Cycle, ...] = ()
    drift: Degradation | None = None

    @classmethod
    def of(cls, draft: Draft) -> "ModelView":
        known = tuple(draft[nth("typed.stress", axis)] for axis in range(len(draft.dimensions)))
        points = [draft.point("min"), draft.point("max"), *[known] * (draft["source"] == "life")]
        units, goal = (draft.dimensions, draft.time_unit), (draft.use, draft.quantile)
        cycles = draft.cycle_in_use, valid_cycles(PROFILES, draft[PROFILES])
        return cls(
            draft.model(), *units, draft.evidence, *goal, tuple(filter(None, points)), *cycles, drift=draft.degradation
        )

    @classmethod
    def of_project(cls, project: Project) -> "ModelView":
        study = project.study
        units, goal = (dimensions_of(study), study.time_unit), (study.use.simplest, study.target.quantile)
        ends = tuple(map(tuple, study.corners[[0, -1]].tolist()))
        cycles = (study.cycling.use, study.cycling.chamber_profiles) if study.cycling else (None, ())
        return replace(cls(study.model, *units, project.evidence, *goal, ends, *cycles), drift=study.degradation)

    @property
    def data(self) -> tuple[Pilot, Fits] | None:
        """The pilot and its fits, if it is in the model's units and has failures."""
        return None if self.bound else data_for(self.evidence, self.dimensions, self.time_unit)

    @property
    def grouped(self) -> tuple[Pilot, Fit] | None:
        """The pilot and the fit, if they have several groups."""
        return (self.data[0], self.fit) if self.data and self.fit and self.fit.log_ratios else None

    @property
    def _drawn(self) -> Pilot | None:
        """The pilot, with the times of any other groups moved to the life of the one planned for."""
        if not self.data:
            return None
        return as_one_group(self.data[0], self.fit or self.data[1].models[0])[0]

    @property
    def _moved(self) -> list[Block]:
        pilot = self.data and self.data[0]
        if not (pilot and pilot.other_groups):
            return []
        return [
            Text(f"Here each unit's time is scaled to the life of {pilot.own_group}, by its group's ratio.", "note")
        ]

    @property
    def bound(self) -> NoFailures | None:
        """The fit of a pilot without failures, whose model lies at the lower bound."""
        fit = self.evidence.fits and self.evidence.fits.find(self.model)
        return fit if isinstance(fit, NoFailures) else None

    @property
    def fit(self) -> Fit | None:
        """The pilot's fit of the model's form, whose values the user may have edited."""
        return self.data[1].find(self.model) if self.data else None

    @property
    def is_fitted(self) -> bool:
        """Whether the values are the pilot's own, and so have intervals."""
        return bool(self.fit and self.fit.model.close_to(self.model))

    @property
    def planned(self) -> Fit:
        """The values that the plan uses, fitted or typed."""
        return self.fit if self.fit and self.is_fitted else without_error(self.model, self._stresses)

    @property
    def _stresses(self) -> Dimensions:
        """With the pilot's names, which say what kind of stress each is."""
        return self.data[0].dimensions if self.data else self.dimensions

    def headline(self, interval: bool = True) -> list[Block]:
        """The interval is simulated, so a page can draw the headline without it first."""
        if self.design is None:
            return []
        if objection := self.planned.objection(self.design):
            return [] if self.cautions() else [Text(objection, "warning")]
        log_life = float(self.model.log_life(Exposure.of(self.design), self.dimensions, self.quantile))
        year = self.use.year if self.use else None
        life = with_calendar(math.exp(log_life), self.time_unit, year=year) if log_life < 700 else "beyond any number"
        where = f"at {self.use.ends}" if self.use else in_use(self.design, self.dimensions)
        where = f"of {self.grouped[0].own_group} {where}" if self.grouped and self.is_fitted else where
        text = (
            f"By the {full_label(self.model, self._stresses)} model, the {life_name(self.quantile)} "
            f"{where} is {'at least ' * bool(self.bound)}{life}"
        )
        if self.bound:
            return [Text(f"No unit failed. {text}, with 95% confidence, if the known values are right.", "answer")]
        if not (self.data and self.fit and self.is_fitted):
            return [Text(f"{text}, from typed planning values.", "answer")]
        words = "being simulated"
        if interval:
            bounds = ratio_interval(self.data[0], self.fit, self.design, self.quantile)
            given = "the model and the known values are" if self.fit.known else "the model is"
            words = f"{interval_in_words(bounds, self.time_unit)}, if {given} right"
        return [Text(f"{text}. 95% interval: {words}.", "answer")]

    def ratios(self) -> list[Block]:
        return [ratio_sentence(*self.grouped)] if self.grouped and self.is_fitted else []

    def groups(self) -> list[Block]:
        return groups_section(*self.grouped, self._use, self.quantile) if self.grouped else []

    def cautions(self) -> tuple[Caution, ...]:
        data, goal = (self.evidence.pilot, self.evidence.fits), (self.design, self.quantile)
        units, cycles = (self.dimensions, self.time_unit), cycle_cautions(self.use, self.cycles, self.dimensions)
        if modes_of(self.model) or self.evidence.mode_fits:
            return mode_cautions(self.model, *units, self.evidence, *goal, self.tested) + cycles
        if self.evidence.measurements:
            return drift_cautions(self.model, self.drift, *units, self.evidence, *goal, self.tested)
        return cached_cautions(self.model, *units, *data, *goal, self.tested, self.evidence.left_out) + cycles

    def warnings(self) -> list[Block]:
        return [Text(caution.text, "warning", caution.brief) for caution in self.cautions()]

    def parameters(self) -> list[Block]:
        table = parameter_table(self.planned, self.design, self.time_unit, self.is_fitted, bool(self.bound))
        return [table] * bool(table.rows)

    def probability_plot(self) -> list[Chart]:
        if self.grouped:
            return [groups_probability_chart(self.grouped[0], compare_groups(*self.grouped), self._use)]
        return [probability_chart(self.data[0], self.fit, self.design)] if self.data and self.fit else []

    def life_against_stress(self) -> list[Block]:
        named, pilot = named_model(self.model, self._stresses), self._drawn
        written = Text(equation(self.model, self._stresses) + (f". So {named.formula}." if named else "."), "note")
        draw = partial(life_chart, self.planned, self._points, self._use, self.quantile, self.time_unit, pilot)
        least = [Text("No unit failed, so each line is a lower bound, at 95% confidence.", "note")] * bool(self.bound)
        return [*self._against_stress(draw), *least, *self._moved, written]

    def mission(self, test: Test | None = None) -> list[Block]:
        """And what that test is worth against it."""
        if not isinstance(self._use, Exposure):
            return []
        tests = [test] if test and not self.planned.objection(test[0]) else []
        return Mission(self.model, self._stresses, self._use, self.time_unit).blocks(tests)

    def candidates(self) -> list[Block]:
        if not ((data := self.data) and (drawn := self._drawn)):
            return []
        goal = self.model, self.design, self.quantile
        chart = for_each_stress(self.dimensions, lambda axis: life_stress_chart(drawn, data[1], *goal, axis))
        return [*model_table(data[0], data[1], *goal), chart, *self._moved]

    def separate_fits(self) -> list[Block]:
        if not (self._drawn and self.fit):
            return []
        chart = probability_chart(self._drawn, self.fit, None, separate=True)
        drawn = any(series.style == "dashed" for series in chart.series)
        return [*self._moved, *separate_table(self._drawn, self.fit), *[chart] * drawn]

    def in_use(self) -> list[Block]:
        charts = in_use_charts(self.planned, self._use, self.time_unit) if self._use and not self.bound else None
        return [charts] if charts else []

    def acceleration(self) -> list[Block]:
        use = self._use
        return self._against_stress(partial(acceleration_chart, self.planned, self._points, use)) if use else []

    def calculator(self, asked: Questions | None) -> list[Block]:
        if asked is None:
            return []
        fit = self.bound or self.planned
        return calculator_table(fit, asked.with_a_time(fit), self.time_unit, self.is_fitted or bool(self.bound))

    def everything(self, asked: Questions | None) -> list[Block]:
        """For the report."""
        return [
            *self.headline(),
            *self.ratios(),
            *self.parameters(),
            *self.probability_plot(),
            *self.groups(),
            *self.life_against_stress(),
            *self.in_use(),
            *self.acceleration(),
            *self.calculator(asked),
            *self.candidates(),
            *self.figures(),
            *self.separate_fits(),
            *self.diagnostics(),
            *self.second_opinion(),
        ]

    @property
    def _use(self) -> Use | None:
        """The use condition, if the model has a life there."""
        return None if self.design is None or self.planned.objection(self.design) else self.design

    @property
    def _points(self) -> Floats:
        if self.bound:
            return self.bound.data.points
        return self.data[0].points if self.data else np.reshape(self.tested, (-1, len(self.dimensions)))

    def _against_stress(self, draw: Callable[[int], Chart]) -> list[Block]:
        """A panel for each stress that varies."""
        if not self._points.size or self.model.curve.objection(self._points, self.dimensions):
            return []
        used = Exposure.of(self._use).points if self._use else ()
        varied = np.flatnonzero(np.ptp([*self._points, *used], axis=0)).tolist()
        return [for_each_stress(varied, lambda place: draw(varied[place]))] if varied else []

    def figures(self) -> list[Block]:
        """Those of the pilot's fit that engineers quote."""
        if not (self.data and self.fit):
            return []
        edited = "The plan uses edited values. These figures and checks are those of the pilot's own fit."
        blocks: list[Block] = [] if self.is_fitted else [Text(edited, "warning")]
        blocks += quoted_figures(self.data[0], self.fit, self.design, self.quantile)
        if self.design and not self.fit.objection(self.design):
            intervals = interval_table(self.data[0], self.fit, self.design, self.quantile)
            blocks.append(Fold("The interval by other methods, to check against other programs", [intervals]))
        return blocks

    def diagnostics(self) -> list[Block]:
        return [*self._moved, *_diagnostics(self.data[0], self.fit)] if self.data and self.fit else []

    def second_opinion(self) -> list[Block]:
        return list(_opinion(self.data[0], self.fit, self.design, self.quantile)) if self.data and self.fit else []


_diagnostics = lru_cache(maxsize=16)(model_checks)
_opinion = lru_cache(maxsize=16)(second_opinion)
