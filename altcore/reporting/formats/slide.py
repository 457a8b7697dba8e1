"""One 16:9 PowerPoint slide, whose text stays editable. Lengths are in points."""

import io
import math
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any, NamedTuple

from pptx import Presentation
from pptx.dml.color import RGBColor
from pptx.enum.text import MSO_ANCHOR, MSO_AUTO_SIZE, PP_ALIGN
from pptx.util import Pt
from reportlab.pdfbase.pdfmetrics import stringWidth

from altcore.reporting.appearance import ACCENT, LIGHT, TINT, WARNING, WARNING_TINT, printable
from altcore.reporting.charts.printed import chart_png
from altcore.reporting.slide_content import Card, Remark, Slide

_FONT = "Arial"  # On every machine, or stood in for by a font of Helvetica's widths, which are known here.
_TITLE_ONLY = 5
_WIDTH, _HEIGHT = 960, 540
_LEFT, _MAIN, _SIDE = 30, 650, 236
_TOP, _BOTTOM, _GAP = 74, 518, 8
_PADDING = (10, 4)
_LINE = 1.2


class _Box(NamedTuple):
    left: float
    top: float
    width: float
    height: float


class _Run(NamedTuple):
    text: str
    size: float
    colour: str = LIGHT.ink
    bold: bool = False


def render_presentation(content: Slide) -> bytes:
    deck = Presentation()
    deck.slide_width, deck.slide_height = Pt(_WIDTH), Pt(_HEIGHT)
    _widen_the_template(deck)
    page = deck.slides.add_slide(deck.slide_layouts[_TITLE_ONLY])
    title, box = page.shapes.title, _Box(_LEFT, 20, _WIDTH - 2 * _LEFT, 48)
    title.left, title.top, title.width, title.height = map(Pt, box)
    _write(title, box, [[_Run(content.title, 28, ACCENT, True)]])
    _add_text(page, "The test", _Box(_LEFT, _TOP, _MAIN, 62), [[_Run(content.sentence, 20)]])
    remarks = _remarks(content)
    foot = _BOTTOM - sum(height + _GAP for _, height, _, _ in remarks)
    _add_picture(page, content, _Box(_LEFT, _TOP + 66, _MAIN, foot - _TOP - 66))
    _add_cards(page, content.cards)
    for name, height, fill, paragraphs in remarks:
        _add_text(page, name, _Box(_LEFT, foot + _GAP, _MAIN, height), paragraphs, fill)
        foot += height + _GAP
    page.notes_slide.notes_text_frame.text = "\n".join(map(_one_line, content.notes))
    about = deck.core_properties
    about.title, about.author, about.last_modified_by, about.comments = _one_line(content.title), "", "", ""
    about.created = about.modified = datetime.now(UTC)
    file = io.BytesIO()
    deck.save(file)
    return file.getvalue()


def _widen_the_template(deck: Any) -> None:
    """It is made for 4:3, and any slide that the user adds would sit to the left."""
    del deck.element.sldSz.attrib["type"]
    for template in (deck.slide_master, *deck.slide_layouts):
        for shape in template.placeholders:
            if shape.element.xpath("p:spPr/a:xfrm"):
                shape.left, shape.width = shape.left * 4 // 3, shape.width * 4 // 3


def _remarks(content: Slide) -> list[tuple[str, int, str | None, list[list[_Run]]]]:
    """The name, height, fill and paragraphs of each box under the picture."""

    def runs(remark: Remark, colour: str) -> list[_Run]:
        return [_Run(remark.lead, 15, colour, True), _Run(remark.text, 15)]

    found: list[tuple[str, int, str | None, list[list[_Run]]]] = []
    if content.options:
        found.append(("Options", 12 + 18 * len(content.options), None, [runs(one, ACCENT) for one in content.options]))
    if content.caution:
        found.append(("Caution", 50, WARNING_TINT, [runs(content.caution, WARNING)]))
    return found


