"""Draw the content that pages share with reports. All text passes through here, and so stays text."""

import html
import re
from collections.abc import Iterable

import streamlit as st

from altcore.reporting.appearance import printable
from altcore.reporting.charts.screen import PLOTLY_CONFIG, plotly_figure
from altcore.reporting.content import Block, Facts, Fold, Picture, Table, Text
from altcore.reporting.formats.html import table_html
from pages.ui.labels import without_keys


def plain(text: str) -> str:
    """For labels and alerts, which Streamlit reads as Markdown."""
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", printable(text).replace("\n", " "))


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
        if isinstance(block, Table):
            st.html(table_html(block))
        elif isinstance(block, Facts):
            cards = (
                f'<div class="alt-fact">{_html(fact.label)}<b>{_html(fact.value.text)}</b>'
                f"<small>{_html(fact.note)}</small></div>"
                for fact in block.facts
            )
            st.html(f'<div class="alt-facts">{"".join(cards)}</div>')
        elif isinstance(block, Picture):
            _chart(block, f"chart {key} {block.title} {index}")
        elif isinstance(block, Fold):
            with st.expander(plain(block.title)):
                show(block.blocks, f"{key} {block.title}")
        elif block.role == "warning":
            warn(block.text)
        else:
            st.html(f'<p class="alt-text alt-{block.role}">{_html(without_keys(block.text))}</p>')


def _chart(chart: Picture, key: str) -> None:
    with st.container(gap=None):
        show([Text(chart.title, "heading")])
        figure = plotly_figure(chart, dark=st.context.theme.type == "dark")
        st.plotly_chart(figure, theme=None, config=PLOTLY_CONFIG, key=key, alt=chart.title)
        if chart.note:
            note(chart.note)


def _html(text: str) -> str:
    return html.escape(printable(text))
