"""Independent tasks, run here one after another or spread over a Dask cluster. Both give the same results."""

import os
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

from altcore.errors import AltError
from altcore.monitor import Monitor
from altcore.version import ENGINE, __version__

Item = TypeVar("Item")
Result = TypeVar("Result")

SETTING = "ALTPLAN_DASK_SCHEDULER"
_CONNECT_SECONDS = 5
_WORKERLESS_SECONDS = 30
_ADVICE = f"Check the cluster, or unset {SETTING} to compute on this machine."


def spread(
    task: Callable[[Item, Monitor], Result], items: Sequence[Item], monitor: Monitor
) -> Iterator[tuple[int, Result]]:
    """Each item's position and result, as they finish."""
    if address := os.environ.get(SETTING):
        yield from _on_cluster(address, task, items, monitor)
    else:
        yield from ((index, task(item, monitor)) for index, item in enumerate(items))


def _on_cluster(
    address: str, task: Callable[[Item, Monitor], Result], items: Sequence[Item], monitor: Monitor
) -> Iterator[tuple[int, Result]]:
    try:
        import distributed
    except ImportError:
        raise AltError(f'{SETTING} is set, but Dask is not installed. Run: pip install ".[dask]"') from None
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        raise AltError(f"No Dask scheduler answers at {address}. {_ADVICE}") from None
    # Closing the client, on a cancellation too, withdraws its tasks.
    with client:
        version = (__version__, ENGINE)
        waiting = {
            index: client.submit(_on_worker, version, task, item, pure=False) for index, item in enumerate(items)
        }
        staffed = time.monotonic()
        try:
            while waiting:
                monitor.check()
                for index in [index for index, future in waiting.items() if future.done()]:
                    yield index, waiting.pop(index).result()
                if client.status == "running" and client.nthreads():
                    staffed = time.monotonic()
                elif time.monotonic() - staffed > _WORKERLESS_SECONDS:
                    raise AltError(f"The Dask cluster at {address} has no workers. {_ADVICE}")
                time.sleep(0.05)
        except (OSError, distributed.KilledWorker, distributed.CancelledError) as error:
            raise AltError(f"The Dask cluster at {address} failed ({type(error).__name__}). {_ADVICE}") from None


def _on_worker(version: tuple[str, int], task: Callable[[Any, Monitor], Any], item: Any) -> Any:
    if version != (__version__, ENGINE):
        raise AltError(f"A Dask worker has ALT Planner {__version__}, not {version[0]}. Install the same on all.")
    return task(item, Monitor())
