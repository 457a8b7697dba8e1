"""Why rows cannot be used."""

from collections.abc import Callable

import numpy as np

from altcore.arrays import Flags
from altcore.pilot.reading.table import Table

NO_ENTRY = "it has no entry yet"


class Faults:
    """The first reason found for each bad row, by its position in the table."""

    def __init__(self, table: Table) -> None:
        known = table.ragged | table.faults
        self.reasons = {row: known[line] for row, line in enumerate(table.lines) if line in known}
        self.good: Flags = np.ones(len(table.lines), dtype=bool)
        self.good[list(self.reasons)] = False

    def add(self, rows: Flags, reason: str | Callable[[int], str]) -> None:
        for row in np.flatnonzero(rows & self.good).tolist():
            self.reasons[row] = reason if isinstance(reason, str) else reason(row)
        self.good &= ~rows
