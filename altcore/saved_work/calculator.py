"""The calculator's entries, over their defaults: the use condition against the maximum test stress."""

from contextlib import suppress

from altcore.life.exposure import Point, Use
from altcore.pilot.calculator import Questions
from altcore.saved_work.entries import Entries
from altcore.saved_work.fields import FieldError


def questions_of(entries: Entries) -> Questions | None:
    """None until there is a condition to ask about. Raises FieldError for a wrong entry."""
    at: Use | None = _point(entries, "ask.calc_stress", None if entries.use_varies else "design")
    if (at := at or (entries.use if entries.use_varies else None)) is None:
        return None
    return Questions(
        at,
        _point(entries, "ask.calc_test", "max"),
        entries.checked("ask.calc_quantile") or Questions.quantile,
        entries.checked("ask.calc_time"),
        entries.checked("ask.calc_confidence") or Questions.confidence,
    )


def valid_questions(entries: Entries) -> Questions | None:
    """For a report, which leaves out a question that the page refused."""
    with suppress(FieldError):
        return questions_of(entries)
    return None


def _point(entries: Entries, key: str, default: str | None) -> Point | None:
    typed = [entries.checked(f"{key}{axis}") for axis in range(len(entries.dimensions))]
    values = tuple(
        entries[entries.key(default, axis)] if one is None and default else one for axis, one in enumerate(typed)
    )
    return None if None in values else values
