"""Speed and memory, beside peers measured in the same run. `python -m benchmarks.speed PART …` runs only some parts."""

import argparse
import math
import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from unittest import mock

import numpy as np
import psutil

import altcore
from altcore.monitor import Monitor
from altcore.pilot.examples import EXAMPLES
from altcore.planning.starting_values import sweep_around
from altcore.reporting.sections.explore import explored
from altcore.simulation.candidates import Candidates
from altcore.simulation.criteria import criterion_of
from altcore.simulation.simulator import Simulator
from altcore.simulation.streams import Stream
from altcore.simulation.threads import thread_count
from altcore.simulation.warm_up import compile_all
from altcore.words import number
from benchmarks import peers
from benchmarks.common import ROOT, heading, reference, row, seconds, study_path

# Population × generations × tests, for 2 to 6 levels and then for a free number of levels.
_PAPER_TESTS = 10 * (4 + 6 + 8 + 10 + 12 + 13) * 200 * 1000
_TURNS = 5


def run(parts: Sequence[str] = ()) -> None:
    compile_all()
    for part in parts or PARTS:
        PARTS[part]()


def _beside_survreg(measure: Callable[[], float], turns: int = _TURNS) -> tuple[float, float]:
    """Median seconds, and the median in survreg fits or NaN. The two take turns, since a machine's speed drifts."""
    times, fits = [], []
    for _ in range(turns):
        times.append(measure())
        in_r = peers.in_r(fit_only=True)
        fits.append(np.nan if isinstance(in_r, str) else times[-1] / in_r[0])
    return float(np.median(times)), float(np.median(fits))


def _refit_row(name: str, measure: Callable[[], float], turns: int = _TURNS) -> None:
    took, fits = _beside_survreg(measure, turns)
    row(name, f"{number(took * 1e6)} µs", "" if np.isnan(fits) else number(1 / fits, 2))


def _task_row(name: str, task: Callable[[], object], turns: int = _TURNS) -> None:
    took, fits = _beside_survreg(partial(seconds, task, 1), turns)
    row(name, f"{number(took, 2)} s", "" if np.isnan(fits) else number(fits, 2))


def _peers() -> None:
    in_r = peers.in_r()
    heading("One test of 100 units", "Time", "Speed against survreg")
    if isinstance(in_r, str):
        row("R survreg and DEoptim", in_r, "")
    else:
        row("R survreg", f"{number(in_r[0] * 1e6)} µs", 1)
        name = f"R survreg inside DEoptim ({in_r[1] * _PAPER_TESTS / 3600:.0f} h for the paper's six searches)"
        row(name, f"{number(in_r[1] * 1e6)} µs", number(in_r[0] / in_r[1], 2))
    _refit_row("lifelines", peers.in_lifelines, 1)
    _refit_row("Our plain NumPy fit", peers.in_numpy, 1)


def _refits() -> None:
    heading("One test of 100 units", "Time", "Speed against survreg")
    with mock.patch.dict(os.environ, ALTPLAN_THREADS="1"):
        for distribution in ("weibull", "lognormal", "loglogistic"):
            _refit_row(f"Inside the search, one core, {distribution}", partial(_search_refit, distribution))
    evaluate = partial(altcore.evaluate, reference("linear"), replicates=1_000_000)
    _refit_row(f"evaluate, drawing included, {thread_count()} cores", lambda: seconds(evaluate, 1) / 1e6)


def _search_refit(distribution: str) -> float:
    """As the search scores a generation: set-up, refits and the criterion, on draws made once."""
    study = reference("linear", model={"distribution": distribution})
    plans, simulator = Candidates.of(study.plans * 32, study), Simulator(study, 100, Stream.SEARCH, Monitor())
    # Sliced, since the same object would be set up only once.
    return seconds(lambda: criterion_of(study).measure(study, simulator.run(plans[:], 0, 1024)), 21) / (32 * 1024)


def _searches() -> None:
    heading("Task", "Time", "In survreg fits")
    _task_row("The linear study's six searches, in a running process", partial(altcore.optimise, reference("linear")))
    for name in ("linear", "quadratic"):
        _task_row(f"altplan optimise {name}.json, whole process", partial(_altplan, "optimise", str(study_path(name))))


