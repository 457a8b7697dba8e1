"""One study, reached by a secret token. Each change to its document is written to the store, and can be undone."""

import re
import secrets
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from altcore.errors import StudyError
from altcore.jobs.history import History, parsed
from altcore.jobs.runner import Runner, Running
from altcore.jobs.store import Parts, Store, StoreError
from altcore.record import Record
from altcore.saved_work.document import Document
from altcore.saved_work.draft import Draft
from altcore.saved_work.edits import asking, followed_up
from altcore.saved_work.project import Project
from altcore.saved_work.requests import Answer, Request

DELETING = "deleting the study"
Edit = Callable[[Document], Document]


class Pending(Record):
    """A request without an answer: running, or failed with this `error`, or else interrupted."""

    request: Request
    error: str | None = None


@dataclass(frozen=True)
class Status:
    pending: Pending
    running: Running | None


def new_token() -> str:
    return secrets.token_urlsafe(24)


def is_token(text: str | None) -> bool:
    """A short one could be guessed."""
    return bool(text and re.fullmatch(r"[\w-]{32}", text, re.ASCII))


class Service:
    """What all the users of one server share."""

    def __init__(self, store: Store, **runner_settings: Any) -> None:
        self.store, self.runner = store, Runner(self._deliver, **runner_settings)

    def workspace(self, token: str | None = None) -> "Workspace":
        """A new workspace, unless `token` has the form of ours."""
        if token and is_token(token):
            return Workspace(self, token, self.store.hold(token))
        token = new_token()
        return Workspace(self, token, self.store.hold(token, new=True))

    def _deliver(self, token: str, request: Request, outcome: Answer | str) -> None:
        failed = Pending(request=request, error=outcome).model_dump_json() if isinstance(outcome, str) else None
        if isinstance(outcome, Answer):
            self.store.cache(request.key, token, outcome.model_dump_json())
            try:
                self.workspace(token).amend(lambda document: document.with_result(outcome))
            except StoreError:
                return  # It then shows as interrupted.
        self.store.put(token, {f"pending {request.kind}": failed})


class Workspace:
    def __init__(self, service: Service, token: str, parts: Parts) -> None:
        self.store, self.runner, self.token, self._parts = service.store, service.runner, token, parts
        self._seen: tuple[str | None, Draft] = (None, Draft(Document()))
        self._project: Project | None = None
        with self.runner.lock:
            if changes := self._history.migration():
                self.store.put(token, changes)

    @property
    def _history(self) -> History:
        return History(self._parts.values)

    @property
    def is_hidden(self) -> bool:
        """Whether the store cannot be read now. The work would look empty, and must not be written over."""
        return not self._parts.was_read

    @property
    def is_new(self) -> bool:
        return "now" not in self._parts.values

    @property
    def draft(self) -> Draft:
        history = self._history
        if (text := history.text(history.now)) != self._seen[0]:
            self._seen = (text, Draft(history.document(history.now)))
        return self._seen[1]

    @property
    def document(self) -> Document:
        return self.draft.document

    def project(self) -> Project:
        """Raises StudyError while the document is not a study."""
        if self._project is None or self._project.draft is not self.draft:
            self._project = Project.of(self.draft)
        return self._project

    @property
    def changed(self) -> float:
        return self._history.about(self._history.now).get("time", 0)

    def touch(self) -> None:
        """A visit restarts the age limit."""
        if not self.is_new:
            self.store.put(self.token, {"visited": str(int(time.time()))})

    def change(self, step: str, edit: Edit) -> list[str]:
        """A step that can be undone, such as 'changing Units'. Returns what the user must be told of it."""
        while True:
            # An edit may take seconds, so it holds no lock, and is made again if a result has arrived meanwhile.
            before = self.document
            after, notes = followed_up(before, edit(before))
            if after == before:
                return notes
            if self.is_new and self.store.is_full:
                raise StoreError(self.store.fullness)
            with self.runner.lock:
                if self.document is before:
                    self._write(self._history.now + (not self.is_new), after, step)
                    return notes

    def amend(self, edit: Edit, moved: bool = False) -> None:
        """A change that is no step of its own: a result's arrival, or a slider that `moved`.

        A move does not wait for the disk, and ends what could have been redone.
        """
        with self.runner.lock:
            step = (self.undoable or "starting the study") if moved else None
            self._write(self._history.now, edit(self.document), step, later=moved)

    @property
    def undoable(self) -> str | None:
        history = self._history
        return history.about(history.now).get("step") if history.text(history.now - 1) else None

    @property
    def redoable(self) -> str | None:
        return self._history.about(self._history.now + 1).get("step")

    def earlier(self) -> Document:
        """As Undo would leave it."""
        return self._history.document(self._history.now - 1)

    def undo(self) -> None:
        self._go(-1)

    def redo(self) -> None:
        self._go(1)

    def _go(self, steps: int) -> None:
        """A result that has arrived since comes along, if it answers the inputs there."""
        with self.runner.lock:
            number = self._history.now + steps
            if self._history.text(number):
                document = self._history.document(number)
                with suppress(StudyError):
                    there = Project.of(Draft(document))
                    brought = Project.of(Draft(document.but(results=self.document.results)))
                    for kind in brought.results:
                        if not there.current(kind) and (answer := brought.current(kind)):
                            document = document.with_result(answer)
                self._write(number, document)

    def _write(self, number: int, document: Document, step: str | None = None, later: bool = False) -> None:
        if self.is_hidden:
            raise StoreError(self.store.problem or "The store cannot be read just now. Reload the page.")
        self.store.put(self.token, self._history.writing(number, document, step), later)
        self._seen = (self._history.text(number), Draft(document))

    def answer(self, kind: str) -> Answer | None:
        return self.document.results.get(kind)

    def start(self, request: Request) -> None:
        with self.runner.lock:
            status = self.status(request.kind)
            if status and status.running and status.pending.request == request:
                return
            self.amend(lambda document: asking(document, request))
            if answer := parsed(Answer, self.store.cached(request.key)):
                self.cancel(request.kind)
                self.amend(lambda document: document.with_result(answer))
            else:
                self.runner.submit(request, self.token)
                if status and status.pending.request != request:
                    self.cancel(request.kind)
                self.store.put(self.token, {f"pending {request.kind}": Pending(request=request).model_dump_json()})

    def status(self, kind: str) -> Status | None:
        with self.runner.lock:
            pending = _pending(self._parts.values.get(f"pending {kind}"))
            return Status(pending, self.runner.watch(pending.request.key, self.token)) if pending else None

    def running(self) -> dict[str, Running]:
        kinds = [name.removeprefix("pending ") for name in self._parts.values if name.startswith("pending ")]
        return {kind: status.running for kind in kinds if (status := self.status(kind)) and status.running}

    def cancel(self, kind: str) -> None:
        with self.runner.lock:
            if status := self.status(kind):
                self.runner.leave(status.pending.request.key, self.token)
                self.store.put(self.token, {f"pending {kind}": None})

    def delete(self) -> None:
        """As a step that can be undone."""
        for kind in self.running():
            self.cancel(kind)
        self.change(DELETING, lambda _: Document())

    def erase(self) -> None:
        """For good. Raises StoreError if that could not be done."""
        for kind in self.running():
            self.cancel(kind)
        self.store.delete(self.token)


@lru_cache(maxsize=64)
def _pending(text: str | None) -> Pending | None:
    return parsed(Pending, text)
