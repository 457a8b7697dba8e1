"""A study's inputs, and how to reproduce its results."""

import json
from collections.abc import Iterator, Sequence

import numpy as np

from altcore.life.exposure import use_name
from altcore.life.stresses import condition
from altcore.reporting.cells import figure, share
from altcore.reporting.content import Block, Cell, Table, Text
from altcore.reporting.sections.cycles import cycle_words
from altcore.reporting.sections.degradation_words import path_words
from altcore.reporting.sections.equation import equation
from altcore.reporting.sections.mode_words import known_phrases
from altcore.saved_work.requests import Answer
from altcore.simulation.degradation import USUAL_CHANGE
from altcore.study.study import CRITERION_LABELS, Study
from altcore.version import ENGINE, __version__
from altcore.words import capital, counted, life_name, listed, number, setting, titled

CITATION = (
    'McGrath and Burke, "A General Simulation-Based Optimisation Framework for Multipoint Constant-Stress Accelerated '
    'Life Tests", University of Limerick'
)


def inputs(study: Study) -> list[Block]:
    rows = [list(setting) for setting in settings(study)]
    path = [Text(path_words(study.degradation))] if study.degradation else []
    return [
        Text(equation(study.model, study.factors)),
        *path,
        Table("Goal and constraints", ["Setting", "Value"], rows),
    ]


def settings(study: Study) -> list[tuple[str, Cell]]:
    """Those that have a value."""
    found = (*_goal(study), *_levels(study), *_watching(study), *_prices(study))
    return [(name, value) for name, value in found if value not in ("", figure(None), share(None))]


def _goal(study: Study) -> Iterator[tuple[str, Cell]]:
    target, time, life = study.target, study.time_unit, life_name(study.target.quantile)
    use = cycle_words(study.cycling.use) if study.cycling else capital(use_name(study.use, study.factors))
    yield "Use condition", use
    yield "Taken as known", listed(known_phrases(study))
    yield titled(f"{capital(life)} there, by the planning values", time), figure(study.design_life)
    yield "The same in years of use", figure(study.design_life / study.cycling.use.year if study.cycling else None)
    yield titled("Mission time", time), figure(target.mission_time, 9)
    if target.required_life:
        yield titled(f"Required {life}", time), figure(target.required_life, 9)
        yield "Confidence", f"{number(100 * target.confidence, 6)}%"
    yield (
        "Criterion",
        CRITERION_LABELS.get(study.criterion or "", "RMSE of life where that is stable, else of log life"),
    )
    yield "Analysed as", "" if study.fitted_form.same_form(study.model) else study.fitted_form.label
    yield "Planning values", "Uncertain" if study.uncertainty else ""
    pooled = study.pilot_layout if study.pool_pilot else None
    yield "Pilot units counted in the final analysis", pooled.total_units if pooled else ""
    yield "Chosen plan", study.chosen or ""


def _levels(study: Study) -> Iterator[tuple[str, Cell]]:
    lab, factors = study.constraints, study.factors
    yield "Most units" if lab.budget else "Units", lab.units
    for place, cycle in enumerate(study.cycling.chamber_profiles if study.cycling else (), start=1):
        yield f"Chamber profile {place}", cycle_words(cycle)
    for one in () if study.cycling else factors:
        step = f", in increments of {setting(one.step, one.unit)}" if one.step else ""
        span = f"{setting(one.min, None)} to {setting(one.max, one.unit)}{step}"
        yield one.name, f"Held at {setting(one.min, one.unit)}" if one.held else span
    yield "Levels", "{} to {}".format(*study.level_range)
    if not study.cycling:
        yield "Least spacing", condition(study.spacings, factors)
        yield "Allowed stresses", "; ".join(condition(stress, factors) for stress in lab.allowed_stresses or ())
    pins = (condition(pin.stress, factors) + f" × {pin.units}" * bool(pin.units) for pin in lab.pinned_levels)
    yield "Required levels", "; ".join(pins)
    yield titled("Least median life at a level", study.time_unit), figure(lab.min_median_life, 9)
    if study.degradation:
        yield "Largest change, in times that to the limit", figure(lab.max_change or USUAL_CHANGE)
    yield "Least units at a level", lab.min_units
    yield "Most units at a level", figure(lab.max_units)
    yield "Batch size", lab.batch_size
    yield "Least expected failures at a level", figure(lab.min_failures)
    yield "Most units suspended", share(lab.max_censoring)
    yield "Highest chance that no model can be fitted", share(lab.max_unusable)


