"""lifelines, without its warnings and without harm to anyone else's.

`warnings.catch_warnings` swaps the filters of the whole process, so two threads that overlap in it can leave every
warning silenced. Here one lasting filter matches only in a thread that asked for quiet.
"""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar
from types import SimpleNamespace

import numpy as np

_QUIET = ContextVar("quiet", default=False)


class _WhileQuiet(type):
    def __subclasscheck__(cls, category: type) -> bool:
        return _QUIET.get()


class _AnyWarning(Warning, metaclass=_WhileQuiet):
    """Every warning counts as one of these, in a quiet thread."""


def _nothing(*_arguments: object, **_settings: object) -> None:
    pass


@contextmanager
def quiet_lifelines() -> Iterator[None]:
    from lifelines import fitters

    # Its fitters call catch_warnings themselves, around the whole of a fit.
    fitters.warnings = SimpleNamespace(
        catch_warnings=nullcontext, simplefilter=_nothing, filterwarnings=_nothing, warn=_nothing
    )
    warnings.simplefilter("ignore", _AnyWarning)
    token = _QUIET.set(True)
    try:
        with np.errstate(all="ignore"):
            yield
    finally:
        _QUIET.reset(token)
