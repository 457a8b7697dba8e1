"""The blocks from which pages and reports are described once and drawn in several ways.

All text is plain and may hold what a user typed: each renderer escapes it for its own medium.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal


@dataclass(frozen=True)
class Text:
    """A paragraph. `answer` is the sentence that the reader came for; `note` is small print.

    Pages show a `brief` in its place, as a note, once the user has confirmed their model.
    """

    text: str
    role: Literal["body", "answer", "note", "warning", "heading", "code"] = "body"
    brief: str = field(default="", compare=False)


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


Style = Literal[
    "line", "bold", "dashed", "faint", "bar", "dots", "arrows", "diamonds", "ticks", "line+dots", "band", "area"
]


@dataclass(frozen=True)
class Series:
    """Points or a line. NaN breaks a line. `colour` indexes the renderer's palette; None is a neutral grey.

    A `band` fills between `y` and `upper`, and an `area` fills each unbroken outline. A `bar` is a thick, pale line
    that can carry a label. A series without a name stays out of the legend.
    """

    name: str
    style: Style
    x: Sequence[float]
    y: Sequence[float]
    colour: int | None = None
    upper: Sequence[float] | None = None
    hover: Sequence[str] | None = None


@dataclass(frozen=True)
class Bubbles:
    """Labelled circles with area in proportion to `size`, each in one of the palette's `colours`, or else shaded by
    `shade` between `shade_limits`. Charts that give the same `full_size` draw equal sizes alike.
    """

    x: Sequence[float]
    y: Sequence[float]
    size: Sequence[float]
    labels: Sequence[str]
    hover: Sequence[str]
    shade: Sequence[float] = ()
    shade_limits: tuple[float, float] = (0, 1)
    shade_title: str = ""
    colours: Sequence[int | None] | None = None
    full_size: float = 0


@dataclass(frozen=True)
class Label:
    """Words at a point of a chart, or on one side of it. Without a `colour` they are in ordinary ink."""

    x: float
    y: float
    text: str
    side: Literal["on", "above", "below", "left", "right"] = "on"
    colour: int | None = None


@dataclass(frozen=True)
class Shading:
    """A map behind a chart: a row of `values` for each `y`, darker where higher. NaN is left blank."""

    x: Sequence[float]
    y: Sequence[float]
    values: Sequence[Sequence[float]]
    limits: tuple[float, float]
    title: str


@dataclass(frozen=True)
class Chart:
    """`guides` are labelled vertical lines, and `y_guides` horizontal ones. `height` is in screen pixels."""

    title: str
    x: Axis
    y: Axis
    series: Sequence[Series] = ()
    bubbles: Bubbles | None = None
    guides: Sequence[tuple[float, str]] = ()
    note: str = ""
    height: int = 420
    y_guides: Sequence[tuple[float, str]] = ()
    labels: Sequence[Label] = ()
    shading: Shading | None = None


@dataclass(frozen=True)
class Panels:
    """Charts side by side, each under its own title, with one legend."""

    title: str
    charts: Sequence[Chart]
    note: str = ""


@dataclass(frozen=True)
class Fold:
    """Details that the app keeps closed until they are asked for. A report simply shows them."""

    title: str
    blocks: Sequence["Block"]


Picture = Chart | Panels
Block = Text | Table | Facts | Chart | Panels | Fold


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Document:
    """The first section is the decision, and has the first page to itself.

    `signatures` names who signs at the foot of that page, such as "Prepared by".
    """

    title: str
    subtitle: str
    sections: Sequence[Section]
    signatures: Sequence[str] = ()


def unfolded(blocks: Iterable[Block]) -> Iterator[Text | Table | Facts | Chart | Panels]:
    for block in blocks:
        if isinstance(block, Fold):
            yield from unfolded(block.blocks)
        else:
            yield block


def cell_text(cell: Cell) -> str:
    if isinstance(cell, Value):
        return cell.text
    return f"{cell:,}" if isinstance(cell, int) else cell
