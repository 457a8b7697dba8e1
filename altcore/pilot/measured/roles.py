"""The roles that a page offers for a file's columns."""

from altcore.pilot.reading.result import Reading
from altcore.pilot.reading.roles import ROLES, Role

_OF_MEASUREMENTS: tuple[Role, ...] = ("stress", "time", "measure", "serial", "exclude", "held", "unused")
_LABELS: dict[Role, str] = {role: ROLES[role] for role in _OF_MEASUREMENTS} | {"serial": "Unit"}


def roles_offered(reading: Reading) -> dict[Role, str]:
    """With their labels. A file of lives is offered that of a measurement only if a column is left to take it."""
    if reading.given.degradation or "measure" in reading.roles.values():
        return _LABELS | {role: ROLES[role] for role in reading.roles.values() if role not in _LABELS}
    spare = not reading.pilot or (reading.unused_columns and not reading.status_values)
    return {role: label for role, label in ROLES.items() if role != "measure" or spare}
