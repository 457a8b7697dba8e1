"""The long computations, as data that can be queued, cached and saved beside their results."""

import hashlib
from functools import cached_property
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, model_validator

from altcore.life.model import one_of
from altcore.life.stresses import UNNAMED
from altcore.monitor import Monitor
from altcore.planning.alternatives import Alternatives, alternatives
from altcore.planning.optimum import Optimum, optimise
from altcore.planning.sizing import check_precision
from altcore.planning.sweeps import grid_studies
from altcore.planning.truths import Truth
from altcore.record import Number, Positive, Record, optional
from altcore.saved_work.further_questions import FURTHER_QUESTIONS
from altcore.saved_work.kind import Kind
from altcore.study import limits
from altcore.study.plan import Plan, UnitCount
from altcore.study.study import Study
from altcore.study.uncertainty import Uncertainty
from altcore.version import ENGINE, __version__

KINDS = {
    "optimise": Kind("Search", Optimum, lambda ask, monitor: optimise(ask.study, monitor=monitor)),
    "alternatives": Kind(
        "Alternatives",
        Alternatives,
        lambda ask, monitor: alternatives(ask.study, ask.plans[0], ask.uncertainty, monitor=monitor),
        ("plans",),
    ),
    **FURTHER_QUESTIONS,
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
    pass_chance: Number | None = optional(None)

    @model_validator(mode="after")
    def _check(self) -> Self:
        """Refuse at once what would otherwise wait in the queue only to fail."""
        self.__dict__["study"] = _essence(self.study, self.kind)
        if self.precision is not None:
            check_precision(self.precision)
        if self.pass_chance is not None and not 0 < self.pass_chance < 1:
            raise ValueError("The wanted chance of passing must be above 0% and below 100%")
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
