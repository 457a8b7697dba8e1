"""Plan accelerated life tests by simulation. What this module exports is the public interface."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from altcore.errors import AltError, CancelledError, InfeasibleError, PilotError, StudyError
from altcore.version import __version__

if TYPE_CHECKING:
    from altcore.life.model import LifeModel
    from altcore.life.planning_values import model_from_life, model_from_probabilities
    from altcore.monitor import Monitor
    from altcore.pilot.fitting import fit
    from altcore.pilot.reading import ReadOptions, read_pilot
    from altcore.planning.comparison import compare
    from altcore.planning.optimum import optimise
    from altcore.planning.robust import robust_plan
    from altcore.planning.sizing import size
    from altcore.planning.sweeps import sweep
    from altcore.planning.truths import Truth, pilot_uncertainty
    from altcore.planning.wrong_model import try_truths
    from altcore.saved_work.study_file import load_study
    from altcore.simulation.criteria import Estimates
    from altcore.simulation.score import ScoredPlan
    from altcore.simulation.scoring import evaluate
    from altcore.study.plan import Plan
    from altcore.study.study import Study
    from altcore.study.uncertainty import Uncertainty

__all__ = [
    "AltError",
    "CancelledError",
    "Estimates",
    "InfeasibleError",
    "LifeModel",
    "Monitor",
    "PilotError",
    "Plan",
    "ReadOptions",
    "ScoredPlan",
    "Study",
    "StudyError",
    "Truth",
    "Uncertainty",
    "__version__",
    "compare",
    "evaluate",
    "fit",
    "load_study",
    "model_from_life",
    "model_from_probabilities",
    "optimise",
    "pilot_uncertainty",
    "read_pilot",
    "robust_plan",
    "size",
    "sweep",
    "try_truths",
]

# Loaded on first use, lowest layer first, so that fitting a pilot does not wait for Numba.
_MODULES = """
    monitor life.model life.planning_values pilot.fitting pilot.reading study.study study.plan simulation.criteria
    simulation.scoring planning.optimum planning.comparison planning.sizing planning.sweeps planning.truths
    planning.wrong_model planning.robust saved_work.study_file
"""


def __getattr__(name: str) -> Any:
    if name in __all__:
        for module in _MODULES.split():
            if found := getattr(import_module(f"altcore.{module}"), name, None):
                return found
    raise AttributeError(f"module 'altcore' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
