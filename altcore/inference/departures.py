"""Where a test's results are not those of the plan that was decided on."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from altcore.caution import Caution
from altcore.inference.findings import Findings
from altcore.life.stresses import condition
from altcore.study.plan import Level, Plan
from altcore.study.schedule import scheduled, slots_of
from altcore.study.study import Study
from altcore.words import listed

_MOST_LISTED = 8


def planned_at(study: Study, plan: Plan, stress: Any) -> list[Level]:
    return [level for level in scheduled(study.constraints, plan).each_level() if _alike(level.stress, stress)]


def departures(findings: Findings, plan: Plan) -> Iterator[Caution]:
    """Where the file is not what the plan asked for, which is often the sign of a wrong file or running time."""
    study, own = findings.study, findings.own
    pairs = [(level, planned_at(study, plan, level.stress)) for level in findings.levels]
    begun = plan.total_units - _waiting_units(findings, plan)
    if own.units != begun or any(level.units != sum(one.units for one in at) for level, at in pairs):
        found = [f"{level.units:,} at {condition(level.stress, study.factors)}" for level in findings.levels]
        wanted = [f"{level.units:,} at {condition(level.stress, study.factors)}" for level in plan.each_level()]
        held = listed(found) if len(found) <= _MOST_LISTED else f"{own.units:,} at {len(found)} levels"
        text = (
            f"The file's units ({held}) are not the plan's ({listed(wanted)}). The results are judged as the file has "
            "them: check that it is the right one, and that no unit is missing."
        )
        yield Caution(kind="not_as_planned", text=text)
    if early := _out_of_turn(findings, plan):
        text = (
            f"Units at {listed(condition(stress, study.factors) for stress in early)} are taken to have run, though "
            "by the plan their chamber is not free yet. If they have not begun, leave that level out: time that they "
            "never ran makes life look too long."
        )
        yield Caution(kind="out_of_turn", text=text)


def _waiting_units(findings: Findings, plan: Plan) -> int:
    """Those of levels that wait for a chamber, which a file rightly leaves out until they begin."""
    plan = scheduled(findings.study.constraints, plan)
    slots = slots_of(findings.study.constraints, plan)
    return sum(
        level.units
        for slot, level in zip(slots, plan.each_level(), strict=True)
        if slot.start and not any(_alike(seen.stress, level.stress) for seen in findings.levels)
    )


def _out_of_turn(findings: Findings, plan: Plan) -> list[Any]:
    """The stresses of levels with time on test, while one before them in their chamber is still under way."""
    plan = scheduled(findings.study.constraints, plan)
    slots, busy, early = slots_of(findings.study.constraints, plan), set(), []
    for slot, level in sorted(zip(slots, plan.each_level(), strict=True), key=lambda pair: pair[0].start):
        for seen in (one for one in findings.levels if _alike(one.stress, level.stress)):
            early += [level.stress] * (slot.chamber in busy and seen.time > 0)
            if seen.failures < (level.stop_after or seen.units) and 0 < seen.time < 0.98 * (level.duration or 0):
                busy.add(slot.chamber)
    return early


def _alike(one: Any, other: Any) -> bool:
    """To the digits that a sheet keeps."""
    return bool(np.allclose(one, other, rtol=1e-6, atol=0))
