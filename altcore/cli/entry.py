"""`altplan` as a process: the settings that must come before the imports, and that no library should make."""

import atexit
import gc
import os
import sys

from altcore.jobs.start_up import compile_ahead


def start() -> int:
    # Our matrices are small and our threads are our own. Those of BLAS would only spin, on the cores that we need.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(50_000, 5, 10)  # At the usual 700, collections keep interrupting the imports.
    atexit.register(gc.freeze)  # Spares the last collections, which take a quarter of a second.
    if sys.argv[1:2] == ["serve"]:
        compile_ahead()

    from altcore.cli.main import main

    return main()
