"""The question of which column plays a part, and the answers that give columns their roles."""

import re
from itertools import permutations
from typing import Any

import numpy as np

from altcore.life.stresses import MOST_STRESSES
from altcore.pilot.reading.options import NO_COLUMN
from altcore.pilot.reading.result import AmbiguousError, Answers, quoted
from altcore.pilot.reading.roles import Role
from altcore.pilot.reading.table import MOST_SETTINGS, Column, names
from altcore.pilot.reading.text.headers import SUMMARIES
from altcore.pilot.reading.text.units import measures_life

EACH_A_UNIT = "All of them, one for each unit"
WHAT_TIME = "What is a unit's time?"
MEANINGS: dict[Role, str] = {
    "stress": "the stress",
    "time": "the time to failure",
    "lower": "the last time at which each unit was seen working",
    "upper": "the first time at which each unit was found failed",
    "status": "the status (failed or suspended)",
    "count": "the number of units in each row",
}


def which_column(
    role: Role, columns: list[Column], first: Answers | None = None, last: Answers | None = None, finding: str = ""
) -> AmbiguousError:
    """The columns are offered between the `first` and the `last` answers."""
    text = f"Which column holds {MEANINGS[role]}: {quoted(names(columns), 'or')}?"
    answers: Answers = {name: {role: name} for name in names(columns)}
    if len(columns) == 1:
        text = f"Does the column '{columns[0].name}' hold {MEANINGS[role]}?"
        answers = {"Yes, but in another way" if first else "Yes": answers[columns[0].name]}
    if role in ("status", "count") and not last:
        answers["None of them" if len(columns) > 1 else "No"] = {role: NO_COLUMN}
    flag = "--stress COLUMN, once for each stress that you want" if role == "stress" else None
    return AmbiguousError(f"{finding} {text}".strip(), (first or {}) | answers | (last or {}), flag)


def as_role(role: Role, *columns: Column) -> dict[str, Any]:
    return {"roles": dict.fromkeys(names(columns), role)}


def unused(column: Column, label: str = "No") -> Answers:
    return {f"{label}: leave '{column.name}' unused": as_role("unused", column)}


def as_stresses(columns: list[Column]) -> Answers:
    label = "Use both stresses" if len(columns) == 2 else "Use all three stresses"
    return {label: {"stress": names(columns)}} if 1 < len(columns) <= MOST_STRESSES else {}


def two_times(early: Column, late: Column) -> Answers:
    """The ways in which two columns could give the times together, as far as their values allow."""
    one, other, both = early.name, late.name, ~np.isnan(early.values + late.values)
    answers: Answers = {}
    # A time of -1 or 0 is a mark.
    if both.any() and (early.values > late.values)[late.values > 0].sum() <= both.sum() / 10:
        if np.isnan(early.values).mean() < 0.05:
            answers[f"{other} minus {one}"] = {"roles": {one: "start", other: "end"}}
        answers[f"{one}, or for suspensions {other}"] = {"roles": {one: "failure-time", other: "test-length"}}
        answers[f"Between {one} and {other}"] = {"lower": one, "upper": other}
    if not both.all():
        answers[f"{one} lists failures, and {other} suspensions"] = {
            "roles": {one: "failure-time", other: "survivor-time"}
        }
    return answers


def several_times(columns: list[Column]) -> Answers:
    """The same for any of these columns."""
    timed = [
        one
        for one in columns
        if not (one.is_numbering or one.header.says(SUMMARIES) or (one.hint and one.counts_up))
        and (measures_life(one.header.unit) or not one.header.unit)
        and (one.hint != "stress" or (not one.is_setting and len(one.header.words) > 1))
    ]
    answers = {EACH_A_UNIT: as_role("times", *timed)} if len(timed) > 2 and len(timed[0].cells) <= MOST_SETTINGS else {}
    # Names that differ only in a number, and do not count from one.
    if len(timed) > 1 == len({re.sub(r"(?<![\d.])(?!1\b)[\d.]+", "0", one.name) for one in timed}):
        answers = {"Each is a level, whose stress is in its name": as_role("times", *timed)}
    timed = [column for column in timed if not column.counts_up]
    for early, late in permutations(timed if len(timed) < 4 else [], 2):
        # Columns of a different order of size are different things.
        if np.nanmax(early.values) > np.nanmax(late.values) / 50:
            answers |= two_times(early, late)
    return answers
