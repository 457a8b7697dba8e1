"""Draw the content that pages share with reports. All text passes through here, and so stays text."""

import base64
import html
import re
from collections.abc import Callable, Iterable, Mapping
from importlib import import_module

import streamlit as st

from altcore.reporting.appearance import printable
from altcore.reporting.charts import sketch
from altcore.reporting.charts.screen import PLOTLY_CONFIG, plotly_figure
from altcore.reporting.content import Block, Chart, Facts, Fold, Panels, Picture, Table, Text
from altcore.reporting.formats.html import table_html
from altcore.saved_work.confirmation import is_confirmed
from pages.ui.labels import without_keys
from pages.ui.session import workspace

_MARKDOWN = re.compile(
    r"""[\\*~`$] | (?<![^\W_])_ | _(?![^\W_])  # Emphasis, code and formulas
    | (?<=\])[(\[:] | (?<=\[)[\^!] | <(?=\S) | &(?=\#?\w+;)  # Links, pictures, footnotes, tags and entities
    | :(?=[\w+:/-]) | @ | (?<=www)\.  # Emoji, colours and bare addresses
    """,
    re.VERBOSE | re.IGNORECASE,
)
_BLOCK = re.compile(r"^(\d*)([#>+*-]|(?<=\d)[.)](?=\s|$))")  # What would start a heading, a quote or a list.


def plain(text: str) -> str:
    """For labels and alerts, which Streamlit reads as Markdown.

    A screen reader is given the label with its escapes, so a sign is escaped only where it could mean something.
    """
    text = printable(text).replace("\n", " ").replace("\r", " ").strip()
    escaped = _MARKDOWN.sub(lambda sign: "\\" * (sign[0] not in "*~`$" or text.count(sign[0]) > 1) + sign[0], text)
    return _BLOCK.sub(r"\1\\\2", escaped)


def say(text: str) -> None:
    show([Text(text)])


def note(text: str) -> None:
    show([Text(text, "note")])


def warn(text: str) -> None:
    st.warning(plain(without_keys(text)))


def complain(problem: Exception | str) -> None:
    st.error(plain(without_keys(str(problem))))


def show(blocks: Iterable[Block], key: str = "") -> None:
    """`key` tells apart charts that may be alike."""
    for index, block in enumerate(blocks):
        if isinstance(block, Picture):
            _chart(block, f"chart {key} {block.title} {index}")
        elif isinstance(block, Fold):
            with st.expander(plain(block.title)):
                show(block.blocks, f"{key} {block.title}")
        elif isinstance(block, Text) and block.brief and is_confirmed(workspace().draft):
            note(block.brief)
        elif isinstance(block, Text) and block.role == "warning":
            warn(block.text)
        else:
            st.html(_markup(block))


def at_once(blocks: Iterable[Block], dark: bool = False) -> str:
    """HTML for a single element with still pictures, which is the least work for the server and the browser."""
    return f'<div class="alt-live">{"".join(_markup(block, dark) for block in blocks)}</div>'


def is_dark() -> bool:
    return st.context.theme.type == "dark"


def study_name(name: str) -> None:
    st.html(f'<p class="alt-name" title="{_html(name)}">{_html(name)}</p>')


def column_heads(titles: Iterable[str]) -> None:
    st.html(f'<div class="alt-heads">{"".join(f"<span>{_html(title)}</span>" for title in titles)}</div>')


def tabs(contents: Mapping[str, Callable[[], None]]) -> None:
    """Only the open tab's work is done."""
    opened = st.tabs(list(contents), key=f"{st.session_state.page} tab", on_change="rerun")
    for tab, draw in zip(opened, contents.values(), strict=True):
        if tab.open:
            with tab:
                draw()


def folded_tabs(title: str, contents: Mapping[str, Callable[[], None]]) -> None:
    """No work is done while they are folded."""
    fold = st.expander(plain(title), key=f"{st.session_state.page} fold", on_change="rerun")
    if fold.open:
        with fold:
            tabs(contents)


def _markup(block: Block, dark: bool = False) -> str:
    if isinstance(block, Table):
        return table_html(block)
    if isinstance(block, Facts):
        cards = (
            f'<div class="alt-fact">{_html(fact.label)}<b>{_html(fact.value.text)}</b>'
            f"<small>{_html(fact.note)}</small></div>"
            for fact in block.facts
        )
        return f'<div class="alt-facts">{"".join(cards)}</div>'
    if isinstance(block, Fold):
        return f"<details><summary>{_html(block.title)}</summary>{at_once(block.blocks, dark)}</details>"
    if isinstance(block, Picture):
        panels = Panels(block.title, [block]) if isinstance(block, Chart) else block
        drawing, height = sketch.svg(panels, dark)
        source = f"data:image/svg+xml;base64,{base64.b64encode(drawing.encode()).decode()}"
        return f'<img alt="{_html(block.title)}" width="{sketch.WIDTH}" height="{height}" src="{source}">'
    return f'<p class="alt-text alt-{block.role}">{_html(without_keys(block.text))}</p>'


def _chart(chart: Picture, key: str) -> None:
    import_module("pandas")  # Plotly would take it half loaded, while another user's page is importing it.
    with st.container(gap=None):
        show([Text(chart.title, "heading")])
        figure = plotly_figure(chart, is_dark())
        st.plotly_chart(figure, theme=None, config=PLOTLY_CONFIG, key=key, alt=chart.title)
        if chart.note:
            note(chart.note)


def _html(text: str) -> str:
    return html.escape(printable(text)).replace("×/÷ ", "×/÷&nbsp;")
