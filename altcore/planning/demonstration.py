"""The test at one raised stress that passes if few enough units fail. It takes shape and acceleration as known."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from altcore.arrays import Floats
from altcore.caution import Caution
from altcore.errors import InfeasibleError, StudyError
from altcore.life.stresses import Stress, as_stress, condition
from altcore.record import Record
from altcore.study.region import Region
from altcore.study.study import Study
from altcore.words import counted, life_name, percent, quantity, setting

_MOST_UNITS = 10**9
_WORTH_STOPPING_SOONER = 0.05


class Doubt(Record):
    """The life that a pass shows, if the acceleration and the scatter are really these."""

    acceleration_factor: float
    sigma: float
    shown_life: float


class Demonstration(Record):
    """It passes with at most `failures`. `shortest_duration` is all that its units need to show the claim."""

    stress: Stress
    units: int
    duration: float
    failures: int
    acceleration_factor: float
    pass_chance: float
    shortest_duration: float
    doubts: tuple[Doubt, ...] = ()
    cautions: tuple[Caution, ...] = ()


def demonstrate(study: Study, stress: Any = None, failures: int = 0, *, vary: str = "units") -> Demonstration:
    """The fewest units within the study's duration, or with `vary="duration"` the shortest test of its units."""
    if vary not in ("units", "duration"):
        raise StudyError(f"vary is {vary!r:.60}, but must be 'units' or 'duration'.")
    test, lab = SingleLevel(study, stress, failures), study.constraints
    if vary == "duration" and lab.units <= failures:
        raise InfeasibleError(
            f"A test of {counted(lab.units, 'unit')} that allows {counted(failures, 'failure')} cannot be failed, so "
            "it demonstrates nothing. Allow fewer failures, or use more units."
        )
    longest = study.longest_at(test.point)
    units = test.fewest_units(longest) if vary == "units" else lab.units
    duration = longest if vary == "units" else float(test.duration(units))
    result = Demonstration(
        stress=test.point.tolist(),
        units=units,
        duration=duration,
        failures=failures,
        acceleration_factor=test.acceleration,
        pass_chance=float(test.pass_chance(units, duration, study.design_life)),
        shortest_duration=float(test.duration(units)),
        doubts=test.doubts(units, duration),
    )
    return result.replace(cautions=_cautions(test, result))


def required_life(study: Study) -> float:
    if study.target.required_life is None:
        raise StudyError("There is no requirement to demonstrate: give the required life (target.required_life).")
    return study.target.required_life


def missed(study: Study) -> str | None:
    """What to say if the planning values themselves miss the requirement."""
    required, unit = study.target.required_life, study.time_unit
    if required is None or study.design_life > required * (1 + 1e-9):
        return None
    relation = "only just meets" if study.design_life > required * (1 - 1e-9) else "misses"
    return (
        f"By the planning values the {life_name(study.target.quantile)} is {quantity(study.design_life, unit)}, which "
        f"{relation} the required {quantity(required, unit, 6)}. If they are right, no test will demonstrate it, "
        "however large: a pass would be luck. Improve the product, or lower the requirement."
    )


