"""Plans close to a given one that are easier to run or to explain."""

import numpy as np

from altcore.planning.search.allocation import apportion
from altcore.planning.search.grid import power_of_ten_below
from altcore.study.plan import Plan
from altcore.study.study import Study
from altcore.words import setting


def rounded_neighbours(study: Study, plan: Plan) -> list[Plan]:
    """The plan at round stresses, and with 5 or 10 units moved to or from its largest level."""
    lab, found = study.constraints, {}
    unit = power_of_ten_below(lab.span / 20)
    for step in (unit, 5 * unit, 10 * unit):
        stresses = [float(f"{round(stress / step) * step:.12g}") for stress in plan.stresses]
        stresses = np.clip(stresses, lab.min_stress, lab.max_stress).tolist()
        if len(set(stresses)) == plan.levels and step <= lab.span / 5:
            found[f"Stresses rounded to {setting(step, study.stress_unit)}"] = (tuple(stresses), plan.units)
    if plan.levels > 1:
        other, largest = np.argsort(plan.units, kind="stable")[-2:]
        for moved in (-10, -5, 5, 10):
            units = list(plan.units)
            units[largest], units[other] = units[largest] + moved, units[other] - moved
            if min(units) > 0:
                where = setting(plan.stresses[largest], study.stress_unit)
                found[f"{abs(moved)} {'more' if moved > 0 else 'fewer'} units at {where}"] = (
                    plan.stresses,
                    tuple(units),
                )
    names = {layout: name for name, layout in found.items() if layout != (plan.stresses, plan.units)}
    return [Plan(name=name, stresses=s, units=n, duration=plan.duration) for (s, n), name in names.items()]


def with_middle_level(study: Study, plan: Plan) -> Plan | None:
    """A level in the widest gap, with a fifth of the units taken from the largest level."""
    lab, units = study.constraints, list(plan.units)
    largest = int(np.argmax(units))
    moved = min(max(round(plan.total_units / 5 / lab.batch_size), 1) * lab.batch_size, units[largest] // 2)
    ends = np.array(plan.stresses if plan.levels > 1 else (lab.min_stress, *plan.stresses, lab.max_stress))
    gap = int(np.diff(ends).argmax())
    step = lab.stress_step or power_of_ten_below(lab.span / 50)
    stress = float(f"{round(ends[gap : gap + 2].mean() / step) * step:.12g}")
    if lab.allowed_stresses:
        stress = min(lab.allowed_stresses, key=lambda allowed: abs(allowed - stress))
    if not moved or stress in plan.stresses:
        return None
    units[largest] -= moved
    return Plan(
        name="With a middle level", stresses=(*plan.stresses, stress), units=(*units, moved), duration=plan.duration
    )


def without_smallest_level(plan: Plan) -> Plan:
    """Its units go to the largest level. An inner level goes first, so that the plan keeps its range."""
    inner = range(1, plan.levels - 1) or range(plan.levels)
    dropped = min(inner, key=lambda level: plan.units[level])
    kept = [level for level in range(plan.levels) if level != dropped]
    stresses = list(plan.stresses)
    stresses[dropped] = stresses[max(kept, key=lambda level: plan.units[level])]
    return Plan(stresses=stresses, units=plan.units, duration=plan.duration)


def with_units(units: list[int], level: int, count: int, batch: int) -> list[int]:
    """One level's units changed, and the others scaled so that the total stays."""
    others, total = np.delete(units, level).astype(float), sum(units)
    if not others.size:
        return units
    if total % batch or count % batch or total < batch * len(units):
        batch = 1
    count = min(count, total - batch * others.size)
    return np.insert(apportion(others[None], (total - count) // batch)[0] * batch, level, count).tolist()
