"""Get a server ready before its first user waits. Run as a program, this fills the cache of compiled code."""

import atexit
import ctypes
import os
import subprocess
import sys
import threading
from contextlib import suppress
from functools import cache
from pathlib import Path


@cache
def compile_ahead() -> None:
    """Returns at once. Another process has a core and a GIL of its own, while this one imports and draws pages."""
    try:
        compiler = subprocess.Popen(
            [sys.executable, "-m", __name__],
            cwd=Path(__file__).resolve().parents[2],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
    except OSError:
        return  # Each kernel is then compiled when it is first needed.
    atexit.register(compiler.kill)
    threading.Thread(target=compiler.wait, name="altplan-compiler", daemon=True).start()


def switch_threads_often() -> None:
    """A page gives up the GIL hundreds of times a run, and by default waits 5 ms each time to get it back."""
    sys.setswitchinterval(0.001)
    if sys.platform == "win32":
        # Windows rounds each wait up to its timer's 15.6 ms. The finer timer lasts until the process ends.
        with suppress(OSError):
            ctypes.WinDLL("winmm").timeBeginPeriod(1)


def _fill_cache() -> None:
    from altcore.simulation.warm_up import compile_all, warm_up

    warm_up()
    if hasattr(os, "nice"):
        os.nice(10)  # The rest must not slow the first search.
    compile_all()


if __name__ == "__main__":
    _fill_cache()
