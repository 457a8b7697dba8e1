import io
import json

import pytest
from pypdf import PdfReader

from altcore.reporting.content import Document, Section, Table, Text
from altcore.reporting.formats.pdf import render_pdf
from tests.reporting.sample_content import AWKWARD_NAME, UNPRINTABLE, document, plan_table


def read(content):
    return PdfReader(io.BytesIO(render_pdf(content))).pages


def page_texts(*blocks):
    return [page.extract_text() for page in read(Document("T", "", [Section("A", []), Section("B", blocks)]))[1:]]


@pytest.fixture(scope="module")
def pages():
    return read(document(AWKWARD_NAME))


@pytest.fixture(scope="module")
def texts(pages):
    return [" ".join(page.extract_text().split()) for page in pages]


def test_the_decision_has_page_one_to_itself(texts):
    assert texts[0].count("cannot check the relation") == 5
    assert "Model of" not in texts[0]
    assert "Model of" in texts[1]


def test_names_and_signs_appear_as_typed(texts):
    for text in (f"Test plan: {AWKWARD_NAME}", f"Plan for {AWKWARD_NAME}", f"{AWKWARD_NAME} 11", "σ √n", "× 1.52"):
        assert text in texts[0]


def test_pages_are_numbered_and_repeat_the_header(texts):
    assert all(f"Page {number}" in text for number, text in enumerate(texts, 1))
    with_rows = [text for text in texts if "118,000" in text]
    assert len(with_rows) > 1
    assert all("95th percentile" in text for text in with_rows)


def test_charts_stay_with_their_titles(pages, texts):
    titles = [text.count("Life of") + text.count("Plans compared") for text in texts]
    assert [len(page.images) for page in pages] == titles
    assert sum(titles) == 2


@pytest.mark.parametrize("lines", range(66, 76, 2))
def test_headings_stay_with_their_table(lines):
    texts = page_texts(Text("x\n" * lines, "code"), Text("Heading", "heading"), plan_table())
    assert any("Heading" in text and "Plan for" in text and "Motor 0" in text for text in texts)


def test_code_can_be_copied_back():
    study = {"name": "<b>µ</b>", "times": list(range(300))}
    lines = "\n".join(page_texts(Text(json.dumps(study), "code"))).split("\n")
    code = lines[lines.index("B") + 1 :]
    assert max(map(len, code)) < 120
    assert json.loads("\n".join(code)) == study


def test_text_taller_than_a_page_is_kept_whole():
    name = "W" * 4000
    texts = page_texts(Text(name, "warning"), Table("", ["N" * 4000, *"abcdefghij"], [[name[:900], *range(10)]]))
    assert "".join(texts).count("W") == 4900


def test_long_names_and_control_characters_are_survived():
    content = document("W" * 700 + UNPRINTABLE)
    assert "Test plan" in read(Document(content.title, "", content.sections[:2]))[0].extract_text()
