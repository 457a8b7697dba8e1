"""`altplan fit`."""

import math
from argparse import Namespace
from typing import Any

from altcore.cli.output import emit, tell
from altcore.cli.pilot_flags import read_options
from altcore.errors import StudyError
from altcore.pilot.cautions import warnings
from altcore.pilot.fitting import Fit, fit
from altcore.pilot.reading import load_pilot
from altcore.reporting.content import Text
from altcore.reporting.sections.inputs import equation
from altcore.reporting.sections.pilot import diagnostics, model_table, pilot_summary, quoted_figures, second_opinion


def run_fit(args: Namespace) -> None:
    if not 0 < args.quantile < 1:
        raise StudyError(f"--quantile is {args.quantile:g}, but must lie between 0 and 1: 0.1 is the B10 life.")
    if not math.isfinite(args.design_stress or 0):
        raise StudyError(f"--design-stress is {args.design_stress}, but must be a finite number.")
    pilot, reading = load_pilot(args.file, read_options(args))
    for note in (*reading.notes, f"{reading.summary}. If that is the wrong way round, use --flip-status."):
        tell(note)
    fits = fit(pilot, args.distribution, args.relation)
    best, goal = fits.models[0], (args.design_stress, args.quantile)
    blocks = [
        *pilot_summary(pilot),
        *model_table(pilot, fits, best.model, *goal),
        Text(equation(best.model)),
        *quoted_figures(pilot, best, *goal),
        *(Text(text, "warning") for text in warnings(pilot, fits, best.model, *goal)),
    ]
    if args.diagnostics:
        blocks += diagnostics(pilot, best, goal[0]) + second_opinion(pilot, best, *goal)
    values = {
        "units": pilot.units,
        "failures": pilot.failures,
        "stress_unit": pilot.stress_unit,
        "time_unit": pilot.time_unit,
        "models": [_described(one, pilot.stress_unit, *goal) for one in fits.models],
        "skipped": [one._asdict() for one in fits.skipped],
    }
    emit(args, values, blocks)


def _described(one: Fit, unit: str | None, design_stress: float | None, quantile: float) -> dict[str, Any]:
    values = one.model.to_dict() | {"log_likelihood": one.log_likelihood, "aic": one.aic, "weight": one.weight}
    values["covariance"] = one.covariance.tolist()
    if design_stress is not None:
        defined = not one.model.curve.objection(design_stress, unit)
        values["design_life"] = one.life(design_stress, quantile)._asdict() if defined else None
    return values
