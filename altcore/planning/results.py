"""The results of a test: its verdict, and what more time or more units would buy."""

import math
from contextlib import suppress

from altcore.caution import Caution
from altcore.errors import AltError, StudyError
from altcore.inference.counting import Count
from altcore.inference.departures import departures, planned_at
from altcore.inference.drift_findings import DriftFindings
from altcore.inference.findings import Findings, Verdict
from altcore.inference.forecast import Forecast, Future, TooEarlyError
from altcore.inference.odd_times import odd_times
from altcore.inference.progress import LevelProgress
from altcore.life.failure_rate import FailureRate
from altcore.life.model import LifeModel
from altcore.monitor import Monitor
from altcore.pilot.data import Pilot
from altcore.pilot.fitting import Estimate
from altcore.pilot.measurements import Measurements
from altcore.planning.addition import best_addition
from altcore.planning.demonstration import Doubt, doubts
from altcore.planning.drift_results import DriftResults, drift_results
from altcore.planning.life_interval import Life, unless_open
from altcore.record import Record, optional
from altcore.simulation.score import ScoredPlan
from altcore.study.plan import Plan
from altcore.study.schedule import on_test, scheduled
from altcore.study.study import Study
from altcore.words import setting


class Counted(Record):
    """How a pass-or-fail test stands. `within_allowed` is its rule alone, whatever life that shows.

    `time_needed` is the time on test at which it passes if no more units fail, and `extended_life` the lower bound
    after running on without a failure. `doubts` are those of the lower bound.
    """

    allowed_failures: int
    within_allowed: bool
    finished: bool
    time_needed: float | None
    extended_life: float | None
    doubts: tuple[Doubt, ...]


class Results(Record):
    """`life` and the one-sided bounds are calibrated; `lr_life` and `wald_life` are the usual intervals.

    They are None while too few units have failed, as `passed` and `verdict` are without a requirement. `present` and
    `after_adding` hold the figures of `extended` for the data as they stand, and with the `added` units. A
    pass-or-fail test has no `life`: its bounds are binomial, with the shape and the acceleration taken as known.
    """

    units: int
    failures: int
    pooled_units: int
    life: Life | None = None
    lr_life: Life | None = None
    wald_life: Life | None = None
    lower_bound: float | None = None
    upper_bound: float | None = None
    passed: bool | None
    verdict: Verdict | None
    model: LifeModel | None = None
    planning_values_stand: bool
    levels: tuple[LevelProgress, ...]
    cautions: tuple[Caution, ...]
    notes: tuple[str, ...]
    present: Forecast | None = None
    extended: Forecast | None = None
    added: ScoredPlan | None = None
    after_adding: Forecast | None = None
    pass_or_fail: Counted | None = optional(None)
    failure_rate: FailureRate | None = optional(None)


def analyse_results(
    study: Study,
    results: Pilot | Measurements,
    *,
    pilot: Pilot | None = None,
    extend: float | None = None,
    add: int | None = None,
    together: bool = False,
    monitor: Monitor | None = None,
) -> Results | DriftResults:
    """`extend` runs every survivor on to a time, and `add` places new units: `together`, on top of that extension.

    The `pilot` is counted if the study has `pool_pilot`.
    """
    if isinstance(results, Measurements):
        only = study.plans[0] if len(study.plans) == 1 else None
        return drift_results(DriftFindings(study, results), study.chosen_plan or only, extend, add)
    findings = Findings(study, results, pilot)
    plan = study.chosen_plan or pass_fail_run(study, findings)
    return looking_ahead(findings, plan, extend, add, together, monitor)


def pass_fail_run(study: Study, findings: Findings) -> Plan | None:
    """Where no plan was chosen: the study's plan at just these stresses, if that is a pass-or-fail test."""
    levels = findings.own.levels()
    alike = [
        plan
        for plan in study.plans
        if len(set(plan.stresses)) == len(levels) and all(planned_at(study, plan, one.stress) for one in levels)
    ]
    nearest = min(alike, key=lambda plan: abs(plan.total_units - findings.own.units), default=None)
    return nearest if nearest and nearest.is_pass_fail else None