def _watching(study: Study) -> Iterator[tuple[str, Cell]]:
    lab, time = study.constraints, study.time_unit
    yield titled("Longest duration" if lab.budget else "Duration", study.calendar_unit), figure(lab.duration, 9)
    yield "Chambers", figure(lab.chambers)
    yield titled("Readout times", time), _readouts(lab.read_times or ())
    yield "Readouts to place at each level", figure(lab.reads)
    yield titled("Readout increment", time), figure(lab.read_step, 9)
    yield "Unreliability that ends a level", share(lab.stop_fraction)


def _readouts(times: Sequence[float]) -> str:
    if len(times) > 3 and np.allclose(np.diff([0, *times]), times[0]):
        return f"Every {setting(times[0], None)}, up to {setting(times[-1], None)}"
    return "; ".join(setting(time, None) for time in times)


def _prices(study: Study) -> Iterator[tuple[str, Cell]]:
    lab, time = study.constraints, "week" if study.cycling else study.time_unit
    if costs := study.costs:
        prices = {
            "Budget": lab.budget,
            "Cost per unit": costs.per_unit,
            "Cost per level": costs.per_level,
            "Cost per readout of a level": costs.per_read,
            f"Cost per {time or 'time unit'} of test": costs.per_time,
            f"Cost per unit and {time or 'time unit'}": costs.per_unit_time,
            "The same at the maximum test stress": costs.per_unit_time_at_max,
        }
        yield from ((titled(name, costs.currency), figure(price or None, 9)) for name, price in prices.items())


def method(study: Study, search: Answer | None) -> list[Block]:
    version, engine = (search.version, search.engine) if search else (__version__, ENGINE)
    needed = "a drift towards the limit" if study.degradation else f"more than {counted(study.terms, 'failure')}"
    command = "report study.json -o report.html" if study.chosen else "optimise study.json"
    values = {"format": study.format} | study.model_dump(mode="json", exclude_defaults=True) | {"seed": study.seed}
    return [
        Text(
            "A plan is scored by simulating its test many times, fitting the model to each by maximum likelihood, and "
            "taking the root mean square error (RMSE) of the predicted life. Differential evolution searches the "
            f"stresses and units{_also_searched(study)}. The method is that of {CITATION}."
        ),
        Text(
            f"No model can be fitted to a test unless it has {needed}, at levels "
            f"that fix the {counted(study.terms, 'coefficient')}, and its likelihood has a maximum. "
            "Such tests are counted, and left out of the errors; nothing else is trimmed. The precision factor is "
            "exp(1.96 × RMSE of log life), and the bounds ratio its square. "
            "Every figure comes from draws that the search did not see."
        ),
        *map(Text, _further_method(study)),
        Text(
            f"Computed by ALT Planner {version} (engine {engine}) with seed {study.seed}. To reproduce "
            f"the plan, save the text below as study.json and run: altplan {command}"
        ),
        Text(
            "{\n"
            + ",\n".join(f' "{key}": {json.dumps(value, ensure_ascii=False)}' for key, value in values.items())
            + "\n}",
            "code",
        ),
    ]


def _also_searched(study: Study) -> str:
    lab = study.constraints
    further = ["each level's time"] * bool(lab.chambers or lab.budget) + ["the readout times"] * bool(lab.reads)
    return f", and also {' and '.join(further)}" if further else ""


def _further_method(study: Study) -> Iterator[str]:
    lab = study.constraints
    if study.degradation:
        yield "Each simulated test is fitted from its measurements, with the scale and the power of time as known."
    elif lab.reads or lab.read_times or any(plan.read_times for plan in study.plans):
        yield "Where units are inspected at set times, each simulated test is fitted from its counts at the readouts."
    if study.modes:
        yield (
            "The failure modes are independent, and a unit fails by whichever comes first. Each mode in use is fitted "
            "alone, with the others' failures as suspensions, and must have enough failures of its own."
        )
    if study.model.sigma_coefficients:
        yield "Each simulated test estimates how the scatter changes, so two of its levels must each show a scatter."
    if study.target.required_life:
        yield (
            "A test passes if its one-sided likelihood-ratio bound reaches the required life. The critical value comes "
            "from simulating a product that only just meets the requirement. A test with no fit does not pass."
        )
    if not study.use.is_constant:
        yield "Damage adds up over the mission profile, and each simulated fit works it out again from its own values."
    if study.pool_pilot:
        yield "The pilot's layout is simulated again with each test, so that the pilot's own error is counted too."
