"""One user's work, reached by a secret token and written to the store as it changes."""

import json
import re
import secrets
import time
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, TypeVar

from altcore.errors import StudyError
from altcore.jobs.runner import Runner, Running
from altcore.jobs.store import Parts, Store
from altcore.record import Record
from altcore.saved_work.draft import Draft, entries_of_project
from altcore.saved_work.pilot_file import Evidence, PilotFile
from altcore.saved_work.requests import KINDS, Answer, Request
from altcore.saved_work.study_file import Project

Kept = TypeVar("Kept", bound=Record)


class Pending(Record):
    """A request without an answer: running, or failed with this `error`, or else interrupted."""

    request: Request
    error: str | None = None


@dataclass(frozen=True)
class Status:
    pending: Pending
    running: Running | None


class Service:
    """What all the users of one server share."""

    def __init__(self, store: Store, **runner_settings: Any) -> None:
        self.store, self.runner = store, Runner(self._deliver, **runner_settings)

    def workspace(self, token: str | None = None) -> "Workspace":
        """A new workspace, unless `token` has the form of ours. A short one could be guessed.

        Work that cannot be read now also gives way to a new one, since it would look empty and be written over.
        """
        if token and re.fullmatch(r"[\w-]{32}", token, re.ASCII) and (parts := self.store.hold(token)).was_read:
            return Workspace(self, token, parts)
        token = secrets.token_urlsafe(24)
        return Workspace(self, token, self.store.hold(token, new=True))

    def _deliver(self, token: str, request: Request, outcome: Answer | str) -> None:
        if isinstance(outcome, str):
            self.store.put(token, f"pending {request.kind}", Pending(request=request, error=outcome).model_dump_json())
            return
        text = outcome.model_dump_json()
        self.store.cache(request.key, token, text)
        self.store.put(token, f"answer {request.kind}", text)
        self.store.put(token, f"pending {request.kind}", None)


class Workspace:
    def __init__(self, service: Service, token: str, parts: Parts) -> None:
        self.store, self.runner, self.token, self._parts = service.store, service.runner, token, parts

    @property
    def is_empty(self) -> bool:
        return not self.store.names(self.token)

    def touch(self) -> None:
        """A visit restarts the age limit."""
        if not self.is_empty:
            self._put("visited", str(int(time.time())))

    @property
    def entries(self) -> dict[str, Any]:
        try:
            return dict(json.loads(self._get("draft") or "{}"))
        except (ValueError, TypeError):
            return {}

    def enter(self, changes: dict[str, Any], forget: tuple[str, ...] = (), later: bool = False) -> None:
        """Keys that start with one of `forget` return to their defaults. `later` does not wait for the disk."""
        kept = {key: value for key, value in self.entries.items() if not key.startswith(forget)}
        self.store.put(self.token, "draft", json.dumps(kept | changes), later)

    @property
    def pilot(self) -> PilotFile | None:
        return _parsed_pilot(text) if (text := self._get("pilot")) else None

    def set_pilot(self, pilot: PilotFile | None) -> None:
        self._put("pilot", pilot.model_dump_json() if pilot else None)

    @property
    def outcome(self) -> PilotFile | None:
        """The results of the planned test, so far."""
        return _parsed_pilot(text) if (text := self._get("outcome")) else None

    def set_outcome(self, outcome: PilotFile | None) -> None:
        self._put("outcome", outcome.model_dump_json() if outcome else None)

    @property
    def draft(self) -> Draft:
        pilot = self.pilot
        return Draft(self.entries, pilot.evidence if pilot else Evidence())

    def answer(self, kind: str) -> Answer | None:
        return _parsed(Answer, self._get(f"answer {kind}"))

    def project(self) -> Project:
        """Raises StudyError while the draft is not a study."""
        results = {kind: answer for kind in KINDS if (answer := self.answer(kind))}
        return Project(self.draft.study(), self.pilot, results, self.outcome)

    def fill(self, project: Project) -> None:
        """Results from a file stay in this workspace: nobody else's cache may rest on them."""
        self.set_pilot(project.pilot)
        self.set_outcome(project.outcome)
        self._put("draft", json.dumps(entries_of_project(project)))
        for kind, answer in project.results.items():
            self._put(f"answer {kind}", answer.model_dump_json())

    def start(self, request: Request) -> None:
        self.enter(self.draft.settled(request.study))
        with self.runner.lock:
            status = self.status(request.kind)
            if status and status.running and status.pending.request == request:
                return
            if _parsed(Answer, text := self.store.cached(request.key)):
                self.cancel(request.kind)
                self._put(f"answer {request.kind}", text)
            else:
                self.runner.submit(request, self.token)
                if status and status.pending.request != request:
                    self.cancel(request.kind)
                self._put(f"pending {request.kind}", Pending(request=request).model_dump_json())

    def status(self, kind: str) -> Status | None:
        with self.runner.lock:
            pending = _parsed(Pending, self._get(f"pending {kind}"))
            return Status(pending, self.runner.watch(pending.request.key, self.token)) if pending else None

    def running(self) -> dict[str, Running]:
        kinds = [name.removeprefix("pending ") for name in self.store.names(self.token) if name.startswith("pending ")]
        return {kind: status.running for kind in kinds if (status := self.status(kind)) and status.running}

    def cancel(self, kind: str) -> None:
        with self.runner.lock:
            if status := self.status(kind):
                self.runner.leave(status.pending.request.key, self.token)
                self._put(f"pending {kind}", None)

    def delete(self) -> None:
        """Raises StoreError if the work could not be deleted."""
        for kind in self.running():
            self.cancel(kind)
        self.store.delete(self.token)

    def _get(self, name: str) -> str | None:
        return self._parts.values.get(name)

    def _put(self, name: str, value: str | None) -> None:
        self.store.put(self.token, name, value)


def _parse(record: type[Kept], text: str | None) -> Kept | None:
    """None also for a part that is damaged, which must not lock the user out of the rest."""
    try:
        return record.from_dict(json.loads(text)) if text else None
    except (ValueError, StudyError):
        return None


_parsed = lru_cache(maxsize=200)(_parse)


@lru_cache(maxsize=16)
def _parsed_pilot(text: str) -> PilotFile | None:
    """Kept apart because pilots are large, and carry their fits with them."""
    return _parse(PilotFile, text)
