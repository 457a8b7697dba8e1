"""The report as an A4 PDF, made without a browser."""

import io
import threading
from collections.abc import Iterator
from functools import partial

from reportlab import platypus
from reportlab.lib.pagesizes import A4
from reportlab.lib.units import mm
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import Flowable

from altcore.reporting.appearance import ACCENT, LIGHT, TINT, WARNING, WARNING_TINT, printable
from altcore.reporting.charts.printed import chart_png
from altcore.reporting.content import Block, Chart, Document, Facts, Section, Table, Text
from altcore.reporting.formats.pdf_tables import BOLD, MONO, REGULAR, callout, cards, grid, paragraph, shortened, style

_MARGIN = 18 * mm
_WIDTH, _HEIGHT = A4[0] - 2 * _MARGIN, A4[1] - 2 * _MARGIN
_CODE_COLUMNS = 112
_SMALLEST_SCALE = 0.7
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
    opening = [paragraph(document.title, _STYLES["title"]), paragraph(document.subtitle, _STYLES["subtitle"])]
    story = _on_one_page([*opening, *(part for section in document.sections[:1] for part in _section(section))])
    rest = [part for section in document.sections[1:] for part in _section(section)]
    if rest:
        story += [platypus.PageBreak(), *_with_breaks(rest)]
    file = io.BytesIO()
    frame = platypus.Frame(_MARGIN, _MARGIN, _WIDTH, _HEIGHT, 0, 0, 0, 0)
    title = printable(document.title).replace("\n", " ")
    page = platypus.PageTemplate(frames=[frame], onPage=partial(_draw_footer, title))
    with _BUILDING:
        platypus.BaseDocTemplate(file, pagesize=A4, pageTemplates=[page], title=title, author="").build(story)
    return file.getvalue()


def _section(section: Section) -> Iterator[Flowable]:
    yield paragraph(section.title, _STYLES["section"])
    for block in section.blocks:
        yield from _block(block)


def _block(block: Block) -> Iterator[Flowable]:
    if isinstance(block, Text):
        yield _text(block)
    elif isinstance(block, Facts):
        if block.facts:
            yield cards(block, _WIDTH)
    else:
        if block.title:
            yield paragraph(block.title, _STYLES["caption"])
        yield grid(block, _WIDTH) if isinstance(block, Table) else _picture(block)
        if block.note:
            yield paragraph(block.note, _STYLES["note"])


def _text(block: Text) -> Flowable:
    look = _STYLES[block.role]
    if block.role == "code":
        return platypus.Preformatted(printable(block.text), look, maxLineLength=_CODE_COLUMNS, splitChars=" ,")
    text = paragraph(block.text, look)
    return callout(text, _WIDTH, *_CALLOUTS[block.role]) if block.role in _CALLOUTS else text


def _picture(chart: Chart) -> Flowable:
    return platypus.Image(io.BytesIO(chart_png(chart)), _WIDTH, 0.8 * _HEIGHT, kind="proportional", mask=None)


def _height(part: Flowable) -> float:
    return part.wrap(_WIDTH, _HEIGHT)[1] + part.getSpaceBefore() + part.getSpaceAfter()


def _on_one_page(parts: list[Flowable]) -> list[Flowable]:
    """Shrinks the decision to fit its page, unless that would make it too small to read."""
    if sum(map(_height, parts)) * _SMALLEST_SCALE > _HEIGHT:
        return list(_with_breaks(parts))
    return [platypus.KeepInFrame(_WIDTH, _HEIGHT, parts, mode="shrink")]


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
    canvas.drawString(_MARGIN, 0.55 * _MARGIN, shortened(title, 80))
    canvas.drawRightString(_MARGIN + _WIDTH, 0.55 * _MARGIN, f"Page {canvas.getPageNumber()}")
    canvas.restoreState()