class SingleLevel:
    """The number of failures is binomial, so everything about this test has a closed form."""

    def __init__(self, study: Study, stress: Any, failures: int) -> None:
        self.study, self.failures, self.required = study, failures, required_life(study)
        if isinstance(failures, bool) or not isinstance(failures, int | np.integer) or not 0 <= failures <= 10_000:
            raise StudyError(f"The failures allowed are {failures!r:.60}: give a whole number from 0 to 10,000.")
        try:
            self.point = Region(study).harshest() if stress is None else np.atleast_1d(as_stress(stress))
        except ValueError as error:
            raise StudyError(f"The test's stress {error}.") from None
        if objection := study.objection([self.point]):
            raise StudyError(objection)
        self.acceleration = float(study.life_in_use.acceleration(study.model, self.point))
        self._z = float(study.model.law.quantile(study.target.quantile))

    def failure_chance(self, duration: float, life: ArrayLike) -> Floats:
        """Of a unit on test, if this is the true life at the design stress."""
        model = self.study.model
        return model.failure_chance(
            duration * self.study.design_life / np.asarray(life), self.point, self.study.factors
        )

    def pass_chance(self, units: int, duration: float, life: ArrayLike) -> Floats:
        return special.betaincc(self.failures + 1, units - self.failures, self.failure_chance(duration, life))

    def duration(self, units: ArrayLike) -> Floats:
        """After which a product that only just meets the claim is as unlikely to pass as the confidence asks."""
        return self.required / self.acceleration * np.exp(self.study.model.log_ratio(self._reach(units)))

    def fewest_units(self, duration: float) -> int:
        def enough(units: int) -> bool:
            return bool(self.duration(units) <= duration * (1 + 1e-12))

        if not enough(_MOST_UNITS):
            raise InfeasibleError(
                f"Even a billion units would not demonstrate the requirement within "
                f"{setting(duration, self.study.time_unit)} at {condition(self.point, self.study.factors)}. "
                "Test for longer, or at a higher stress."
            )
        too_few, plenty = self.failures, _MOST_UNITS
        while plenty - too_few > 1:
            middle = (too_few + plenty) // 2
            too_few, plenty = (too_few, middle) if enough(middle) else (middle, plenty)
        return plenty

    def doubts(self, units: int, duration: float) -> list[Doubt]:
        """As planned, then with less acceleration, then with another scatter, then with the worse of both."""
        model, reach = self.study.model, float(self._reach(units))
        energy = activation_energy(self.study) or 0
        shares = (1 - 0.1 / energy, 1 - 0.2 / energy) if energy >= 0.5 else (0.9, 0.8)
        slower = [self.acceleration**share for share in shares if self.acceleration != 1]
        planned = float(model.log_ratio(1))
        sigmas = [] if model.fixed_sigma else [planned * 1.5, planned / 1.5]
        cases = [(factor, planned) for factor in (self.acceleration, *slower)]
        cases += [(self.acceleration, sigma) for sigma in sigmas]
        if slower and sigmas:
            cases.append((slower[-1], sigmas[reach < 0]))
        return [
            Doubt(acceleration_factor=factor, sigma=sigma, shown_life=duration * factor * math.exp(-sigma * reach))
            for factor, sigma in cases
        ]

    def _reach(self, units: ArrayLike) -> Floats:
        """How far beyond the claim's quantile the units must run, in sigmas."""
        chance = special.betaincinv(self.failures + 1, np.asarray(units) - self.failures, self.study.target.confidence)
        return self.study.model.law.quantile(chance) - self._z


def activation_energy(study: Study) -> float | None:
    """In eV, where it alone sets the acceleration."""
    return study.model.coefficients[1] if study.model.relation == "arrhenius" else None


def _cautions(test: SingleLevel, result: Demonstration) -> list[Caution]:
    study, lab, unit = test.study, test.study.constraints, test.study.time_unit
    high, longest = study.corners[-1], study.longest_at(result.stress)
    sooner = float(test.pass_chance(result.units, result.shortest_duration, study.design_life))
    texts = {
        "requirement_missed": missed(study),
        "no_acceleration": result.acceleration_factor < 1
        and "Life is longer at this stress than at the use condition, so the test accelerates nothing. Raise it.",
        "beyond_range": (test.point > high).any()
        and f"This is above the maximum test stress, {condition(high, study.factors)}, so the model may not hold.",
        "too_many_units": result.units > lab.units
        and f"This takes more than the study's {counted(lab.units, 'unit')}. Test for longer, or raise the stress.",
        "too_long": result.duration > longest
        and f"This takes longer than the study's {setting(longest, unit)}. Use more units, or raise the stress.",
        "longer_than_needed": sooner > result.pass_chance + _WORTH_STOPPING_SOONER
        and (
            f"The test runs longer than it needs to, which only makes it harder to pass. Stopped after "
            f"{quantity(result.shortest_duration, unit, 4)}, it demonstrates the same, and its chance of passing is "
            f"{percent(sooner)}."
        ),
    }
    return [Caution(kind=kind, text=text) for kind, text in texts.items() if isinstance(text, str)]
