"""Pilots for the tests of fitting, diagnostics and their charts."""

import numpy as np

from altcore.life.stresses import Dimension
from altcore.pilot.data import Pilot
from altcore.pilot.examples import EXAMPLES
from altcore.pilot.fitting import fit
from altcore.pilot.reading import ReadOptions, read_pilot


def bounded(stress, lower, upper, count=1, unit=None):
    stress, lower, upper = (np.array(values, dtype=float) for values in np.broadcast_arrays(stress, lower, upper))
    count = np.broadcast_to(count, stress.shape).astype(np.int64)
    return Pilot(stress, lower, upper, count, np.arange(stress.size) + 2, (Dimension(unit=unit),), "h")


def censored(stress, life, end=np.inf, count=1, unit=None):
    life = np.asarray(life, dtype=float)
    return bounded(stress, np.minimum(life, end), np.where(life <= end, life, np.inf), count, unit)


def weibull(stresses, locations, sigma=0.5, units=12, end=np.inf, unit=None, seed=1):
    errors = np.log(np.random.default_rng(seed).standard_exponential((len(stresses), units)))
    lives = np.exp(np.asarray(locations)[:, None] + np.reshape(sigma, (-1, 1)) * errors)
    return censored(np.repeat(stresses, units), lives.ravel(), end, unit=unit)


def example(name):
    return read_pilot(EXAMPLES[name].data())


def published(folder, name, **options):
    stress = "PStress" if name == "superalloy.txt" else None
    return read_pilot(folder / name, ReadOptions(stress=stress, **options))


def fit_of(pilot, distribution="weibull", relation="linear"):
    return fit(pilot, [distribution], [relation]).models[0]


def inspected(pilot, every, seed=0):
    """Each unit is looked at on a schedule of its own, so that the intervals overlap."""
    phase = np.random.default_rng(seed).integers(0, 4, pilot.stress.size) * every / 4
    lower = np.floor((pilot.lower - phase) / every) * every + phase
    return bounded(
        pilot.stress,
        np.where(pilot.failed, np.maximum(lower, 0), pilot.lower),
        np.where(pilot.failed, lower + every, np.inf),
    )


# Each with its design stress.
HARD = {
    "tiny times": (weibull([1, 2, 3], [-3.6, -4.6, -5.6], end=0.03), 0.5),
    "huge times": (weibull([1, 2, 3], [21.7, 20.7, 19.7], end=3e9), 0.5),
    "close stresses": (weibull([19990, 19995, 20000, 20010], [8, 7.2, 6.6, 5.8], end=3000), 19980),
    "tiny sigma": (weibull([1, 2, 3], [8, 7, 6], sigma=0.01), 0.5),
    "huge sigma": (weibull([1, 2, 3], [12, 8, 4], sigma=6, end=1e6), 0.5),
    "ties among survivors": (
        censored([1, 1, 2, 2, 3, 3], [900, np.inf, 500, np.inf, 100, np.inf], 1000, [3, 1000, 5, 1000, 8, 1000]),
        0.5,
    ),
    "wide intervals": (
        bounded(np.repeat([1, 2, 3], 3), [1, 10, 100] * 3, [10, 100, 1000] * 3, [1, 3, 8, 3, 6, 3, 8, 3, 1]),
        0.5,
    ),
    "levels without failures": (weibull([1, 2, 3, 4, 5], [14, 12, 8, 7, 6], end=2500), 0),
    "below freezing": (weibull([-30, -10, 10], [9, 7.4, 6], end=8000, unit="C"), -45),
    "overlapping inspections": (inspected(weibull([1, 2, 3], [7.5, 6.8, 6], units=30, end=2000), 400), 0.5),
    "a stress for each unit": (weibull(np.linspace(1, 3, 300), np.linspace(8, 6, 300), units=1, end=2000), 0.5),
    "three failures": (censored([1, 1, 2, 2], [700, np.inf, 100, 300], 1000), 0.5),
}
