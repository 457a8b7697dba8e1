"""The parts that a column can play."""

from typing import Literal

Role = Literal[
    "stress",
    "time",
    "status",
    "count",
    "lower",
    "upper",
    "start",
    "end",
    "failure-time",
    "survivor-time",
    "test-length",
    "times",
    "read",
    "results",
    "failures",
    "survivors",
    "size",
    "serial",
    "unit",
    "exclude",
    "held",
    "unused",
]

ROLES: dict[Role, str] = {
    "stress": "Stress",
    "time": "Time",
    "status": "Status",
    "count": "Count",
    "lower": "Last seen working",
    "upper": "Found failed",
    "start": "Start",
    "end": "End",
    "failure-time": "Failure time",
    "survivor-time": "Suspension time",
    "test-length": "Test length",
    "times": "Unit times",
    "read": "Readout time",
    "results": "Readout result",
    "failures": "Number failed",
    "survivors": "Number left",
    "size": "Sample size",
    "serial": "Serial number",
    "unit": "Unit of measure",
    "exclude": "Rows to omit",
    "held": "Keep one value",
    "unused": "Not used",
}
# Roles that any number of columns may have at once.
SHARED: tuple[Role, ...] = ("stress", "times", "results", "serial", "unit", "exclude", "held", "unused")
# Roles that also have an option and a flag of their own.
NAMED: tuple[Role, ...] = ("time", "lower", "upper", "status", "count")
