"""Reference studies, timing and output."""

import json
import statistics
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from altcore.study.study import Study

ROOT = Path(__file__).resolve().parents[1]
REFERENCE = ROOT / "tests" / "reference"


def study_path(name: str) -> Path:
    return next(REFERENCE.glob(f"*/{name}.json"))


def reference(name: str, **changes: Any) -> Study:
    """A reference study. A dictionary among the changes updates that part of it."""
    values = json.loads(study_path(name).read_text())
    for key, change in changes.items():
        values[key] = values.get(key, {}) | change if isinstance(change, dict) else change
    return Study.from_dict(values)


def seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The median of several runs."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def heading(*columns: str) -> None:
    print()
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)
