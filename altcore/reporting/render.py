"""A document as a file of any format."""

from altcore.errors import StudyError
from altcore.reporting.content import Document, Table
from altcore.reporting.slide_content import Slide

FORMATS = ("html", "pdf", "xlsx")
SLIDE = "pptx"
NO_SLIDE = "The results report has no slide: only a plan has one."


def render(document: Document, form: str, run_sheet: Table | None = None) -> bytes:
    """Only a workbook holds the run sheet. Imports are local because each format brings a slow library of its own."""
    if form == SLIDE:
        raise StudyError(f"{NO_SLIDE} The format must be 'html', 'pdf' or 'xlsx'.")
    if form not in FORMATS:
        raise StudyError(f"The format is {form!r:.60}, but must be 'html', 'pdf' or 'xlsx', or for a plan 'pptx'.")
    if form == "html":
        from altcore.reporting.formats.html import render_html

        return render_html(document)
    if form == "pdf":
        from altcore.reporting.formats.pdf import render_pdf

        return render_pdf(document)
    from altcore.reporting.formats.workbook import render_workbook

    return render_workbook(document, run_sheet)


def render_slide(slide: Slide) -> bytes:
    from altcore.reporting.formats.slide import render_presentation

    return render_presentation(slide)
