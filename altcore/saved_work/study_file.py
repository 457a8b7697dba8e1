"""The study file: a study's own keys, with the rest of its document beside them."""

import json
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from altcore.errors import StudyError
from altcore.inference.layout import layout
from altcore.pilot.reading import ReadOptions
from altcore.record import Record, suggest
from altcore.saved_work.document import Document, Slot
from altcore.saved_work.draft import Draft
from altcore.saved_work.model_cautions import same_stresses
from altcore.saved_work.pilot_file import PilotFile
from altcore.saved_work.project import Project
from altcore.saved_work.requests import Answer
from altcore.study import limits
from altcore.study.study import FORMAT, Study

# Other scripts, read as Windows-1252, give runs of accented letters, or signs that western text does not use.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{4}|[^\x00-\x7f°µ²³·–—‘’“”„]{3}|[\ufffdƒˆ˜¤¦¨¬¯¸†‡‹›]|¡[^ -~]")


_FILES: tuple[Slot, ...] = ("pilot", "outcome")


class _Attachments(Record):
    """The files are saved with every guess written down, and `answers` holds what the user said of each."""

    pilot: PilotFile | None = None
    outcome: PilotFile | None = None
    results: tuple[Answer, ...] = ()
    work: Document | None = None
    answers: dict[Slot, ReadOptions] | None = None

    def document(self) -> Document:
        document = (self.work or Document()).but(results={answer.request.kind: answer for answer in self.results})
        for slot in _FILES:
            file = getattr(self, slot)
            if file and self.answers and slot in self.answers:
                as_answered = file.replace(options=self.answers[slot])
                file = as_answered if as_answered.settles_as(file) else file
            document = document.with_file(slot, file)
        return document


def study_file(document: Document, study: Study | None = None) -> bytes:
    """Unfinished work has none of a study's keys but its format."""
    with suppress(StudyError):
        study = study or Draft(document).study()
    values: dict[str, Any] = study.model_dump(mode="json", exclude_none=True) if study else {"format": FORMAT}
    values["work"] = document.model_dump(mode="json", exclude={*_FILES, "results"})
    if document.results:
        values["results"] = [answer.to_dict() for answer in document.results.values()]
    files = {slot: file for slot in _FILES if (file := getattr(document, slot))}
    if files:
        values["answers"] = {slot: file.options.to_dict() for slot, file in files.items()}
    values |= {slot: file.settled().to_dict() for slot, file in files.items()}
    return json.dumps(values, indent=1, ensure_ascii=False).encode()


def load_study(source: str | Path | bytes) -> Study:
    """The study in a file, given its path or its bytes."""
    return load_project(source).study


def load_project(source: str | Path | bytes) -> Project:
    document, study = _opened(source)
    if study:
        return Project(study, document.pilot, document.results, document.outcome, document)
    try:
        return Project.of(Draft(document))
    except StudyError as error:
        raise StudyError(f"This study was saved unfinished. Open it in the app to finish it. {error}") from None


def load_document(source: str | Path | bytes) -> Document:
    document, study = _opened(source)
    return Project(study, document.pilot, document.results, document.outcome, document).document if study else document


def _opened(source: str | Path | bytes) -> tuple[Document, Study | None]:
    values = _parsed(source if isinstance(source, bytes) else _read(Path(source)))
    version = values.get("format")
    if type(version) is int and version > FORMAT:
        raise StudyError(
            f"This study file has format {version}, so a newer ALT Planner saved it; this one reads format {FORMAT}. "
            "Update ALT Planner to open it."
        )
    known = [*Study.model_fields, "modes", *_Attachments.model_fields]
    if unknown := [key for key in values if key not in known]:
        raise StudyError(f"Unknown key {unknown[0]!r:.60}. {suggest(unknown[0], known)}")
    attached = {key: values.pop(key) for key in _Attachments.model_fields if key in values}
    try:
        attachments = _Attachments.from_dict(attached)
    except StudyError as error:
        raise StudyError(f"The study file is damaged: {error} Use another copy, or delete that part.") from None
    document = attachments.document()
    return document, None if attachments.work and values == {"format": FORMAT} else _study(values, document.pilot)


def _study(values: dict[str, Any], file: PilotFile | None) -> Study:
    """A study that counts its pilot's units takes their layout from the pilot that it holds."""
    if not (file and values.get("pool_pilot") is True) or values.get("pilot_layout"):
        return Study.from_dict(values)
    study, pilot = Study.from_dict(values | {"pool_pilot": False}), file.evidence.pilot
    if pilot is None or pilot.time_unit != study.time_unit or not same_stresses(pilot.dimensions, study.factors):
        fault = "cannot be read" if pilot is None else "has other stresses or units than the study"
        raise StudyError(f"The pilot {fault}, so its units cannot be counted. Mend it, or remove pool_pilot.")
    return study.replace(pool_pilot=True, pilot_layout=layout(pilot.of_group().observed()))


def _read(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(limits.STUDY_FILE_BYTES + 1)
    except OSError as error:
        raise StudyError(f"The study file '{path}' cannot be opened: {error.strerror}. Check its name.") from None


def _parsed(data: bytes) -> dict[str, Any]:
    if len(data) > limits.STUDY_FILE_BYTES:
        raise StudyError(f"A study file may hold {limits.STUDY_FILE_BYTES // 10**6} MB, and this one is larger.")
    try:
        values = json.loads(_text(data), object_pairs_hook=_without_repeats)
        json.dumps(values, ensure_ascii=False).encode()  # A lone surrogate could not be saved again.
    except json.JSONDecodeError as error:
        raise StudyError(
            f"This is not a study file, or it is damaged: the JSON breaks at line {error.lineno}, column "
            f"{error.colno} ({error.msg}). Mend that place, or use another copy."
        ) from None
    except (ValueError, RecursionError):
        raise StudyError("This is not a study file, or it is damaged: it is not JSON text. Use another copy.") from None
    if not isinstance(values, dict):
        raise StudyError("This is not a study file: it should hold one JSON object, with a format and a model.")
    return values


def _text(data: bytes) -> str:
    encoding = json.detect_encoding(data)
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = error.object[: error.start].decode(encoding, "ignore").count("\n") + 1
    # An older Notepad saves in the computer's code page, and only the western one can be told by sight.
    if encoding == "utf-8" and not _NOT_WESTERN.search(western := data.decode("cp1252", "replace")):
        return western
    if not data.decode(encoding, "ignore").lstrip().startswith("{"):
        raise ValueError
    raise StudyError(
        f"This study file has the wrong text encoding: line {line} has characters that are not UTF-8. Open it in "
        "Notepad, choose Save as, and set the encoding to UTF-8."
    )


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for key, value in pairs:
        if key in values:
            raise StudyError(f"The key {key!r:.60} is given twice. Keep one of them.")
        values[key] = value
    return values
