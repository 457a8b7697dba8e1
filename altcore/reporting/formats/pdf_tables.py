"""Paragraphs and tables for the PDF."""

from collections.abc import Sequence
from typing import Any

from reportlab import platypus
from reportlab.lib.enums import TA_LEFT, TA_RIGHT
from reportlab.lib.styles import ParagraphStyle

from altcore.reporting.appearance import ACCENT, LIGHT, TINT, numeric_columns, printable
from altcore.reporting.content import Facts, Table, cell_text
from altcore.reporting.formats import SIGNATURE_BLANKS
from altcore.reporting.formats.pdf_fonts import BOLD, REGULAR, marked_up, text_width

_PADDING = 3.5
_TABLE_SIZES = (8.5, 8, 7.5, 7, 6.5)
_LONGEST_WORD = 11  # In ems. Longer words are broken rather than allowed to shrink the whole table.
_LONGEST_HEADER = 160
_SMALLEST_ROW_PART = 40


def style(name: str, size: float, font: str = REGULAR, colour: str = LIGHT.ink, **more: Any) -> ParagraphStyle:
    return ParagraphStyle(name, fontName=font, fontSize=size, leading=1.35 * size, textColor=colour, **more)


def paragraph(text: str, look: ParagraphStyle) -> platypus.Paragraph:
    return platypus.Paragraph(marked_up(printable(text)).replace("\n", "<br/>"), look)


def shortened(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 1] + "…"


def grid(table: Table, width: float) -> platypus.Table:
    # The header is repeated on each page, so it must never fill one.
    header = [shortened(column, _LONGEST_HEADER) for column in table.columns]
    rows = [header, *([cell_text(cell) for cell in row] for row in table.rows)]
    marked = None if table.highlight is None else table.highlight + 1
    fonts = [BOLD if index in (0, marked) else REGULAR for index in range(len(rows))]
    size, widths = _fit(rows, fonts, width)
    sides = [TA_RIGHT if numeric else TA_LEFT for numeric in numeric_columns(table)]
    looks = {font: [style("cell", size, font, alignment=side) for side in sides] for font in set(fonts)}
    cells = [list(map(paragraph, row, looks[font])) for row, font in zip(rows, fonts, strict=True)]
    rules: list[tuple[Any, ...]] = [
        ("VALIGN", (0, 0), (-1, 0), "BOTTOM"),
        ("LINEBELOW", (0, 1), (-1, -1), 0.5, LIGHT.grid),
        ("LINEBELOW", (0, 0), (-1, 0), 0.9, LIGHT.muted),
    ]
    if marked:
        rules.append(("BACKGROUND", (0, marked), (-1, marked), TINT))
        rules.append(("LINEBEFORE", (0, marked), (0, marked), 1.5, ACCENT))
    return _table(cells, widths, (_PADDING, 2.5), rules, repeatRows=1, spaceAfter=5)


def callout(text: platypus.Paragraph, width: float, edge: str, fill: str) -> platypus.Table:
    rules = [("BACKGROUND", (0, 0), (-1, -1), fill), ("LINEBEFORE", (0, 0), (0, -1), 2.5, edge)]
    return _table([[text]], [width], (9, text.style.fontSize - 4), rules, spaceBefore=4, spaceAfter=4)


def cards(block: Facts, width: float) -> platypus.Table:
    facts = block.facts
    each = width / len(facts)
    widest = max(text_width(fact.value.text, BOLD) for fact in facts)
    figure = style("figure", max(9, min(13, (each - 13) / (widest or 1))), BOLD)
    small = style("small", 7.5, colour=LIGHT.muted)
    cells = [
        [paragraph(fact.label, small) for fact in facts],
        [paragraph(fact.value.text, figure) for fact in facts],
        [paragraph(fact.note, small) for fact in facts],
    ]
    rules = [
        ("BOX", (0, 0), (-1, -1), 0.7, LIGHT.grid),
        ("LINEAFTER", (0, 0), (-1, -1), 0.7, LIGHT.grid),
        ("TOPPADDING", (0, 0), (-1, 0), 6),
        ("BOTTOMPADDING", (0, -1), (-1, -1), 6),
    ]
    return _table(cells, [each] * len(facts), (6, 1), rules, spaceBefore=8, spaceAfter=6)


def signature_lines(signers: Sequence[str], width: float) -> platypus.Table:
    small = style("small", 7.5, colour=LIGHT.muted)
    cells = [
        [paragraph(signer, style("signer", 8.5, BOLD)), *(paragraph(blank, small) for blank in SIGNATURE_BLANKS)]
        for signer in signers
    ]
    rules = [
        ("TOPPADDING", (0, 0), (-1, -1), 15),
        ("VALIGN", (0, 0), (-1, -1), "BOTTOM"),
        ("LINEBELOW", (1, 0), (-1, -1), 0.6, LIGHT.muted),
    ]
    return _table(cells, [share * width for share in (0.16, 0.32, 0.32, 0.2)], (0, 1), rules, spaceBefore=4)


def _table(
    cells: list[list[platypus.Paragraph]],
    widths: list[float],
    padding: tuple[float, float],
    rules: Sequence[tuple[Any, ...]],
    **more: Any,
) -> platypus.Table:
    """A table whose rows may break across pages, since otherwise one taller than a page is an error."""
    across, down = padding
    common = {"LEFTPADDING": across, "RIGHTPADDING": across, "TOPPADDING": down, "BOTTOMPADDING": down, "VALIGN": "TOP"}
    commands = [*((name, (0, 0), (-1, -1), value) for name, value in common.items()), *rules]
    return platypus.Table(cells, widths, style=commands, splitInRow=_SMALLEST_ROW_PART, hAlign="LEFT", **more)


def _fit(rows: list[list[str]], fonts: list[str], width: float) -> tuple[float, list[float]]:
    """The largest font at which no word breaks, and widths that wrap headers before they wrap cells."""
    words, lines, headers = [], [], []
    for column in zip(*rows, strict=True):
        texts = list(zip(column, fonts, strict=True))
        word = max((text_width(word, font) for text, font in texts for word in text.split()), default=1)
        header, *cells = (text_width(text, font) for text, font in texts)
        words.append(min(word, _LONGEST_WORD))
        lines.append(max([words[-1], *cells]))
        headers.append(max(lines[-1], header))
    margin = 2 * _PADDING + 0.5
    room = width - margin * len(words)
    comfortable = sum(max(word, min(line, _LONGEST_WORD)) for word, line in zip(words, lines, strict=True))
    size = next((size for size in _TABLE_SIZES if size * (comfortable if size > 7 else sum(words)) <= room), 6)
    ems = words
    for wanted in (lines, headers):
        ems = _grown(ems, wanted, room / size)
    return size, [margin + room * em / sum(ems) for em in ems]


def _grown(widths: list[float], wanted: list[float], room: float) -> list[float]:
    """Shares the spare room equally, so that one long text cannot make all the short ones wrap."""
    grown = list(widths)
    order = sorted(range(len(widths)), key=lambda index: wanted[index] - widths[index])
    for done, index in enumerate(order):
        grown[index] = min(wanted[index], widths[index] + max(0, room - sum(grown)) / (len(order) - done))
    return grown