def looking_ahead(
    findings: Findings,
    plan: Plan | None,
    extend: float | None = None,
    add: int | None = None,
    together: bool = False,
    monitor: Monitor | None = None,
) -> Results:
    """`plan` is the one being run, if it is known."""
    if plan and plan.is_pass_fail:
        if add is not None:
            raise StudyError(
                "New units are placed only for a test that estimates life. For a pass-or-fail test, run the units "
                "on, or size a new test."
            )
        return _by_count(Count(findings, plan), extend)
    if findings.study.life_unknown:
        raise StudyError(
            "With no life assumed, results are judged by the rule of a pass-or-fail test. Choose the test that was run."
        )
    if together and (extend is None or add is None):
        raise StudyError("Counting new units together with running on needs both: a time to run on to, and the units.")
    results = so_far(findings, plan)
    ahead: dict[str, object] = {}
    if extend is not None:
        ahead["extended"] = extension(findings, plan, extend).forecast(monitor=monitor)[0]
    if add is not None:
        until, monitor = extend if together else None, monitor or Monitor()
        try:
            ahead["added"], ahead["after_adding"] = best_addition(Future(findings, until, plan), add, monitor)
        except TooEarlyError:
            if together or not (until := extend or time_to_ask(findings, plan)):
                raise
            ahead["added"], ahead["after_adding"] = best_addition(Future(findings, until, plan), add, monitor)
            text = (
                "The old units as they stand would leave too few failures to fit the model, so the new ones are "
                f"scored with the unfailed units run on to {setting(until, findings.own.time_unit)}."
            )
            ahead["cautions"] = (*results.cautions, Caution(kind="counted_as_run_on", text=text))
    if ahead and not results.present:
        ahead["present"] = Future(findings).forecast(monitor=monitor)[0]
    return results.model_copy(update=ahead)


def extension(findings: Findings, plan: Plan | None, until: float) -> Future:
    future = Future(findings, until, plan)
    _check_further(findings.own, until)
    return future


def _check_further(own: Pilot, until: float) -> None:
    if (~own.failed).any() and until < (reached := own.lower[~own.failed].min()):
        raise StudyError(
            f"Every unfailed unit has already run for {setting(reached, own.time_unit)}, which is longer than "
            f"{setting(until, own.time_unit)}. Give the whole time on test to run on to, not the extra time."
        )


def time_to_ask(findings: Findings, plan: Plan | None) -> float | None:
    """A time worth running on to: the planned end, or once that is reached half as long again."""
    own, lab = findings.own, findings.study.constraints
    if own.failed.all():
        return None
    end = max(scheduled(lab, plan).durations or ()) if plan else float(on_test(lab, own.points, lab.duration).max())
    reached = float(own.lower[~own.failed].max())
    return end if reached < 0.99 * end else float(f"{1.5 * reached:.2g}")


def so_far(findings: Findings, plan: Plan | None) -> Results:
    profile, bounds = findings.profile, findings.bounds
    estimates: dict[str, object] = {}
    if profile and bounds and findings.one_sided:
        estimates = {
            "life": Life.of(bounds.interval()),
            "lr_life": Life.of(bounds.interval(calibrated=False)),
            "wald_life": Life.of(Estimate.normal(profile.estimate, profile.error).exp()),
            "lower_bound": unless_open(findings.one_sided[0]),
            "upper_bound": unless_open(findings.one_sided[1]),
            "model": profile.model,
        }
        with suppress(AltError):  # A test can be too large to simulate, and still be judged.
            estimates["present"] = Future(findings).forecast()[0]
    elif findings.only_a_bound and findings.one_sided:
        estimates = {"lower_bound": unless_open(findings.one_sided[0])}
    return Results(
        units=findings.own.units,
        failures=findings.own.failures,
        pooled_units=findings.pooled_units,
        passed=findings.verdict and findings.verdict == "shown",
        verdict=findings.verdict,
        planning_values_stand=findings.planning_values_stand,
        levels=findings.levels,
        cautions=[*odd_times(findings, plan), *(departures(findings, plan) if plan else ()), *findings.cautions],
        notes=findings.notes,
        **estimates,
    )


def _by_count(count: Count, extend: float | None) -> Results:
    """Where the life is unknown, no failures were predicted to set the `levels` against."""
    own, predicted, (lower, upper) = count.own, not count.study.life_unknown, count.one_sided
    if extend is not None:
        if not 0 < extend < math.inf:
            raise StudyError(f"The time to run on to is {extend:g}, but must be a number above zero.")
        _check_further(own, extend)
    standing = Counted(
        allowed_failures=count.allowed,
        within_allowed=count.failures_in_time <= count.allowed,
        finished=count.is_finished,
        time_needed=count.time_needed,
        extended_life=unless_open(count.run_on(extend).one_sided[0]) if extend else None,
        doubts=doubts(count.test) if count.test and lower else (),
    )
    return Results(
        units=own.units,
        failures=own.failures,
        pooled_units=0,
        lower_bound=unless_open(lower),
        upper_bound=unless_open(upper),
        passed=count.verdict and count.verdict == "shown",
        verdict=count.verdict,
        planning_values_stand=not (predicted and count.refuting_levels),
        levels=count.levels if predicted else (),
        cautions=[*odd_times(count, count.plan), *departures(count, count.plan), *count.cautions],
        notes=count.notes,
        pass_or_fail=standing,
        failure_rate=count.failure_rate,
    )
