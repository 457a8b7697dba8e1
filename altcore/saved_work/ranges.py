"""Typed ranges of the planning values, as entries and as an uncertainty."""

from typing import Any

from altcore.saved_work.entries import Entries, IncompleteError
from altcore.study.uncertainty import Uncertainty

_ENDS = ("low", "high")


def range_names(stresses: int) -> tuple[str, ...]:
    """Each has the entries 'ask.NAME_low' and 'ask.NAME_high'."""
    slopes = [f"slope{number}" for number in range(1, stresses + 1)] if stresses > 1 else ["slope"]
    return ("sigma", *slopes, "top_life")


def typed_ranges(entries: Entries) -> Uncertainty:
    names = range_names(len(entries.dimensions))
    ranges = {name: [entries[f"ask.{name}_{end}"] for end in _ENDS] for name in names}
    given: dict[str, Any] = {name: sorted(ends) for name, ends in ranges.items() if None not in ends}
    if not given or any(ends.count(None) == 1 for ends in ranges.values()):
        raise IncompleteError(
            "Enter the range of at least one uncertain planning value. Each range needs both of its ends."
        )
    if "slope" not in names and any(slopes := [given.pop(name, None) for name in names[1:-1]]):
        given["slopes"] = slopes
    return Uncertainty.from_dict(given)


def entries_of_ranges(uncertainty: Uncertainty, stresses: int) -> dict[str, Any]:
    slopes = uncertainty.slopes or (uncertainty.slope, *[None] * (stresses - 1))
    ranges = zip(range_names(stresses), (uncertainty.sigma, *slopes, uncertainty.top_life), strict=False)
    ends = {
        f"ask.{name}_{end}": value
        for name, pair in ranges
        for end, value in zip(_ENDS, pair or (None, None), strict=True)
    }
    return {"ask.uncertainty": "ranges", **ends}
