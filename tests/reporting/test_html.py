import json
from html.parser import HTMLParser

import pytest

from altcore.reporting.formats.html import render_html, table_html
from tests.reporting.sample_content import AWKWARD_NAME, UNPRINTABLE, document, plan_table


class Page(HTMLParser):
    """Each element as its tag, its attributes and the text with which it starts."""

    def __init__(self, source):
        super().__init__()
        self.elements = []
        self.feed(source)

    def handle_starttag(self, tag, attrs):
        self.elements.append({"tag": tag, "text": None, **dict(attrs)})

    def handle_data(self, data):
        if self.elements and self.elements[-1]["text"] is None:
            self.elements[-1]["text"] = data

    def find(self, tag):
        return [element for element in self.elements if element["tag"] == tag]


@pytest.fixture(scope="module")
def page():
    return Page(render_html(document(AWKWARD_NAME + UNPRINTABLE)).decode())


@pytest.mark.parametrize("tag", ["title", "h1", "h2", "a", "p", "dt", "dd", "th", "td", "figcaption", "pre"])
def test_names_appear_as_typed(page, tag):
    name = json.dumps(AWKWARD_NAME)[:-1] if tag == "pre" else AWKWARD_NAME
    assert any(name in (element["text"] or "") for element in page.find(tag))
    assert not page.find("b")


def test_the_page_needs_no_network(page):
    assert any(meta.get("content", "").startswith("default-src 'none'") for meta in page.find("meta"))
    assert not [element for element in page.elements if "src" in element]
    assert all(element.get("href", "#").startswith(("#", "data:")) for element in page.elements)


def test_charts_are_data_and_plotly_is_there_once(page):
    *charts, library, start = page.find("script")
    assert [len(json.loads(chart["text"])["data"]) for chart in charts] == [12, 1]
    assert "plotly.js v" in library["text"]
    assert '"showSendToCloud": false' in start["text"]


def test_a_table_aligns_numbers_and_marks_its_highlight():
    table = Page(table_html(plan_table()))
    cells = [(cell["text"], "alt-number" in cell["class"]) for cell in table.find("td")[:4]]
    assert cells == [("Motor 0", False), ("160", True), ("1,200", True), ("25%", True)]
    assert [row.get("class") for row in table.find("tr")[1:4]] == [None, "alt-highlight", None]
