"""`altplan` as a process: the settings that must come before the imports, and that no library should make."""

import atexit
import gc
import importlib.util
import os
import sys

from altcore.jobs.heap import share_one_heap
from altcore.jobs.start_up import compile_ahead


def start() -> int:
    # Our matrices are small and our threads are our own. Those of BLAS would only spin, on the cores that we need.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(50_000, 5, 10)  # At the usual 700, collections keep interrupting the imports.
    atexit.register(gc.freeze)  # Spares the last collections, which take a quarter of a second.
    if sys.argv[1:2] == ["serve"]:
        share_one_heap()
        compile_ahead()
    else:
        _defer_numpy_tools()

    from altcore.cli.main import main

    return main()


def _defer_numpy_tools() -> None:
    """SciPy takes every name from NumPy, and so loads two large packages that no command uses."""
    import numpy as np

    for name in ("f2py", "testing"):
        if f"numpy.{name}" not in sys.modules and (spec := importlib.util.find_spec(f"numpy.{name}")) and spec.loader:
            spec.loader = importlib.util.LazyLoader(spec.loader)
            sys.modules[spec.name] = module = importlib.util.module_from_spec(spec)
            spec.loader.exec_module(module)
            setattr(np, name, module)
