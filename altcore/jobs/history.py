"""A document and its earlier states, as the named texts that the store keeps for one study.

Each 'state N' holds a document and the step that led to it, and 'now' says which is the present one. Files and results
are large, so the states share them: each is kept once, as 'shared DIGEST'.
"""

import json
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypeVar
from weakref import WeakValueDictionary

from altcore.errors import StudyError
from altcore.jobs.store_file import LASTING
from altcore.record import Record
from altcore.saved_work.document import SLOTS, Document
from altcore.saved_work.pilot_file import PilotFile
from altcore.saved_work.reopening import from_loose_entries, with_pilot_as_it_was
from altcore.saved_work.requests import KINDS, Answer

STEPS = 100
Changes = dict[str, str | None]
Kept = TypeVar("Kept", bound=Record)
# A file carries its fits with it, so one that is in use is not built again.
_in_use: WeakValueDictionary[str, Any] = WeakValueDictionary()


@dataclass(frozen=True)
class History:
    parts: Mapping[str, str]

    @property
    def now(self) -> int:
        return int(self.parts.get("now", 0))

    def text(self, number: int) -> str | None:
        return self.parts.get(f"state {number}")

    def about(self, number: int) -> dict[str, Any]:
        """The `step` that led to a state, the `time` at which it last changed, and its `document` as JSON values."""
        with suppress(ValueError, TypeError):
            return dict(json.loads(self.text(number) or "{}"))
        return {}

    def document(self, number: int) -> Document:
        """A part that is damaged must not lock the user out of the rest."""
        values = self.about(number).get("document", {})
        files = {slot: self._file(values.pop(slot)) for slot in SLOTS if slot in values}
        answers = [self._answer(digest) for digest in values.pop("results", ())]
        results = {answer.request.kind: answer for answer in answers if answer}
        return with_pilot_as_it_was((parsed(Document, values) or Document()).but(**files, results=results))

    def writing(self, number: int, document: Document, step: str | None) -> Changes:
        """What makes this the present state. A new `step` ends what could have been redone."""
        values = document.model_dump(mode="json", exclude={*SLOTS, "results"})
        changes: Changes = {"now": str(number), LASTING: "" if document.is_lasting else None}
        for slot in SLOTS:
            if file := getattr(document, slot):
                values[slot] = file.model_dump(mode="json", exclude={"data"}) | {"data": file.digest}
                _in_use.setdefault(json.dumps(values[slot]), file)
                changes[f"shared {file.digest}"] = file.data
        values["results"] = [answer.digest for answer in document.results.values()]
        for answer in document.results.values():
            _in_use.setdefault(answer.digest, answer)
            name = f"shared {answer.digest}"
            changes[name] = self.parts.get(name) or answer.model_dump_json()
        about = {"step": step or self.about(number).get("step"), "time": time.time(), "document": values}
        changes[f"state {number}"] = json.dumps(about)
        states = {name: text for name, text in {**self.parts, **changes}.items() if name.startswith("state ") and text}
        changes |= {name: None for name in states if step and not number - STEPS <= int(name[6:]) <= number}
        live = "".join(text for name, text in states.items() if changes.get(name, text))
        changes |= {name: None for name in list(self.parts) if name.startswith("shared ") and name[7:] not in live}
        return {name: text for name, text in changes.items() if text != self.parts.get(name)}

    def migration(self) -> Changes:
        """What turns a study of store format 1 into a first state. Nothing, for any other."""
        old = {name: text for name in ("draft", "pilot", "outcome") if (text := self.parts.get(name))}
        if not old:
            return {}
        files = {slot: parsed(PilotFile, old.get(slot)) for slot in ("pilot", "outcome")}
        results = {kind: answer for kind in KINDS if (answer := parsed(Answer, self.parts.get(f"answer {kind}")))}
        document = Document().but(**files, results=results)
        with suppress(ValueError, TypeError, StudyError):
            document = from_loose_entries(document, dict(json.loads(old.get("draft", "{}"))))
        return self.writing(0, document, None) | dict.fromkeys([*old, *(f"answer {kind}" for kind in results)])

    def _file(self, values: dict[str, Any]) -> PilotFile | None:
        data = self.parts.get(f"shared {values['data']}")
        return self._shared(json.dumps(values), PilotFile, data and values | {"data": data})

    def _answer(self, digest: str) -> Answer | None:
        return self._shared(digest, Answer, self.parts.get(f"shared {digest}"))

    def _shared(self, key: str, record: type[Kept], source: Any) -> Kept | None:
        found = _in_use.get(key) or parsed(record, source)
        return found and _in_use.setdefault(key, found)


def parsed(record: type[Kept], source: Any) -> Kept | None:
    """From JSON text or values. None if it is missing or damaged."""
    with suppress(ValueError, StudyError):
        return record.from_dict(json.loads(source) if isinstance(source, str) else source) if source else None
    return None
