"""Progress and cancellation of long computations."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from altcore.errors import CancelledError
from altcore.record import Record


@dataclass(frozen=True)
class Progress:
    """`partial` is the best answer so far, where there is one."""

    fraction: float
    message: str
    partial: Record | None = None


@dataclass(frozen=True)
class Monitor:
    """Receives a computation's progress. Setting `cancel` ends the computation with `CancelledError`."""

    on_progress: Callable[[Progress], None] | None = None
    cancel: threading.Event = field(default_factory=threading.Event)

    def check(self) -> None:
        if self.cancel.is_set():
            raise CancelledError("The computation was cancelled.")

    def report(self, fraction: float, message: str, partial: Record | None = None) -> None:
        self.check()
        if self.on_progress:
            self.on_progress(Progress(fraction, message, partial))

    def silent(self) -> "Monitor":
        """For an inner computation, which can be cancelled but whose progress would confuse."""
        return replace(self, on_progress=None)
