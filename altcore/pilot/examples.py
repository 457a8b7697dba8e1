"""Pilots to start from: one real, and the others simulated."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from importlib.resources import files
from typing import Any

import numpy as np

from altcore.life.degradation import DESTRUCTIVE, REPEATED, Degradation
from altcore.life.model import LifeModel
from altcore.life.stresses import Dimension, Dimensions

# Chosen so that no example fails a diagnostic test by chance.
_SEED = 2
_INVENTED = "Simulated from invented values; these are not measurements."
_INVENTED_DRIFT = "Simulated from invented values; no real unit was measured."
_PAPER = "Simulated from a scenario in McGrath and Burke's paper; these are not measurements."


@dataclass(frozen=True)
class Example:
    """`data()` is a CSV file. A `distribution` or `relation` of None leaves the choice to AIC.

    With several stresses, `factors` has the settings of each by its name. `entries` are further ones, as typed.
    """

    title: str
    description: str
    credit: str
    simulated: bool
    data: Callable[[], bytes]
    design_stress: float | None
    distribution: str | None
    relation: str | None
    stress_unit: str | None
    time_unit: str
    constraints: Mapping[str, Any]
    factors: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    entries: Mapping[str, Any] = field(default_factory=dict)


def _motors() -> bytes:
    return (files("altcore.pilot") / "example_data" / "motors.csv").read_bytes()


def _simulate(
    model: LifeModel, dimensions: Dimensions, levels: list[Any], units: int, duration: float, reads: Sequence[int] = ()
) -> bytes:
    points = np.repeat(np.reshape(levels, (len(levels), -1)), units, axis=0)
    errors = model.law.draw(np.random.default_rng(_SEED), (len(points),))
    lives = np.exp(model.location(points, dimensions) + model.sigma * errors)
    if reads:
        header, bounds = "Last seen working (h),Found failed (h)", [0, *reads, duration, ""]
        fates = [f"{bounds[read]},{bounds[read + 1]}" for read in np.searchsorted([*reads, duration], lives)]
    else:
        header = "Time (h),Status"
        fates = [f"{min(life, duration):.6g},{'Failed' if life < duration else 'Survived'}" for life in lives]
    # Several stresses share one label, as labs write them: 85C/85%RH.
    title, units_written = ("Condition", dimensions) if len(dimensions) > 1 else (dimensions[0].title, [Dimension()])
    labels = (
        "/".join(f"{v:g}{one.unit or ''}" for v, one in zip(point, units_written, strict=True)) for point in points
    )
    return "\n".join([f"{title},{header}", *map(",".join, zip(labels, fates, strict=True)), ""]).encode()


def _solder_joints() -> bytes:
    """Coffin–Manson lives at three chamber profiles, in the columns of a lab's own log."""
    model = LifeModel(distribution="weibull", relation="power", coefficients=(17.2, -2.0), sigma=0.25)
    rng, rows = np.random.default_rng(_SEED), ["Tmin (°C),Tmax (°C),Dwell (min),Ramp (K/min),Cycles,Status"]
    for low, high in ((25, 125), (-10, 125), (-55, 125)):
        lives = np.exp(model.log_time(model.law.draw(rng, (16,)), [high - low], [Dimension()]))
        rows += [
            f"{low},{high},10,15,{min(life, 2500):.0f},{'Failed' if life < 2500 else 'Survived'}" for life in lives
        ]
    return "\n".join([*rows, ""]).encode()


def _seals() -> bytes:
    """Strength falls with the root of time, and each seal is pulled apart to measure it."""
    drift = Degradation(kind=DESTRUCTIVE, scale="log", start=80, limit=40, exponent=0.5, noise=0.07)
    cells = [(heat, weeks) for heat in (60, 75, 90) for weeks in (2, 6, 12)]
    rng, rows = np.random.default_rng(_SEED), ["Temperature (°C),Time (weeks),Peel strength (N)"]
    rows += [f"Unaged,0,{value:.1f}" for value in drift.value(drift.scatter * rng.standard_normal(10))]
    for heat, weeks in cells:
        shares = drift.share(weeks, _arrhenius(heat, 0.8, 10, 90)) + drift.scatter * rng.standard_normal(6)
        rows += [f"{heat},{weeks},{value:.1f}" for value in drift.value(shares)]
    return "\n".join([*rows, ""]).encode()


def _capacitors() -> bytes:
    """Capacitance falls in a line, at a lognormal pace."""
    drift = Degradation(kind=REPEATED, start=470, limit=376, noise=1.5)
    rng, times = np.random.default_rng(_SEED), np.array([0, 250, 500, 1000, 1500, 2000])
    rows = ["Unit,Temperature (°C),Time (h),Capacitance (µF)"]
    for unit, heat in enumerate(np.repeat([85, 105, 125], 10).tolist(), start=1):
        shares = drift.share(times, _arrhenius(heat, 0.55, 3500, 125) + 0.25 * rng.standard_normal())
        values = drift.value(shares + drift.scatter * rng.standard_normal(len(times))) * rng.normal(1, 0.01)
        rows += [f"C{unit:02},{heat},{time},{value:.1f}" for time, value in zip(times, values, strict=True)]
    return "\n".join([*rows, ""]).encode()


