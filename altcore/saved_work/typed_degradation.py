"""Degradation as typed planning values describe it."""

from typing import Any

from altcore.life.degradation import DESTRUCTIVE, Degradation
from altcore.saved_work.entries import Entries
from altcore.saved_work.fields import IncompleteError

KIND = "degradation.kind"
_REQUIRED = ("start", "limit", "exponent", "noise")
# Rules of a life test, which stay in the document while the study is one of degradation.
_OF_FAILURES = ("constraints.stop_fraction", "constraints.min_failures", "constraints.max_censoring")
_OF_READOUTS = ("constraints.read_times", "constraints.reads", "constraints.read_step", "analysis.distribution")


def typed_degradation(entries: Entries) -> Degradation | None:
    if entries.fitted or not entries[KIND]:
        return None
    values = {name: entries.checked(f"degradation.{name}") for name in Degradation.model_fields}
    if any(values[name] is None for name in _REQUIRED):
        raise IncompleteError("Fill in all of the planning values.")
    return Degradation.from_dict({name: value for name, value in values.items() if value is not None})


def entries_describing(drift: Degradation | None) -> dict[str, Any]:
    return {f"degradation.{name}": value for name, value in drift} if drift else {}


def idle_keys(kind: str | None) -> set[str]:
    """The entries that this kind of test does not use."""
    if not kind:
        return {"constraints.max_change"}
    return {*_OF_FAILURES, *_OF_READOUTS * (kind == DESTRUCTIVE)}
