"""The textbook plans, each with its low levels set by the large-sample formula."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from altcore.arrays import Floats
from altcore.errors import InfeasibleError
from altcore.planning.degradation_plans import full_grid
from altcore.planning.search.allocation import apportion
from altcore.planning.search.sites import Sites
from altcore.planning.search.splitting import Line
from altcore.simulation.candidates import Candidates
from altcore.simulation.criteria import criterion_of
from altcore.simulation.engine import engine_for
from altcore.study.plan import Plan
from altcore.study.schedule import on_test
from altcore.study.study import Study
from altcore.words import counted

PILOT_LAYOUT = "pilot_layout"
_TRIALS = {1: 48, 2: 32, 3: 10}  # Along each setting, by the number of settings.

Layout = Callable[[Sites, Floats], tuple[Floats, Floats]]
"""From rows of settings between 0 and 1 to the levels' points and their shares of the units."""


@dataclass(frozen=True)
class Recipe:
    """`settings` is how many numbers the formula chooses; by default one for each stress."""

    label: str
    layout: Layout
    settings: int = 0


def _on_the_line(levels: int, shares: Callable[[Floats, Floats], Floats]) -> Layout:
    """`shares` takes the last setting and each level's chance of failure, from mild to harsh."""

    def layout(sites: Sites, settings: Floats) -> tuple[Floats, Floats]:
        study, grid = sites.study, sites.usable
        if len(grid) < levels:
            raise InfeasibleError(f"It needs {levels} levels, and only {len(grid)} of the stresses can be used.")
        distance = abs(study.positions(grid) - study.positions(grid[0])).sum(axis=1)
        low = np.round(settings[:, 0] * (len(grid) - levels)).astype(int)
        halfway = np.interp((distance[low] + distance[-1]) / 2, distance, np.arange(len(grid)))
        middle = [np.clip(np.round(halfway).astype(int), low + 1, len(grid) - 2)] * (levels == 3)
        points = grid[np.column_stack([low, *middle, np.full(low.size, -1)])]
        ends = on_test(study.constraints, points, study.constraints.duration)
        return points, shares(settings[:, -1], study.model.failure_chance(ends, points, study.factors))

    return layout


def _split(levels: int, shares: Callable[[Floats, Floats], Floats]) -> Layout:
    def layout(sites: Sites, settings: Floats) -> tuple[Floats, Floats]:
        heights = np.column_stack([settings[:, 0], (1 + settings[:, 0]) / 2])[:, : levels - 1]
        points, weights = Line(sites).split(heights, shares(settings[:, 1], heights))
        return sites.points(sites.nearest(points)), weights

    return layout


def _factorial(sites: Sites, settings: Floats) -> tuple[Floats, Floats]:
    """Each stress at its harshest and at a milder value, and midway too if its relation bends."""
    study, lives = sites.study, sites.study.model.location(sites.usable, sites.study.factors)
    mild, top = sites.usable[lives.argmax()], Line(sites).top
    relations = study.fitted_form.curve.relations
    cells = np.array(list(itertools.product(*(np.linspace(0, 1, relations[axis].size) for axis in sites.varied))))
    heights = np.ones((len(settings), len(cells), top.size))
    heights[..., sites.varied] = settings[:, None] + cells * (1 - settings[:, None])
    return sites.points(sites.nearest(mild + heights * (top - mild))), np.ones(heights.shape[:2])


def _two(low: Floats, _: Floats) -> Floats:
    return np.column_stack([low, 1 - low])


def _compromise(low: Floats, _: Floats) -> Floats:
    return np.column_stack([4 * low, np.ones_like(low), 4 - 4 * low])