def _arrhenius(heat: float, energy: float, life: float, at: float) -> float:
    """The log of the median life at this temperature, given the `life` `at` another."""
    model = LifeModel(distribution="lognormal", relation="arrhenius", coefficients=(0, energy), sigma=1)
    here, there = model.location([[heat], [at]], [Dimension(name="Temperature", unit="C")])
    return float(np.log(life) + here - there)


def _power_modules() -> bytes:
    """The mode that is rarer on test leads in use."""
    modes = {"Wire bond": ((-6.1, 0.5), 0.4), "Die attach": ((-23.75, 1.15), 0.35)}
    rng, rows = np.random.default_rng(_SEED), ["Temperature (°C),Time (h),Status,Failure mode"]
    models = [
        LifeModel(distribution="weibull", relation="arrhenius", coefficients=b, sigma=s) for b, s in modes.values()
    ]
    for heat in (130, 150, 170, 185):
        lives = np.exp([one.log_time(one.law.draw(rng, (25,)), [heat], [Dimension(unit="C")]) for one in models])
        for life, mode in zip(lives.min(axis=0), np.array([*modes])[lives.argmin(axis=0)], strict=True):
            rows.append(f"{heat},{life:.0f},Failed,{mode}" if life < 3000 else f"{heat},3000,Survived,")
    return "\n".join([*rows, ""]).encode()


def _scenario(relation: str, coefficients: tuple[float, ...], sigma: float) -> Example:
    model = LifeModel(distribution="weibull", relation=relation, coefficients=coefficients, sigma=sigma)
    return Example(
        title=f"{relation.capitalize()} scenario (simulated)",
        description=f"Weibull lives on a {relation} curve: 20 units at each of nine stresses from 0.1 to 0.9, "
        "for a year.",
        credit=_PAPER,
        simulated=True,
        data=partial(_simulate, model, [Dimension()], [tenths / 10 for tenths in range(1, 10)], 20, 8760),
        design_stress=0.05,
        distribution="weibull",
        relation=relation,
        stress_unit=None,
        time_unit="h",
        constraints={
            "units": 100,
            "duration": 8760,
            "min_stress": 0.1,
            "max_stress": 0.9,
            "levels": (model.curve.size, 6),
        },
    )


