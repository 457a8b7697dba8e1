"""The PDF's fonts: DejaVu, which covers Greek letters and mathematical signs, and stand-ins for what it lacks."""

import hashlib
import io
import itertools
import logging
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from xml.sax.saxutils import escape

from fontTools import ttLib
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.cu2quPen import Cu2QuPen
from fontTools.pens.recordingPen import DecomposingRecordingPen
from fontTools.pens.ttGlyphPen import TTGlyphPen
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.cidfonts import UnicodeCIDFont
from reportlab.pdfbase.ttfonts import TTFont

from altcore.reporting.charts.fonts import BUNDLED, stand_ins

REGULAR, BOLD, MONO = "DejaVuSans", "DejaVuSans-Bold", "DejaVuSansMono"
for _font in (REGULAR, BOLD, MONO):
    pdfmetrics.registerFont(TTFont(_font, BUNDLED / f"{_font}.ttf"))

# Fonts that a PDF may name without holding them, for the reader's program to supply, by the encoding that they cover.
_READERS_FONTS = {"gb2312": "STSong-Light", "shift_jis": "HeiseiKakuGo-W5", "gbk": "STSong-Light"}
_HANGUL = re.compile("[\uac00-\ud7a3]")
_NOT_TO_BE_EMBEDDED = 2


def marked_up(text: str) -> str:
    """The text, escaped for a ReportLab paragraph, with the fonts that it needs."""
    return "".join(f'<font name="{font}">{escape(run)}</font>' if font else escape(run) for run, font in _runs(text))


def text_width(text: str, font: str) -> float:
    """In ems."""
    return sum(pdfmetrics.stringWidth(run, other or font, 1) for run, other in _runs(text))


def _runs(text: str) -> Iterator[tuple[str, str | None]]:
    if not (paths := stand_ins(text)):
        yield text, None
        return
    fonts: dict[str, str | None] = {}
    for path in set(paths.values()):
        signs = "".join(sorted(sign for sign in paths if paths[sign] == path))
        embedded = _embedded(path, signs) if path else None
        fonts |= {sign: embedded or _readers_font(sign) for sign in signs}
    for font, run in itertools.groupby(text, fonts.get):
        yield "".join(run), font


@cache
def _embedded(path: Path, signs: str) -> str | None:
    name = "StandIn" + hashlib.sha256(f"{path} {signs}".encode(errors="replace")).hexdigest()[:12]
    try:
        with ttLib.TTFont(path, fontNumber=0, lazy=True) as source:
            if "OS/2" in source and source["OS/2"].fsType & 0xF == _NOT_TO_BE_EMBEDDED:
                return None
            pdfmetrics.registerFont(TTFont(name, _as_true_type(source, signs, name)))
    except Exception:  # A faulty font on the machine must not cost the user the report.
        logging.getLogger(__name__).warning("The font %s could not be used", path)
        return None
    return name


def _as_true_type(source: ttLib.TTFont, signs: str, name: str) -> io.BytesIO:
    """A font of these signs alone. ReportLab reads TrueType outlines only, and Noto's and Apple's are PostScript."""
    shapes, names, size = source.getGlyphSet(), source.getBestCmap(), source["head"].unitsPerEm
    glyphs, metrics = {".notdef": TTGlyphPen(None).glyph()}, {".notdef": (size, 0)}
    for sign in signs:
        shape, outline, pen = shapes[names[ord(sign)]], DecomposingRecordingPen(shapes), TTGlyphPen(None)
        shape.draw(outline)
        outline.replay(Cu2QuPen(pen, size / 1000, reverse_direction="glyf" not in source))
        glyphs[f"u{ord(sign):04X}"] = glyph = pen.glyph()
        metrics[f"u{ord(sign):04X}"] = (round(shape.width), min((x for x, _ in glyph.coordinates), default=0))
    font = FontBuilder(size)
    font.setupGlyphOrder(list(glyphs))
    font.setupCharacterMap({ord(sign): f"u{ord(sign):04X}" for sign in signs})
    font.setupGlyf(glyphs)
    font.setupHorizontalMetrics(metrics)
    font.setupHorizontalHeader(ascent=source["hhea"].ascent, descent=source["hhea"].descent)
    font.setupNameTable({"familyName": name, "styleName": "Regular", "psName": name})
    font.setupPost()
    file = io.BytesIO()
    font.save(file)
    return io.BytesIO(file.getvalue())


def _readers_font(sign: str) -> str | None:
    if _HANGUL.match(sign):
        return _named("HYGothic-Medium")
    return next((_named(font) for codec, font in _READERS_FONTS.items() if sign.encode(codec, "ignore")), None)


@cache
def _named(font: str) -> str:
    pdfmetrics.registerFont(UnicodeCIDFont(font))
    return font