_ONE_STRESS = {
    "two_level_optimum": Recipe("Two-level formula optimum", _on_the_line(2, _two), 2),
    "compromise": Recipe("Textbook compromise (20% in the middle)", _on_the_line(3, _compromise), 2),
    "four_two_one": Recipe("4:2:1", _on_the_line(3, lambda _, chances: np.ones_like(chances) * [4, 2, 1])),
    "equal_failures": Recipe(
        "Equal expected failures", _on_the_line(3, lambda _, chances: 1 / np.maximum(chances, 1e-100))
    ),
    "equal_allocation": Recipe("Equal allocation", _on_the_line(3, lambda _, chances: np.ones_like(chances))),
}
_SEVERAL = {
    "factorial": Recipe("Factorial", _factorial),
    "split_optimum": Recipe("Split formula optimum", _split(2, _two), 2),
    "split_compromise": Recipe("Textbook compromise (split, 20% in the middle)", _split(3, _compromise), 2),
}
FULL_GRID = "full_grid"
LABELS = {name: recipe.label for name, recipe in (_ONE_STRESS | _SEVERAL).items()} | {
    FULL_GRID: "Traditional full grid",
    PILOT_LAYOUT: "The pilot's layout",
    "most_precise": "Recommended",
    "checkable": "Compromise plan",
    "robust": "Robust",
}


def recipes(study: Study) -> dict[str, Recipe]:
    usual = _ONE_STRESS if sum(not factor.held for factor in study.factors) == 1 else _SEVERAL
    if study.degradation:
        return {FULL_GRID: usual.get("equal_allocation") or usual["factorial"]}
    return usual


def standard_plan(study: Study, name: str) -> Plan:
    """It keeps to the usable stresses and the batches. Other constraints are reported, not obeyed."""
    recipe, sites = recipes(study)[name], Sites(study.constrained(pinned_levels=()))
    count = recipe.settings or len(sites.varied)
    trials, box = _TRIALS[count], np.array([np.zeros(count), np.ones(count)])
    # A grid over the settings, drawn ever more tightly around the best point.
    for _ in range(5):
        settings = np.stack(np.meshgrid(*np.linspace(box[0], box[1], trials).T), axis=-1).reshape(-1, count)
        points, shares = recipe.layout(sites, settings)
        batches = _batches(study, points.shape[1])
        plans = Candidates.usual(study, points, apportion(shares + 1e-9, batches) * study.constraints.batch_size)
        plans = full_grid(study, points, batches) if study.degradation else plans
        merged = sites.crowding(points, np.ones(points.shape[:2], dtype=bool)) > 0 if not sites.on_a_line else False
        best = int(
            np.argmin(criterion_of(study).formula(engine_for(study).large_sample(plans)) * np.where(merged, 1e3, 1))
        )
        reach = np.maximum(2.5 * (box[1] - box[0]) / trials, min(2 / batches, 0.1))
        box = np.clip([settings[best] - reach, settings[best] + reach], 0, 1)
    if study.degradation:
        plan = plans.plan(best, name)
    else:
        plan = Plan(name=name, stresses=points[best].tolist(), units=plans.units[best].tolist())
    if np.linalg.matrix_rank(study.fitted_terms(plan.points)) < study.terms and not study.pool_pilot:
        raise InfeasibleError(
            f"On the usable stresses its levels cannot fit the {study.fitted_form.curve.label} model."
        )
    return plan


def rescaled(study: Study, layout: Plan) -> Plan:
    """The same stresses and proportions, with the study's units and its way of watching them."""
    units = apportion(np.array([layout.units], dtype=float), _batches(study, layout.levels))[0]
    return Plan(name=layout.name, stresses=layout.stresses, units=(units * study.constraints.batch_size).tolist())


def _batches(study: Study, levels: int) -> int:
    lab = study.constraints
    if levels < study.terms:
        label = study.fitted_form.curve.label
        raise InfeasibleError(f"{counted(levels, 'level')} cannot fit the {label} model, which needs {study.terms}.")
    if lab.units // lab.batch_size < levels + study.destructive:
        raise InfeasibleError(f"{lab.units:,} units in batches of {lab.batch_size:,} cannot fill its {levels} levels.")
    return lab.units // lab.batch_size
