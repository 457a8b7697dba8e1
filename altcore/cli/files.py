"""The files that commands write."""

from pathlib import Path

from altcore.cli.output import tell
from altcore.errors import AltError, StudyError
from altcore.reporting.render import FORMATS, NO_SLIDE, SLIDE


def report_form(path: Path, has_slide: bool = False) -> str:
    """Asked before the work, so that none is done for a report that cannot be written."""
    form = path.suffix.lower().removeprefix(".")
    if form not in (*FORMATS, *[SLIDE] * has_slide):
        reason, further = f"{NO_SLIDE} " * (form == SLIDE), ", or in .pptx for one slide" * has_slide
        raise StudyError(f"{reason}The report '{path}' must end in .html, .pdf or .xlsx{further}.")
    if not path.parent.is_dir():
        raise StudyError(f"There is no folder '{path.parent}' for the report. Create it, or choose another.")
    return form


def write(path: Path, data: bytes) -> None:
    try:
        path.write_bytes(data)
    except OSError as error:
        raise AltError(f"'{path}' cannot be written: {error.strerror}. If it is open elsewhere, close it.") from None
    tell(f"Wrote {path}")
