"""The long computations, as data that can be queued, cached and saved beside their results."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, model_validator

from altcore.life.model import one_of
from altcore.monitor import Monitor
from altcore.planning.comparison import Comparison, compare
from altcore.planning.optimum import Optimum, optimise
from altcore.planning.robust import Robustness, robust_plan
from altcore.planning.sizing import Sizing, check_precision, size
from altcore.planning.sweeps import Sweep, grid_studies, sweep
from altcore.planning.truths import Truth
from altcore.planning.wrong_model import Trials, try_truths
from altcore.record import Number, Positive, Record
from altcore.study import limits
from altcore.study.plan import Plan, UnitCount
from altcore.study.study import Study
from altcore.study.uncertainty import Uncertainty
from altcore.version import ENGINE, __version__


@dataclass(frozen=True)
class Kind:
    """`needs` names the request's fields that it cannot do without."""

    label: str
    result: type[Record]
    run: Callable[[Any, Monitor], Record]
    needs: tuple[str, ...] = ()


KINDS = {
    "optimise": Kind("Search", Optimum, lambda ask, monitor: optimise(ask.study, monitor=monitor)),
    "compare": Kind(
        "Standard plans",
        Comparison,
        lambda ask, monitor: compare(ask.study, ask.plans[0], pilot_layout=ask.pilot_layout, monitor=monitor),
        ("plans",),
    ),
    "fewest_units": Kind(
        "Fewest units", Sizing, lambda ask, monitor: size(ask.study, ask.precision, monitor=monitor), ("precision",)
    ),
    "shortest_test": Kind(
        "Shortest test",
        Sizing,
        lambda ask, monitor: size(ask.study, ask.precision, vary="duration", monitor=monitor),
        ("precision",),
    ),
    "sweep": Kind(
        "Precision curves", Sweep, lambda ask, monitor: sweep(ask.study, ask.units, ask.durations, monitor=monitor)
    ),
    "budget": Kind(
        "Budget search",
        Optimum,
        lambda ask, monitor: optimise(ask.budgeted, monitor=monitor),
        ("budget", "units", "durations"),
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
    """All that a result depends on. For a budget, `units` and `durations` each hold the most that may be used."""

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

    @model_validator(mode="after")
    def _check(self) -> Self:
        """Refuse at once what would otherwise wait in the queue only to fail."""
        self.__dict__["study"] = _essence(self.study, self.kind)
        if self.precision is not None:
            check_precision(self.precision)
        if missing := [name for name in KINDS[self.kind].needs if not getattr(self, name)]:
            raise ValueError(f"needs its {missing[0]}")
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

    def answers(self, study: Study) -> bool:
        """Whether the study is still the one that was computed."""
        return self.request.study == _essence(study, self.request.kind)


def _essence(study: Study, kind: str) -> Study:
    """Without what changes no simulated figure, so that naming, pinning and pricing leave a result current."""
    costs = study.costs if study.constraints.budget or kind == "budget" else None
    return study.model_copy(update={"name": "", "plans": (), "costs": costs})
