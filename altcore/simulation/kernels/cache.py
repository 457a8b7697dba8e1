"""Compile a kernel once, and keep it in a folder of the user's.

Left to itself, Numba's cache goes by a file's path and date, misses edits to the files that it calls, and raises when
it is damaged or cannot be written. Here it goes by the text of all the sources, and a fault only costs a compilation.
"""

import hashlib
import os
import re
import shutil
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import platformdirs
from numba.core.caching import IndexDataCacheFile
from numba.core.compiler import CompileResult
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target

from altcore.simulation.kernels.lanes import OPTIONS

_FOLDER_NAME = re.compile(r"kernels-[0-9a-f]{20}")
_UNUSED_FOR = 30 * 86_400  # Seconds. Another installed version may share the cache.
_PATIENCE = 10  # Seconds without a sign of life, after which the other process may have died.


def cache_folder() -> Path:
    root = os.environ.get("ALTPLAN_CACHE_DIR") or platformdirs.user_cache_dir("ALT Planner", appauthor=False)
    return Path(root) / f"kernels-{_fingerprint()}"


@cache
def _fingerprint() -> str:
    """Of all that decides the machine code: the sources, the compiler and the processor."""
    sources = [path.read_text("utf-8") for path in sorted(Path(__file__).parent.glob("*.py"))]
    tools = sys.version, numba.__version__, llvmlite.__version__, cpu_target.target_context.codegen().magic_tuple()
    return hashlib.sha256(repr((sources, tools)).encode()).hexdigest()[:20]


class Kernel:
    """A function that is loaded or compiled on its first call."""

    def __init__(self, name: str, function: Callable[..., Any], signature: tuple[Any, ...]) -> None:
        self.name, self._function, self._signature = name.replace(" ", "_"), function, signature
        # The name goes into the machine code, where two kernels must not share one.
        function.__qualname__ = self.name
        self._compiled: Any = None
        self._lock = threading.Lock()

    def __call__(self, *arguments: Any) -> Any:
        self.prepare()
        return self._compiled(*arguments)

    @property
    def ready(self) -> bool:
        """Whether a call would not have to wait for the compiler."""
        return self._compiled is not None or self._intact()

    def prepare(self) -> None:
        with self._lock:
            if self._compiled is None:
                dispatcher = numba.njit(**OPTIONS)(self._function)
                if not self._load(dispatcher):
                    with _turn_to_compile(cache_folder() / f"compiling {self.name}"):
                        if not self._load(dispatcher):
                            dispatcher.compile(self._signature)
                            self._save(dispatcher.overloads[self._signature])
                dispatcher.disable_compile()
                self._compiled = dispatcher

    def _files(self) -> IndexDataCacheFile:
        return IndexDataCacheFile(str(cache_folder()), self.name, _fingerprint())

    def _seal(self) -> Path:
        """An empty file, named after the digest of Numba's two, that is written once they are whole."""
        content = b"".join((cache_folder() / f"{self.name}.{ending}").read_bytes() for ending in ("nbi", "1.nbc"))
        return cache_folder() / f"{self.name}.{hashlib.sha256(content).hexdigest()[:20]}"

    def _intact(self) -> bool:
        """Damaged machine code would crash the process, so it is never loaded."""
        with suppress(OSError):
            return self._seal().exists()
        return False

    def _load(self, dispatcher: Any) -> bool:
        if not self._intact():
            return False
        try:
            with global_compiler_lock:
                dispatcher.add_overload(CompileResult._rebuild(dispatcher.targetctx, *self._files().load(self.name)))
        except Exception:  # Whatever Numba makes of it, compiling again is the cure.
            return False
        with suppress(OSError):
            os.utime(cache_folder())
        return True

    def _save(self, result: CompileResult) -> None:
        with suppress(Exception), global_compiler_lock:
            for stale in cache_folder().glob(f"{self.name}.*"):
                stale.unlink()
            self._files().save(self.name, result._reduce())
            self._seal().touch()
            _prune(cache_folder().parent)


@contextmanager
def _turn_to_compile(marker: Path) -> Iterator[None]:
    """Wait for another process that is already compiling this kernel, and ask the same of later ones."""
    with suppress(OSError):
        while abs(time.time() - marker.stat().st_mtime) < _PATIENCE:
            time.sleep(0.05)
    with suppress(OSError):
        marker.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        marker.touch()
    done = threading.Event()

    def show_life() -> None:
        while not done.wait(1):
            with suppress(OSError):
                os.utime(marker)

    threading.Thread(target=show_life, daemon=True).start()
    try:
        yield
    finally:
        done.set()
        with suppress(OSError):
            marker.unlink()


def _prune(root: Path) -> None:
    """Remove our own folders that no version has used for long."""
    for folder in root.iterdir():
        if _FOLDER_NAME.fullmatch(folder.name) and time.time() - folder.stat().st_mtime > _UNUSED_FOR:
            shutil.rmtree(folder, ignore_errors=True)
