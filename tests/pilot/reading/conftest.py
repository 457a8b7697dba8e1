import io

import openpyxl
import pytest


@pytest.fixture(scope="session")
def workbook():
    """Builds the bytes of a workbook from each sheet's rows, or from its cells by address."""

    def build(sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, content in sheets.items():
            sheet = book.create_sheet(name)
            if isinstance(content, dict):
                for address, value in content.items():
                    sheet[address] = value
            else:
                for row in content:
                    sheet.append(row)
        file = io.BytesIO()
        book.save(file)
        return file.getvalue()

    return build


@pytest.fixture(scope="session")
def rows_of():
    """A pilot as (stress, lower, upper, count) tuples."""
    return lambda pilot: list(
        zip(*(values.tolist() for values in (pilot.stress, pilot.lower, pilot.upper, pilot.count)), strict=True)
    )
