"""Content as plain text, for the command line. Charts are left out."""

import textwrap
from collections.abc import Iterable

from altcore.reporting.appearance import numeric_columns, printable
from altcore.reporting.content import Block, Facts, Table, Text, cell_text, unfolded

_WIDTH = 100


def render_text(blocks: Iterable[Block]) -> str:
    parts = []
    for block in unfolded(blocks):
        if isinstance(block, Text):
            parts.append(_wrapped(block.text))
        elif isinstance(block, Facts):
            parts.append("\n".join(f"{fact.label}: {fact.value.text}" for fact in block.facts))
        elif isinstance(block, Table):
            parts.append(_table(block))
    return printable("\n\n".join(parts))


def _wrapped(text: str) -> str:
    return "\n".join(textwrap.fill(line, _WIDTH) for line in text.splitlines())


def _table(table: Table) -> str:
    rows = [list(table.columns), *([cell_text(cell) for cell in row] for row in table.rows)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    columns = list(zip(widths, numeric_columns(table), strict=True))
    lines = [
        ("> " if index - 1 == table.highlight else "  ")
        + "  ".join(
            text.rjust(width) if numeric else text.ljust(width)
            for text, (width, numeric) in zip(row, columns, strict=True)
        )
        for index, row in enumerate(rows)
    ]
    return "\n".join([table.title, *map(str.rstrip, lines), _wrapped(table.note)]).rstrip()
