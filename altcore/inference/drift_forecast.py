"""What running a degradation test on would buy, by large-sample theory.

More information divides the standard error by some k. The signed root r then becomes normal about k × r, with variance
k² − 1: the data in hand stay, and the truth is whatever they leave open.
"""

import math
from dataclasses import replace

import numpy as np
from scipy import special

from altcore.errors import StudyError
from altcore.inference.calibration import critical_value, side_by_side, true_roots
from altcore.inference.degradation_bounds import levels_of
from altcore.inference.departures import planned_at
from altcore.inference.drift_findings import DriftFindings
from altcore.pilot.degradation.drift import Layout, usable
from altcore.pilot.measurements import Measurements
from altcore.record import Record
from altcore.simulation.engine import engine_for
from altcore.study.plan import Plan
from altcore.study.schedule import scheduled
from altcore.study.study import Study
from altcore.words import setting

_MOST_UNITS = 200  # Of an even sample, which stands for a larger test.


class DriftForecast(Record):
    """`measurements` are further ones. There is no `precision` if they would still leave no model to fit."""

    until: float | None
    measurements: int = 0
    precision: float | None = None
    log_rmse: float | None = None
    pass_chance: float | None = None


def as_it_stands(findings: DriftFindings) -> DriftForecast | None:
    if findings.bounds is None:
        return None
    passed = findings.verdict and float(findings.verdict == "shown")
    return _forecast(None, 0, findings.bounds.profile.error, passed)


def running_on(findings: DriftFindings, plan: Plan | None, until: float) -> DriftForecast:
    """Units that are measured repeatedly stay on until then. A destructive test's last pulls move there."""
    if not 0 < until < math.inf:
        raise StudyError(f"The time to run on to is {until:g}, but must be a number above zero.")
    if findings.levels and until < (reached := min(level.time for level in findings.levels)):
        unit = findings.own.time_unit
        raise StudyError(
            f"Every level has already run for {setting(reached, unit)}, which is longer than {setting(until, unit)}. "
            "Give the whole time on test to run on to, not the extra time."
        )
    whole = _pulled(findings, plan, until) if findings.planned.destructive else _measured(findings, plan, until)
    if not (more := len(whole.time) - len(findings.own.time)):
        return (as_it_stands(findings) or DriftForecast(until=None)).replace(until=until)
    study, later, required = _truth(findings), Layout(usable(whole)), findings.study.target.required_life
    if not math.isfinite(error := _error(study, later)):
        return DriftForecast(until=until, measurements=more, pass_chance=required and 0)
    root, spread = math.log(study.design_life / (required or 1)) / error, 1.0
    if findings.bounds and findings.layout:
        profile, gain = findings.bounds.profile, _error(study, findings.layout) / error
        gain = max(gain, 1 + 1e-9) if math.isfinite(gain) else max(profile.error / error, 1 + 1e-9)
        error, spread = profile.error / gain, math.sqrt(gain * gain - 1)
        root = gain * profile.root(math.log(required)) if required else 0
    chance = required and float(special.ndtr((root - _critical(study, later)) / spread))
    return _forecast(until, more, error, chance)


def _forecast(until: float | None, more: int, error: float, chance: float | None) -> DriftForecast:
    precision = math.exp(min(1.96 * error, 700))
    return DriftForecast(until=until, measurements=more, precision=precision, log_rmse=error, pass_chance=chance)


def _truth(findings: DriftFindings) -> Study:
    """The fit, if it is one of all the study's stresses, or else the planning values."""
    study, fit = findings.study.replace(plans=(), chosen=None, uncertainty=None, criterion="log_rmse"), findings.fit
    if fit is None or len(fit.basis.dimensions) < len(study.factors):
        return study
    # Two readings of each unit cannot show the noise.
    drift = fit.degradation if fit.degradation.noise else fit.degradation.replace(noise=findings.planned.noise)
    return study.replace(model=fit.model, degradation=drift, analysis=study.analysed_as_modelled)


def _error(study: Study, layout: Layout) -> float:
    share = min(1, _MOST_UNITS / len(layout.first))
    levels, unaged = levels_of(layout, share)
    test = replace(side_by_side(levels), unaged=np.array([unaged]) if study.destructive else None)
    formula = engine_for(study).large_sample(test)
    return float(formula.log_life_se()[0]) * math.sqrt(share) if formula.full_rank[0] else math.inf


def _critical(study: Study, layout: Layout) -> float:
    roots = true_roots(study, *levels_of(layout, min(1, _MOST_UNITS / len(layout.first))))
    return critical_value(roots, study.target.confidence, len(layout.first) - study.terms)


def _measured(findings: DriftFindings, plan: Plan | None, until: float) -> Measurements:
    """With the readouts still to come. A unit that missed its level's latest one is taken to have left."""
    own, study = findings.own, findings.study
    assert own.unit is not None
    rows, times, last = [], [], np.zeros(own.unit.max() + 1)
    np.maximum.at(last, own.unit, own.time)
    latest = np.flatnonzero((own.time == last[own.unit]) & np.isfinite(own.points).all(axis=1))
    for point in np.unique(own.points[latest], axis=0):
        at = latest[(own.points[latest] == point).all(axis=1)]
        now, planned = float(own.time[at].max()), planned_at(study, plan, point) if plan else []
        reads = next((one.read_times for one in planned if one.read_times), study.constraints.read_times or ())
        running = at[own.time[at] >= 0.95 * now]
        for time in [*(time for time in reads if now < time < until), until] if now < until else ():
            rows += running.tolist()
            times += [time] * len(running)
    more = own.at(np.array([*range(len(own.time)), *rows]))
    return replace(more, time=np.append(own.time, times))


def _pulled(findings: DriftFindings, plan: Plan | None, until: float) -> Measurements:
    """With the plan's units that are still ageing. At each stress the pulls are taken to be made in order."""
    own, points, times = findings.own, [], []
    levels = scheduled(findings.study.constraints, plan).each_level() if plan else []
    for stress in dict.fromkeys(level.stress for level in levels):
        due = sorted(one.duration or 0 for one in levels if one.stress == stress for _ in range(one.units))
        done = own.time[own.aged & np.isclose(own.points, stress, rtol=1e-6, atol=0).all(axis=1)]
        left = due[len(done) :] if until >= done.max(initial=0) else []
        times += [until if time == due[-1] else min(time, until) for time in left]
        points += [np.ravel(stress)] * len(left)
    fresh = max(((plan and plan.unaged_units) or 0) - int((~own.aged).sum()), 0)
    points, times = [*points, *[np.full(own.points.shape[1], np.nan)] * fresh], [*times, *[0.0] * fresh]
    more = replace(own, points=np.vstack([own.points, *points]), time=np.append(own.time, times))
    return replace(more, value=np.zeros(len(more.time)), line=np.arange(len(more.time)))
