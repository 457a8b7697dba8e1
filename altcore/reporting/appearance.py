"""Colours and text rules that the renderers share, so that screen, paper and workbook look alike."""

import math
import re
import textwrap
from dataclasses import dataclass
from functools import lru_cache

from altcore.reporting.content import Cell, Table, Value

ACCENT = "#0b5c8f"
TINT = "#e8f1f8"
WARNING = "#b45309"
WARNING_TINT = "#fdf5e6"


@dataclass(frozen=True)
class Theme:
    ink: str
    muted: str
    grid: str
    paper: str
    palette: tuple[str, ...]

    def colour(self, index: int | None) -> str:
        return self.muted if index is None else self.palette[index % len(self.palette)]


# Okabe and Ito's colour-blind-safe set without its faint yellow, continued from Paul Tol's schemes.
_PALETTE = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
LIGHT = Theme(
    "#1f2933", "#66707c", "#e2e6ea", "#ffffff",
    (*_PALETTE, "#332288", "#999933", "#882255", "#44aa99", "#663300", "#aa4499"),
)  # fmt: skip
DARK = Theme(
    "#e8ebef", "#9aa4b0", "#2c323c", "#0e1117",
    ("#2b8fd6", "#ee7733", *_PALETTE[2:5], "#99ddff", "#a99cf0", "#bbcc33", "#ffaabb", "#44bb99", "#c9a27c", "#d667c4"),
)  # fmt: skip

_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """Text without the characters that XML, fonts or UTF-8 cannot carry. Tabs become spaces; line breaks stay."""
    return _UNPRINTABLE.sub("\ufffd", re.sub("\r\n?", "\n", text).replace("\t", " "))


@lru_cache(maxsize=4096)
def wrapped(text: str, width: int, max_lines: int = 3) -> str:
    """A chart label broken into a few lines, so that a long name cannot squeeze the plot away."""
    lines = [part for line in printable(text).split("\n") for part in textwrap.wrap(line, width)]
    return "\n".join(lines[:max_lines]) + ("…" if len(lines) > max_lines else "")


def cell_number(cell: Cell) -> float | None:
    """The number that a spreadsheet should hold, or None where it should hold the cell's text."""
    number = cell.number if isinstance(cell, Value) else None if isinstance(cell, str) else cell
    return number if number is not None and math.isfinite(number) else None


def numeric_columns(table: Table) -> list[bool]:
    """Which columns are mostly numbers, and so are aligned right together with their headers."""
    filled = [[row[index] for row in table.rows if row[index] != ""] for index in range(len(table.columns))]
    return [2 * sum(isinstance(cell, str) for cell in cells) <= len(cells) and bool(cells) for cells in filled]
