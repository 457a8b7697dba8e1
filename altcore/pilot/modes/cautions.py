"""Failures that no mode in use accounts for, and the doubts about each mode's own model."""

from collections.abc import Iterable, Mapping

import numpy as np

from altcore.caution import Caution
from altcore.pilot.data import UNKNOWN_CAUSE, Pilot
from altcore.pilot.modes.fitting import CHOICES, ModeFits
from altcore.words import counted, listed

_MOST_NAMED = 5
_COARSE = 0.3  # Of the units of a level, in one interval.


def unaccounted(fits: ModeFits) -> list[Caution]:
    pilot, found = fits.pilot, unknown_causes(fits.pilot)
    for one in fits.modes:
        if one.in_use and not one.fits and one.name != UNKNOWN_CAUSE:
            text = (
                f"The mode {one.name!r:.60} cannot be fitted, so the life leaves it out, and may be far too long. "
                f"{one.problem} You can {CHOICES}, or correct the cells on {lines_of(pilot, one.name)}."
            )
            found.append(Caution(kind="mode_not_fitted", text=text))
    return found + ignored(pilot, pilot.ignored_modes) + coarse_readouts(pilot)


def coarse_readouts(data: Pilot) -> list[Caution]:
    """Where the middle of an interval is a poor stand-in for the time at which a unit was lost to another mode."""
    if data.mode is None or data.each_mode or not (between := data.failed & (data.lower < data.upper)).any():
        return []
    level = np.unique(data.points, axis=0, return_inverse=True)[1]
    cell = np.unique(np.column_stack([level, data.lower, data.upper])[between], axis=0, return_inverse=True)[1]
    shares = np.bincount(cell, (data.count / np.bincount(level, data.count)[level])[between])
    if not any(len({*data.mode[between][cell == one]}) > 1 for one in np.flatnonzero(shares > _COARSE)):
        return []
    text = (
        "Many units failed in different modes between the same two readouts. Each is taken as suspended for the other "
        "modes in the middle of that interval, which can put the life out by a tenth. Inspect more often."
    )
    return [Caution(kind="coarse_readouts", text=text)]


def unknown_causes(data: Pilot) -> list[Caution]:
    if not (count := data.causes.get(UNKNOWN_CAUSE)) or UNKNOWN_CAUSE in data.ignored_modes:
        return []
    text = (
        f"No mode is given for {counted(count, 'failure')}, on {lines_of(data, UNKNOWN_CAUSE)}. Such a failure counts "
        f"as a suspension, so the life may be too long. Enter the mode, or for '{UNKNOWN_CAUSE}', "
        f"{CHOICES.replace('), count', '), or count')}."
    )
    return [Caution(kind="unknown_cause", text=text)]


def ignored(data: Pilot, names: Iterable[str]) -> list[Caution]:
    counts = [f"{name!r:.60} ({counted(data.causes[name], 'failure')})" for name in names if name in data.causes]
    text = (
        f"Taken as suspensions, by choice: {_some(counts)}. The life holds only if no unit fails that way in use."
        if counts
        else ""
    )
    return [Caution(kind="modes_ignored", text=text)] if text else []


def lines_of(data: Pilot, name: str) -> str:
    own = data.failing_by(name)
    lines = [*map(str, np.unique(own.line[own.failed]))]
    return ("lines " if lines[1:] else "line ") + _some(lines)


def _some(items: list[str]) -> str:
    return listed(items[:_MOST_NAMED] + [f"{len(items) - _MOST_NAMED:,} more"] * bool(items[_MOST_NAMED:]))


def of_each(doubts: Mapping[str, Iterable[Caution]]) -> list[Caution]:
    """Each kind once, in the words of the first mode that has it. The one that leads in use goes first."""
    said: dict[str, list[tuple[str, Caution]]] = {}
    for place, (name, own) in enumerate(doubts.items()):
        for one in own:
            if not (place and one.kind == "beyond_data"):  # A rare mode's own B-life is not the one asked for.
                said.setdefault(one.kind, []).append((name, one))
    found = []
    for (name, first), *others in said.values():
        more = [other for other, _ in others if other != name]
        also = f" The same doubt holds for {listed(more)}." if more else ""
        found.append(first.replace(text=f"{name}: " * (len(doubts) > 1) + first.text + also))
    return found
