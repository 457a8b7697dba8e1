"""The parts that a column can play."""

from typing import Literal, get_args

# Roles that also have an option and a flag of their own.
_Named = Literal["time", "lower", "upper", "status", "count", "measure", "mode", "group"]
# Roles that any number of columns may have at once.
_Shared = Literal["stress", "times", "results", "serial", "unit", "exclude", "held", "unused"]
_Times = Literal["start", "end", "failure-time", "survivor-time", "test-length", "read"]
Role = Literal[_Named, _Shared, _Times, "failures", "survivors", "size"]
NAMED: tuple[Role, ...] = get_args(_Named)
SHARED: tuple[Role, ...] = get_args(_Shared)

ROLES: dict[Role, str] = {
    "stress": "Stress",
    "time": "Time",
    "status": "Status",
    "count": "Count",
    "mode": "Failure mode",
    "group": "Group",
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
    "measure": "Measurement",
    "serial": "Serial number",
    "unit": "Unit of measure",
    "exclude": "Rows to omit",
    "held": "Keep one value",
    "unused": "Not used",
}
