"""Degradation data for tests: the published sets, and simulated ones."""

import csv
import os
import re
from functools import cache
from pathlib import Path

import numpy as np

from altcore.inference.rehearsal import simulated_measurements
from altcore.life.stresses import Dimension
from altcore.pilot.measurements import Measurements
from benchmarks.common import reference


@cache
def published(name):
    with Path(os.environ["ALTPLAN_TEST_DATA"], f"{name}.csv").open(encoding="utf-8") as file:
        header, *rows = csv.reader(file)
    *unit, stress, time, value = np.array(rows, dtype=float).T
    measure, own = re.fullmatch(r"(.*?)(?: \((.*)\))?", header[-1]).groups()
    return Measurements(
        stress[:, None], time, value, np.unique(unit[0], return_inverse=True)[1] if unit else None,
        np.arange(len(time)) + 2, Dimension(name=measure, unit=own), (Dimension(name="Temperature", unit="C"),),
        "weeks" if "weeks" in header[-2] else "h",
    )  # fmt: skip


def simulated(name, plan=None, seed=0, share=1, **degradation):
    """A study from the reference, with these values of its degradation, and one run of a plan."""
    study = reference(name)
    study = study.replace(degradation=study.degradation.replace(**degradation))
    plan = plan or study.plans[study.destructive]
    return study, simulated_measurements(study, plan, np.random.default_rng(seed), share)
