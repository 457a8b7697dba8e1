"""The study: all that a plan depends on."""

import itertools
from functools import lru_cache
from typing import Annotated, Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import (
    AfterValidator,
    Field,
    SerializerFunctionWrapHandler,
    field_serializer,
    model_serializer,
    model_validator,
)

from altcore.arrays import Flags, Floats
from altcore.errors import StudyError
from altcore.life.curve import Power, monomials
from altcore.life.degradation import Degradation
from altcore.life.exposure import Exposure
from altcore.life.known import NOTHING_KNOWN, Known
from altcore.life.model import LifeModel, ModelForm, one_of
from altcore.life.modes import CompetingModes, Mode, modes_of
from altcore.life.stresses import UNNAMED, condition
from altcore.record import Record, Whole, optional
from altcore.study import limits
from altcore.study.analysis import Analysis
from altcore.study.consistency import check_design, check_goal, check_held, check_uncertainty
from altcore.study.constraints import Constraints, Costs
from altcore.study.cycling import Cycling, set_points, with_cycles_spread, without_what_follows
from altcore.study.degradation import NOT_OF_THE_CURVE, check_degradation, with_scatter_from_noise
from altcore.study.factor import ONE_STRESS_KEYS, Factor, with_factors_spread
from altcore.study.pace import WEEKS
from altcore.study.plan import Plan
from altcore.study.populations import check_populations, with_modes_as_model
from altcore.study.schedule import on_test
from altcore.study.target import LifeInUse, Target
from altcore.study.uncertainty import Uncertainty
from altcore.words import counted, listed

FORMAT = 1
CRITERION_LABELS = {
    "rmse": "RMSE of life",
    "log_rmse": "RMSE of log life",
    "probability_rmse": "RMSE of the failure probability at the mission time",
    "asymptotic_se": "Large-sample standard error",
    "d_optimal": "D-optimality",
    "pass_chance": "Chance of demonstrating the requirement",
}
_LARGEST_LOG_LIFE = 230  # e^230 is 1e100, whose square a float still holds.
_PLACEHOLDER_LOG_LIFE = 60

Label = Annotated[str, Field(max_length=200)]
_equivalent = lru_cache(maxsize=64)(LifeModel.equivalent)


