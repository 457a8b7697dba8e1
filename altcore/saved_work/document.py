"""All of a user's work on one study, finished or not. Pages edit it, the store keeps it and the study file holds it."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field

from altcore.life.modes import AnyModel
from altcore.record import Positive, Record
from altcore.saved_work.fields import typed_value
from altcore.saved_work.pilot_file import PilotFile
from altcore.saved_work.requests import Answer
from altcore.saved_work.slider_settings import Sliders
from altcore.simulation.score import ScoredPlan
from altcore.study import limits
from altcore.study.plan import Plan
from altcore.study.study import Study
from altcore.study.uncertainty import Uncertainty

Slot = Literal["pilot", "outcome", "new_pilot", "new_outcome"]
SLOTS: tuple[Slot, ...] = ("pilot", "outcome", "new_pilot", "new_outcome")


def _typed(entries: dict[str, Any]) -> dict[str, Any]:
    return {key: typed_value(key, value) for key, value in entries.items()}


class DecisionRecord(Record):
    """The plan, with the study and the budget that it was chosen under, and its `figures` then.

    Earlier releases kept only the plan. One `by_results` was never chosen, but fixed by loading its results.
    """

    plan: Plan
    study: Study | None = None
    figures: ScoredPlan | None = None
    budget: Positive | None = None
    by_results: bool = False


class Document(Record):
    """`entries` are as typed, under the keys of `fields`, and `units` says what they were typed in.

    `outcome` is the lab's record of the planned test. A `new_` file waits to be accepted in place of the other.
    `results` holds the latest answer of each kind, which may be for earlier inputs. The `saved_` values are those that
    results rest on: another machine computes them to other last digits, which must not outdate anything.
    """

    entries: Annotated[dict[str, Any], AfterValidator(_typed)] = Field(default_factory=dict)
    units: dict[str, str] = Field(default_factory=dict)
    pilot: PilotFile | None = None
    outcome: PilotFile | None = None
    new_pilot: PilotFile | None = None
    new_outcome: PilotFile | None = None
    plans: tuple[Plan, ...] = Field((), max_length=limits.PLANS)
    decision: DecisionRecord | None = None
    sliders: Sliders | None = None
    results: dict[str, Answer] = Field(default_factory=dict)
    pilot_layout: Plan | None = None
    saved_model: AnyModel | None = None
    saved_uncertainty: Uncertainty | None = None

    def but(self, **changes: Any) -> Self:
        """For values that have their types already, as a slider's move cannot wait for all to be checked again."""
        return self.model_copy(update=changes)

    def enter(self, changes: dict[str, Any], forget: tuple[str, ...] = ()) -> Self:
        """Keys that start with one of `forget` return to their defaults."""
        kept = {key: value for key, value in self.entries.items() if not key.startswith(forget)}
        return self.but(entries=kept | _typed(changes))

    def with_file(self, slot: Slot, file: PilotFile | None) -> Self:
        return self.but(**{slot: file})

    def with_result(self, answer: Answer) -> Self:
        return self.but(results=self.results | {answer.request.kind: answer})

    @property
    def name(self) -> str:
        return self.entries.get("name") or (self.pilot.name if self.pilot else "Unnamed study")

    @property
    def is_empty(self) -> bool:
        return not (self.entries or self.pilot or self.results)

    @property
    def is_lasting(self) -> bool:
        """Whether it must be kept for good. A test may be run on the recommended plan without anyone choosing it."""
        return bool(self.entries.get("name") or self.decision or self.outcome or "optimise" in self.results)

    @property
    def is_running(self) -> bool:
        """Once results are loaded, the plan is fixed."""
        return bool(self.outcome and self.decision)
