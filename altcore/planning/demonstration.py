"""The test at one raised stress that passes if few enough units fail. It takes shape and acceleration as known."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field
from scipy import special

from altcore.arrays import Floats
from altcore.caution import Caution
from altcore.errors import InfeasibleError, StudyError
from altcore.life.failure_rate import FailureRate
from altcore.life.stresses import Stress, as_stress, condition
from altcore.pilot.beyond_tested import beyond_tested
from altcore.record import Record, optional
from altcore.simulation.pass_fail import PassFail
from altcore.simulation.pass_fail_score import rate_shown
from altcore.study import limits
from altcore.study.plan import Plan
from altcore.study.region import Region
from altcore.study.schedule import pace
from altcore.study.study import Study
from altcore.words import counted, life_name, percent, quantity, setting

VARIED = ("units", "duration", "life")
ACCELERATES_NOTHING = (
    "Life is no shorter at this stress than at the use condition, so the test accelerates nothing. Raise it."
)
_MOST_UNITS = 10**9
_WORTH_STOPPING_SOONER = 0.05
_OTHER_SCATTER = 1.5


class Doubt(Record):
    """The life that a pass shows, if the acceleration and the scatter are really these.

    `effect` is the share of the activation energy or the exponents that gives this acceleration.
    """

    acceleration_factor: float
    sigma: float
    shown_life: float
    effect: float = Field(1, exclude=True)


class Demonstration(Record):
    """It passes with at most `failures`. `shortest_duration` is all that its units need to show the claim.

    There is no `pass_chance` where the life is unknown. `shown_life` and `failure_rate` are given where life is sought.
    """

    stress: Stress
    units: int
    duration: float
    failures: int
    acceleration_factor: float
    pass_chance: float | None
    shortest_duration: float | None
    shown_life: float | None = optional(None)
    failure_rate: FailureRate | None = optional(None)
    doubts: tuple[Doubt, ...] = ()
    cautions: tuple[Caution, ...] = ()

    def counting(self, study: Study) -> PassFail:
        return _at_one_level(study, self.stress, self.units, self.duration, self.failures)

    @property
    def time_to_run(self) -> float:
        """A duration that was worked out is rounded up, since a shorter test would not show the claim."""
        return rounded_up(self.duration) if self.duration == self.shortest_duration else self.duration

    def plan(self, study: Study, name: str = "") -> Plan:
        if self.units > limits.UNITS:
            raise InfeasibleError(
                f"A plan may have {limits.UNITS:,} units, and this takes {self.units:,}. Test for longer, or at a "
                "higher stress."
            )
        duration = self.time_to_run
        if step := study.constraints.read_step:
            duration = float(f"{math.ceil(duration / step - 1e-9) * step:.12g}")
        levels = {"stresses": [self.stress], "units": [self.units]}
        time = {"durations": [duration]} if study.cycling else {"duration": duration}
        return Plan.from_dict(levels | time | {"name": name, "allowed_failures": self.failures})


def demonstrate(study: Study, stress: Any = None, failures: int = 0, *, vary: str = "units") -> Demonstration:
    """Two of the study's units, its duration and its required life give the third, which `vary` names."""
    if vary not in VARIED:
        raise StudyError(f"vary is {vary!r:.60}, but must be 'units', 'duration' or 'life'.")
    if vary != "life":
        required_life(study)
    level, lab = SingleLevel(study, stress, failures), study.constraints
    if vary != "units" and lab.units <= failures:
        raise InfeasibleError(
            f"A test of {counted(lab.units, 'unit')} that allows {counted(failures, 'failure')} cannot be failed, so "
            "it demonstrates nothing. Allow fewer failures, or use more units."
        )
    longest = study.longest_at(level.point)
    units = level.fewest_units(longest) if vary == "units" else lab.units
    duration = float(level.duration(units)) if vary == "duration" else longest
    duration = float(math.ceil(duration - 1e-9)) if study.cycling else duration
    test = _at_one_level(study, level.point, units, duration, failures)
    result = Demonstration(
        stress=level.point.tolist(),
        units=units,
        duration=duration,
        failures=failures,
        acceleration_factor=level.acceleration,
        pass_chance=None if study.life_unknown else float(test.pass_chance(study.design_life)[0]),
        shortest_duration=float(level.duration(units)) if study.target.required_life else None,
        shown_life=test.shown_life if vary == "life" else None,
        failure_rate=rate_shown(test) if vary == "life" else None,
        doubts=doubts(test),
    )
    return result.replace(cautions=_cautions(test, result))


def with_room_for(study: Study, stress: Any, units: int | None, time: float | None) -> Study:
    """Its lab has just these units, and this time on test at this stress."""
    lab = study.constraints
    sizes = {"units": units, "duration": time and time / float(pace(lab, np.ravel(stress)))}
    lab = lab.model_copy(update={key: value for key, value in sizes.items() if value})
    return study.model_copy(update={"constraints": lab})


def _at_one_level(study: Study, stress: Any, units: int, duration: float, failures: int) -> PassFail:
    return PassFail(study, np.reshape(stress, (1, -1)), np.array([units]), np.array([duration]), failures)