def _tasks() -> None:
    linear, moved = reference("linear"), altcore.Plan(stresses=(0.2, 0.9), units=(80, 20))
    heading("Task", "Time")
    for name, task, repeats in (
        ("The six searches at the paper's budget", partial(altcore.optimise, linear.replace(effort="paper")), 1),
        ("A slider move, for two plans", partial(explored, linear, linear.plans[0], moved), 21),
        ("A sweep of 6 × 3", partial(altcore.sweep, linear, *sweep_around(linear)), 1),
    ):
        row(name, f"{number(seconds(task, repeats), 2)} s")
    slowest = max(_cancellation(units, delay) for units in (100, 10_000) for delay in (0.1, 0.5, 1))
    row("Cancel, slowest of six", f"{number(slowest, 2)} s")


def _twins() -> None:
    """Each kind of search, beside an ordinary one with the same units and as many numbers of levels to try."""
    motors = reference("motor_requirement", criterion="log_rmse", target={"required_life": None})
    bond, two = reference("adhesive_bond", criterion="log_rmse"), reference("two_stress_30_units")
    # The two-stress study with its voltage at use: the same units, duration and shape.
    one = two.replace(factors=[two.factors[0], two.factors[1].replace(max=two.factors[1].min)], plans=[])
    pulls, doubling = [168, 500, 1000, 2000, 4000, 6000], [7, 14, 28, 56, 112]
    profile, pulled, measured = map(reference, ("use_profile", "destructive_bond", "repeated_led"))
    at_one_condition = profile.replace(target={"design_stress": float(profile.design_point[0]), "quantile": 0.01})
    pairs = {
        "A mission profile of six rows": (at_one_condition, profile),
        "A known slope, motors": (motors, motors.replace(analysis={"known": ["slope"]})),
        "A known shape, motors": (motors, motors.replace(analysis={"known": ["sigma"]})),
        "Destructive degradation, 88 units": (_by_failures(pulled), pulled),
        "Repeated measurements, 30 units": (_by_failures(measured), measured),
        "Two stresses, 30 units": (one.constrained(levels=(2, 5)), two),
        "Six given reads, adhesive bond, 300 units": (bond, bond.constrained(read_times=doubling)),
        "Seven given reads, motors, 40 units": (motors, motors.constrained(read_times=pulls)),
        "Four reads to place, adhesive bond": (bond, bond.constrained(reads=4, read_step=1)),
        "Two chambers, adhesive bond": (bond, bond.constrained(chambers=2)),
        "Stopping at 60% failed, motors": (motors, motors.constrained(stop_fraction=0.6)),
        "The chance of passing, motors": (motors, reference("motor_requirement")),
        "The robust plan, motors": (motors, motors.replace(uncertainty={"sigma": (0.2, 0.5), "slope": (0.7, 1.0)})),
    }
    heading("Search", "Time", "Its ordinary twin", "Ratio")
    for name, studies in pairs.items():
        ordinary, took = (seconds(partial(altcore.optimise, study)) for study in studies)
        row(name, f"{number(took, 2)} s", f"{number(ordinary, 2)} s", f"{took / ordinary:.1f}")


def _by_failures(study: altcore.Study) -> altcore.Study:
    """The same lab, with a lognormal life whose median at the maximum stress is half of the duration."""
    assert study.degradation is not None
    lab, curve = study.constraints.replace(read_times=None, max_change=None), study.model
    shift = math.log(lab.duration / 2) - float(curve.location(study.corners[-1], study.factors))
    coefficients = (curve.coefficients[0] + shift, *curve.coefficients[1:])
    model = altcore.LifeModel(distribution="lognormal", relation=curve.relation, coefficients=coefficients, sigma=0.5)
    return study.replace(degradation=None, model=model, constraints=lab, plans=[])


def _robust() -> None:
    """On the motor example, and on Device-A where ALTPLAN_TEST_DATA holds it."""
    motors = {"target": {"design_stress": 130}, "constraints": dict(EXAMPLES["motors"].constraints)}
    cases = [("Motor insulation", altcore.read_pilot(EXAMPLES["motors"].data()), "weibull", motors)]
    if folder := os.environ.get("ALTPLAN_TEST_DATA"):
        pilot = altcore.read_pilot(f"{folder}/device_a.txt")
        cases.append(("Device-A", pilot, "lognormal", reference("device_a").to_dict()))
    heading("Pilot", "Plan", "Layout", "Error if right", "Error if uncertain", "Unusable if uncertain", "Search")
    for name, pilot, distribution, values in cases:
        model = altcore.fit(pilot, [distribution], ["arrhenius"]).models[0].model
        study = altcore.Study.from_dict(
            values | {"format": 1, "stress_unit": "C", "model": model, "criterion": "log_rmse"}
        )
        marks = [time.perf_counter()]
        point = altcore.optimise(study).recommended
        marks.append(time.perf_counter())
        result = altcore.robust_plan(study, altcore.pilot_uncertainty(study, altcore.fit(pilot)), point)
        times = np.diff([*marks, time.perf_counter()])
        for right, unsure, took in zip(result.if_right, result.if_uncertain, times, strict=True):
            layout = ", ".join(f"{n} at {s:g} °C" for s, n in zip(right.stresses, right.units, strict=True))
            row(
                name,
                right.name,
                layout,
                f"{right.log_rmse:.3f}",
                f"{unsure.log_rmse:.3f}",
                f"{unsure.unusable:.2%}",
                f"{took:.1f} s",
            )


