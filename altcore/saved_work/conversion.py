"""When a unit changes, what was entered in the old one is converted, or else asked for again."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from altcore.errors import StudyError
from altcore.life.named import is_swing
from altcore.life.relations import RELATIONS
from altcore.life.stresses import Dimension
from altcore.pilot.reading.text.units import conversion, standard_unit
from altcore.saved_work import number_lists as lists
from altcore.saved_work.document import Document
from altcore.saved_work.entries import Entries
from altcore.saved_work.fields import nth, stem
from altcore.saved_work.set_points import IN_CALENDAR
from altcore.study.plan import Plan
from altcore.study.schedule import scheduled
from altcore.study.study import Study
from altcore.words import counted, listed, quantity, symbol

_SWING = "Δ"


class _Change(NamedTuple):
    factor: float = 1
    offset: float = 0

    def of(self, value: float) -> float:
        return float(f"{value * self.factor + self.offset:.12g}")


def with_units_followed(before: Document, after: Document) -> tuple[Document, list[str]]:
    """Also says what was done. An entry that the same change has set is in the new unit already."""
    now, notes = Entries(after), []
    units = _units(now)
    for group, new in units.items():
        old = after.units.get(group, new)
        change = _of_missions(now, old, new) or _change(old, new)
        if group == "requirement" and now.cycled and now.year and {old, new} == {now.time_unit, "years"}:
            change = _Change(now.year if old == "years" else 1 / now.year)
        if change == _Change():
            continue
        keys = [key for key in _keys(now, group) if after.entries[key] == before.entries.get(key)]
        values = {key: _converted(now, key, group, change) for key in keys}
        # What is asked for again follows the pilot if it can, but a default step must not pass for the lab's own.
        gone = [key for key, value in values.items() if value is None and not (change and "step" in key)]
        entries = {key: value for key, value in (after.entries | values).items() if key not in gone}
        after, dropped = _with_plans(after.but(entries=entries), now, group, change)
        notes += _said(now, values, dropped, *(unit.removeprefix(_SWING) for unit in (old, new)))
        now = Entries(after)
    return after.but(units=after.units | units), notes


def with_calendar_followed(before: Document, after: Document, notes: list[str]) -> tuple[Document, list[str]]:
    """With set points the lab's time counts weeks, and without them cycles. No one factor converts it."""
    now = Entries(after)
    if Entries(before).cycled == now.cycled:
        return after, notes
    stale = [key for key in IN_CALENDAR if after.entries.get(key) and after.entries[key] == before.entries.get(key)]
    unit, labels = now.unit_of("constraints.duration"), listed(now.field(key).label for key in stale)
    entries = {key: value for key, value in after.entries.items() if key not in stale}
    plans = tuple(plan.model_copy(update={"duration": None}) for plan in after.plans)
    said = [f"The lab's time now counts {unit or 'another unit'}, so enter these again: {labels}."] * bool(stale)
    return after.but(entries=entries, plans=plans, sliders=None), notes + said


def in_units_of(entries: Entries, plan: Plan, study: Study) -> Plan | None:
    """A plan of that study, unless its stresses or its time are now of another kind."""
    names = [[one.name for one in side] for side in (study.factors, entries.dimensions)]
    if len(names[0]) != len(names[1]) or (names[0] != names[1] and sorted(names[0]) == sorted(names[1])):
        return None
    stresses = [_change(_unit(old), _unit(new)) for old, new in zip(study.factors, entries.dimensions, strict=True)]
    if bool(study.cycling) != entries.cycled:
        plan = scheduled(study.constraints, plan).replace(duration=None)
    return _plan(plan, stresses, _change(study.time_unit, entries.time_unit))


def _units(now: Entries) -> dict[str, str]:
    """Of each group of entries, as far as they are known."""
    if now.fitted and not now.evidence.data:
        return {}
    units = {"time": now.time_unit, "requirement": now.unit_of("target.required_life")}
    units |= {_group(now, axis): _unit(one) for axis, one in enumerate(now.dimensions)}
    if not now.fitted:
        units |= {"typed time": now.time_unit} | {f"typed {n}": _unit(one) for n, one in enumerate(now.dimensions)}
    return {group: unit for group, unit in units.items() if unit}


def _unit(one: Dimension) -> str | None:
    return one.unit and _SWING * is_swing(one.name) + one.unit


def _group(now: Entries, axis: int) -> str:
    return f"stress {now.dimensions[axis].name}" if now.dimensions[1:] else "stress"


def _change(old: str | None, new: str | None) -> _Change | None:
    """None if the two measure different things. Giving a unit where there was none changes nothing."""
    units = [standard_unit((unit or "").removeprefix(_SWING)) for unit in (old, new)]
    if not (old and new and units[0] and units[1]) or units[0] == units[1]:
        return _Change()
    swing = new.startswith(_SWING)
    found = conversion(units[0], units[1], swing)
    return _Change(*found) if found and old.startswith(_SWING) == swing else None


def _of_missions(now: Entries, old: str, new: str) -> _Change | None:
    """To or from them, by the profile as it is typed, whether or not it is in use."""
    if (old == "missions") == (new == "missions"):
        return None
    mission = Entries(now.document.enter({"use_varies": True})).mission
    change = _change(now.time_unit, new) if old == "missions" else _change(old, now.time_unit)
    return _Change(change.factor * mission ** (1 if old == "missions" else -1)) if mission and change else None


def _keys(now: Entries, group: str) -> list[str]:
    return [key for key, value in now.entered.items() if value not in (None, "") and group in _groups(now, key)]


