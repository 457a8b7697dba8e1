"""The chosen model beside the pilot, for the Model page and the report."""

import math
from dataclasses import dataclass
from functools import lru_cache

from altcore.life.model import LifeModel
from altcore.pilot.cautions import warnings, wrong_way
from altcore.pilot.data import Pilot
from altcore.pilot.fitting import Fit, Fits
from altcore.reporting.charts.pilot import life_stress_chart, model_chart
from altcore.reporting.content import Block, Text
from altcore.reporting.sections.inputs import equation
from altcore.reporting.sections.pilot import diagnostics, model_table, quoted_figures, second_opinion
from altcore.saved_work.draft import Draft
from altcore.saved_work.pilot_file import Evidence
from altcore.saved_work.study_file import Project
from altcore.words import life_name, number, quantity, setting


@dataclass(frozen=True)
class ModelView:
    """`tested` holds the stresses of the test, as far as they are known."""

    model: LifeModel
    units: tuple[str | None, str | None]
    evidence: Evidence
    design_stress: float | None
    quantile: float
    tested: tuple[float, ...]

    @classmethod
    def of(cls, draft: Draft) -> "ModelView":
        keys = ["constraints.min_stress", "constraints.max_stress", *["typed.stress"] * (draft["source"] == "life")]
        tested = tuple(draft[key] for key in keys if draft[key] is not None)
        return cls(draft.model(), draft.units, draft.evidence, draft["target.design_stress"], draft.quantile, tested)

    @classmethod
    def of_project(cls, project: Project) -> "ModelView":
        study, lab = project.study, project.study.constraints
        units, goal = (study.stress_unit, study.time_unit), (study.target.design_stress, study.target.quantile)
        return cls(study.model, units, project.evidence, *goal, (lab.min_stress, lab.max_stress))

    @property
    def data(self) -> tuple[Pilot, Fits] | None:
        """The pilot, if it is in the model's units."""
        pilot, fits = self.evidence.pilot, self.evidence.fits
        return (pilot, fits) if pilot and fits and (pilot.stress_unit, pilot.time_unit) == self.units else None

    @property
    def fit(self) -> Fit | None:
        """The pilot's fit of the model's form, whose values the user may have edited."""
        return self.data[1].find(self.model) if self.data else None

    def headline(self) -> list[Block]:
        stress, (stress_unit, time_unit) = self.design_stress, self.units
        if stress is None:
            return []
        if objection := self.model.curve.objection(stress, stress_unit):
            return [Text(objection, "warning")]
        log_life = float(self.model.log_life(stress, stress_unit, self.quantile))
        life = quantity(math.exp(log_life), time_unit) if log_life < 700 else "beyond any number"
        text = (
            f"By the {self.model.label} model, the {life_name(self.quantile)} at {setting(stress, stress_unit)} is "
            f"{life}"
        )
        if self.fit and self.fit.model.close_to(self.model):
            _, lower, upper = self.fit.life(stress, self.quantile)
            text += f" (95% interval: {number(lower)} to {number(upper)})."
        else:
            text += ", from typed planning values."
        return [Text(text, "answer")]

    def warnings(self) -> list[Block]:
        stress, found = self.design_stress, []
        if self.data:
            found = warnings(*self.data, self.model, stress, self.quantile, max(self.tested, default=None))
        elif (
            stress is not None and self.tested and not self.model.curve.objection([stress, *self.tested], self.units[0])
        ):
            far_end = max(self.tested, key=lambda tested: abs(tested - stress))
            found = list(filter(None, [wrong_way(self.model, self.units[0], stress, far_end)]))
        return [Text(text, "warning") for text in found]

    def candidates(self) -> list[Block]:
        goal, written = (self.design_stress, self.quantile), Text(equation(self.model), "note")
        if self.data:
            return [
                *model_table(*self.data, self.model, *goal),
                life_stress_chart(*self.data, self.model, *goal),
                written,
            ]
        ends = {*self.tested, *[self.design_stress or 0.0] * (self.design_stress is not None)}
        return (
            [model_chart(self.model, *self.units, min(ends), max(ends), *goal), written] if len(ends) > 1 else [written]
        )

    def checks(self) -> list[Block]:
        if not (self.data and self.fit):
            return []
        edited = "The plan uses edited values. The figures and checks below are those of the pilot's own fit."
        notice = [] if self.fit.model.close_to(self.model) else [Text(edited, "warning")]
        return [*notice, *_checks(self.data[0], self.fit, self.design_stress, self.quantile)]


@lru_cache(maxsize=16)
def _checks(pilot: Pilot, fit: Fit, design_stress: float | None, quantile: float) -> tuple[Block, ...]:
    return (
        *quoted_figures(pilot, fit, design_stress, quantile),
        *diagnostics(pilot, fit, design_stress),
        *second_opinion(pilot, fit, design_stress, quantile),
    )
