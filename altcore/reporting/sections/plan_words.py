"""A plan and its figures in plain words."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from altcore.life.stresses import UNNAMED, condition
from altcore.planning.standard import LABELS
from altcore.reporting.cells import factor, give_or_take
from altcore.reporting.sections.degradation_words import expectation
from altcore.saved_work.years import year_in
from altcore.simulation.score import ScoredPlan
from altcore.study.plan import Plan
from altcore.study.schedule import pace, scheduled, usual_stops
from altcore.study.study import Study
from altcore.words import counted, in_calendar, life_name, listed, number, percent, quantity, setting

OPTIMISTIC = 1.05
LIKELY = (0.05, 0.95)  # The shares of tests between which a level is said to be likely to end.
_OTHER_AIMS = ("pass_chance", "d_optimal")  # Criteria that are no precision of life.
_MOST_READS_LISTED = 8
_SAME = 0.002
_TIME_WORDS = {"h": "hours", "hr": "hours", "min": "minutes", "s": "seconds", "d": "days"}


def plan_name(plan: Plan, row: int = 0) -> str:
    return LABELS.get(plan.name, plan.name) or f"Plan {row + 1}"


def layout(study: Study, plan: Plan) -> str:
    """'70 units at 160 °C and 30 at 220 °C'."""
    return listed(_levels(study, plan)) + _unaged(plan)


def _unaged(plan: Plan) -> str:
    return f", with {plan.unaged_units:,} left unaged" if plan.unaged_units else ""


def _pulls(study: Study, plan: Plan) -> str:
    """'27 units at 50 °C (9, 9 and 9 pulled at 12, 14 and 16 weeks) and …'."""
    parts: list[str] = []
    for stress in dict.fromkeys(plan.stresses):
        own = sorted((one.duration or 0, one.units) for one in plan.each_level() if one.stress == stress)
        times, units = zip(*own, strict=True)
        text = f"{sum(units):,}{' units' * (not parts)} at {stress_words(study, stress)}"
        counts = f"{units[0]:,} each" if len(set(units)) == 1 else listed(f"{count:,}" for count in units)
        pulled = f"({counts} pulled {read_words(study, times)})"
        parts.append(f"{text} {pulled if own[1:] else 'for ' + duration_words(study, times[0])}")
    return listed(parts) + _unaged(plan)


def whole_test(study: Study, plan: Plan) -> str:
    """The layout with its duration, or with each level's where they differ."""
    plan = scheduled(study.constraints, plan)
    ends = plan.durations or ()
    if study.cycling:
        each = zip(_levels(study, plan), plan.stresses, ends, strict=True)
        return listed(f"{level} for {level_time_words(study, stress, end)}" for level, stress, end in each)
    if study.destructive and len(set(ends)) > 1:
        return _pulls(study, plan)
    if len(set(ends)) > 1:
        pairs = zip(_levels(study, plan), ends, strict=True)
        return listed(f"{level} for {duration_words(study, end)}" for level, end in pairs)
    in_turn = " each" * (ends[0] != plan.duration)
    return f"{listed(_levels(study, plan))} for {duration_words(study, ends[0])}{in_turn}{_unaged(plan)}"


def _levels(study: Study, plan: Plan) -> list[str]:
    return [
        f"{f'{units:,}' if level else counted(units, 'unit')} at {stress_words(study, stress)}"
        for level, (stress, units) in enumerate(zip(plan.stresses, plan.units, strict=True))
    ]


def watching(study: Study, plan: Plan) -> list[str]:
    """Sentences on chambers, reads and stopping. A plan whose levels simply run side by side has none."""
    plan, chambers, sentences = scheduled(study.constraints, plan), study.constraints.chambers, []
    if chambers and chambers < (len(set(plan.stresses)) if study.destructive else plan.levels):
        total = calendar_words(study, plan.duration)
        sentences.append(f"The levels take turns in {counted(chambers, 'chamber')}, for {total} in all.")
    if plan.read_times and study.degradation:
        times = _reading(study, plan.stresses, plan.read_times).removeprefix("Inspect ").removeprefix("them ")
        sentences.append(f"Measure every unit at the start, and {times.replace('continuously', 'at the end')}")
    elif plan.read_times:
        sentences.append(_reading(study, plan.stresses, plan.read_times))
    elif study.repeated:
        sentences.append("Measure every unit at the start and at the end.")
    if plan.stop_after:
        sentences.append(_stopping(study, plan, plan.stop_after))
    return sentences