def _cancellation(units: int, delay: float) -> float:
    monitor = Monitor()
    threading.Timer(delay, monitor.cancel.set).start()
    start = time.perf_counter()
    with suppress(altcore.CancelledError):
        altcore.optimise(reference("linear", effort="paper", constraints={"units": units}), monitor=monitor)
    return time.perf_counter() - start - delay


def _scaling() -> None:
    def sized(units: int) -> altcore.Study:
        plan = {"stresses": [0.2, 0.9], "units": [units * 85 // 100, units * 15 // 100]}
        return reference("linear", constraints={"units": units}, plans=[plan])

    def pilot(rows: int) -> bytes:
        lives = np.exp(8 - np.arange(rows) % 4) * np.random.default_rng(0).weibull(2, rows)
        lines = (f"{100 + 20 * (i % 4)},{min(t, 2000):.6g},{'FS'[int(t > 2000)]}" for i, t in enumerate(lives))
        return "\n".join(["Temp (C),Hours,Status", *lines]).encode()

    def steps(name: str, times: list[float]) -> None:
        ratios = ", ".join(f"{ratio:.1f}" for ratio in np.exp(np.diff(np.log(times))))
        row(name, ", ".join(f"{number(took, 2)} s" for took in times), ratios)

    heading("Ten times the work", "Times", "Ratios")
    studies, files = (
        [sized(units) for units in (100, 1_000, 10_000)],
        [pilot(rows) for rows in (2_000, 20_000, 200_000)],
    )
    steps(
        "evaluate: 100, 1,000, 10,000 units",
        [seconds(partial(altcore.evaluate, s, replicates=50_000)) for s in studies],
    )
    steps("optimise: the same", [seconds(partial(altcore.optimise, study), 1) for study in studies])
    tests = [seconds(partial(altcore.evaluate, studies[0], replicates=10**power)) for power in (5, 6, 7)]
    steps("evaluate: 0.1, 1, 10 million tests", tests)
    steps("Read and fit: 2,000, 20,000, 200,000 rows", [seconds(partial(_read_and_fit, data)) for data in files])
    heading("Whole process", "Peak memory")
    script = "import altcore; from benchmarks.common import reference; altcore."
    for name, call in (
        ("optimise, 10,000 units", "optimise(reference('linear', constraints={'units': 10_000}))"),
        ("evaluate, 10 million tests", "evaluate(reference('linear'), replicates=10_000_000)"),
    ):
        row(name, f"{_peak_bytes(script + call) / 1e6:.0f} MB")


def _read_and_fit(data: bytes) -> None:
    altcore.fit(altcore.read_pilot(data))


def _altplan(*arguments: str) -> None:
    subprocess.run(
        [sys.executable, "-m", "altcore.cli", *arguments, "--json"], cwd=ROOT, capture_output=True, check=True
    )


def _peak_bytes(script: str) -> int:
    process, peak = psutil.Popen([sys.executable, "-c", script], cwd=ROOT), 0
    while process.poll() is None:
        peak = max(peak, process.memory_info().rss)
        time.sleep(0.01)
    if process.returncode:
        raise RuntimeError(f"Failed: {script}")
    return peak


PARTS = {
    "peers": _peers,
    "refits": _refits,
    "searches": _searches,
    "tasks": _tasks,
    "twins": _twins,
    "robust": _robust,
    "scaling": _scaling,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks.speed", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)} (default: all)")
    chosen = parser.parse_args().parts
    if unknown := set(chosen) - set(PARTS):
        parser.error(f"unknown part: {unknown.pop()}")
    run(chosen)
