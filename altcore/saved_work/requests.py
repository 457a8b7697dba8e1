"""The long computations, as data that can be queued, cached and saved beside their results."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from altcore.life.model import one_of
from altcore.life.stresses import UNNAMED
from altcore.monitor import Monitor
from altcore.planning.alternatives import Alternatives, alternatives
from altcore.planning.comparison import Comparison, standard_comparison
from altcore.planning.optimum import Optimum, optimise
from altcore.planning.robust import Robustness, robust_plan
from altcore.planning.sizing import Sizing, check_precision, size
from altcore.planning.sweeps import Sweep, grid_studies, sweep
from altcore.planning.truths import Truth
from altcore.planning.two_groups import GroupSizing, check_comparison, size_groups
from altcore.planning.wrong_model import Trials, try_truths
from altcore.record import Number, Positive, Record, optional
from altcore.study import limits
from altcore.study.plan import Plan, UnitCount
from altcore.study.study import Study
from altcore.study.uncertainty import Uncertainty
from altcore.version import ENGINE, __version__


@dataclass(frozen=True)
class Kind:
    """`needs` names the request's fields that it cannot do without, and `varies` the constraints that it sets aside."""

    label: str
    result: type[Record]
    run: Callable[[Any, Monitor], Record]
    needs: tuple[str, ...] = ()
    varies: tuple[str, ...] = ()


def _size(vary: Literal["units", "duration"], ask: Any, monitor: Monitor) -> Sizing:
    doubt = {"uncertainty": ask.uncertainty, "allow_for_uncertainty": ask.allow_for_uncertainty}
    return size(ask.study, ask.precision, pass_chance=ask.pass_chance, vary=vary, monitor=monitor, **doubt)


_BOTH = ("units", "duration")
KINDS = {
    "optimise": Kind("Search", Optimum, lambda ask, monitor: optimise(ask.study, monitor=monitor)),
    "alternatives": Kind(
        "Alternatives",
        Alternatives,
        lambda ask, monitor: alternatives(ask.study, ask.plans[0], ask.uncertainty, monitor=monitor),
        ("plans",),
    ),
    "compare": Kind(
        "Standard plans",
        Comparison,
        lambda ask, monitor: standard_comparison(
            ask.study, ask.plans[0], pilot_layout=ask.pilot_layout, monitor=monitor
        ),
        ("plans",),
    ),
    "fewest_units": Kind("Fewest units", Sizing, partial(_size, "units"), varies=("units",)),
    "shortest_test": Kind("Shortest test", Sizing, partial(_size, "duration"), varies=("duration",)),
    "two_groups": Kind(
        "Two groups",
        GroupSizing,
        lambda ask, monitor: size_groups(ask.study, ask.ratio, ask.power, ask.plans[0], monitor),
        ("plans", "ratio", "power"),
    ),
    "sweep": Kind(
        "Precision curves",
        Sweep,
        lambda ask, monitor: sweep(ask.study, ask.units, ask.durations, monitor=monitor),
        varies=_BOTH,
    ),
    "budget": Kind(
        "Budget search",
        Optimum,
        lambda ask, monitor: optimise(ask.budgeted, monitor=monitor),
        ("budget", "units", "durations"),
        _BOTH,
    ),
    "wrong_model": Kind(
        "Wrong-model check",
        Trials,
        lambda ask, monitor: try_truths(ask.study, ask.plans, ask.truths, monitor=monitor),
        ("plans",),
    ),
    "robust": Kind(
        "Robust search",
        Robustness,
        lambda ask, monitor: robust_plan(ask.study, ask.uncertainty, *ask.plans[:1], monitor=monitor),
        ("uncertainty",),
    ),
}


class Request(Record):
    """All that a result depends on. For a budget, `units` and `durations` each hold the most that may be used.

    `left_out` names the models that the user had ruled out when the `truths` were listed.
    """

    kind: Annotated[str, AfterValidator(one_of(KINDS))]
    study: Study
    plans: tuple[Plan, ...] = Field((), max_length=limits.PLANS)
    pilot_layout: Plan | None = None
    precision: Number | None = None
    units: tuple[UnitCount, ...] = ()
    durations: tuple[Positive, ...] = ()
    budget: Positive | None = None
    truths: tuple[Truth, ...] = Field((), max_length=limits.TRUTHS)
    uncertainty: Uncertainty | None = None
    pass_chance: Number | None = optional(None)
    allow_for_uncertainty: bool = optional(False)
    left_out: tuple[str, ...] = optional(())
    ratio: Number | None = optional(None)
    power: Number | None = optional(None)

    @model_validator(mode="after")
    def _check(self) -> Self:
        """Refuse at once what would otherwise wait in the queue only to fail."""
        self.study.check_life()
        self.__dict__["study"] = _essence(self.study, self.kind)
        if self.precision is not None:
            check_precision(self.precision)
        if self.pass_chance is not None and not 0 < self.pass_chance < 1:
            raise ValueError("The wanted chance of passing must be above 0% and below 100%")
        if missing := [name for name in KINDS[self.kind].needs if not getattr(self, name)]:
            raise ValueError(f"needs its {missing[0]}")
        if self.ratio and self.power:
            check_comparison(self.study, self.ratio, self.power)
        if self.kind == "sweep":
            grid_studies(self.study, self.units, self.durations)
        if self.kind == "budget":
            _ = self.budgeted
        return self

    @property
    def budgeted(self) -> Study:
        return self.study.constrained(budget=self.budget, units=self.units[0], duration=self.durations[0])

    @property
    def key(self) -> str:
        return hashlib.sha256(f"{__version__} {ENGINE} {self.model_dump_json()}".encode()).hexdigest()

    def run(self, monitor: Monitor) -> "Answer":
        result = KINDS[self.kind].run(self, monitor)
        return Answer(request=self, version=__version__, engine=ENGINE, result=result.to_dict())


class Answer(Record):
    request: Request
    version: str = Field(max_length=50)
    engine: int
    result: dict[str, Any]

    @model_validator(mode="after")
    def _check(self) -> Self:
        _ = self.value
        return self

    @cached_property
    def value(self) -> Any:
        """The result as its kind's own type."""
        return KINDS[self.request.kind].result.model_validate(self.result)

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(self.model_dump_json().encode()).hexdigest()

    def answers(self, study: Study) -> bool:
        """Whether the study is still the one that was computed."""
        asked, kind = self.request.study, self.request.kind
        lab = study.constraints.model_copy(update={key: getattr(asked.constraints, key) for key in KINDS[kind].varies})
        return asked == _essence(study.model_copy(update={"constraints": lab}), kind)


def _essence(study: Study, kind: str) -> Study:
    """Without what changes no simulated figure, so that naming, pinning, choosing and pricing keep a result current."""
    return study.model_copy(
        update={
            "name": "",
            "stress_name": UNNAMED,
            "factors": study.factors if study.factors[1:] else (study.factors[0].model_copy(update={"name": UNNAMED}),),
            "plans": (),
            "chosen": None,
            "pilot_layout": study.pilot_layout if study.pool_pilot else None,
            "costs": study.costs if study.constraints.budget or kind == "budget" else None,
        }
    )
