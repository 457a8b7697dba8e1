"""The report as one HTML file that opens offline, and tables as fragments for the app."""

from importlib import resources

import jinja2
from plotly.offline import get_plotlyjs

from altcore.reporting.appearance import ACCENT, LIGHT, TINT, WARNING, WARNING_TINT, numeric_columns, printable
from altcore.reporting.charts.screen import PLOTLY_CONFIG, plotly_spec
from altcore.reporting.content import Document, Facts, Picture, Table, cell_text, unfolded
from altcore.reporting.formats import SIGNATURE_BLANKS


def _source(name: str) -> str:
    return (resources.files("altcore.reporting.formats") / "templates" / name).read_text(encoding="utf-8")


TABLE_CSS = _source("table.css")
"""The rules for `table_html`, without a style tag."""

_TEMPLATES = jinja2.Environment(
    loader=jinja2.FunctionLoader(_source),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    # Markup must keep its type to stay unescaped.
    finalize=lambda value: printable(value) if isinstance(value, str) and not hasattr(value, "__html__") else value,
)
_TEMPLATES.filters["cell_text"] = cell_text
_TEMPLATES.tests["instance"] = isinstance
_TEMPLATES.globals.update(Table=Table, Facts=Facts, Picture=Picture, unfolded=unfolded)

_COLOURS = {
    "ink": LIGHT.ink,
    "muted": LIGHT.muted,
    "grid": LIGHT.grid,
    "accent": ACCENT,
    "tint": TINT,
    "warning": WARNING,
    "warning-tint": WARNING_TINT,
}


def render_html(document: Document) -> bytes:
    page = _TEMPLATES.get_template("report.html").render(
        document=document,
        colours=_COLOURS,
        blanks=SIGNATURE_BLANKS,
        table_html=table_html,
        figure=plotly_spec,
        plotly_js=get_plotlyjs(),
        config=PLOTLY_CONFIG | {"responsive": False},
    )
    return page.encode("utf-8")


def table_html(table: Table) -> str:
    """The table with its title and note, escaped, to be styled by `TABLE_CSS`."""
    return _TEMPLATES.get_template("table.html").render(table=table, numeric=numeric_columns(table))
