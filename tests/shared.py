"""Slow results that the workers of one test run hand to one another."""

import os
import pickle
from functools import cache, wraps
from pathlib import Path

FOLDER = "ALTPLAN_TEST_RUN_FOLDER"


def once_a_run(function):
    """A worker that asks while another is still computing does not wait, but computes too."""

    @cache
    @wraps(function)
    def shared():
        if FOLDER not in os.environ:
            return function()
        path = Path(os.environ[FOLDER], function.__name__)
        if path.exists():
            return pickle.loads(path.read_bytes())
        result, draft = function(), path.with_suffix(f".{os.getpid()}")
        draft.write_bytes(pickle.dumps(result))
        draft.replace(path)
        return result

    return shared