def _add_cards(page: Any, cards: Sequence[Card]) -> None:
    """They share the column in proportion to what they hold."""
    top, room = float(_TOP), _BOTTOM - _TOP - _GAP * (len(cards) - 1)
    for size in (14, 13, 12):
        texts = [_card_text(card, size) for card in cards]
        needs = [_height(paragraphs, _SIDE - 2 * _PADDING[0], 1) + 2 * _PADDING[1] for paragraphs in texts]
        if sum(needs) + _GAP * len(cards) < room:
            break
    for card, paragraphs, need in zip(cards, texts, needs, strict=True):
        height = need + (room - sum(needs)) / len(cards) if sum(needs) < room else need * room / sum(needs)
        _add_text(page, card.label, _Box(_WIDTH - _LEFT - _SIDE, top, _SIDE, height), paragraphs, TINT)
        top += height + _GAP


def _card_text(card: Card, size: int) -> list[list[_Run]]:
    notes = [[_Run(line, size)] for line in card.note.splitlines()]
    return [[_Run(card.label, size + 1, ACCENT, True)], [_Run(card.value, 2 * size + 2, bold=True)], *notes]


def _add_picture(page: Any, content: Slide, box: _Box) -> None:
    picture = page.shapes.add_picture(io.BytesIO(chart_png(content.picture)), 0, 0)
    scale = min(box.width / picture.width, box.height / picture.height)
    width, height = picture.width * scale, picture.height * scale
    place = (box.left + (box.width - width) / 2, box.top + (box.height - height) / 2, width, height)
    picture.left, picture.top, picture.width, picture.height = map(Pt, place)
    picture.name = "Picture of the test"
    picture.element.xpath("p:nvPicPr/p:cNvPr")[0].set("descr", _one_line(content.description))


def _add_text(page: Any, name: str, box: _Box, paragraphs: list[list[_Run]], fill: str | None = None) -> None:
    shape = page.shapes.add_textbox(*map(Pt, box))
    shape.name = _one_line(name)
    if fill:
        shape.fill.solid()
        shape.fill.fore_color.rgb = RGBColor.from_string(fill[1:])
    _write(shape, box, paragraphs)


def _write(shape: Any, box: _Box, paragraphs: list[list[_Run]]) -> None:
    """PowerPoint shrinks text to fit only once it is edited, so the size is settled here."""
    frame, width, height = shape.text_frame, box.width - 2 * _PADDING[0], box.height - 2 * _PADDING[1]
    frame.word_wrap, frame.auto_size, frame.vertical_anchor = True, MSO_AUTO_SIZE.NONE, MSO_ANCHOR.MIDDLE
    frame.margin_left = frame.margin_right = Pt(_PADDING[0])
    frame.margin_top = frame.margin_bottom = Pt(_PADDING[1])
    scale = next((step / 40 for step in range(40, 16, -1) if _height(paragraphs, width, step / 40) <= height), 0.4)
    for index, runs in enumerate(paragraphs):
        paragraph = frame.add_paragraph() if index else frame.paragraphs[0]
        paragraph.alignment = PP_ALIGN.LEFT
        for place, (text, size, colour, bold) in enumerate(runs):
            run = paragraph.add_run()
            run.text = " " * bool(place) + _one_line(text)
            run.font.name, run.font.size, run.font.bold = _FONT, Pt(math.floor(2 * size * scale) / 2), bold
            run.font.color.rgb = RGBColor.from_string(colour[1:])


def _one_line(text: str) -> str:
    return " ".join(printable(text).split())


def _height(paragraphs: list[list[_Run]], width: float, scale: float) -> float:
    return sum(_lines(runs, width / scale) * runs[0].size * scale * _LINE for runs in paragraphs)


def _lines(runs: list[_Run], width: float) -> int:
    lines, used = 1, 0.0
    for run in runs:
        for word in _one_line(run.text).split():
            length = _length(word, run)
            if used and used + length > width:
                lines, used = lines + 1, 0
            broken, used = divmod(used + length, width)
            lines, used = lines + int(broken), used + _length(" ", run)
    return lines


def _length(word: str, run: _Run) -> float:
    """With a little to spare. Beyond Latin, every sign is taken to be as wide as the widest."""
    font = "Helvetica-Bold" if run.bold else "Helvetica"
    return 1.03 * sum(stringWidth(sign, font, run.size) if sign <= "\xff" else run.size for sign in word)
