"""One kind of long computation."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from altcore.monitor import Monitor
from altcore.record import Record


@dataclass(frozen=True)
class Kind:
    """`run` takes the request. `needs` names the request's fields that it cannot do without."""

    label: str
    result: type[Record]
    run: Callable[[Any, Monitor], Record]
    needs: tuple[str, ...] = ()
