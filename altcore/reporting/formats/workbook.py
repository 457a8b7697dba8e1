"""The report as an Excel workbook: a sheet for each section, and any run sheet last."""

import io
import itertools
import math
import re
import textwrap
from collections.abc import Sequence
from typing import Any

from xlsxwriter import Workbook

from altcore.reporting.appearance import ACCENT, LIGHT, TINT, WARNING_TINT, numeric_columns, printable
from altcore.reporting.charts import layout, printed
from altcore.reporting.content import Block, Document, Facts, Picture, Table, Text, cell_text, unfolded
from altcore.reporting.formats import SIGNATURE_BLANKS
from altcore.reporting.formats.workbook_cells import Cells, format_as_written

_RUN_SHEET = "Run sheet"
_LONGEST_SHEET_NAME = 31
_PAGE_CHARACTERS = 118
_ROW_PIXELS = 20
_TALLEST_ROW = 409
_A4 = 9
_WIDEST_UPRIGHT = 160
_HEADER_LINES = 2
_LOOKS: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 18},
    "section": {"bold": True, "font_size": 14, "font_color": ACCENT},
    "heading": {"bold": True, "font_size": 12},
    "caption": {"bold": True},
    "body": {},
    "answer": {"font_size": 13, "bg_color": TINT, "valign": "vcenter"},
    "warning": {"bg_color": WARNING_TINT, "valign": "vcenter"},
    "note": {"font_size": 10, "font_color": LIGHT.muted},
}
_HEADER = {"bold": True, "font_color": "#ffffff", "bg_color": ACCENT, "valign": "bottom", "text_wrap": True}
_INDENTED = {"align": "left", "indent": 1}  # An indent alone is ignored.
_RULED = {"bottom": 1, "bottom_color": LIGHT.grid, "text_wrap": True}


def render_workbook(document: Document, run_sheet: Table | None = None) -> bytes:
    file = io.BytesIO()
    with Workbook(file, {"in_memory": True}) as book:
        book.set_properties({"title": printable(document.title)})
        names = _sheet_names([section.title for section in document.sections])
        for index, (name, section) in enumerate(zip(names, document.sections, strict=True)):
            page = _Page(Cells(book, name), _column_widths(section.blocks))
            if index == 0:
                page.add_line(document.title, "title")
                page.add(Text(document.subtitle, "note"))
            page.add_line(section.title, "section")
            for block in unfolded(section.blocks):
                page.add(block)
            if index == 0 and document.signatures:
                page.add_signatures(document.signatures)
        if run_sheet:
            _write_run_sheet(Cells(book, _RUN_SHEET), run_sheet)
    return file.getvalue()


