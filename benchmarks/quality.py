"""How far the recommended plan lies above the best possible one."""

import csv
import time
from collections.abc import Sequence

import numpy as np

from altcore import Plan, Study, optimise
from altcore.study.schedule import scheduled
from benchmarks.common import REFERENCE, heading, reference, row
from benchmarks.exhaustive import every_plan, finalists, ranked

SEEDS = 20
_JUDGE_REPLICATES = 2_000_000


def small_grids() -> dict[str, Study]:
    def bond(units: int, batch: int, quantile: float, low: int = 80, **model: str) -> Study:
        lab = {"units": units, "batch_size": batch, "stress_step": 5, "min_stress": low}
        return reference("adhesive_bond_24_units", constraints=lab, target={"quantile": quantile}, model=model)

    def paper(name: str, units: int, batch: int, step: float, levels: tuple[int, int], **changes: object) -> Study:
        lab = {"units": units, "batch_size": batch, "stress_step": step, "levels": levels}
        return reference(name, constraints=lab, **changes)

    censored = {"units": 40, "batch_size": 2, "stress_step": 5, "levels": (2, 3), "duration": 1500}
    return {
        "Adhesive bond, 16 units, B10": bond(16, 1, 0.1),
        "Adhesive bond, 24 units, B1": bond(24, 1, 0.01),
        "Adhesive bond, 30 units, loglogistic": bond(30, 2, 0.1, distribution="loglogistic"),
        "Device-A, 40 units, lognormal, heavily censored": reference("device_a", constraints=censored),
        "Linear, 20 units, B10, RMSE in hours": paper("linear", 20, 1, 0.1, (2, 3), target={"quantile": 0.1}),
        "Power, 18 units, B1": paper("power", 18, 1, 0.1, (2, 3), target={"quantile": 0.01}, criterion="log_rmse"),
        "Quadratic, 36 units in batches of 4": paper("quadratic", 36, 4, 0.1, (3, 4), criterion="log_rmse"),
    }


def lab_grids() -> dict[str, Study]:
    """Several stresses, and schedules."""

    def cells(name: str, steps: tuple[float, float], **lab: object) -> Study:
        study = reference(name, constraints=lab, plans=[])
        return study.replace(factors=[one.replace(step=step) for one, step in zip(study.factors, steps, strict=True)])

    def watched(name: str, **lab: object) -> Study:
        return reference(name, constraints=lab, plans=[])

    offered = [[volts, thickness] for volts in (140, 160, 180, 200) for thickness in (0.163, 0.266, 0.355)]
    bond = {"units": 40, "batch_size": 4, "stress_step": 10, "min_stress": 70, "levels": (2, 2)}
    oven = {"units": 30, "batch_size": 3, "stress_step": 10, "levels": (2, 3)}
    return {
        "Two stresses, 30 units": cells("two_stress_30_units", (20, 2), batch_size=2, levels=(3, 3)),
        "Two stresses, 24 units, a floor on life": cells(
            "two_stress_30_units", (20, 2), units=24, batch_size=4, levels=(3, 4), min_median_life=120
        ),
        "Two stresses, 40 units, 12 listed conditions": watched(
            "two_stress_insulation", units=40, batch_size=5, levels=(3, 4), allowed_stresses=offered
        ),
        "Given reads, 30 units": watched("fails_before_first_read", **oven),
        "Two reads placed, 40 units": watched("adhesive_bond_schedules", **bond, reads=2, read_step=36, duration=180),
        "One chamber, 40 units": watched("adhesive_bond_schedules", **bond, chambers=1, duration=400),
        "Stopped at half failed, 40 units": watched(
            "adhesive_bond_schedules", **bond | {"stress_step": 5, "levels": (2, 3)}, stop_fraction=0.5
        ),
    }


def run() -> None:
    columns = ("Mean excess", "Worst excess", "Levels", "A search")
    heading(f"Every plan tried; {SEEDS} seeds", "Plans", "Formula's excess", *columns)
    for name, study in (small_grids() | lab_grids()).items():
        plans = list(every_plan(study))
        formula = optimise(study.replace(criterion="asymptotic_se")).recommended
        row(name, f"{len(plans):,}", *_excesses(study, finalists(study, plans), formula))
    heading(f"Best plan known; {SEEDS} seeds", "Formula's excess", *columns)
    with (REFERENCE / "best_plans.csv").open() as file:
        known = list(csv.DictReader(file))
    for name in dict.fromkeys(entry["study"] for entry in known):
        study = reference(name)
        plans = [
            Plan(stresses=one["stresses"].split(), units=one["units"].split()) for one in known if one["study"] == name
        ]
        row(name, *_excesses(study, plans, optimise(study.replace(criterion="asymptotic_se")).recommended))


def _excesses(study: Study, rivals: Sequence[Plan], formula: Plan) -> list[str]:
    """Over the best of the rivals and of every plan that any seed returned, whatever its number of levels."""
    start = time.perf_counter()
    results = [optimise(study.replace(seed=seed)) for seed in range(SEEDS)]
    took = (time.perf_counter() - start) / SEEDS
    chosen = [result.recommended.named("") for result in results]
    others = ranked(study, list({plan.named("") for result in results for plan in result.plans}), 100_000)[:5]
    plans = list({scheduled(study.constraints, plan.named("")) for plan in (*rivals, *others, *chosen, formula)})
    scores = {
        scheduled(study.constraints, plan.named("")): plan.score or np.nan
        for plan in ranked(study, plans, _JUDGE_REPLICATES)
    }
    best = min(scores.values())
    by_formula, *excess = (scores[scheduled(study.constraints, one.named(""))] / best - 1 for one in (formula, *chosen))
    levels = " or ".join(sorted({str(plan.levels) for plan in chosen}))
    return [f"{by_formula:.2%}", f"{np.mean(excess):.2%}", f"{max(excess):.2%}", levels, f"{took:.1f} s"]
