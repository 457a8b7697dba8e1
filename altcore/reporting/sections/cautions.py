"""Every reason not to take a plan's figures at face value, to be shown wherever those figures are."""

from collections.abc import Iterable, Iterator

import numpy as np

from altcore.caution import Caution
from altcore.reporting.content import Block, Text
from altcore.reporting.sections.model import ModelView
from altcore.reporting.sections.plan_words import erratic
from altcore.saved_work.study_file import Project
from altcore.simulation.score import ScoredPlan
from altcore.study.study import Study
from altcore.words import capital, listed, number, percent

_RISKY = 0.05
_VAGUE_FACTOR = 10
_BIASED = 0.5
UNSTABLE_RMSE = (
    "A few simulated tests give huge estimates, so the RMSE in time units is unstable, and a poor guide to the best "
    "plan. The precision factor is not affected. Search again for the least RMSE of log life (log_rmse)."
)


def cautions(project: Project, plan: ScoredPlan) -> tuple[Caution, ...]:
    """The doubts about the model, then those about the plan."""
    doubts = [Caution(kind="model", text=block.text) for block in ModelView.of_project(project).warnings()]
    return (*doubts, *plan_cautions(project.study, plan))


def as_warnings(found: Iterable[Caution]) -> list[Block]:
    return [Text(caution.text, "warning") for caution in found]


def plan_cautions(study: Study, plan: ScoredPlan) -> list[Caution]:
    """Those that follow from the plan's own figures, at no further cost."""
    return [Caution(kind=kind, text=text) for kind, text in _doubts(study, plan)]


def _doubts(study: Study, plan: ScoredPlan) -> Iterator[tuple[str, str]]:
    if plan.breaches:
        yield "breaks_constraint", f"This plan {listed(plan.breaches)}."
    if np.log(study.design_life) < min(study.model.log_life(plan.points, study.factors, study.target.quantile)):
        text = "Life is shorter at the design stress than at any test stress, so this test accelerates nothing."
        yield "no_acceleration", f"{text} Check the design stress and the stress range."
    if plan.unusable > _RISKY and plan.precision:
        text = f"{capital(percent(plan.unusable))} of such tests end with data to which no model can be fitted."
        yield "often_unusable", f"{text} The precision and the RMSE describe only the others."
    if erratic(study, plan):
        yield "unstable_rmse", UNSTABLE_RMSE
    if plan.precision and plan.precision > _VAGUE_FACTOR:
        simpler = ", or a relation with fewer coefficients" * (study.terms > len(study.factors) + 1)
        text = f"A factor of {number(plan.precision)} says little about life."
        yield "imprecise", f"{text} Use more units or a longer test{simpler}."
    if plan.log_bias and plan.log_rmse and abs(plan.log_bias) > _BIASED * plan.log_rmse:
        side = "high" if plan.log_bias > 0 else "low"
        yield "biased", f"Much of the error is bias: the estimate is usually too {side}. {_bias_advice(study)}"


def _bias_advice(study: Study) -> str:
    form, truths = study.fitted_form, (study.uncertainty.models if study.uncertainty else ()) or (study.model,)
    if all(map(form.same_form, truths)):
        return "That comes from having few failures, so more units or a longer test will shrink it."
    return f"More units will not mend the part that comes from fitting {form.label} where another model is true."
