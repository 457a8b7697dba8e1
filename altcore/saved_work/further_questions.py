"""The computations behind the Trade-offs and Robustness pages."""

from functools import partial
from typing import Any, Literal

from altcore.monitor import Monitor
from altcore.planning.comparison import Comparison, standard_comparison
from altcore.planning.optimum import Optimum, optimise
from altcore.planning.robust import Robustness, robust_plan
from altcore.planning.sizing import Sizing, size
from altcore.planning.sweeps import Sweep, sweep
from altcore.planning.wrong_model import Trials, try_truths
from altcore.saved_work.kind import Kind


def _size(vary: Literal["units", "duration"], ask: Any, monitor: Monitor) -> Sizing:
    return size(ask.study, ask.precision, pass_chance=ask.pass_chance, vary=vary, monitor=monitor)


FURTHER_QUESTIONS = {
    "compare": Kind(
        "Standard plans",
        Comparison,
        lambda ask, monitor: standard_comparison(
            ask.study, ask.plans[0], pilot_layout=ask.pilot_layout, monitor=monitor
        ),
        ("plans",),
    ),
    "fewest_units": Kind("Fewest units", Sizing, partial(_size, "units")),
    "shortest_test": Kind("Shortest test", Sizing, partial(_size, "duration")),
    "sweep": Kind(
        "Precision curves", Sweep, lambda ask, monitor: sweep(ask.study, ask.units, ask.durations, monitor=monitor)
    ),
    "budget": Kind(
        "Budget search",
        Optimum,
        lambda ask, monitor: optimise(ask.budgeted, monitor=monitor),
        ("budget", "units", "durations"),
    ),
    "wrong_model": Kind(
        "Wrong-model check",
        Trials,
        lambda ask, monitor: try_truths(ask.study, ask.plans, ask.truths, monitor=monitor),
        ("plans",),
    ),
    "robust": Kind(
        "Robust search",
        Robustness,
        lambda ask, monitor: robust_plan(ask.study, ask.uncertainty, *ask.plans[:1], monitor=monitor),
        ("uncertainty",),
    ),
}
