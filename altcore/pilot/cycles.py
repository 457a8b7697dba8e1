"""A layout of pilot file: columns of low and high temperatures, which are one thermal cycle and not two stresses."""

import re
from dataclasses import replace

import numpy as np

from altcore.arrays import Floats
from altcore.life.cycles import cycles_a_day, ends_words, per_day_in, stress_of
from altcore.life.named import NAMED_MODELS, is_swing
from altcore.life.relations import temperature_unit
from altcore.life.stresses import Dimension
from altcore.pilot.reading.layouts.rewriting import Rewritten
from altcore.pilot.reading.result import Reading, quoted
from altcore.pilot.reading.roles import Role
from altcore.pilot.reading.table import Column, Table, names
from altcore.pilot.reading.text.cells import Cell, shown
from altcore.pilot.reading.text.headers import Header
from altcore.words import listed

SWING, FREQUENCY, PEAK = (part.dimension for part in NAMED_MODELS["norris-landzberg"].parts)
_HEAT = r"temp(eratur)?e?|t|setpoint"
_FILLER = r"chamber|cycle|test|soak|dwell|extreme|(deg)?[cfk]$"
_LOW, _HIGH = r"min(imum)?|low(er|est)?|lo|cold", r"max(imum)?|high(er|est)?|hi|hot|peak|upper"
_TIMING = {
    "dwell": r"dwell|soak|hold[\s_]*time",
    "ramp": r"ramp|(heating|cooling)[\s_]*rate",
    "frequency": r"freq|cycles?[\s_]*(/|per|a\b)[\s_]*(d|h)|\bcp[dh]\b",
    "period": r"cycle[\s_]*(time|length|duration|period)|^period",
}
_MINUTES = {r"\b(h|hrs?|hours?)\b": 60.0, r"\b(s|secs?|seconds?)\b": 1 / 60}
_MOST_CYCLES = 20


def thermal_cycles(table: Table, reading: Reading) -> Rewritten | None:
    """The stresses are the swing, and the frequency and the peak where the levels can tell their effects from its."""
    free = [one for one in table.columns if one.is_numeric and one.role in (None, "stress")]
    cold, hot = (_only([one for one in free if _is_end(one, words)]) for words in (_LOW, _HIGH))
    asked = reading.given.stresses
    if not (cold and hot) or (asked and SWING.title not in asked):
        return None
    if asked and SWING.title in names(free) and not table.mapped:
        return None  # The file's own column is meant.
    low, high = _celsius(cold), _celsius(hot)
    good = low < high
    if good.mean() < 0.5:
        return None
    others = [one for one in free if one not in (cold, hot)]
    timing = {key: [one for one in others if re.search(words, one.name.lower())] for key, words in _TIMING.items()}
    timers, per_day, timings = _timing(timing, high - low)
    cycles = sorted({*zip(low[good].tolist(), high[good].tolist(), per_day[good].tolist(), timings[good], strict=True)})
    stresses = [one for one in (SWING, FREQUENCY, PEAK) if one.title in asked] or _separable(
        np.array([c[:3] for c in cycles])
    )
    used = [cold, hot, *timers]
    spent = [one for one in others if is_swing(one.name) or any(one in found for found in timing.values())]

    def cell(one: Dimension, row: int) -> Cell:
        if good[row] and (one is not FREQUENCY or per_day[row] > 0):
            return stress_of(one, low[row], high[row], per_day[row])
        return ", ".join(shown(column.cells[row]) for column in used if column.cells[row] != "")

    made = [
        Column(
            Header(one.title, (one.name.lower(),), one.unit, "stress"),
            tuple(cell(one, row) for row in range(len(low))),
            tuple(names(used)),
            "stress",
        )
        for one in stresses
    ]
    if len(cycles) <= _MOST_CYCLES:
        reading.cycles = tuple(ends_words(low, high) + words for low, high, _, words in cycles)
    if len(stresses) > 1:
        reading.alternatives.append(reading.choice("Use the swing alone", {"stress": SWING.title, "stress_unit": None}))
    roles: dict[Column, Role] = {replace(one, role=None): "unused" for one in spent if one not in used}
    roles |= dict.fromkeys(used, "stress")
    bare = " in °C" * (not (_unit(cold) or _unit(hot)))
    note = (
        f"{quoted(names([cold, hot]))} are taken as the ends{bare} of a thermal cycle, which acts through its "
        f"{listed(one.name.lower() for one in stresses)}."
    )
    varying = [one for one, values in ((FREQUENCY, per_day), (PEAK, high)) if np.ptp(values[good])]
    if left := [one.name.lower() for one in varying if one not in stresses]:
        note += f" Its {listed(left)} cannot be told apart from that at these levels."
    kept = [one for one in table.columns if one not in (*used, *spent)]
    return Rewritten(replace(table, columns=[*made, *kept]), roles, note)


