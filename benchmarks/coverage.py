"""How often the intervals of simulated pilots hold the true life: `python -m benchmarks.coverage [PILOTS [NAME]]`.

The pilots are drawn and fitted in plain NumPy, so only the critical values come from the engine.
"""

import re
import sys
import time
from collections.abc import Iterator
from contextlib import suppress

import numpy as np
from scipy import special

from altcore.errors import AltError
from altcore.inference import mode_bounds
from altcore.inference.bounds import Bounds, Calibrated
from altcore.inference.degradation_bounds import DegradationBounds
from altcore.inference.rehearsal import simulated_measurements, simulated_results
from altcore.pilot.degradation.drift import Drift
from altcore.pilot.degradation.failure import Failure
from altcore.pilot.degradation.fitting import fit_path
from altcore.pilot.degradation.profile import DegradationProfile
from altcore.pilot.fitting import fit_form
from altcore.pilot.modes.fitted import ModesFit, Part
from altcore.pilot.profile import Profile
from altcore.study.plan import Plan
from altcore.study.study import Study
from benchmarks.common import heading, reference, row

_MOTOR_ENDS = (8064, 5448, 1680, 528)
_READS = (168, 336, 504, 1008, 1512, 2016, 3024, 4032, 6048)
_HELD = ", power known"
# No critical value lies outside these, so a root that does needs no simulation to be judged.
_IN_DOUBT = {0.9: (0.8, 2.8), 0.975: (1.4, 3.8), 0.025: (-3.8, -1.2)}


def cases() -> Iterator[tuple[str, Study, Plan, tuple[float, ...]]]:
    motors, two = reference("motor_requirement"), reference("two_stress_30_units")
    for each in (3, 5, 10):
        plan = Plan(stresses=(150, 170, 190, 220), units=(each,) * 4, durations=_MOTOR_ENDS)
        yield f"Motors, {4 * each} units", motors, plan, (0.5, 0.1, 0.01)
    yield "Motors, 20 units, read", motors, plan.replace(units=(5,) * 4, read_times=(_READS,) * 4), (0.1,)
    yield "Motors, 20 units, stopped", motors, plan.replace(units=(5,) * 4, stop_after=(3,) * 4), (0.1,)
    rows = [{"stress": 90, "share": 60}, {"stress": 150, "share": 10}, {"stress": None, "share": 30}]
    twenty, over = plan.replace(units=(5,) * 4), motors.target.replace(design_stress=None, profile=rows)
    yield "Motors, 20 units, over a profile", motors.replace(target=over), twenty, (0.1,)
    yield "Motors, 20 units, slope known", motors.replace(analysis={"known": ["slope"]}), twenty, (0.1,)
    yield "Two stresses, 30 units", two, two.plans[0], (0.1,)
    modes, forty = reference("two_modes"), Plan(stresses=(190, 220, 240, 260), units=(10,) * 4)
    yield "Two modes, 40 units", modes, forty, (0.1,)
    yield "Two modes, 40 units, used where they cross", modes.replace(target={"design_stress": 230}), forty, (0.1,)


def degradation_cases() -> Iterator[tuple[str, Study, Plan, tuple[float, ...]]]:
    """The power of time is estimated, unless the name says otherwise."""
    bond, led = reference("destructive_bond"), reference("repeated_led")
    pulls = Plan(stresses=(50, 60, 60, 70, 70), units=(3, 2, 2, 2, 3), durations=(16, 6, 16, 2, 12), unaged_units=3)
    assert led.degradation is not None
    paths = led.plans[0].replace(units=(5, 5, 5))
    for how in ("", _HELD):
        yield f"Destructive, 15 units{how}", bond, pulls, (0.1,)
        yield f"Repeated, 15 units{how}", led, paths, (0.1,)
    yield (
        "Repeated, 15 units, 5 times the noise",
        led.replace(degradation=led.degradation.replace(noise=0.03)),
        paths,
        (0.1,),
    )


def bounds_of(name: str, study: Study, plan: Plan, quantile: float, rng: np.random.Generator, seed: int) -> Calibrated:
    """Of one simulated pilot, fitted with the true form and scale."""
    if study.modes:
        pilot = simulated_results(study, plan, rng)
        each = [(mode.name, pilot.failing_by(mode.name), mode.model) for mode in study.modes if mode.in_use]
        joint = ModesFit.of([Part(name, fit_form(own, form), own) for name, own, form in each], pilot)
        return mode_bounds.bounds_of(joint, study.use, quantile, seed)
    if (drift := study.degradation) is None:
        return Bounds(Profile(simulated_results(study, plan, rng), study.model, study.use, quantile, study.known), seed)
    data = Drift.of(simulated_measurements(study, plan, rng), Failure.of(drift.limit))
    fit = fit_path(data, study.fitted_form, drift.scale, drift.exponent if _HELD in name else None)
    return DegradationBounds(DegradationProfile(fit, study.use, quantile), seed)


def misses(study: Study, plan: Plan, quantile: float, pilots: int, name: str = "") -> np.ndarray:
    """For each pilot that can be fitted: whether Wald's, the usual and the calibrated 95% interval miss the true life,
    and whether the usual and the calibrated 90% lower bound lie above it.
    """
    rng, found = np.random.default_rng([plan.total_units, round(1000 * quantile)]), []
    truth = float(study.model.log_life(study.use, study.factors, quantile))
    for seed in range(pilots):
        with suppress(AltError):
            bounds = bounds_of(name, study, plan, quantile, rng, seed)
            profile, root = bounds.profile, bounds.profile.root(truth)
            above = {
                chance: root > high or (root > low and root > bounds.critical(chance))
                for chance, (low, high) in _IN_DOUBT.items()
            }
            wald = abs(profile.estimate - truth) > 1.96 * profile.error
            calibrated = above[0.975] or not above[0.025]
            found.append([wald, abs(root) > 1.96, calibrated, root > special.ndtri(0.9), above[0.9]])
    return np.array(found)


def main(pilots: int = 3_000, only: str = "") -> None:
    columns = ("Wald covers", "Usual covers", "Calibrated covers", "Usual 90% bound wrong", "Calibrated wrong")
    heading("Pilots", "Quantile", "Fitted", *columns, "CPU for one interval")
    for name, study, plan, quantiles in (*cases(), *degradation_cases()):
        for quantile in quantiles if re.search(only, name) else ():
            missed = misses(study, plan, quantile, pilots, name)
            shares = abs(np.array([1, 1, 1, 0, 0]) - missed.mean(axis=0))
            row(name, quantile, len(missed), *(f"{share:.1%}" for share in shares), _cost(name, study, plan, quantile))
    print(f"\nStandard errors: {np.sqrt(0.05 * 0.95 / pilots):.2%} at 95%, and {np.sqrt(0.09 / pilots):.2%} at 10%.")


def _cost(name: str, study: Study, plan: Plan, quantile: float) -> str:
    rng, times = np.random.default_rng(0), []
    for _ in range(9):
        start = time.process_time()
        with suppress(AltError):
            bounds_of(name, study, plan, quantile, rng, 0).interval()
            times.append(time.process_time() - start)
    return f"{1000 * np.median(times):.0f} ms"


if __name__ == "__main__":
    main(int(sys.argv[1]), *sys.argv[2:3]) if sys.argv[1:] else main()
