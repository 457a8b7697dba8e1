"""A study's inputs, and how to reproduce its results."""

import json
from collections.abc import Iterator

from altcore.life.model import LifeModel
from altcore.reporting.cells import figure, share
from altcore.reporting.content import Block, Cell, Table, Text
from altcore.saved_work.number_lists import write_numbers, write_pins
from altcore.saved_work.requests import Answer
from altcore.study.study import CRITERION_LABELS, Study
from altcore.words import capital, life_name, number, titled

CITATION = (
    'McGrath and Burke, "A General Simulation-Based Optimisation Framework for Multipoint Constant-Stress Accelerated '
    'Life Tests", University of Limerick'
)


def equation(model: LifeModel) -> str:
    symbol = model.curve.relations[0].symbol
    terms = "".join(
        f" {'−' if value < 0 else '+'} {number(abs(value), 6)} × {symbol}{'²' * (power == 2)}"
        for power, value in enumerate(model.coefficients[1:], start=1)
    )
    shape = f" (Weibull shape {number(1 / model.sigma, 4)})" if model.distribution == "weibull" else ""
    return (
        f"{model.label}: ln life = {number(model.coefficients[0], 6)}{terms} + {number(model.sigma, 4)} × error{shape}"
    )


def inputs(study: Study) -> list[Block]:
    rows = [[name, value] for name, value in _settings(study) if value not in ("", figure(None), share(None))]
    return [Text(equation(study.model)), Table("Goal and constraints", ["Setting", "Value"], rows)]


def _settings(study: Study) -> Iterator[tuple[str, Cell]]:
    lab, target, stress, time = study.constraints, study.target, study.stress_unit, study.time_unit
    most = "Most " if lab.budget else ""
    yield titled("Design stress", stress), figure(target.design_stress, 9)
    yield (
        titled(f"{capital(life_name(target.quantile))} there, by the planning values", time),
        figure(study.design_life),
    )
    yield titled("Mission time", time), figure(target.mission_time, 9)
    yield "Criterion", CRITERION_LABELS[study.criterion or "log_rmse"]
    yield capital(f"{most}units"), lab.units
    yield titled("Longest duration" if lab.budget else "Duration", time), figure(lab.duration, 9)
    yield titled("Lowest stress", stress), figure(lab.min_stress, 9)
    yield titled("Highest stress", stress), figure(lab.max_stress, 9)
    yield "Levels", "{} to {}".format(*study.level_range)
    yield titled("Least spacing", stress), figure(lab.spacing, 9)
    yield titled("Stress step", stress), figure(lab.stress_step, 9)
    yield titled("Allowed stresses", stress), write_numbers(lab.allowed_stresses or ())
    yield titled("Pinned levels", stress), write_pins(lab.pinned_levels)
    yield "Least units at a level", lab.min_units
    yield "Most units at a level", figure(lab.max_units)
    yield "Batch size", lab.batch_size
    yield "Least expected failures at a level", figure(lab.min_failures)
    yield "Most units still running at the end", share(lab.max_censoring)
    yield "Highest risk of an unusable test", share(lab.max_unusable)
    if costs := study.costs:
        prices = {
            "Budget": lab.budget,
            "Cost per unit": costs.per_unit,
            "Cost per level": costs.per_level,
            f"Cost per {time or 'time unit'} of test": costs.per_time,
            f"Cost per unit and {time or 'time unit'}": costs.per_unit_time,
            "The same at the highest stress": costs.per_unit_time_at_max,
        }
        yield from ((titled(name, costs.currency), figure(price or None, 9)) for name, price in prices.items())


def method(study: Study, search: Answer) -> list[Block]:
    terms = study.fitted_form.curve.size
    values = {"format": study.format} | study.model_dump(mode="json", exclude_defaults=True) | {"seed": study.seed}
    return [
        Text(
            "A plan is scored by simulating its test many times, fitting the model to each by maximum likelihood, and "
            "taking the root mean square error (RMSE) of the predicted life. Differential evolution searches the "
            f"stresses and units. The method is that of {CITATION}."
        ),
        Text(
            f"A test is unusable unless it has more than {terms} failures, at {terms} or more stresses. Such tests are "
            "counted, and left out of the errors; nothing else is trimmed. The precision factor is exp(1.96 × RMSE of "
            "log life). Every figure comes from draws that the search did not see."
        ),
        Text(
            f"Computed by ALT Planner {search.version} (engine {search.engine}) with seed {study.seed}. To reproduce "
            "the plan, save the text below as study.json and run: altplan optimise study.json"
        ),
        Text(
            "{\n"
            + ",\n".join(f' "{key}": {json.dumps(value, ensure_ascii=False)}' for key, value in values.items())
            + "\n}",
            "code",
        ),
    ]