def rounded_up(duration: float) -> float:
    """To four digits."""
    step = 10.0 ** (math.floor(math.log10(duration)) - 3)
    return float(f"{math.ceil(duration / step - 1e-9) * step:.12g}")


def weaker_effects(study: Study) -> tuple[float, float]:
    """Shares of the activation energy or the exponents, by which a planning value may well be too high."""
    energy = activation_energy(study) or 0
    return (1 - 0.1 / energy, 1 - 0.2 / energy) if energy >= 0.5 else (0.9, 0.8)


def doubts(test: PassFail) -> list[Doubt]:
    """As planned, then with less acceleration, then with another scatter, then with the worse of both."""
    slower = [replace(test, effect=share) for share in weaker_effects(test.study) if test.acceleration != 1]
    scatters = () if test.study.model.fixed_sigma else (_OTHER_SCATTER, 1 / _OTHER_SCATTER)
    cases = [test, *slower, *(replace(test, scatter=times) for times in scatters)]
    if slower and scatters:
        both = (replace(slower[-1], scatter=times) for times in scatters)
        cases.append(min(both, key=lambda case: case.shown_life or 0))
    return [
        Doubt(acceleration_factor=one.acceleration, sigma=one.sigma, shown_life=one.shown_life or 0, effect=one.effect)
        for one in cases
    ]


def required_life(study: Study) -> float:
    if study.target.required_life is None:
        raise StudyError("There is no requirement to demonstrate: give the required life (target.required_life).")
    return study.target.required_life


def missed(study: Study) -> str | None:
    """What to say if the planning values themselves miss the requirement."""
    required, unit = study.target.required_life, study.time_unit
    if required is None or study.life_unknown or study.design_life > required * (1 + 1e-9):
        return None
    relation = "only just meets" if study.design_life > required * (1 - 1e-9) else "misses"
    return (
        f"By the planning values the {life_name(study.target.quantile)} is {quantity(study.design_life, unit)}, which "
        f"{relation} the required {quantity(required, unit, 6)}. If they are right, no test will demonstrate it, "
        "however large: a pass would be luck. Improve the product, or lower the requirement."
    )


class SingleLevel:
    """The units and the time that demonstrate the requirement at one stress."""

    def __init__(self, study: Study, stress: Any, failures: int) -> None:
        self.study, self.failures = study, failures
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

    def duration(self, units: ArrayLike) -> Floats:
        """After which a product that only just meets the claim is as unlikely to pass as the confidence asks."""
        longer = np.exp(self.study.model.log_ratio(self._reach(units)))
        return required_life(self.study) / self.acceleration * longer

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

    def _reach(self, units: ArrayLike) -> Floats:
        """How far beyond the claim's quantile the units must run, in sigmas."""
        chance = special.betaincinv(self.failures + 1, np.asarray(units) - self.failures, self.study.target.confidence)
        return self.study.model.law.quantile(chance) - self._z


def activation_energy(study: Study) -> float | None:
    """In eV, where it alone sets the acceleration."""
    return study.model.coefficients[1] if study.model.relation == "arrhenius" else None


def _cautions(test: PassFail, result: Demonstration) -> list[Caution]:
    study, lab, unit = test.study, test.study.constraints, test.study.time_unit
    high, required, shortest = study.corners[-1], study.target.required_life, result.shortest_duration
    longest = study.longest_at(result.stress)
    texts = {
        "requirement_missed": missed(study),
        "requirement_not_shown": required
        and shortest
        and not test.shows(required)
        and (
            f"That is short of the required {quantity(required, unit, 6)}, for which these units must run for "
            f"{setting(rounded_up(shortest), unit)}."
        ),
        "no_acceleration": result.acceleration_factor <= 1 and ACCELERATES_NOTHING,
        "profile_beyond_tested": beyond_tested(study.use, study.model, study.factors, test.points, "of this test"),
        "beyond_range": (test.points > high).any()
        and f"This is above the maximum test stress, {condition(high, study.factors)}, so the model may not hold.",
        "too_many_units": result.units > lab.units
        and f"This takes more than the study's {counted(lab.units, 'unit')}. Test for longer, or raise the stress.",
        "too_long": result.duration > longest
        and f"This takes longer than the study's {setting(longest, unit)}. Use more units, or raise the stress.",
        "longer_than_needed": shortest and _too_long(test, shortest),
    }
    return [Caution(kind=kind, text=text) for kind, text in texts.items() if isinstance(text, str)]


def _too_long(test: PassFail, shortest: float) -> str | None:
    study = test.study
    life = 2 * required_life(study) if study.life_unknown else study.design_life
    now, sooner = (float(one.pass_chance(life)[0]) for one in (test, replace(test, times=np.array([shortest]))))
    if sooner <= now + _WORTH_STOPPING_SOONER:
        return None
    chance = "" if study.life_unknown else f", and its chance of passing is {percent(sooner)}"
    return (
        "The test runs longer than it needs to, which only makes it harder to pass. Stopped after "
        f"{quantity(rounded_up(shortest), study.time_unit, 4)}, it demonstrates the same{chance}."
    )