def _reading(study: Study, stresses: Sequence[ArrayLike], reads: Sequence[tuple[float, ...] | None]) -> str:
    if len(set(reads)) == 1:
        return f"Inspect them {read_words(study, reads[0])}."
    shared = sorted({time for times in reads for time in (times or ())[:-1]})
    if all(times and list(times[:-1]) == [time for time in shared if time < times[-1]] for times in reads):
        return f"Inspect them {f'{read_words(study, shared)}, and ' if shared else ''}when their level ends."
    if sum(len(times or ()) for times in reads) > _MOST_READS_LISTED:
        return "Inspect each level at its own times, which the run sheet gives."
    each = (f"{stress_words(study, at)} {read_words(study, times)}" for at, times in zip(stresses, reads, strict=True))
    return f"Inspect {'; '.join(each)}."


def _stopping(study: Study, plan: Plan, stops: Sequence[int | None]) -> str:
    lab = study.constraints
    if list(stops) == usual_stops(lab, np.array(plan.units)).tolist():
        return f"Stop a level sooner once {percent(lab.stop_fraction)} of its units have failed."
    pairs = zip(plan.stresses, stops, strict=True)
    each = [f"{stress_words(study, at)} after {counted(stop, 'failure')}" for at, stop in pairs if stop]
    return f"Stop {listed(each)}, if that comes sooner."


def read_words(study: Study, times: Sequence[float] | None) -> str:
    """'at 168, 500 and 1,000 hours'."""
    if not times:
        return "continuously"
    last, gaps = duration_words(study, times[-1]), np.diff([0, *times[:-1]])
    if len(times) <= _MOST_READS_LISTED:
        return f"at {listed([*(setting(time, None) for time in times[:-1]), last])}"
    if np.allclose(gaps, times[0]) and times[-1] - times[-2] < times[0] * (1 + 1e-9):
        return f"every {duration_words(study, times[0])}"
    return f"{len(times):,} times, from {setting(times[0], None)} to {last}"


def stress_words(study: Study, stress: ArrayLike) -> str:
    """'160 °C', '85 °C / 35 V', or for a lone stress without a unit 'stress 0.5'."""
    first, *others = study.factors
    name = "" if first.unit or others or first.is_swing else "stress " if first.name == UNNAMED else f"{first.name} "
    return name + condition(stress, study.factors)


def duration_words(study: Study, duration: float | None) -> str:
    unit = _TIME_WORDS.get(study.time_unit or "", study.time_unit or "time units")
    return setting(duration or study.constraints.duration, unit)


def calendar_words(study: Study, time: float | None) -> str:
    """A whole test's time, which for thermal cycles is not in the unit of life."""
    if not study.cycling:
        return duration_words(study, time)
    weeks = time or study.constraints.duration
    text = number(weeks, 9 if weeks == study.constraints.duration else 3)
    return f"{text} week{'s' * (text != '1')}"


def level_time_words(study: Study, stress: ArrayLike, duration: float | None) -> str:
    """'1,000 h', or '1,450 cycles (8.6 weeks)'."""
    if not (study.cycling and duration):
        return duration_words(study, duration)
    cycles = math.ceil(duration - 1e-9)
    weeks = cycles / float(pace(study.constraints, np.ravel(stress)))
    rounded = float(f"{weeks:.{3 if weeks >= 10 else 2}g}")
    return f"{duration_words(study, cycles)} ({calendar_words(study, rounded)})"


def use_words(study: Study) -> str:
    """'at 55 °C', or 'over the mission profile'."""
    return f"at {stress_words(study, study.design_point)}" if study.use.is_constant else "over the mission profile"


def target_words(study: Study) -> str:
    return f"the {life_name(study.target.quantile)} {use_words(study)}"


def proviso(study: Study) -> str:
    return "allowing for uncertainty in the model" if study.uncertainty else "if the model is right"


def instruction(study: Study, plan: Plan) -> str:
    whole = scheduled(study.constraints, plan)
    calendar = in_calendar(whole.duration, study.time_unit)
    if calendar:
        calendar = f" ({calendar}{' in all' * (set(whole.durations or ()) != {whole.duration})})"
    return " ".join([f"Test {whole_test(study, plan)}{calendar}.", *watching(study, plan)])