def _groups(now: Entries, key: str) -> list[str]:
    measure, axes, typed = now.field(key).measure, range(len(now.dimensions)), key.startswith("typed.")
    if key == "target.required_life":
        return ["requirement"]
    if measure in ("time", "times", "rate") or key == "typed.b0":
        measured = ["typed time" if typed else "time"]
    elif measure in ("conditions", "pins"):
        measured = [_group(now, axis) for axis in axes]
    elif (measure or stem(key) == "typed.slope") and (axis := now.axis_of(key)) is not None:
        measured = [f"typed {axis}" if typed else _group(now, axis)]
    else:
        measured = []
    # A thermal relation works in kelvin, whatever the unit. The others' coefficients are for one unit alone.
    bound = [axis for axis in axes if not RELATIONS[now[nth("typed.relation", axis)] or "linear"].thermal]
    if stem(key) == "typed.b":
        return measured + [f"typed {axis}" for axis in bound]
    if key == "typed.pivot":
        return ["typed time", *(f"typed {axis}" for axis in axes)]
    return measured


def _converted(now: Entries, key: str, group: str, change: _Change | None) -> Any:
    """None for an entry that must be asked for again."""
    value, measure = now.entered[key], now.field(key).measure
    if change is None:
        return None
    if group == "typed time" and key == "typed.b0":
        return value + math.log(change.factor)
    if stem(key) == "typed.slope":
        relation = now[key.replace("slope", "relation")]
        return value if RELATIONS[relation].thermal or (relation == "power" and not change.offset) else None
    if measure == "difference":
        # Multiples of the old step are no multiples of the new one on a scale with another zero.
        return None if change.offset and "step" in key else _Change(change.factor).of(value)
    if measure == "rate":
        return _Change(1 / change.factor).of(value)
    if key == "target.required_life":
        return value * change.factor
    if measure in ("time", "stress"):
        return change.of(value)
    try:
        return _list(value, measure, change, _changes(now, group, change)) if measure else None
    except StudyError:
        return None


def _changes(now: Entries, group: str, change: _Change | None) -> list[Any]:
    """For each stress."""
    return [change if _group(now, axis) == group else _Change() for axis in range(len(now.dimensions))]


def _point(stress: Any, changes: list[Any]) -> Any:
    values = tuple(change.of(value) for change, value in zip(changes, np.ravel(stress).tolist(), strict=True))
    return values if values[1:] else values[0]


def _list(text: str, measure: str, change: _Change, changes: list[_Change]) -> str:
    if measure == "times":
        steps = [change.of(step) for found in lists.EVERY.findall(text) for step in lists.read_numbers(found, "")]
        times = lists.write_numbers(map(change.of, lists.read_numbers(lists.EVERY.sub(" ", text), "")))
        return ", ".join([*filter(None, [times]), *(f"every {lists.write_numbers([step])}" for step in steps)])
    if measure == "conditions":
        return lists.write_conditions(_point(one, changes) for one in lists.read_conditions(text, "", len(changes)))
    pins = lists.read_pins(text, "", len(changes))
    return lists.write_pins(pin.replace(stress=_point(pin.stress, changes)) for pin in pins)


def _plan(plan: Plan, stresses: list[_Change | None], time: _Change | None) -> Plan | None:
    if plan.points.shape[1] != len(stresses) or {*stresses, time} == {_Change()}:
        return plan
    if None in stresses or (time is None and (plan.duration or plan.durations or plan.read_times)):
        return None
    scaled = (time or _Change()).of
    levels = [
        replace(
            level,
            stress=_point(level.stress, stresses),
            duration=level.duration and scaled(level.duration),
            read_times=level.read_times and tuple(map(scaled, level.read_times)),
        )
        for level in plan.each_level()
    ]
    return Plan.of(levels, plan.name, plan.duration and scaled(plan.duration), plan.unaged_units).judged_like(plan)


def _with_plans(document: Document, now: Entries, group: str, change: _Change | None) -> tuple[Document, int]:
    """And the number of pinned plans that could not be converted. The decision keeps its own units."""
    changes = _changes(now, group, change), change if group == "time" else _Change()
    plans = tuple(filter(None, (_plan(plan, *changes) for plan in document.plans)))
    layout = document.pilot_layout and _plan(document.pilot_layout, *changes)
    return document.but(plans=plans, pilot_layout=layout), len(document.plans) - len(plans)


def _said(now: Entries, values: dict[str, Any], dropped: int, old: str, new: str) -> list[str]:
    def shown(key: str, value: Any, unit: str) -> str:
        plain = isinstance(value, str) or now.field(key).measure in (None, "rate")
        return value if isinstance(value, str) else quantity(value, None if plain else unit, 6)

    values = {key: value for key, value in values.items() if key != "typed.pivot" and value != now.entered[key]}
    labels = {key: f"{now.field(key).label} {shown(key, now.entered[key], old)}" for key in values}
    converted = [f"{labels[key]} is now {shown(key, value, new)}" for key, value in values.items() if value is not None]
    cleared = [labels[key] for key, value in values.items() if value is None]
    notes = [f"Converted from {symbol(old)} to {symbol(new)}: {'; '.join(converted)}."] * bool(converted)
    notes += [f"Not valid in {symbol(new)}, so enter these again: {listed(cleared)}."] * bool(cleared)
    return notes + [f"Removed {counted(dropped, 'saved plan')} in {symbol(old)}."] * bool(dropped)