class _Page:
    """Writes blocks down a sheet. Excel does not fit merged rows to their text, so heights are estimated."""

    def __init__(self, cells: Cells, widths: list[int]) -> None:
        self._cells = cells
        self._widths = widths
        self._row = 0
        # Prose stops at a readable width even where a wide table goes on.
        self._last = next(
            (i for i in range(3, len(widths)) if sum(widths[: i + 1]) >= _PAGE_CHARACTERS), len(widths) - 1
        )
        for column, width in enumerate(widths):
            cells.sheet.set_column(column, column, width)
        cells.sheet.hide_gridlines(2)
        cells.sheet.set_paper(_A4)
        cells.sheet.fit_to_pages(1, 0)
        if sum(widths) > _WIDEST_UPRIGHT:
            cells.sheet.set_landscape()

    def add(self, block: Text | Facts | Table | Picture) -> None:
        if isinstance(block, Facts):
            self._add_facts(block)
        elif not isinstance(block, Text):
            self.add_line(block.title, "caption")
            if isinstance(block, Table):
                self.add_table(block)
            else:
                self._add_chart(block)
            self.add_line(block.note, "note")
        elif block.role == "code":
            for line in printable(block.text).split("\n"):
                self._cells.write(self._row, 0, line, font_name="Consolas", font_size=9)
                self._row += 1
        else:
            self.add_line(block.text, block.role)
        self._cells.sheet.set_row(self._row, 9)
        self._row += 1

    def add_line(self, text: str, role: str) -> None:
        if text:
            look = _LOOKS[role]
            self._cells.write_across(self._row, 0, self._last, text, text_wrap=True, **look)
            self._end_row([text], [sum(self._widths[: self._last + 1])], look.get("font_size", 11))

    def add_table(self, table: Table, rule: dict[str, Any] = _RULED) -> None:
        sides = [{"align": "right"} if numeric else _INDENTED for numeric in numeric_columns(table)]
        marked = rule | {"bold": True, "bg_color": TINT}
        looks = [_HEADER, *(marked if index == table.highlight else rule for index in range(len(table.rows)))]
        for row, look in zip([table.columns, *table.rows], looks, strict=True):
            for column, cell in enumerate(row):
                self._cells.write(self._row, column, cell, **look, **sides[column])
            self._end_row([cell_text(cell) for cell in row], [width - 2 for width in self._widths])

    def add_signatures(self, signers: Sequence[str]) -> None:
        """A sheet that is signed prints on one page."""
        self._cells.sheet.set_portrait()
        self._cells.sheet.fit_to_pages(1, 1)
        look = _LOOKS["note"] | {"valign": "bottom", "bottom": 1, "bottom_color": LIGHT.muted}
        blanks = {1 + place * self._last // 3: blank for place, blank in enumerate(SIGNATURE_BLANKS)}
        for signer in signers:
            self._cells.write(self._row, 0, signer, bold=True, valign="bottom")
            for column in range(1, self._last + 1):
                self._cells.write(self._row, column, blanks.get(column, ""), **look)
            self._cells.sheet.set_row(self._row, 32)
            self._row += 1

    def _add_facts(self, block: Facts) -> None:
        for fact in block.facts:
            # Words that the number's format cannot show go beside it.
            unshown = fact.value.number is not None and not format_as_written(fact.value)
            note = ". ".join(filter(None, [fact.value.text if unshown else "", fact.note]))
            self._cells.write(self._row, 0, fact.label, **_RULED)
            self._cells.write(self._row, 1, fact.value, bold=True, align="right", **_RULED)
            self._cells.write_across(self._row, 2, self._last, note, font_color=LIGHT.muted, **_INDENTED, **_RULED)
            self._end_row(
                [fact.label, fact.value.text, note], [*self._widths[:2], sum(self._widths[2 : self._last + 1])]
            )

    def _add_chart(self, chart: Picture) -> None:
        picture = io.BytesIO(printed.chart_png(chart))
        options = {"image_data": picture, "description": printable(chart.title)}
        self._cells.sheet.insert_image(self._row, 0, "chart.png", options)
        self._row += math.ceil(layout.height(chart) / _ROW_PIXELS)

    def _end_row(self, texts: Sequence[str], widths: Sequence[int], size: int = 11) -> None:
        lines = max(_lines(text, width * 11 // size) for text, width in zip(texts, widths, strict=False))
        self._cells.sheet.set_row(self._row, min(_TALLEST_ROW, 1.36 * size * lines + 3))
        self._row += 1


def _write_run_sheet(cells: Cells, table: Table) -> None:
    """Only the table, so that the sheet can be filled in and uploaded as pilot data."""
    pairs = zip(_column_widths([table]), table.columns, strict=False)
    widths = [max(width, min(48, len(title) // _HEADER_LINES + 6)) for width, title in pairs]
    _Page(cells, widths).add_table(table, {"border": 1, "border_color": "#b8c0c8", "text_wrap": True})
    cells.sheet.freeze_panes(1, 0)
    cells.sheet.repeat_rows(0)


def _lines(text: str, width: int) -> int:
    return sum(1 if len(line) <= width else len(textwrap.wrap(line, width)) for line in text.split("\n"))


def _column_widths(blocks: Sequence[Block]) -> list[int]:
    """Widths in characters that suit all the tables of a sheet, and together span at least a page."""
    rows: list[list[str]] = []
    for block in unfolded(blocks):
        if isinstance(block, Table):
            rows.append([max(column.split(), key=len, default="") for column in block.columns])
            rows += [[cell_text(cell) for cell in row] for row in block.rows]
        elif isinstance(block, Facts):
            rows += [[fact.label, fact.value.text] for fact in block.facts]
    columns = itertools.zip_longest(*rows, fillvalue="")
    widths = [min(48, max(14, max(map(len, column)) + 4)) for column in columns]
    while sum(widths) < _PAGE_CHARACTERS or len(widths) < 4:
        widths.append(14)
    return widths


def _sheet_names(titles: Sequence[str]) -> list[str]:
    """Names that Excel accepts: short, unique whatever their case, and free of its reserved signs and names."""
    taken = {_RUN_SHEET.lower(), "history"}
    names = []
    for title in titles:
        stem = " ".join(re.sub(r"[\[\]:*?/\\]", " ", printable(title)).split())
        # Excel counts the length in UTF-16 units, so a sign beyond them would count twice.
        stem = re.sub("[^\x00-\uffff]", "\ufffd", stem)
        for copy in itertools.count(1):
            suffix = f" ({copy})" if copy > 1 else ""
            name = (stem[: _LONGEST_SHEET_NAME - len(suffix)].strip("' ") or "Section") + suffix
            if name.lower() not in taken:
                break
        taken.add(name.lower())
        names.append(name)
    return names
