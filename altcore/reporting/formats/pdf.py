"""The report as an A4 PDF, made without a browser."""

import io
import threading
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial

from reportlab import platypus
from reportlab.lib.pagesizes import A4
from reportlab.lib.units import mm
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import Flowable
from reportlab.platypus.flowables import splitLines

from altcore.reporting.appearance import ACCENT, LIGHT, TINT, WARNING, WARNING_TINT, printable
from altcore.reporting.charts.printed import chart_png
from altcore.reporting.content import Document, Facts, Picture, Section, Table, Text, unfolded
from altcore.reporting.formats.pdf_fonts import BOLD, MONO, REGULAR, marked_up
from altcore.reporting.formats.pdf_tables import callout, cards, grid, paragraph, shortened, signature_lines, style

_MARGIN = 18 * mm
_WIDTH, _HEIGHT = A4[0] - 2 * _MARGIN, A4[1] - 2 * _MARGIN
_CODE_COLUMNS = 112
# Of the first page's text and pictures, in the order in which they are tried.
_SCALES = ((1, 1), (1, 0.9), (0.95, 0.8), (0.9, 0.75), (0.85, 0.7), (0.8, 0.65), (0.75, 0.6), (0.7, 0.55), (0.6, 0.45))
_STYLES = {
    look.name: look
    for look in (
        style("title", 18, BOLD, spaceAfter=2),
        style("subtitle", 9, colour=LIGHT.muted),
        style("section", 13.5, BOLD, ACCENT, spaceBefore=16, spaceAfter=5),
        style("heading", 10.5, BOLD, spaceBefore=10, spaceAfter=3),
        style("caption", 9, BOLD, spaceBefore=10, spaceAfter=4),
        style("body", 9, spaceBefore=3, spaceAfter=4),
        style("answer", 11),
        style("warning", 8.5),
        style("note", 7.5, colour=LIGHT.muted, spaceBefore=2, spaceAfter=6),
        style("code", 7.2, MONO, spaceBefore=3, spaceAfter=6),
    )
}
_HEADINGS = {"section", "heading", "caption"}
_CALLOUTS = {"answer": (ACCENT, TINT), "warning": (WARNING, WARNING_TINT)}
# ReportLab's fonts are shared by all threads, and each keeps a read position while it is embedded.
_BUILDING = threading.Lock()


def render_pdf(document: Document) -> bytes:
    story = _first_page(document)
    if rest := [part for section in document.sections[1:] for part in _section(section, _Layout())]:
        story += [platypus.PageBreak(), *_with_breaks(rest)]
    file = io.BytesIO()
    frame = platypus.Frame(_MARGIN, _MARGIN, _WIDTH, _HEIGHT, 0, 0, 0, 0)
    title = printable(document.title).replace("\n", " ")
    page = platypus.PageTemplate(frames=[frame], onPage=partial(_draw_footer, title))
    with _BUILDING:
        platypus.BaseDocTemplate(file, pagesize=A4, pageTemplates=[page], title=title, author="").build(story)
    return file.getvalue()


@dataclass(frozen=True)
class _Layout:
    """The widths of text and of pictures. `drawn` keeps pictures, by their chart's id, while a page is tried out."""

    width: float = _WIDTH
    picture_width: float = _WIDTH
    drawn: dict[int, bytes] = field(default_factory=dict)

    def picture(self, chart: Picture) -> Flowable:
        if id(chart) not in self.drawn:
            self.drawn[id(chart)] = chart_png(chart)
        file = io.BytesIO(self.drawn[id(chart)])
        return platypus.Image(file, self.picture_width, 0.8 * _HEIGHT, kind="proportional", mask=None)


class _ScaledPage(Flowable):
    """Parts that were laid out for a larger page, drawn to fill ours."""

    def __init__(self, parts: list[Flowable], scale: float) -> None:
        super().__init__()
        self.parts, self.scale, self.width, self.height = parts, scale, _WIDTH, _HEIGHT

    def draw(self) -> None:
        self.canv.scale(self.scale, self.scale)
        frame = platypus.Frame(0, 0, _WIDTH / self.scale, _HEIGHT / self.scale, 0, 0, 0, 0)
        frame.addFromList(list(self.parts), self.canv)


