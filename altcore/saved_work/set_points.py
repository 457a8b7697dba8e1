"""The thermal cycles that a user types, and the entries that follow from them."""

from contextlib import suppress
from typing import Any

from altcore.errors import StudyError
from altcore.life.cycles import Cycle, read_cycles, write_cycles
from altcore.life.stresses import Dimensions, as_stress
from altcore.pilot.data import Pilot
from altcore.saved_work.fields import FIELDS, FieldError
from altcore.study.cycling import MOST_PROFILES, Cycling

ON, USE, PROFILES = "cycling.on", "cycling.use", "cycling.chamber_profiles"
# With set points these count weeks.
IN_CALENDAR = (
    *("constraints.duration", "ask.durations", "ask.longest"),
    *("costs.per_time", "costs.per_unit_time", "costs.per_unit_time_at_max"),
)


def typed_cycles(key: str, text: str | None) -> tuple[Cycle, ...]:
    label, most = FIELDS[key].label, MOST_PROFILES if key == PROFILES else 1
    try:
        cycles = read_cycles(text or "")
    except StudyError as error:
        raise FieldError(key, f"{label}: {error}") from None
    if len(cycles) > most:
        raise FieldError(key, f"{label} lists {len(cycles)} cycles, but takes no more than {most}.")
    return cycles


def valid_cycles(key: str, text: str | None) -> tuple[Cycle, ...]:
    with suppress(StudyError):
        return typed_cycles(key, text)
    return ()


def following(use: str | None, profiles: str | None, dimensions: Dimensions) -> list[dict[str, Any]]:
    """The 'design', 'min' and 'max' of each stress, as far as the cycles have been typed."""
    design = next((one.point(dimensions) for one in valid_cycles(USE, use)), (None,) * len(dimensions))
    points = [one.point(dimensions) for one in valid_cycles(PROFILES, profiles)]
    columns = [[point[axis] for point in points] for axis in range(len(dimensions))]
    return [
        {"design": value, "min": min(column, default=None), "max": max(column, default=None)}
        for value, column in zip(design, columns, strict=True)
    ]


def like_pilot(pilot: Pilot) -> dict[str, Any]:
    return {ON: True, PROFILES: "\n".join(pilot.cycles)} if pilot.cycles else {}


def pilot_cycles(pilot: Pilot) -> tuple[Cycle, ...]:
    """None unless their timing is known."""
    return valid_cycles(PROFILES, "\n".join(pilot.cycles))


def pilot_weeks(pilot: Pilot | None) -> float | None:
    """As long as the pilot's longest level ran, if its cycles' timing is known."""
    cycles = pilot_cycles(pilot) if pilot else ()
    if not (pilot and cycles):
        return None
    with suppress(ValueError):
        levels = {level.stress: level for level in pilot.levels()}
        own = ((levels.get(as_stress(one.point(pilot.dimensions))), one) for one in cycles)
        return float(f"{max(level.last_time / one.frequency / 7 for level, one in own if level):.2g}")
    return None


def entries_for(cycling: Cycling | None) -> dict[str, Any]:
    if cycling is None:
        return {}
    return {ON: True, USE: cycling.use.words, PROFILES: write_cycles(cycling.chamber_profiles)}
