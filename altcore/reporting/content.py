"""The blocks from which pages and reports are described once and drawn in several ways.

All text is plain and may hold what a user typed: each renderer escapes it for its own medium.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Text:
    """A paragraph. `answer` is the sentence that the reader came for; `note` is small print."""

    text: str
    role: Literal["body", "answer", "note", "warning", "heading", "code"] = "body"


@dataclass(frozen=True)
class Value:
    """A table cell that people read as `text` and a spreadsheet holds as `number`."""

    number: float | None
    text: str
    is_share: bool = False


Cell = str | int | Value


@dataclass(frozen=True)
class Table:
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    note: str = ""
    highlight: int | None = None


@dataclass(frozen=True)
class Fact:
    label: str
    value: Value
    note: str = ""


@dataclass(frozen=True)
class Facts:
    """A row of headline figures."""

    facts: Sequence[Fact]


@dataclass(frozen=True)
class Axis:
    """`ticks` pairs positions with labels; `limits` are in data units, and reversed limits flip the axis."""

    title: str
    log: bool = False
    ticks: Sequence[tuple[float, str]] | None = None
    limits: tuple[float, float] | None = None


@dataclass(frozen=True)
class Series:
    """Points or a line. NaN breaks a line. `colour` indexes the renderer's palette; None is a neutral grey.

    A `band` fills between `y` and `upper`. A series without a name stays out of the legend.
    """

    name: str
    style: Literal["line", "bold", "dashed", "dots", "arrows", "diamonds", "line+dots", "band"]
    x: Sequence[float]
    y: Sequence[float]
    colour: int | None = None
    upper: Sequence[float] | None = None
    hover: Sequence[str] | None = None


@dataclass(frozen=True)
class Bubbles:
    """Labelled circles with area in proportion to `size`, shaded by `shade` between `shade_limits`."""

    x: Sequence[float]
    y: Sequence[float]
    size: Sequence[float]
    labels: Sequence[str]
    hover: Sequence[str]
    shade: Sequence[float]
    shade_limits: tuple[float, float]
    shade_title: str


@dataclass(frozen=True)
class Chart:
    """`guides` are labelled vertical lines; `height` is in screen pixels."""

    title: str
    x: Axis
    y: Axis
    series: Sequence[Series] = ()
    bubbles: Bubbles | None = None
    guides: Sequence[tuple[float, str]] = ()
    note: str = ""
    height: int = 420


Block = Text | Table | Facts | Chart


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Document:
    """The first section is the decision, and has the first page to itself."""

    title: str
    subtitle: str
    sections: Sequence[Section]


def cell_text(cell: Cell) -> str:
    if isinstance(cell, Value):
        return cell.text
    return f"{cell:,}" if isinstance(cell, int) else cell
