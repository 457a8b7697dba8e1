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
    "count": "Units in the row",
    "lower": "Last seen working",
    "upper": "Found failed",
    "start": "Start (date or meter)",
    "end": "End (date or meter)",
    "failure-time": "Failure time",
    "survivor-time": "Suspension time",
    "test-length": "Length of the test",
    "times": "Times, one a unit",
    "read": "Time of the readout",
    "results": "Results of a readout",
    "failures": "Number failed",
    "survivors": "Number surviving",
    "size": "Units at the level",
    "serial": "Serial number",
    "unit": "Unit of measure",
    "exclude": "Marks rows to omit",
    "held": "Keep one value",
    "unused": "Not used",
}
# Roles that any number of columns may have at once.
SHARED: tuple[Role, ...] = ("stress", "times", "results", "serial", "unit", "exclude", "held", "unused")
# Roles that also have an option and a flag of their own.
NAMED: tuple[Role, ...] = ("time", "lower", "upper", "status", "count")
