"""Get a server ready before its first user waits. Run as a program, this fills the cache of compiled code."""

import atexit
import gc
import os
import subprocess
import sys
import threading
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


if __name__ == "__main__":
    gc.disable()
    from altcore.simulation.warm_up import warm_up

    warm_up()
    os._exit(0)