class Study(Record):
    """`factors` always holds the stresses. The keys of the one-stress form are None where there are several.

    With `life_unknown` the model gives only the shape and the acceleration, and its intercept is a placeholder.
    """

    format: Literal[1]
    name: Label = ""
    factors: tuple[Factor, ...] = Field((), exclude_if=lambda factors: len(factors) < 2)
    stress_name: Label = optional(UNNAMED)
    stress_unit: Label | None = None
    time_unit: Label | None = None
    model: LifeModel
    degradation: Degradation | None = optional(None)
    life_unknown: bool = optional(False)
    analysis: Analysis | None = None
    cycling: Cycling | None = optional(None)
    target: Target
    constraints: Constraints
    costs: Costs | None = None
    uncertainty: Uncertainty | None = None
    criterion: Annotated[str, AfterValidator(one_of(CRITERION_LABELS))] | None = None
    effort: Annotated[str, AfterValidator(one_of(("adaptive", "paper")))] = "adaptive"
    plans: tuple[Plan, ...] = Field((), max_length=limits.PLANS)
    chosen: Label | None = optional(None)
    pool_pilot: bool = optional(False)
    pilot_layout: Plan | None = optional(None)
    seed: Annotated[Whole, Field(ge=0)] = 0

    @model_validator(mode="before")
    @classmethod
    def _read_factors(cls, values: Any) -> Any:
        values = with_cycles_spread(values) if isinstance(values, dict) else values

        def spread(given: Any) -> Any:
            return with_factors_spread(given) if isinstance(given, dict) and given.get("factors") else given

        if isinstance(values, dict) and "modes" in values and values["modes"] is None:
            values = {key: value for key, value in values.items() if key != "modes"}
        if isinstance(values, dict) and ("modes" in values or isinstance(values.get("model"), CompetingModes)):
            return with_modes_as_model(values, spread)
        degrades = isinstance(values, dict) and values.get("degradation")
        return with_scatter_from_noise(values, spread) if degrades else spread(values)

    @model_serializer(mode="wrap")
    def _cycles_stand_once(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        values = without_what_follows(dump(self)) if self.cycling else dump(self)
        if not self.modes:
            return values
        return {"modes" if key == "model" else key: value for key, value in values.items()} | self.model.to_dict()

    @field_serializer("model", mode="wrap")
    def _relations_stand_once(self, model: LifeModel, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        implied = ("relations", *NOT_OF_THE_CURVE * self.destructive)
        return {key: value for key, value in dump(model).items() if key not in implied}

    @model_validator(mode="after")
    def _check(self) -> Self:
        factors, lab = self.factors or (self._only_factor(),), self.constraints
        factors = tuple(one.model_copy(update={"set_points": set_points(self.cycling, factors)}) for one in factors)
        relations = itertools.chain(self.model.relations, itertools.repeat(None))
        self.__dict__["factors"] = tuple(one.model_copy(update={"relation": next(relations)}) for one in factors)
        plans = [*self.plans, *filter(None, [self.pilot_layout])]
        listed_points = [*(lab.allowed_stresses or ()), *(pin.stress for pin in lab.pinned_levels)]
        stresses = [*self.corners, *(stress for plan in plans for stress in plan.stresses)]
        check_design(self)
        check_degradation(self)
        if self.destructive:
            self.__dict__["plans"] = tuple(plan.with_unaged(plan.unaged_units or 0) for plan in self.plans)
        if objection := self._miscounted(listed_points) or self.objection(stresses) or self.objection_in_use():
            raise ValueError(objection)
        if self.analysis and self.analysis.known:
            self.__dict__["analysis"] = self.analysis.checked(self.model, self.factors)
        check_held(self)
        check_populations(self)
        if len(factors) > 1 and (lab.min_spacing or 0) > 1:
            raise ValueError(
                "With several stresses the least spacing (min_spacing) is a share of each range: give one from 0 to 1"
            )
        if self.life_unknown:
            self.__dict__["model"] = self._never_failing()
        check_goal(self)
        check_uncertainty(self)
        return self

    def _never_failing(self) -> LifeModel:
        """So that a cost is that of a test with no failure, and the placeholder cannot pass for a real life."""
        bare = self.model.model_copy(update={"coefficients": (0.0, *self.model.coefficients[1:])})
        intercept = float(round(_PLACEHOLDER_LOG_LIFE - bare.location(self.corners, self.factors).min()))
        return bare.model_copy(update={"coefficients": (intercept, *bare.coefficients[1:])})

    def check_life(self) -> None:
        """For all that rests on the product's life."""
        if self.life_unknown:
            raise StudyError(
                "This study assumes no life (life_unknown), which is enough only for a pass-or-fail test. To plan a "
                "test that estimates life, give the model a life, or fit it to a pilot."
            )

    def with_life(self, life: float) -> Self:
        """Supposing that this is the life in use."""
        return self.model_copy(update={"model": self.life_in_use.making_true(self.model, life), "life_unknown": False})

    def _only_factor(self) -> Factor:
        values = {field: getattr(getattr(self, part), key) for field, (part, key) in ONE_STRESS_KEYS.items()}
        for field, path in ONE_STRESS_KEYS.items():
            if values[field] is None and field in ("min", "max"):
                raise ValueError(f"{'.'.join(path)} is required")
        return Factor(name=self.stress_name or UNNAMED, unit=self.stress_unit, **values)

    def _miscounted(self, stresses: Any) -> str | None:
        count = next((np.size(one) for one in stresses if np.size(one) != len(self.factors)), None)
        if count is None:
            return None
        return (
            f"A level gives {counted(count, 'value')}, but needs one for each stress of the study: "
            f"{listed(factor.name for factor in self.factors)}."
        )

    def objection(self, stresses: Any) -> str | None:
        """Why the study's models cannot be used at one of these stresses or points, if they cannot."""
        if miscounted := self._miscounted(stresses):
            return miscounted
        points = np.array([np.ravel(stress) for stress in stresses], dtype=float)
        others = self.uncertainty.models if self.uncertainty else [mode.model for mode in self.modes]
        for form in (self.model, self.fitted_form, *others):
            if objection := form.curve.objection(points, self.factors):
                return objection
        with np.errstate(all="ignore"):
            log_lives = self.model.log_life(points, self.factors, self.target.quantile)
        for point, log_life in zip(points, log_lives, strict=True):
            if not abs(log_life) < _LARGEST_LOG_LIFE:
                return (
                    f"The model gives a life of about 1e{log_life / np.log(10):+.0f} at "
                    f"{condition(point, self.factors)}: check that stress, its unit and the model's values."
                )
        return None

    def objection_in_use(self) -> str | None:
        return self.use.objection(self.objection, self.factors)

    def replace(self, **changes: Any) -> Self:
        """Whichever form of the stresses is changed, the other follows."""
        kept: dict[str, Any] = {}
        if "factors" in changes:
            bare = self.model if self.modes else dict(self.model) | {"relation": None, "relations": ()}
            kept = {"stress_unit": None, "model": bare}
            for part, key in ONE_STRESS_KEYS.values():
                kept[part] = dict(kept.get(part, getattr(self, part))) | {key: None}
        elif len(self.factors) == 1:
            kept = {"factors": ()}
        elif isinstance(changes.get("model"), LifeModel):
            kept = {"factors": [factor.replace(relation=None) for factor in self.factors]}
        if changes.get("modes"):
            kept["model"] = None
        if "plans" in changes and self.chosen not in [dict(plan).get("name") for plan in changes["plans"]]:
            kept["chosen"] = None
        return super().replace(**kept | changes)

    def pinned(self, points: Floats) -> Flags:
        """Whether each point is a pinned level."""
        pins = np.reshape([pin.stress for pin in self.constraints.pinned_levels], (-1, len(self.factors)))
        slack = [1e-9 * (factor.span or abs(factor.min)) for factor in self.factors]
        return (abs(points[:, None] - pins) <= slack).all(axis=2).any(axis=1)

    def constrained(self, **changes: object) -> Self:
        """A copy with some constraints changed."""
        return self.replace(constraints=self.constraints.replace(**changes))

    @property
    def unlabelled(self) -> Self:
        """Without its name and its plans, which change no figure."""
        return self.model_copy(update={"name": "", "plans": (), "chosen": None})

    @property
    def modes(self) -> tuple[Mode, ...]:
        """None where there is only one. They are held in the `model`."""
        return modes_of(self.model)

    @property
    def plain_model(self) -> LifeModel:
        """That of one mode and one sigma which rules in use, for a scale of scatter and never for a life."""
        return self.model.plain_at(self.use, self.factors, self.target.quantile)

    def alone(self, model: LifeModel) -> Self:
        """The study of one of its modes."""
        return self.model_copy(update={"model": model})

    @property
    def destructive(self) -> bool:
        return bool(self.degradation and self.degradation.destructive)

    @property
    def repeated(self) -> bool:
        return bool(self.degradation and not self.degradation.destructive)

    @property
    def calendar_unit(self) -> str | None:
        """Of the lab's duration, a plan's whole `duration` and the prices of time."""
        return WEEKS if self.cycling else self.time_unit

    def longest_at(self, point: ArrayLike) -> float:
        """The time on test that the lab's whole duration gives a level, in the unit of life."""
        return float(on_test(self.constraints, np.ravel(point), self.constraints.duration))

    @property
    def cycles_a_year(self) -> float | None:
        """In use."""
        return self.cycling.use.year if self.cycling else None

    @property
    def chosen_plan(self) -> Plan | None:
        return next((plan for plan in self.plans if plan.name == self.chosen), None) if self.chosen else None

    @property
    def life_in_use(self) -> LifeInUse:
        return LifeInUse(self.factors, self.target.quantile, self.use)

    @property
    def use(self) -> Exposure:
        """The use condition, or the mission profile."""
        return self.target.exposure(self.factors)

    @property
    def design_point(self) -> Floats:
        """To draw and to aim at: the use condition, or a profile's equivalent. Lives come from `life_in_use`."""
        return np.array(_equivalent(self.model, self.use, self.factors) if self.target.profile else self.use.points[0])

    @property
    def corners(self) -> Floats:
        """Of the ranges, from all stresses lowest to all highest."""
        return np.array(list(itertools.product(*((factor.min, factor.max) for factor in self.factors))))

    @property
    def spacings(self) -> Floats:
        """Two levels are apart if they differ by this much in any one stress."""
        given, spans = self.constraints.min_spacing, np.array([factor.span for factor in self.factors])
        return spans / 20 if given is None else given * (spans if len(spans) > 1 else np.ones(1))

    @property
    def fitted_form(self) -> ModelForm:
        return self.analysis.form(self.model) if self.analysis else self.model

    @property
    def known(self) -> Known:
        """The values that the analysis holds."""
        return self.analysis.held(self.model, self.factors) if self.analysis and self.analysis.known else NOTHING_KNOWN

    @property
    def held_sigma(self) -> float:
        """The sigma that each fit holds, or 0 if it estimates one."""
        return self.known.held_sigma(self.fitted_form)

    @property
    def analysed_as_now(self) -> Analysis:
        """The analysis that keeps the fitted form and the known values, whatever model is then taken as true."""
        form, known = self.fitted_form, self.known.names(self.factors)
        same = {name: getattr(form, name) for name in ("distribution", "relations", "interactions")}
        return Analysis(**same, known=list(known), known_values=list(known.values()))

    @property
    def analysed_as_modelled(self) -> Analysis | None:
        """For a model that has the fitted form and the known values."""
        return Analysis(known=self.analysis.known) if self.analysis and self.analysis.known else None

    @property
    def well_specified(self) -> bool:
        """Whether every simulated test is drawn from the very model that is fitted to it."""
        if self.uncertainty or not self.fitted_form.same_form(self.model):
            return False
        return not (self.known and self.model.is_plain) or self.known.applied_to(self.model) == self.model

    @property
    def powers(self) -> list[Power]:
        """The terms that a test estimates. Those of a held stress are constants, or multiples of others."""
        held = [axis for axis, factor in enumerate(self.factors) if factor.held] + self.known.axes
        return [power for power in self.fitted_form.curve.powers(self.factors) if not any(power[a] for a in held)]

    @property
    def terms(self) -> int:
        return len(self.powers)

    @property
    def bend(self) -> Power:
        """The further term that checks the model: a known slope, an interaction that it lacks, or one more power."""
        axes, powers = range(len(self.factors)), self.powers
        varied = [axis for axis in axes if not self.factors[axis].held]
        pairs = [tuple(int(axis in pair) for axis in axes) for pair in itertools.combinations(varied, 2)]
        higher = [tuple(power * (axis == varied[0]) for axis in axes) for power in (2, 3)]
        slopes = [tuple(int(axis == known) for axis in axes) for known in self.known.axes if known in varied]
        return next(power for power in slopes + pairs + higher if power not in powers)

    def positions(self, points: ArrayLike) -> Floats:
        """On the fitted relations' scales, where each range runs from 0 to 1."""
        curve = self.fitted_form.curve
        low, high = curve.scaled(self.corners[[0, -1]], self.factors)
        return (curve.scaled(points, self.factors) - low) / np.where(high == low, 1, high - low)

    def fitted_terms(self, points: ArrayLike, bent: bool = False) -> Floats:
        """The estimated terms of the positions. Raw ones, such as (1, S, S²) at 20000 ± 10, would leave no digits."""
        return monomials(self.positions(points), self.powers + [self.bend] * bent)

    @property
    def level_range(self) -> tuple[int, int]:
        fewest = 1 if self.pool_pilot else max(self.terms, 2 * bool(self.model.sigma_coefficients))
        return self.constraints.levels or (fewest, max(6, self.terms + 1))

    @property
    def design_life(self) -> float:
        """The target quantile of life in use, by the planning values."""
        self.check_life()
        return float(np.exp(self.life_in_use.log_life(self.model)))
