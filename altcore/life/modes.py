"""Independent failure modes, each with its own life model. A unit fails by whichever comes first."""

from collections.abc import Callable, Sequence
from typing import Annotated, Any, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import BeforeValidator, Field, StrictBool, WrapSerializer, model_validator

from altcore.arrays import Floats
from altcore.errors import StudyError
from altcore.life.exposure import Exposure
from altcore.life.model import LifeModel, ModelForm
from altcore.life.stresses import Axes
from altcore.record import Record, optional
from altcore.words import listed

MOST_MODES = 5
_FARTHEST = 35.0  # Of a standardised error.


class Mode(Record):
    """One that is not `in_use` only takes units off a test. It is not fitted, and is no part of the life."""

    name: str = Field(min_length=1, max_length=200)
    model: LifeModel
    in_use: StrictBool = optional(True)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.model.is_plain:
            raise ValueError(f"Each failure mode has one sigma, so {self.name!r:.60} cannot have sigma_coefficients")
        return self


class _Listed(Record):
    modes: tuple[Mode, ...] = Field(min_length=1, max_length=MOST_MODES)


def model_of(modes: Sequence[Mode | dict[str, Any]]) -> LifeModel:
    """One mode is simply its model."""
    own = _Listed.from_dict({"modes": modes}).modes
    if len({mode.name for mode in own}) < len(own):
        raise StudyError("Two failure modes have the same name. Give each a name of its own.")
    if not (used := [mode.model for mode in own if mode.in_use]):
        raise StudyError("No failure mode occurs in use, so there is no life to estimate. Mark at least one as in use.")
    return CompetingModes(**dict(max(used, key=lambda model: model.curve.size)), modes=own) if own[1:] else used[0]


def modes_of(model: ModelForm) -> tuple[Mode, ...]:
    """None for a model with only one."""
    return model.modes if isinstance(model, CompetingModes) else ()


def on_test(model: LifeModel) -> LifeModel:
    """The life by every mode that takes units off a test."""
    return model.on_test if isinstance(model, CompetingModes) else model


def with_each(model: LifeModel, change: Callable[[LifeModel], LifeModel]) -> LifeModel:
    """The change made to the model, or to that of each of its modes."""
    modes = [mode.model_copy(update={"model": change(mode.model)}) for mode in modes_of(model)]
    return model_of(modes) if modes else change(model)


class CompetingModes(LifeModel):
    """The life by all the modes that occur in use. Build it with `model_of`.

    Its own fields are those of the mode with most terms, and say only how many levels a test needs. An error z stands
    for the chance of failing that it has in that mode's law, and the location is the log life at z = 0.
    """

    modes: tuple[Mode, ...]

    @property
    def in_use(self) -> tuple[Mode, ...]:
        return tuple(mode for mode in self.modes if mode.in_use)

    @property
    def on_test(self) -> Self:
        """With the modes that occur only there."""
        return self.model_copy(update={"modes": tuple(one.model_copy(update={"in_use": True}) for one in self.modes)})

    @property
    def is_plain(self) -> bool:
        return False

    @property
    def label(self) -> str:
        labels = dict.fromkeys(mode.model.label for mode in self.in_use)
        return listed(labels) + " competing-modes"

    @property
    def numbers(self) -> list[float]:
        return [value for mode in self.modes for value in mode.model.numbers]

    def same_form(self, other: ModelForm) -> bool:
        return len(self.modes) == len(modes_of(other)) and all(
            (ours.name, ours.in_use) == (theirs.name, theirs.in_use) and ours.model.same_form(theirs.model)
            for ours, theirs in zip(self.modes, modes_of(other), strict=True)
        )

    def to_dict(self) -> dict[str, Any]:
        return {"modes": [mode.to_dict() for mode in self.modes]}

    def lengthened(self, log_ratio: float) -> Any:
        """A mode that occurs only on test is not the product's, and stays."""
        return model_of([m.replace(model=m.model.lengthened(log_ratio)) if m.in_use else m for m in self.modes])

    def with_scatter(self, times: float) -> Any:
        return with_each(self, lambda model: model if model.fixed_sigma else model.with_scatter(times))

    def leading(self, stress: ArrayLike | Exposure, unit: Axes, quantile: float) -> Mode:
        """The mode in use whose own B-life is shortest."""
        return min(self.in_use, key=lambda mode: float(mode.model.log_life(stress, unit, quantile)))

    def plain_at(self, stress: ArrayLike | Exposure, unit: Axes, quantile: float = 0.5) -> LifeModel:
        return self.leading(stress, unit, quantile).model

    def location(self, stress: ArrayLike | Exposure, unit: Axes) -> Floats:
        return self.log_time(0.0, stress, unit)

    def log_time(self, z: ArrayLike, stress: ArrayLike | Exposure, unit: Axes) -> Floats:
        """Newton's method on the log of the summed cumulative hazards, which is nearly straight in log time."""
        hazard = -self.law.log_survival(np.clip(np.asarray(z, dtype=float), -_FARTHEST, _FARTHEST))
        parts = [(mode.model.location(stress, unit), mode.model.sigma, mode.model.law) for mode in self.in_use]
        chance = np.clip(-np.expm1(-hazard), 1e-300, 1 - 1e-15)
        time = np.min([location + sigma * law.quantile(chance) for location, sigma, law in parts], axis=0)
        for _ in range(50 if parts[1:] else 0):
            total = slope = np.zeros(1)
            for location, sigma, law in parts:
                lasting = law.log_survival(own := np.minimum((time - location) / sigma, _FARTHEST))
                total, slope = total - lasting, slope + np.exp(law.log_density(own) - lasting) / sigma
            step = (np.log(total / hazard) * total / np.maximum(slope, 1e-300)).reshape(np.shape(time))
            time = time - step
            if not (abs(step) > 1e-7).any():
                break
        return time

    def log_survival(self, time: ArrayLike, stress: ArrayLike | Exposure, unit: Axes) -> Floats:
        models = [mode.model for mode in self.in_use]
        return np.sum([one.law.log_survival(one.standardised(time, stress, unit)) for one in models], axis=0)

    def failure_chance(self, time: ArrayLike, stress: ArrayLike | Exposure, unit: Axes) -> Floats:
        return -np.expm1(self.log_survival(time, stress, unit))

    def standardised(self, time: ArrayLike, stress: ArrayLike | Exposure, unit: Axes) -> Floats:
        return self.law.quantile(np.clip(self.failure_chance(time, stress, unit), 1e-300, 1 - 1e-15))


def _either(values: Any) -> Any:
    return model_of(values["modes"]) if isinstance(values, dict) and values.keys() == {"modes"} else values


AnyModel = Annotated[
    LifeModel,
    BeforeValidator(_either),
    WrapSerializer(lambda one, dump: one.to_dict() if modes_of(one) else dump(one)),
]
"""A field that keeps competing modes when it is written and read."""