def _only(columns: list[Column]) -> Column | None:
    return columns[0] if len(columns) == 1 else None


def _is_end(column: Column, words: str) -> bool:
    letters = re.sub(r"[^a-z]", "", column.header.stem.lower())
    heat = f"({_HEAT}){'?' * bool(_unit(column))}"
    pattern = f"({_FILLER})*({heat}({words})|({words})({_FILLER})*{heat})({_FILLER})*"
    return re.fullmatch(pattern, letters) is not None


def _unit(column: Column) -> str | None:
    return temperature_unit(column.header.unit or column.unit_of_cells)


def _celsius(column: Column) -> Floats:
    values, unit = column.values, _unit(column)
    return np.round((values - 32) / 1.8 if unit == "F" else values - 273.15 * (unit == "K"), 6)


def _timing(found: dict[str, list[Column]], swing: Floats) -> tuple[list[Column], Floats, np.ndarray]:
    """The columns that give the timing, each row's cycles a day or 0, and that timing as it is typed."""
    frequency, period, dwells, ramps = _only(found["frequency"]), _only(found["period"]), found["dwell"], found["ramp"]
    with np.errstate(all="ignore"):
        if frequency and (days := per_day_in(re.sub(r"[_()]", " ", frequency.name))):
            used, per_day = [frequency], frequency.values * days
        elif period:
            used, per_day = [period], 1440 / _minutes(period)
        elif dwells and ramps:
            # Hot and cold may differ, and then their mean times make the same length of cycle.
            dwell = np.mean([_minutes(one) for one in dwells], axis=0)
            ramp = swing / np.mean([_ramp_minutes(one, swing) for one in ramps], axis=0)
            per_day = np.array([cycles_a_day(*row) for row in zip(swing, dwell, ramp, strict=True)])
            words = [f", {one:.9g} min dwell, {other:.9g} K/min" for one, other in zip(dwell, ramp, strict=True)]
            known = np.isfinite(per_day) & (per_day > 0)
            return [*dwells, *ramps], np.where(known, per_day, 0), np.where(known, words, "")
        else:
            used, per_day = [], np.zeros(len(swing))
    known = np.isfinite(per_day) & (per_day > 0)
    return used, np.where(known, per_day, 0), np.where(known, [f", {one:.9g} a day" for one in per_day], "")


def _minutes(column: Column) -> Floats:
    text = f"{column.name.replace('_', ' ')} {column.unit_of_cells or ''}".lower()
    return column.values * next((times for unit, times in _MINUTES.items() if re.search(unit, text)), 1.0)


def _ramp_minutes(column: Column, swing: Floats) -> Floats:
    """From a rate in degrees a minute or a second, or from the ramp's time."""
    name = column.name.lower()
    if re.search(r"time|duration|[(\[]\s*(min|s|h)\w*\s*[)\]]", name):
        return _minutes(column)
    rate = abs(column.values) / (1.8 if re.search(r"f\s*/", name) else 1)
    return swing / rate * next((times for unit, times in _MINUTES.items() if re.search(unit, name)), 1.0)


def _separable(cycles: Floats) -> list[Dimension]:
    """A peak above one low temperature, or a cycle's length at one ramp, is only the swing over again."""
    low, high, per_day = cycles.T
    terms = {SWING: high - low, PEAK: high} | ({FREQUENCY: 1 / per_day} if per_day.all() else {})
    chosen = [SWING]
    for one in list(terms)[1:]:
        columns = [np.ones(len(low)), *(terms[own] / (abs(terms[own]).max() or 1) for own in (*chosen, one))]
        ranks = [np.linalg.matrix_rank(np.column_stack(part), 1e-3) for part in (columns[:-1], columns)]
        chosen += [one] * int(ranks[1] > ranks[0])
    return [one for one in (SWING, FREQUENCY, PEAK) if one in chosen]
