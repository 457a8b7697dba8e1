"""Plan accelerated life tests by simulation. What this module exports is the public interface."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from altcore.errors import AltError, CancelledError, InfeasibleError, PilotError, StudyError
from altcore.version import __version__

if TYPE_CHECKING:
    from altcore.caution import Caution
    from altcore.inference.intervals import life_interval
    from altcore.life.failure_rate import failure_rate
    from altcore.life.model import LifeModel
    from altcore.life.planning_values import model_from_life, model_from_probabilities
    from altcore.monitor import Monitor
    from altcore.pilot.any_fit import fit
    from altcore.pilot.reading import ReadOptions, read_pilot
    from altcore.planning.comparison import compare
    from altcore.planning.demonstration import demonstrate
    from altcore.planning.doubts import try_doubts
    from altcore.planning.error_map import error_map
    from altcore.planning.optimum import optimise
    from altcore.planning.pass_chances import pass_chances
    from altcore.planning.reading_value import reading_value
    from altcore.planning.results import analyse_results
    from altcore.planning.robust import robust_plan
    from altcore.planning.sizing import size
    from altcore.planning.sweeps import sweep
    from altcore.planning.truths import Truth, pilot_uncertainty
    from altcore.planning.what_if import what_if
    from altcore.planning.wrong_model import try_truths
    from altcore.reporting.report import render_report
    from altcore.reporting.results_report import render_results
    from altcore.reporting.sections.cautions import cautions
    from altcore.saved_work.study_file import load_project, load_study
    from altcore.simulation.criteria import Estimates
    from altcore.simulation.score import ScoredPlan
    from altcore.simulation.scoring import evaluate
    from altcore.study.plan import Plan
    from altcore.study.study import Study
    from altcore.study.uncertainty import Uncertainty

__all__ = [
    "AltError",
    "CancelledError",
    "Caution",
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
    "analyse_results",
    "cautions",
    "compare",
    "demonstrate",
    "error_map",
    "evaluate",
    "failure_rate",
    "fit",
    "life_interval",
    "load_project",
    "load_study",
    "model_from_life",
    "model_from_probabilities",
    "optimise",
    "pass_chances",
    "pilot_uncertainty",
    "read_pilot",
    "reading_value",
    "render_report",
    "render_results",
    "robust_plan",
    "size",
    "sweep",
    "try_doubts",
    "try_truths",
    "what_if",
]

# Loaded on first use, so that fitting a pilot does not wait for Numba, nor a search for the file readers.
_HOMES = {
    "caution": "Caution",
    "inference.intervals": "life_interval",
    "life.failure_rate": "failure_rate",
    "life.model": "LifeModel",
    "life.planning_values": "model_from_life model_from_probabilities",
    "monitor": "Monitor",
    "pilot.any_fit": "fit",
    "pilot.reading": "ReadOptions read_pilot",
    "planning.comparison": "compare",
    "planning.demonstration": "demonstrate",
    "planning.doubts": "try_doubts",
    "planning.error_map": "error_map",
    "planning.optimum": "optimise",
    "planning.pass_chances": "pass_chances",
    "planning.reading_value": "reading_value",
    "planning.results": "analyse_results",
    "planning.robust": "robust_plan",
    "planning.sizing": "size",
    "planning.sweeps": "sweep",
    "planning.truths": "Truth pilot_uncertainty",
    "planning.what_if": "what_if",
    "planning.wrong_model": "try_truths",
    "reporting.report": "render_report",
    "reporting.results_report": "render_results",
    "reporting.sections.cautions": "cautions",
    "saved_work.study_file": "load_project load_study",
    "simulation.criteria": "Estimates",
    "simulation.score": "ScoredPlan",
    "simulation.scoring": "evaluate",
    "study.plan": "Plan",
    "study.study": "Study",
    "study.uncertainty": "Uncertainty",
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names.split():
            return getattr(import_module(f"altcore.{module}"), name)
    raise AttributeError(f"module 'altcore' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
