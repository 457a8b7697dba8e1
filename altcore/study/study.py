"""The study: all that a plan depends on."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from altcore.life.distributions import DISTRIBUTIONS
from altcore.life.model import DistributionName, LifeModel, ModelForm, RelationName, one_of
from altcore.record import Number, Positive, Record, Whole
from altcore.study import limits
from altcore.study.constraints import Constraints, Costs
from altcore.study.plan import Plan
from altcore.study.uncertainty import Uncertainty
from altcore.words import setting

FORMAT = 1
CRITERION_LABELS = {
    "rmse": "RMSE of life",
    "log_rmse": "RMSE of log life",
    "probability_rmse": "RMSE of the failure probability at the mission time",
    "asymptotic_se": "Large-sample standard error",
    "d_optimal": "D-optimality",
}
_LARGEST_LOG_LIFE = 230  # e^230 is 1e100, whose square a float still holds.

Label = Annotated[str, Field(max_length=200)]


class Analysis(Record):
    """The model fitted to each simulated test, where it differs from the true one."""

    distribution: DistributionName | None = None
    relation: RelationName | None = None


class Target(Record):
    design_stress: Number
    quantile: Annotated[Number, Field(gt=0, lt=1)] = 0.5
    mission_time: Positive | None = None


class Study(Record):
    format: Literal[1]
    name: Label = ""
    stress_unit: Label | None = None
    time_unit: Label | None = None
    model: LifeModel
    analysis: Analysis | None = None
    target: Target
    constraints: Constraints
    costs: Costs | None = None
    uncertainty: Uncertainty | None = None
    criterion: Annotated[str, AfterValidator(one_of(CRITERION_LABELS))] = "rmse"
    effort: Literal["adaptive", "paper"] = "adaptive"
    plans: tuple[Plan, ...] = Field((), max_length=limits.PLANS)
    seed: Annotated[Whole, Field(ge=0)] = 0

    @model_validator(mode="after")
    def _check(self) -> Self:
        stresses = [self.target.design_stress, self.constraints.min_stress, self.constraints.max_stress]
        if objection := self.objection(stresses + [stress for plan in self.plans for stress in plan.stresses]):
            raise ValueError(objection)
        if self.criterion == "probability_rmse" and self.target.mission_time is None:
            raise ValueError("The error in failure probability needs a mission time: give target.mission_time")
        if self.constraints.budget and not (self.costs and self.costs.given):
            raise ValueError("A budget needs prices: give at least one cost above zero, or remove the budget")
        if self.uncertainty and self.criterion not in ("log_rmse", "probability_rmse"):
            raise ValueError(
                "With uncertain planning values the true lives differ, so errors must be simulated on the log scale: "
                f"set criterion to log_rmse instead of {self.criterion}"
            )
        if self.uncertainty and self.uncertainty.sigma and self.model.fixed_sigma:
            label = DISTRIBUTIONS[self.model.distribution].label
            raise ValueError(f"The {label} distribution has no sigma to vary: remove that range, or choose Weibull")
        return self

    def objection(self, stresses: list[float]) -> str | None:
        """Why the study's models cannot be used at one of these stresses, if they cannot."""
        for form in (self.model, self.fitted_form, *(self.uncertainty.models if self.uncertainty else ())):
            if objection := form.curve.objection(stresses, self.stress_unit):
                return objection
        with np.errstate(all="ignore"):
            log_lives = self.model.log_life(stresses, self.stress_unit, self.target.quantile)
        for stress, log_life in zip(stresses, log_lives, strict=True):
            if not abs(log_life) < _LARGEST_LOG_LIFE:
                return (
                    f"The model gives a life of about 1e{log_life / np.log(10):+.0f} at "
                    f"{setting(stress, self.stress_unit)}: check that stress, its unit and the model's values."
                )
        return None

    @property
    def fitted_form(self) -> ModelForm:
        analysis = self.analysis or Analysis()
        return ModelForm(
            distribution=analysis.distribution or self.model.distribution,
            relation=analysis.relation or self.model.relation,
        )

    @property
    def well_specified(self) -> bool:
        """Whether every simulated test is drawn from the very model that is fitted to it."""
        form = self.fitted_form
        return not self.uncertainty and (form.distribution, form.relation) == (
            self.model.distribution,
            self.model.relation,
        )

    @property
    def level_range(self) -> tuple[int, int]:
        return self.constraints.levels or (self.fitted_form.curve.size, 6)

    @property
    def design_life(self) -> float:
        """The target quantile of life at the design stress, by the planning values."""
        return float(np.exp(self.model.log_life(self.target.design_stress, self.stress_unit, self.target.quantile)))

    def constrained(self, **changes: object) -> Self:
        """A copy with some constraints changed."""
        return self.replace(constraints=self.constraints.replace(**changes))
