"""The textbook plans, each with its low level set by the large-sample formula."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from altcore.arrays import Floats, Ints
from altcore.errors import InfeasibleError
from altcore.planning.search.allocation import apportion
from altcore.planning.search.grid import stress_grid
from altcore.simulation.candidates import Candidates
from altcore.simulation.criteria import criterion_of
from altcore.simulation.large_sample import LargeSample
from altcore.study.plan import Plan
from altcore.study.study import Study
from altcore.words import counted

PILOT_LAYOUT = "pilot_layout"
_TRIALS = 48


@dataclass(frozen=True)
class Recipe:
    """`shares` takes a share that may be optimised and each level's chance of failure, from mild to harsh."""

    label: str
    levels: int
    shares: Callable[[Floats, Floats], Floats]


RECIPES = {
    "two_level_optimum": Recipe("Two-level formula optimum", 2, lambda low, _: np.column_stack([low, 1 - low])),
    "compromise": Recipe(
        "Compromise (20% in the middle)", 3, lambda low, _: np.column_stack([4 * low, np.ones_like(low), 4 - 4 * low])
    ),
    "four_two_one": Recipe("4:2:1", 3, lambda _, chances: np.ones_like(chances) * [4, 2, 1]),
    "equal_failures": Recipe("Equal expected failures", 3, lambda _, chances: 1 / np.maximum(chances, 1e-100)),
    "equal_allocation": Recipe("Equal allocation", 3, lambda _, chances: np.ones_like(chances)),
}
LABELS = {name: recipe.label for name, recipe in RECIPES.items()} | {PILOT_LAYOUT: "The pilot's layout"}


def standard_plan(study: Study, name: str) -> Plan:
    """It keeps to the lab's range, stress steps and batches. Other constraints are reported, not obeyed."""
    recipe, lab, grid = RECIPES[name], study.constraints, stress_grid(study)
    batches = _batches(study, recipe.levels)
    if grid.size < recipe.levels:
        raise InfeasibleError(f"It needs {recipe.levels} levels, and only {grid.size} of the stresses can be used.")
    scale = study.fitted_form.curve.scaled(grid, study.stress_unit)[:, 0]
    distance = abs(scale - scale[0])

    def build(low: Ints, share: Floats) -> Candidates:
        halfway = np.interp((distance[low] + distance[-1]) / 2, distance, np.arange(grid.size))
        middle = [np.clip(np.round(halfway).astype(int), low + 1, grid.size - 2)] * (recipe.levels == 3)
        stresses = grid[np.column_stack([low, *middle, np.full(low.size, -1)])]
        shares = recipe.shares(share, study.model.failure_chance(lab.duration, stresses, study.stress_unit))
        return Candidates.usual(study, stresses[..., None], apportion(shares, batches) * lab.batch_size)

    # A grid over the low level and its share, drawn ever more tightly around the best point.
    limits = np.array([[0.0, 0.0], [grid.size - recipe.levels, 1.0]])
    box = limits
    for _ in range(4):
        points = np.stack(np.meshgrid(*np.linspace(box[0], box[1], _TRIALS).T), axis=-1).reshape(-1, 2)
        plans = build(np.round(points[:, 0]).astype(int), points[:, 1])
        best = int(criterion_of(study).formula(LargeSample(study, plans)).argmin())
        reach = np.maximum(3 * (box[1] - box[0]) / _TRIALS, [2, 2 / batches])
        box = np.clip([points[best] - reach, points[best] + reach], *limits)
    return plans.plan(best, name)


def rescaled(study: Study, layout: Plan) -> Plan:
    """The same stresses and proportions, with the study's units and duration."""
    units = apportion(np.array([layout.units], dtype=float), _batches(study, layout.levels))[0]
    return Plan(name=layout.name, stresses=layout.stresses, units=(units * study.constraints.batch_size).tolist())


def _batches(study: Study, levels: int) -> int:
    lab, curve = study.constraints, study.fitted_form.curve
    if levels < curve.size:
        raise InfeasibleError(
            f"{counted(levels, 'level')} cannot fit the {curve.label} relation, which needs {curve.size}."
        )
    if lab.units // lab.batch_size < levels:
        raise InfeasibleError(f"{lab.units:,} units in batches of {lab.batch_size:,} cannot fill its {levels} levels.")
    return lab.units // lab.batch_size
