"""The results of a degradation test: its verdict, and what running on would buy."""

from altcore.caution import Caution
from altcore.errors import StudyError
from altcore.inference.departures import planned_at
from altcore.inference.drift_findings import DriftFindings
from altcore.inference.drift_forecast import DriftForecast, as_it_stands, running_on
from altcore.inference.drift_progress import LevelDrift
from altcore.inference.findings import Verdict
from altcore.life.degradation import Degradation
from altcore.life.model import LifeModel
from altcore.life.stresses import condition
from altcore.pilot.estimate import Estimate
from altcore.planning.life_interval import Life, unless_open
from altcore.record import Record
from altcore.study.plan import Plan
from altcore.study.schedule import scheduled
from altcore.words import listed


class DriftResults(Record):
    """As `Results`. `failures` counts the units with a reading past the limit, which the fit does not need."""

    units: int
    measurements: int
    failures: int
    life: Life | None = None
    lr_life: Life | None = None
    wald_life: Life | None = None
    lower_bound: float | None = None
    upper_bound: float | None = None
    passed: bool | None
    verdict: Verdict | None
    model: LifeModel | None = None
    degradation: Degradation | None = None
    planning_values_stand: bool
    levels: tuple[LevelDrift, ...]
    cautions: tuple[Caution, ...]
    notes: tuple[str, ...]
    present: DriftForecast | None = None
    extended: DriftForecast | None = None


def drift_results(
    findings: DriftFindings, plan: Plan | None, extend: float | None = None, add: int | None = None
) -> DriftResults:
    """`plan` is the one being run, if it is known."""
    if add is not None:
        raise StudyError(
            "New units are placed only for a test of failure times. For a degradation test, run the units on "
            "(--extend), or load these results as a pilot and plan the next test from them."
        )
    estimates: dict[str, object] = {}
    if (bounds := findings.bounds) and findings.fit and findings.one_sided:
        estimates = {
            "life": Life.of(bounds.interval()),
            "lr_life": Life.of(bounds.interval(calibrated=False)),
            "wald_life": Life.of(Estimate.normal(bounds.profile.estimate, bounds.profile.error).exp()),
            "lower_bound": unless_open(findings.one_sided[0]),
            "upper_bound": unless_open(findings.one_sided[1]),
            "model": findings.fit.model,
            "degradation": findings.fit.degradation,
        }
    return DriftResults(
        units=findings.own.units,
        measurements=len(findings.own.time),
        failures=findings.past_limit,
        passed=findings.verdict and findings.verdict == "shown",
        verdict=findings.verdict,
        planning_values_stand=not findings.refuting_levels,
        levels=findings.levels,
        cautions=[*_departures(findings, plan), *findings.cautions],
        notes=findings.notes,
        present=as_it_stands(findings),
        extended=None if extend is None else running_on(findings, plan, extend),
        **estimates,
    )


def _departures(findings: DriftFindings, plan: Plan | None) -> list[Caution]:
    """Fewer units than planned are ordinary while a test runs. Others are often the sign of a wrong file."""
    study = findings.study
    odd = [
        f"{level.units:,} at {condition(level.stress, study.factors)}"
        for level in (findings.levels if plan else ())
        if plan and level.units > sum(one.units for one in planned_at(study, plan, level.stress))
    ]
    text = (
        f"The file has units that the plan does not ({listed(odd[:8])}). The results are judged as the file has them: "
        "check that it is the right one."
    )
    return [Caution(kind="not_as_planned", text=text)] * bool(odd)


def time_worth_asking(findings: DriftFindings, plan: Plan | None) -> float:
    """The planned end, or once that is reached half as long again."""
    lab, reached = findings.study.constraints, float(findings.own.time.max(initial=0))
    end = max(scheduled(lab, plan).durations or ()) if plan else lab.duration
    return end if reached < 0.99 * end else float(f"{1.5 * reached:.2g}")
