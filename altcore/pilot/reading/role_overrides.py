"""Give columns the roles that the user has asked for."""

import re

from altcore.pilot.reading.result import MendableError, Reading, quoted
from altcore.pilot.reading.roles import NAMED, SHARED, Role
from altcore.pilot.reading.table import Column, Table, names

# Saved options may hold these names of columns that a layout makes. They must not pass for the start of another name.
_MADE = re.compile(r"Stress|Status|Count|Time( \(.*\))?")


class RoleOverrides:
    """Names of the file's columns are found before a layout rewrites the table, and the rest after."""

    def __init__(self, reading: Reading) -> None:
        self._reading, self._options = reading, reading.given
        overruled = set(self._options.roles.values()) - set(SHARED)
        self._pending = [one for one in self._options.named_columns() if one[1] not in overruled]
        self._pending += self._options.roles.items()

    def apply_before_layout(self, table: Table) -> Table:
        exact = set(names(table.columns))
        ready = [
            (name, role)
            for name, role in self._pending
            if name in exact or (len(table.matching(name)) == 1 and not _MADE.fullmatch(name))
        ]
        self._pending = [one for one in self._pending if one not in ready]
        return self._applied(table, ready)

    def apply_after_layout(self, table: Table) -> Table:
        return self._applied(table, self._pending)

    def _applied(self, table: Table, overrides: list[tuple[str, Role]]) -> Table:
        roles: dict[Column, Role] = {}
        for name, role in overrides:
            column = self._column(table, name, role)
            other = roles.get(column, column.role)
            if other not in (None, role) and self._options.roles.get(name) != role:
                clash = "also be held at one value" if role == "held" else f"be both the {other} and the {role}"
                raise MendableError(f"'{column.name}' cannot {clash}.", _flag(role))
            roles[column] = role
        for column, role in roles.items():
            self._reading.roles = dict.fromkeys(column.sources, role) | self._reading.roles
        return table.with_roles(roles)

    def _column(self, table: Table, name: str, role: Role) -> Column:
        matches = table.matching(name)
        if len(matches) > 1:
            raise MendableError(f"'{name}' could be {quoted(names(matches), 'or')}.", _flag(role))
        if not matches:
            raise MendableError(
                f"There is no column '{name}'. The table has {quoted(self._reading.columns)}.", _flag(role)
            )
        return matches[0]


def _flag(role: Role) -> str:
    if role == "held":
        return "--hold COLUMN=VALUE"
    return f"--{role} COLUMN" if role in ("stress", *NAMED) else f"--role COLUMN={role}"
