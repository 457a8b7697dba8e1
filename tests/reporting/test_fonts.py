"""Fonts are made here, so that the tests do not depend on those of the machine."""

import io

import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.t2CharStringPen import T2CharStringPen
from fontTools.pens.ttGlyphPen import TTGlyphPen
from fontTools.ttLib import TTCollection, TTFont

from altcore.reporting.charts import fonts
from altcore.reporting.charts.printed import chart_png
from altcore.reporting.content import Axis, Chart, Document, Section, Table, Text
from tests.reporting.test_pdf import read

NAME = "寿命試験 モータ 수명"


def make_font(signs, true_type=True, may_embed=True):
    """Each sign is a triangle, 700 units high."""
    names = {ord(sign): f"g{ord(sign)}" for sign in signs}
    order, font = [".notdef", *names.values()], FontBuilder(1000, isTTF=true_type)
    font.setupGlyphOrder(order)
    font.setupCharacterMap(names)
    pen = TTGlyphPen(None) if true_type else T2CharStringPen(1000, None)
    pen.moveTo((0, 0))
    pen.lineTo((450, 700))
    pen.lineTo((900, 0))
    pen.closePath()
    if true_type:
        font.setupGlyf(dict.fromkeys(order, pen.glyph()))
    else:
        font.setupCFF("Made", {}, {name: pen.getCharString() for name in order}, {})
    font.setupHorizontalMetrics(dict.fromkeys(order, (1000, 0)))
    font.setupHorizontalHeader(ascent=880, descent=-120)
    font.setupNameTable({"familyName": "Made", "styleName": "Regular", "psName": "Made"})
    font.setupOS2(fsType=0 if may_embed else 2)
    font.setupPost()
    return font.font


@pytest.fixture
def install(tmp_path, monkeypatch):
    monkeypatch.setattr(fonts, "_installed", lambda: tuple(sorted(tmp_path.iterdir())))
    (tmp_path / "damaged.ttf").write_bytes(b"not a font")

    def install(name, signs=NAME, **kind):
        collection = TTCollection()
        collection.fonts = [make_font(signs, **kind), make_font(signs, **kind)]
        (collection if name.endswith(".ttc") else collection.fonts[0]).save(tmp_path / name)
        return tmp_path / name

    return install


def printed():
    """The page's text, and the height of each glyph that it embeds from a stand-in."""
    blocks = [Text(NAME, "answer"), Table("", [NAME], [[NAME]]), Text(NAME, "code")]
    [page] = read(Document(NAME, "", [Section("Decision", blocks)]))
    heights = []
    for font in page["/Resources"]["/Font"].values():
        if "StandIn" in font["/BaseFont"]:
            glyphs = TTFont(io.BytesIO(font["/FontDescriptor"]["/FontFile2"].get_data()))["glyf"]
            heights += [glyphs[name].yMax for name in glyphs.keys() if glyphs[name].numberOfContours]  # noqa: SIM118
    return page.extract_text(), heights


@pytest.mark.parametrize(("file", "true_type"), [("msyh.ttc", True), ("Noto.ttc", False), ("other.otf", False)])
def test_a_name_prints_in_the_pdf_from_any_kind_of_font(install, file, true_type):
    install(file, true_type=true_type)
    text, heights = printed()
    assert (text.count(NAME), heights) == (6, [700] * 9)


@pytest.mark.parametrize("forbidden", [False, True])
def test_without_a_font_to_embed_the_reader_is_asked_for_one(install, forbidden):
    if forbidden:
        install("licensed.ttf", may_embed=False)
    text, heights = printed()
    assert ("モータ" in text, "수명" in text, heights) == (True, True, [])


def test_the_font_suits_the_language_and_others_fill_its_gaps(install):
    chinese, japanese = install("msyh.ttc", "寿命モータ"), install("YuGothR.ttc", "寿命モータ")
    korean = install("malgun.ttf", "수명")
    assert fonts.stand_ins("B10 寿命 수 β") == {"寿": chinese, "命": chinese, "수": korean}
    assert set(fonts.stand_ins("モータ寿命").values()) == {japanese}


@pytest.mark.filterwarnings("error:Glyph")
def test_a_chart_draws_a_name_with_no_glyph_missing(install):
    chart = Chart("", Axis(NAME), Axis("Life", ticks=[(1, NAME)]), guides=[(1, NAME)])
    with pytest.raises(UserWarning, match="missing from font"):
        chart_png(chart)
    install("msyh.ttc")
    assert chart_png(chart).startswith(b"\x89PNG")
