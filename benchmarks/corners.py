"""Whether any mix of the lab's rules makes a search slow. Times are of the processor, on one thread."""

import os
import time
from unittest import mock

import altcore
from altcore.simulation.warm_up import compile_all
from altcore.study.study import Study
from benchmarks.common import heading, reference, row

_COSTS = {"per_unit": 50, "per_level": 300, "per_time": 0.5, "per_read": 20, "per_unit_time": 0.01}
_UNCERTAINTY = {"sigma": (0.2, 0.5), "slope": (0.7, 1.0)}
_READS: dict[str, dict[str, object]] = {
    "Exact times": {},
    "Given readouts": {"read_times": [168, 500, 1000, 2000, 4000, 6000]},
    "1 placed": {"reads": 1},
    "2 placed": {"reads": 2},
    "4 placed": {"reads": 4},
}
_RULES: dict[str, dict[str, object]] = {
    "stopping": {"stop_fraction": 0.6},
    "chambers": {"chambers": 2},
    "budget": {"budget": 7000},
    "uncertainty": {},
}


_MIXES = ((), ("stopping", "budget"), ("chambers", "uncertainty"), tuple(_RULES))


def run() -> None:
    compile_all()
    with mock.patch.dict(os.environ, ALTPLAN_THREADS="1"):
        _seconds(motors())  # The first search loads libraries.
        heading("Readouts", *(", ".join(mix).capitalize() or "No other rule" for mix in _MIXES))
        for reads in _READS:
            row(reads, *_ratios([motors(reads, mix) for mix in _MIXES]))
        heading("Study", "Ratio")
        row("Ten units, four placed readouts, stopping and a budget", *_ratios([reference("slow_reads_and_stopping")]))


def _ratios(studies: list[Study]) -> list[str]:
    """The ordinary search is timed before and after, since a machine's speed drifts."""
    before, *times, after = map(_seconds, [motors(), *studies, motors()])
    return [f"{2 * took / (before + after):.1f}" for took in times]


def _seconds(study: Study) -> float:
    start = time.process_time()
    altcore.optimise(study)
    return time.process_time() - start


def motors(reads: str = "Exact times", rules: tuple[str, ...] = ()) -> Study:
    lab = _READS[reads] | {key: value for rule in rules for key, value in _RULES[rule].items()}
    uncertainty = _UNCERTAINTY if "uncertainty" in rules else None
    changes = {"constraints": lab, "costs": _COSTS, "uncertainty": uncertainty, "target": {"required_life": None}}
    return reference("motor_requirement", criterion="log_rmse", **changes)
