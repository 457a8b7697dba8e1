"""The chosen model beside the pilot, for the Model page, the report and the terminal."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from altcore.caution import Caution
from altcore.life.model import LifeModel
from altcore.life.named import full_label, named_model
from altcore.life.stresses import Dimension, Dimensions, condition
from altcore.pilot.data import Pilot
from altcore.pilot.fitting import Fit, Fits
from altcore.reporting.charts.pilot import life_stress_chart, model_chart
from altcore.reporting.charts.pilot_points import for_each_stress
from altcore.reporting.content import Block, Fold, Text
from altcore.reporting.sections.equation import equation
from altcore.reporting.sections.intervals import interval_in_words, interval_table, ratio_interval
from altcore.reporting.sections.pilot import diagnostics, model_table, quoted_figures, second_opinion
from altcore.saved_work.draft import Draft
from altcore.saved_work.fields import nth
from altcore.saved_work.model_cautions import Point, cached_cautions, data_for, dimensions_of
from altcore.saved_work.pilot_file import Evidence
from altcore.saved_work.project import Project
from altcore.words import life_name, quantity


@dataclass(frozen=True)
class ModelView:
    """`tested` spans the points of the test, as far as they are known."""

    model: LifeModel
    dimensions: tuple[Dimension, ...]
    time_unit: str | None
    evidence: Evidence
    design: Point | None
    quantile: float
    tested: tuple[Point, ...] = ()

    @classmethod
    def of(cls, draft: Draft) -> "ModelView":
        known = tuple(draft[nth("typed.stress", axis)] for axis in range(len(draft.dimensions)))
        points = [draft.point("min"), draft.point("max"), *[known] * (draft["source"] == "life")]
        units, goal = (draft.dimensions, draft.time_unit), (draft.point("design"), draft.quantile)
        return cls(draft.model(), *units, draft.evidence, *goal, tuple(filter(None, points)))

    @classmethod
    def of_project(cls, project: Project) -> "ModelView":
        study = project.study
        units, goal = (dimensions_of(study), study.time_unit), (tuple(study.design_point), study.target.quantile)
        ends = tuple(map(tuple, study.corners[[0, -1]].tolist()))
        return cls(study.model, *units, project.evidence, *goal, ends)

    @property
    def data(self) -> tuple[Pilot, Fits] | None:
        """The pilot and its fits, if it is in the model's units."""
        return data_for(self.evidence, self.dimensions, self.time_unit)

    @property
    def fit(self) -> Fit | None:
        """The pilot's fit of the model's form, whose values the user may have edited."""
        return self.data[1].find(self.model) if self.data else None

    @property
    def _stresses(self) -> Dimensions:
        """With the pilot's names, which say what kind of stress each is."""
        return self.data[0].dimensions if self.data else self.dimensions

    def headline(self, interval: bool = True) -> list[Block]:
        """The interval is simulated, so a page can draw the headline without it first."""
        if self.design is None:
            return []
        if objection := self.model.curve.objection(self.design, self.dimensions):
            return [] if self.cautions() else [Text(objection, "warning")]
        log_life = float(self.model.log_life(self.design, self.dimensions, self.quantile))
        life = quantity(math.exp(log_life), self.time_unit) if log_life < 700 else "beyond any number"
        text = (
            f"By the {full_label(self.model, self._stresses)} model, the {life_name(self.quantile)} at "
            f"{condition(self.design, self.dimensions)} is {life}"
        )
        if not (self.data and self.fit and self.fit.model.close_to(self.model)):
            return [Text(f"{text}, from typed planning values.", "answer")]
        words = "being simulated"
        if interval:
            bounds = ratio_interval(self.data[0], self.fit, self.design, self.quantile)
            words = f"{interval_in_words(bounds, self.time_unit)}, if the model is right"
        return [Text(f"{text} (95% interval: {words}).", "answer")]

    def cautions(self) -> tuple[Caution, ...]:
        data, goal = (self.evidence.pilot, self.evidence.fits), (self.design, self.quantile)
        return cached_cautions(
            self.model, self.dimensions, self.time_unit, *data, *goal, self.tested, self.evidence.left_out
        )

    def warnings(self) -> list[Block]:
        return [Text(caution.text, "warning") for caution in self.cautions()]

    def candidates(self) -> list[Block]:
        goal, named = (self.design, self.quantile), named_model(self.model, self._stresses)
        written = Text(equation(self.model, self._stresses) + (f". So {named.formula}." if named else ""), "note")
        if data := self.data:
            chart = for_each_stress(self.dimensions, lambda axis: life_stress_chart(*data, self.model, *goal, axis))
            return [chart, written, *model_table(*data, self.model, *goal)]
        points = np.array([*self.tested, *filter(None, [self.design])])
        if len(points) < 2 or not np.ptp(points, axis=0).any():
            return [written]
        units = (self.dimensions, self.time_unit)
        varied = np.flatnonzero(np.ptp(points, axis=0)).tolist()
        return [for_each_stress(varied, lambda n: model_chart(self.model, *units, points, *goal, varied[n])), written]

    def figures(self) -> list[Block]:
        """Those of the pilot's fit that engineers quote."""
        if not (self.data and self.fit):
            return []
        edited = "The plan uses edited values. The figures and checks below are those of the pilot's own fit."
        blocks: list[Block] = [] if self.fit.model.close_to(self.model) else [Text(edited, "warning")]
        blocks += quoted_figures(self.data[0], self.fit, self.design, self.quantile)
        if self.design and not self.fit.objection(self.design):
            intervals = interval_table(self.data[0], self.fit, self.design, self.quantile)
            blocks.append(Fold("The interval by other methods, to check against other programs", [intervals]))
        return blocks

    def diagnostics(self) -> list[Block]:
        return list(_diagnostics(self.data[0], self.fit, self.design)) if self.data and self.fit else []

    def second_opinion(self) -> list[Block]:
        return list(_opinion(self.data[0], self.fit, self.design, self.quantile)) if self.data and self.fit else []

    def checks(self) -> list[Block]:
        return self.figures() + self.diagnostics() + self.second_opinion()


_diagnostics = lru_cache(maxsize=16)(diagnostics)
_opinion = lru_cache(maxsize=16)(second_opinion)