def answer(study: Study, plan: ScoredPlan) -> str:
    expected = expectation(study, plan) if study.degradation else f"about {counted(round(plan.failures), 'failure')}"
    text = f"{instruction(study, plan)} Expect {expected}"
    if plan.precision is None:
        return f"{text}, which will not give an estimate of {target_words(study)}."
    text += (
        f"; {target_words(study)} will be known to {give_or_take(plan.precision).text} in 95% of tests, "
        f"{proviso(study)}."
    )
    if plan.pass_chance is None or not study.target.required_life:
        return text
    return f"{text} The chance of demonstrating {claim_words(study)} is then {percent(plan.pass_chance)}."


def missions(count: float, digits: int = 2) -> str:
    text = number(count, digits)
    return f"{text} mission{'s' * (text != '1')}"


def claim_words(study: Study) -> str:
    target = study.target
    life = quantity(target.required_life, study.time_unit, 6)
    year = study.cycles_a_year or year_in(study.time_unit)
    years = round((target.required_life or 0) / (year or np.inf), 6)
    if target.mission and not study.use.is_constant:
        life += f" ({missions((target.required_life or 0) / target.mission, 3)})"
    elif years and (2 * years).is_integer():
        life += f" ({number(years, 6)} year{'s' * (years != 1)})"
    elif calendar := in_calendar(target.required_life, study.time_unit, study.cycles_a_year):
        life += f" ({calendar})"
    return f"a {life_name(target.quantile)} of {life} at {number(100 * target.confidence, 4)}% confidence"


def against(study: Study, plan: ScoredPlan, other: ScoredPlan) -> str:
    """What a plan gives up, or gains. Its `excess` must be over the other."""
    if plan.precision is None:
        return "it gives no estimate at all"
    factors = f"a precision factor of {factor(plan.precision).text} against {factor(other.precision).text}"
    if plan.excess is None or erratic(study, plan, other) or plan.criterion in _OTHER_AIMS:
        return f"it has {factors}"
    if abs(plan.excess) <= max(2 * (plan.excess_se or 0), _SAME):
        return f"its error is the same as far as simulation can tell, with {factors}"
    if plan.excess * (plan.precision - (other.precision or 0)) < 0:
        return f"it has {factors}"  # Two measures that disagree would read as a mistake.
    return f"its error is {percent(abs(plan.excess))} {'larger' if plan.excess > 0 else 'smaller'}, with {factors}"


def flaw_words(study: Study) -> str:
    """The departure from the life-stress model that a test might detect."""
    if sum(study.bend) == 1:
        return "an error in the known activation energy or exponent"
    return "an interaction" if max(study.bend) == 1 else "curvature"


def criterion_used(study: Study, plan: ScoredPlan) -> str:
    """Results saved before they named their criterion were scored by the study's, which was rmse by default."""
    return plan.criterion or study.criterion or "rmse"


def erratic(study: Study, *plans: ScoredPlan) -> bool:
    """Whether a few huge estimates decide the criterion of any of these plans."""
    return any(plan.unstable and criterion_used(study, plan) == "rmse" for plan in plans)


def formula_remark(study: Study, plan: ScoredPlan) -> str | None:
    if study.uncertainty:
        return None  # The gap is then the uncertainty's, not the formula's.
    if not (plan.log_rmse and plan.asymptotic_se) or plan.log_rmse < OPTIMISTIC * plan.asymptotic_se:
        return None
    return (
        f"The large-sample formula is optimistic here: it promises a standard error of {number(plan.asymptotic_se)} "
        f"in log life, and simulated tests give {number(plan.log_rmse)}."
    )


def precision_meaning(study: Study, plan: ScoredPlan) -> str:
    """What the factor amounts to in time units."""
    if plan.precision is None:
        return "No simulated test could be fitted"
    ratio, life = f"Bounds ratio {number(plan.precision * plan.precision)}", study.design_life
    if study.uncertainty:
        return f"95% of tests estimate life to within this factor, up or down. {ratio}"
    ends = f"{number(life / plan.precision)} to {quantity(life * plan.precision, study.time_unit)}"
    return f"95% of tests give {ends} for an assumed life of {number(life)}. {ratio}"
