"""Seconds for one refit of the linear study's two-level test, in other programs and in plain NumPy."""

import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
from lifelines import WeibullAFTFitter

from altcore.arrays import Floats
from altcore.life.likelihood import maximise
from benchmarks.common import reference, seconds


def in_r(fit_only: bool = False) -> tuple[float, ...] | str:
    """A survreg fit and a test inside DEoptim, or why R cannot say."""
    if not shutil.which("Rscript"):
        return "skipped: Rscript is not installed"
    command = ["Rscript", str(Path(__file__).with_suffix(".R")), *["fit"] * fit_only]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode:
        return "skipped: R needs the packages survival and DEoptim"
    return tuple(map(float, done.stdout.split()))


def in_lifelines() -> float:
    stress, times, failed = _tests(5)
    frames = [
        pd.DataFrame({"stress": stress, "time": time, "failed": one}) for time, one in zip(times, failed, strict=True)
    ]
    return seconds(lambda: [WeibullAFTFitter().fit(frame, "time", "failed") for frame in frames]) / len(frames)


def in_numpy() -> float:
    stress, times, failed = _tests(200)
    model, ones = reference("linear").model, np.ones(stress.size, dtype=int)
    terms, lower = model.curve.terms(stress, None), np.log(times)
    bounds = list(zip(lower, np.where(failed, lower, np.inf), strict=True))
    return seconds(lambda: [maximise(model.law, terms, low, high, ones, False) for low, high in bounds]) / len(bounds)


def _tests(count: int) -> tuple[Floats, Floats, np.ndarray]:
    study = reference("linear")
    model, plan, end = study.model, study.plans[0], study.constraints.duration
    stress = np.repeat(plan.stresses, plan.units)
    lives = np.exp(
        model.location(stress, None) + model.sigma * model.law.draw(np.random.default_rng(0), (count, stress.size))
    )
    return stress, np.minimum(lives, end), lives <= end
