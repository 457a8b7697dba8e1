"""Give columns the roles that the user has asked for."""

import re
from collections.abc import Sequence
from dataclasses import replace

from altcore.pilot.reading.result import MendableError, Reading, quoted
from altcore.pilot.reading.roles import NAMED, SHARED, Role
from altcore.pilot.reading.table import Column, Table, names

# Saved options may hold these names of columns that a layout makes. They must not pass for the start of another name.
_MADE = re.compile(r"Stress|Status|Count|Time( \(.*\))?")


def with_given_roles(table: Table, reading: Reading) -> Table:
    """Names that are not those of the file's own columns are awaited from a layout."""
    given, exact = reading.given, names(table.columns)
    overruled = set(given.roles.values()) - set(SHARED)
    wanted = [one for one in given.named_columns() if one[1] not in overruled] + [*given.roles.items()]
    own = {name for name, _ in wanted if name in exact or len(table.matching(name)) == 1 > bool(_MADE.fullmatch(name))}
    table = with_named_roles(table, [one for one in wanted if one[0] in own], reading)
    return replace(table, awaited=[one for one in wanted if one[0] not in own])


def with_named_roles(table: Table, wanted: Sequence[tuple[str, Role]], reading: Reading) -> Table:
    roles: dict[Column, Role] = {}
    for name, role in wanted:
        flag = f"--{role} COLUMN" if role in ("stress", *NAMED) else f"--role COLUMN={role}"
        flag = "--hold COLUMN=VALUE" if role == "held" else flag
        if not (matches := table.matching(name)):
            raise MendableError(f"There is no column '{name}'. The table has {quoted(reading.columns)}.", flag)
        if len(matches) > 1:
            raise MendableError(f"'{name}' could be {quoted(names(matches), 'or')}.", flag)
        other = roles.get(column := matches[0], column.role)
        if other not in (None, role) and reading.given.roles.get(name) != role:
            clash = "also be held at one value" if role == "held" else f"be both the {other} and the {role}"
            raise MendableError(f"'{column.name}' cannot {clash}.", flag)
        roles[column] = role
    for column, role in roles.items():
        reading.roles = dict.fromkeys(column.sources, role) | reading.roles
    return table.with_roles(roles)
