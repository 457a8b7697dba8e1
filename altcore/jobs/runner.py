"""A bounded queue of background computations, which those who ask for the same thing share.

A user waits for a first answer or a page, and not for the rest. So first answers have a queue and workers of their own,
and a job stands aside at its checkpoints while something more urgent runs.
"""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from altcore.errors import AltError, CancelledError
from altcore.jobs.heap import return_freed_memory
from altcore.monitor import Monitor, Progress
from altcore.saved_work.requests import Answer, Request
from altcore.simulation.threads import resting

WORKERS = 2
QUEUE_LENGTH = 30
ABANDON_SECONDS = 180  # Browsers wake a hidden tab only once a minute.
FIRST_ANSWER = "optimise"
# A job that has stood aside for this long then has its turn, so that it ends even on a server that is never idle.
_PAUSE_SECONDS, _TURN_SECONDS = 0.6, 0.1
_DRAWING_SECONDS = 0.25  # Urgency lasts while the browser draws the answer, as a rule on the same cores.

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

    @property
    def first(self) -> bool:
        return self.request.kind == FIRST_ANSWER


@dataclass(frozen=True)
class _Yielding(Monitor):
    stand_aside: Callable[[], None] = field(kw_only=True)

    def check(self) -> None:
        self.stand_aside()
        super().check()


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
        self._urgent, self._drawn_at = 0, 0.0
        for first in (True, False) * workers:
            threading.Thread(target=self._work, args=(first,), name="altplan-job", daemon=True).start()

    def submit(self, request: Request, watcher: str) -> None:
        with self.lock:
            self._drop_abandoned()
            if request.key not in self._jobs and len(self._waiting(request.kind == FIRST_ANSWER)) >= self.queue_length:
                raise BusyError(f"The server is busy: {self.queue_length} searches are waiting. Try again in a minute.")
            self._jobs.setdefault(request.key, _Job(request)).watchers[watcher] = time.monotonic()
            self.lock.notify_all()

    def watch(self, key: str, watcher: str) -> Running | None:
        """How far the watcher's job is. Asking keeps it alive."""
        with self.lock:
            job = self._jobs.get(key)
            if job is None or watcher not in job.watchers:
                return None
            job.watchers[watcher] = time.monotonic()
            return Running(0 if job.started else self._waiting(job.first).index(key) + 1, job.progress)

    def leave(self, key: str, watcher: str) -> None:
        """The job stops once its last watcher has left."""
        with self.lock:
            if job := self._jobs.get(key):
                job.watchers.pop(watcher, None)
            self._drop_abandoned()

    @contextmanager
    def urgent(self) -> Iterator[None]:
        """For short work that a user is watching, such as a slider's move: every job stands aside meanwhile."""
        with self.lock:
            self._urgent += 1
        try:
            yield
        finally:
            with self.lock:
                self._urgent, self._drawn_at = self._urgent - 1, time.monotonic() + _DRAWING_SECONDS

    def _waiting(self, first: bool) -> list[str]:
        return [key for key, job in self._jobs.items() if job.first == first and not job.started]

    def _has_way(self, job: _Job) -> bool:
        with self.lock:
            outranked = not job.first and any(other.first for other in self._jobs.values())
            return job.cancel.is_set() or not (self._urgent or time.monotonic() < self._drawn_at or outranked)

    def _drop_abandoned(self) -> None:
        for key, job in list(self._jobs.items()):
            if all(time.monotonic() - seen > self.patience for seen in job.watchers.values()):
                job.cancel.set()
                del self._jobs[key]

    def _work(self, first: bool) -> None:
        while True:
            with self.lock:
                job = self._jobs[self.lock.wait_for(lambda: self._waiting(first))[0]]
                job.started = True
            outcome = self._compute(job)
            with self.lock:
                if outcome is not None and not job.cancel.is_set():
                    del self._jobs[job.request.key]
                    for watcher in job.watchers:
                        self.deliver(watcher, job.request, outcome)
            return_freed_memory()

    def _compute(self, job: _Job) -> Answer | str | None:
        def note(progress: Progress) -> None:
            with self.lock:
                job.progress = progress
                self._drop_abandoned()

        worker, turn_ends = threading.current_thread(), 0.0

        def stand_aside() -> None:
            nonlocal turn_ends
            # The kernels' threads check too, but the urgent work needs them.
            if threading.current_thread() is not worker or time.monotonic() < turn_ends or self._has_way(job):
                return
            turn_starts = time.monotonic() + _PAUSE_SECONDS
            with resting():
                while not self._has_way(job):
                    if time.monotonic() > turn_starts:
                        turn_ends = time.monotonic() + _TURN_SECONDS
                        return
                    time.sleep(0.02)

        try:
            return job.request.run(_Yielding(note, job.cancel, stand_aside=stand_aside))
        except CancelledError:
            return None
        except AltError as error:
            return str(error)
        except Exception as error:
            if isinstance(error, RuntimeError) and "shutdown" in str(error):
                return None  # The server is stopping, so the job is interrupted and has not failed.
            logging.getLogger(__name__).exception("A background computation failed")
            return "The computation failed unexpectedly; the server's log has the details. Your inputs are kept."
