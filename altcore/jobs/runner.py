"""A bounded queue of background computations, which those who ask for the same thing share."""

import logging
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field

from altcore.errors import AltError, CancelledError
from altcore.monitor import Monitor, Progress
from altcore.saved_work.requests import Answer, Request

WORKERS = 2
QUEUE_LENGTH = 30
ABANDON_SECONDS = 180  # Browsers wake a hidden tab only once a minute.

Deliver = Callable[[str, Request, Answer | str], None]
"""Hands a watcher the answer to a request, or the message of its failure."""


class BusyError(AltError):
    """The queue is full."""


@dataclass(frozen=True)
class Running:
    """`position` counts from 1 in the queue, and is 0 once the job has started."""

    position: int
    progress: Progress


@dataclass
class _Job:
    request: Request
    watchers: dict[str, float] = field(default_factory=dict)
    progress: Progress = field(default_factory=lambda: Progress(0, "Starting"))
    cancel: threading.Event = field(default_factory=threading.Event)
    started: bool = False


class Runner:
    def __init__(
        self,
        deliver: Deliver,
        workers: int = WORKERS,
        queue_length: int = QUEUE_LENGTH,
        patience: float = ABANDON_SECONDS,
    ) -> None:
        self.deliver, self.queue_length, self.patience = deliver, queue_length, patience
        self.lock = threading.Condition()
        self._jobs: dict[str, _Job] = {}
        for _ in range(workers):
            threading.Thread(target=self._work, name="altplan-job", daemon=True).start()

    def submit(self, request: Request, watcher: str) -> None:
        with self.lock:
            self._drop_abandoned()
            if request.key not in self._jobs and len(self._waiting()) >= self.queue_length:
                raise BusyError(f"The server is busy: {self.queue_length} searches are waiting. Try again in a minute.")
            self._jobs.setdefault(request.key, _Job(request)).watchers[watcher] = time.monotonic()
            self.lock.notify()

    def watch(self, key: str, watcher: str) -> Running | None:
        """How far the watcher's job is. Asking keeps it alive."""
        with self.lock:
            job = self._jobs.get(key)
            if job is None or watcher not in job.watchers:
                return None
            job.watchers[watcher] = time.monotonic()
            return Running(0 if job.started else self._waiting().index(key) + 1, job.progress)

    def leave(self, key: str, watcher: str) -> None:
        """The job stops once its last watcher has left."""
        with self.lock:
            if job := self._jobs.get(key):
                job.watchers.pop(watcher, None)
            self._drop_abandoned()

    def _waiting(self) -> list[str]:
        return [key for key, job in self._jobs.items() if not job.started]

    def _drop_abandoned(self) -> None:
        for key, job in list(self._jobs.items()):
            if all(time.monotonic() - seen > self.patience for seen in job.watchers.values()):
                job.cancel.set()
                del self._jobs[key]

    def _work(self) -> None:
        while True:
            with self.lock:
                job = self._jobs[self.lock.wait_for(self._waiting)[0]]
                job.started = True
            outcome = self._compute(job)
            with self.lock:
                if outcome is not None and not job.cancel.is_set():
                    del self._jobs[job.request.key]
                    for watcher in job.watchers:
                        self.deliver(watcher, job.request, outcome)

    def _compute(self, job: _Job) -> Answer | str | None:
        def note(progress: Progress) -> None:
            with self.lock:
                job.progress = progress
                self._drop_abandoned()

        try:
            return job.request.run(Monitor(note, job.cancel))
        except CancelledError:
            return None
        except AltError as error:
            return str(error)
        except Exception:
            logging.getLogger(__name__).exception("A background computation failed")
            return "The computation failed unexpectedly; the server's log has the details. Your inputs are kept."