EXAMPLES = {
    "motors": Example(
        title="Motor insulation",
        description="A real test of 40 motorettes with Class B insulation at 150, 170, 190 and 220 °C, "
        "for use at 130 °C.",
        credit="Nelson and Hahn (1972), as distributed in the R package MASS.",
        simulated=False,
        data=_motors,
        design_stress=130,
        distribution="weibull",
        relation="arrhenius",
        stress_unit="C",
        time_unit="h",
        constraints={"units": 40, "duration": 8064, "min_stress": 150, "max_stress": 220},
    ),
    "linear": _scenario("linear", (12.54, -19.48), 0.505051),
    "quadratic": _scenario("quadratic", (13.41, -37.89, 17.72), 0.483092),
    "power": _scenario("power", (-6.86, -6.15), 0.507614),
    "voltage": Example(
        title="Voltage case study (simulated)",
        description="Weibull lives on a quadratic curve: 23 units at each of seven voltages from 2.5 to 5 kV, "
        "for six months.",
        credit=_PAPER,
        simulated=True,
        data=partial(
            _simulate,
            LifeModel(distribution="weibull", relation="quadratic", coefficients=(30.3, -10.1, 0.9), sigma=0.2),
            [Dimension(name="Voltage", unit="kV")],
            [2.5, 2.75, 3, 3.5, 4, 4.5, 5],
            23,
            4380,
        ),
        design_stress=2.1,
        distribution="weibull",
        relation="quadratic",
        stress_unit="kV",
        time_unit="h",
        constraints={"units": 161, "duration": 4380, "min_stress": 2.5, "max_stress": 5.0, "levels": (3, 6)},
    ),
    "humidity": Example(
        title="Temperature and humidity (simulated)",
        description="Two stresses, on Peck's model: 20 packages at each of six conditions, for use at 40 °C and 60% "
        "humidity.",
        credit=_INVENTED,
        simulated=True,
        data=partial(
            _simulate,
            LifeModel(
                distribution="weibull", relations=("arrhenius", "power"), coefficients=(-3.3, 0.7, -2.7), sigma=0.4
            ),
            [Dimension(name="Temperature", unit="C"), Dimension(name="Humidity", unit="%RH")],
            [(85, 85), (85, 95), (105, 60), (105, 85), (125, 60), (125, 95)],
            20,
            2000,
        ),
        design_stress=None,
        distribution="weibull",
        relation="arrhenius,power",
        stress_unit=None,
        time_unit="h",
        constraints={"units": 60, "duration": 2000},
        factors={
            "Temperature": {"design": 40, "min": 60, "max": 125, "step": 5},
            "Humidity": {"design": 60, "min": 60, "max": 95, "step": 5},
        },
    ),
    "profile": Example(
        title="Control unit with a mission profile (simulated)",
        description="20 control units at each of three temperatures. In use they run for 8,000 hours in 15 years, "
        "at 23 to 125 °C, and must last one mission.",
        credit=_INVENTED,
        simulated=True,
        data=partial(
            _simulate,
            LifeModel(distribution="weibull", relation="arrhenius", coefficients=(-12, 0.7), sigma=0.4),
            [Dimension(name="Temperature", unit="C")],
            [135, 155, 175],
            20,
            2000,
        ),
        design_stress=None,
        distribution="weibull",
        relation="arrhenius",
        stress_unit="C",
        time_unit="h",
        constraints={"units": 60, "duration": 2000, "min_stress": 125, "max_stress": 175},
        entries={
            "target.profile": "Temperature (°C), Time (h)\n"
            "23, 1600\n60, 4800\n85, 1100\n105, 420\n125, 80\noff, 123400",
            "target.quantile": 0.01,
            "target.required_life": 1,
            "requirement_unit": "missions",
        },
    ),
    "reads": Example(
        title="Boards inspected at set times (simulated)",
        description="Readouts: 30 boards at each of three temperatures, inspected only at 168, 500 and 1,000 hours, "
        "for use at 70 °C.",
        credit=_INVENTED,
        simulated=True,
        data=partial(
            _simulate,
            LifeModel(distribution="lognormal", relation="arrhenius", coefficients=(-13.7, 0.7), sigma=0.7),
            [Dimension(name="Temperature", unit="C")],
            [110, 130, 150],
            30,
            1000,
            (168, 500),
        ),
        design_stress=70,
        distribution="lognormal",
        relation="arrhenius",
        stress_unit="C",
        time_unit="h",
        constraints={"units": 60, "duration": 1000, "min_stress": 90, "max_stress": 150},
    ),
    "modes": Example(
        title="Power modules, two failure modes (simulated)",
        description="25 modules at each of four temperatures, for use at 85 °C. Most fail at the die attach on test, "
        "but the wire bond leads in use.",
        credit=_INVENTED,
        simulated=True,
        data=_power_modules,
        design_stress=85,
        distribution="weibull",
        relation="arrhenius",
        stress_unit="C",
        time_unit="h",
        constraints={"units": 80, "duration": 3000, "min_stress": 120, "max_stress": 185},
        entries={"target.quantile": 0.1, "mode_forms": dict.fromkeys(("Wire bond", "Die attach"), "weibull arrhenius")},
    ),
    "solder": Example(
        title="Solder joints, thermal cycling (simulated)",
        description="Thermal cycles, on the Coffin–Manson model: 16 boards at each of three chamber profiles, for use "
        "from 20 to 80 °C twice a day.",
        credit=_INVENTED,
        simulated=True,
        data=_solder_joints,
        design_stress=None,
        distribution="weibull",
        relation="power",
        stress_unit="K",
        time_unit="cycles",
        constraints={"units": 48, "duration": 12},
        entries={"cycling.use": "20 to 80 °C, 2 a day"},
    ),
    "seals": Example(
        title="Seal strength, destructive degradation (simulated)",
        description="Degradation: 54 seals aged at three temperatures and 10 unaged ones, each pulled apart to measure "
        "it. A seal has failed below 40 N, and is used at 30 °C.",
        credit=_INVENTED_DRIFT,
        simulated=True,
        data=_seals,
        design_stress=30,
        distribution=None,
        relation=None,
        stress_unit="C",
        time_unit="weeks",
        constraints={"units": 64, "duration": 16, "min_stress": 50, "max_stress": 90},
        entries={"failure.by": "limit", "failure.amount": 40},
    ),
    "capacitors": Example(
        title="Capacitors, repeated degradation (simulated)",
        description="Degradation: 10 capacitors at each of three temperatures, measured six times in 2,000 hours. A "
        "capacitor has failed when it is down 20%, and is used at 55 °C.",
        credit=_INVENTED_DRIFT,
        simulated=True,
        data=_capacitors,
        design_stress=55,
        distribution=None,
        relation=None,
        stress_unit="C",
        time_unit="h",
        constraints={"units": 30, "duration": 2000, "min_stress": 75, "max_stress": 125},
        entries={"failure.by": "down%", "failure.amount": 20},
    ),
}