def _first_page(document: Document) -> list[Flowable]:
    """Shrinks the decision to fit its page, unless that would make it too small to read."""
    drawn: dict[int, bytes] = {}
    for text_scale, picture_scale in _SCALES:
        layout = _Layout(_WIDTH / text_scale, _WIDTH * picture_scale / text_scale, drawn)
        parts = list(_decision(document, layout))
        if sum(_height(part, layout.width) for part in parts) * text_scale <= _HEIGHT:
            return [_ScaledPage(parts, text_scale)]
    return list(_with_breaks(list(_decision(document, _Layout(drawn=drawn)))))


def _decision(document: Document, layout: _Layout) -> Iterator[Flowable]:
    yield paragraph(document.title, _STYLES["title"])
    yield paragraph(document.subtitle, _STYLES["subtitle"])
    for section in document.sections[:1]:
        yield from _section(section, layout)
    if document.signatures:
        yield signature_lines(document.signatures, layout.width)


def _section(section: Section, layout: _Layout) -> Iterator[Flowable]:
    yield paragraph(section.title, _STYLES["section"])
    for block in unfolded(section.blocks):
        yield from _block(block, layout)


def _block(block: Text | Facts | Table | Picture, layout: _Layout) -> Iterator[Flowable]:
    if isinstance(block, Text):
        yield _text(block, layout.width)
    elif isinstance(block, Facts):
        if block.facts:
            yield cards(block, layout.width)
    else:
        if block.title:
            yield paragraph(block.title, _STYLES["caption"])
        yield grid(block, layout.width) if isinstance(block, Table) else layout.picture(block)
        if block.note:
            yield paragraph(block.note, _STYLES["note"])


def _text(block: Text, width: float) -> Flowable:
    look = _STYLES[block.role]
    if block.role == "code":
        lines = splitLines(printable(block.text).split("\n"), _CODE_COLUMNS, " ,", "")
        return platypus.XPreformatted(marked_up("\n".join(lines)), look)
    text = paragraph(block.text, look)
    return callout(text, width, *_CALLOUTS[block.role]) if block.role in _CALLOUTS else text


def _height(part: Flowable, width: float = _WIDTH) -> float:
    """ReportLab stops measuring a table at the height on offer, so that exceeds a page at the smallest scale."""
    return part.wrap(width, 2 * _HEIGHT)[1] + part.getSpaceBefore() + part.getSpaceAfter()


def _with_breaks(parts: list[Flowable]) -> Iterator[Flowable]:
    """Keeps headings with a picture or short block, or with the start of a long one.

    ReportLab's keepWithNext would move the whole of a long table to a new page, and leave a gap.
    """
    headings: list[Flowable] = []
    for part in parts:
        kind = part.style.name if isinstance(part, platypus.Paragraph) else None
        if kind in _HEADINGS:
            headings.append(part)
            continue
        if headings or kind is None:
            height = _height(part)
            whole = isinstance(part, platypus.Image) or height < _HEIGHT / 3
            room_for_note = 24
            needed = sum(map(_height, headings)) + (height + room_for_note if whole else _HEIGHT / 6)
            yield platypus.CondPageBreak(min(needed, _HEIGHT - 1))
        yield from (*headings, part)
        headings = []
    yield from headings


def _draw_footer(title: str, canvas: Canvas, _template: platypus.BaseDocTemplate) -> None:
    canvas.saveState()
    canvas.setFont(REGULAR, 7.5)
    canvas.setFillColor(LIGHT.muted)
    name = paragraph(shortened(title, 80), _STYLES["note"])
    name.drawOn(canvas, _MARGIN, 0.55 * _MARGIN + 7.5 - name.wrap(0.9 * _WIDTH, _MARGIN)[1])
    canvas.drawRightString(_MARGIN + _WIDTH, 0.55 * _MARGIN, f"Page {canvas.getPageNumber()}")
    canvas.restoreState()
