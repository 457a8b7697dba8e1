"""The chance of passing, and the units and time that a zero-failure test needs."""

import numpy as np

from altcore.planning.demonstration import Demonstration, SingleLevel
from altcore.planning.pass_chances import PassChances
from altcore.reporting.content import Axis, Chart, Series
from altcore.simulation.pass_fail import PassFail
from altcore.study.study import Study
from altcore.words import counted, life_name, percent, quantity, titled

_HEIGHT = 340
_FLAT = 0.005
_CHANCE = Axis("Chance of passing", ticks=[(step / 5, f"{20 * step}%") for step in range(6)], limits=(0, 1.02))


def pass_chart(study: Study, chances: PassChances | None, demonstration: Demonstration | None) -> Chart:
    """Of the plan, the demonstration test, or both."""
    required, unit, series = study.target.required_life or 1, study.time_unit, []
    far = max(study.design_life * 1.3, required * np.exp(study.plain_model.log_ratio(3)))
    ends = min(required, study.design_life) / 1.5, far
    if chances:
        pairs = list(zip(chances.lives, chances.chances, strict=True))
        # A long flat tail would squeeze the part that matters.
        while len(pairs) > 2 and pairs[-2][0] > far and abs(pairs[-1][1] - pairs[-2][1]) < _FLAT:
            pairs.pop()
        hover = [f"{quantity(life, unit)}: {percent(chance)}" for life, chance in pairs]
        xs, ys = zip(*pairs, strict=True)
        series.append(Series("This plan", "line+dots", xs, ys, 0, hover=hover))
        ends = xs[0], xs[-1]
    if demonstration:
        lives = np.geomspace(*ends, 80)
        passing = demonstration.counting(study).pass_chance(lives)
        name = "Few-failure test" if demonstration.failures else "Zero-failure test"
        series.append(Series(name, "dashed", lives.tolist(), passing.tolist(), 1))
    return Chart(
        "The chance of passing, against the assumed life",
        Axis(titled(f"Assumed {life_name(study.target.quantile)}", unit), log=True),
        _CHANCE,
        series,
        guides=[(required, "Required"), (study.design_life, "Planned")],
        note=f"A product that only just meets the requirement passes {percent(1 - study.target.confidence)} of tests.",
        height=_HEIGHT,
    )


def count_chart(test: PassFail) -> Chart:
    """Of a pass-or-fail test. The assumed life is marked only where there is one."""
    study, shown = test.study, test.shown_life or 1
    required, unit, confidence = study.target.required_life, study.time_unit, study.target.confidence
    guides = [(required, "Required") if required else (shown, "Shown by a pass")]
    guides += [] if study.life_unknown else [(study.design_life, "Assumed")]
    marked = [shown, *(life for life, _ in guides)]
    lives = np.geomspace(min(marked) / 1.5, max(1.3 * max(marked), test.life_passing(0.97) or 0), 80)
    chances = test.pass_chance(lives).tolist()
    hover = [f"{quantity(life, unit)}: {percent(chance)}" for life, chance in zip(lives, chances, strict=True)]
    return Chart(
        "The chance of passing, against the product's life",
        Axis(titled(f"The product's {life_name(study.target.quantile)}", unit), log=True),
        _CHANCE,
        [Series("", "line", lives.tolist(), chances, 0, hover=hover)],
        guides=guides,
        note=f"A product with only the life that a pass shows passes {percent(1 - confidence)} of tests.",
        height=_HEIGHT,
    )


def units_chart(study: Study, demonstration: Demonstration) -> Chart:
    """Without a requirement, the lines are those of the life that this test shows."""
    claim = "the requirement" if study.target.required_life else "the same life"
    life = study.target.required_life or demonstration.shown_life
    study = study.model_copy(update={"target": study.target.model_copy(update={"required_life": life})})
    most, unit, series = 4 * max(demonstration.units, study.constraints.units), study.time_unit, []
    first = max(demonstration.failures - 1, 0)
    for colour, failures in enumerate(range(first, first + 3)):
        units = np.unique(np.geomspace(failures + 1, max(most, 4 * failures), 60).round())
        times = SingleLevel(study, demonstration.stress, failures).duration(units)
        hover = [f"{counted(int(n), 'unit')} for {quantity(time, unit)}" for n, time in zip(units, times, strict=True)]
        name = f"Up to {counted(failures, 'failure')}" if failures else "No failure"
        series.append(Series(name, "line", times.tolist(), units.tolist(), colour + 1, hover=hover))
    series.append(Series("This test", "diamonds", [demonstration.duration], [demonstration.units]))
    return Chart(
        "Units against time on test",
        Axis(titled("Time on test", unit), log=True),
        Axis("Units", log=True),
        series,
        note=f"Any point on a line demonstrates {claim}. Allowing a failure costs more, but is easier to pass.",
        height=_HEIGHT,
    )
