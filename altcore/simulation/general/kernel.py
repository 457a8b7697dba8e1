"""The compiled loop over simulated tests, which is made for each kind when it is first needed."""

import hashlib
import math
import threading
from collections.abc import Callable
from enum import IntEnum
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

import numba

from altcore.arrays import Floats
from altcore.simulation.general.kind import Setup, Test
from altcore.simulation.general.newton import LIFE, VECTORS, Fit, climb, evaluate, hold
from altcore.simulation.kernels.cache import Kernel
from altcore.simulation.kernels.lanes import Rows, anywhere, compiled, double, memory, minimum, rows_of, where

LOG_LIKELIHOOD, SIGNED_ROOT, TARGETS = range(3)


class Job(IntEnum):
    """What goes into the rows of the output. All but the first add their blocks up."""

    FIT = 0  # LOG_LIKELIHOOD, SIGNED_ROOT, and the TARGETS. NaN where the test is unusable.
    RISK = 1  # Unusable tests, and each level's failures.
    INFORMATION = 2  # At the start values: the information, and each target's gradient.

    def rows(self, setup: Setup) -> int:
        size, targets = setup.parameters, len(setup.targets)
        return (TARGETS + targets, 1 + setup.levels, size * (size + targets))[self]


class Task(NamedTuple):
    """Some plans on some blocks, whose results start at `column`. `claim` is the log life to test, or NaN."""

    job: int
    noise: Floats
    truth: Floats
    claim: float
    parameters: int
    targets: int
    levels: int
    sure: bool
    most_steps: int
    first_plan: int
    last_plan: int
    column: int


_kernels: dict[ModuleType, Kernel] = {}
_lock = threading.Lock()


def kernel_for(kind: ModuleType, *arguments: Any) -> Kernel:
    """A kind's tables must always have the same types."""
    with _lock:
        if kind not in _kernels:
            paths = [*sorted(Path(__file__).parent.glob("*.py")), Path(str(kind.__file__))]
            digest = hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()[:20]
            name = f"{kind.__name__.rpartition('.')[2]} {digest}"
            _kernels[kind] = Kernel(name, _specialised(kind), tuple(map(numba.typeof, arguments)))
        return _kernels[kind]


def is_ready(name: str) -> bool:
    """Whether the kind in the file of this name has been compiled or loaded."""
    with _lock:
        return any(kernel.ready for kind, kernel in _kernels.items() if kind.__name__.endswith(f".{name}"))


def scratch(setup: Setup) -> Floats:
    """Working memory for one call: a Fit, the failures and the record."""
    return memory((VECTORS + setup.parameters) * setup.parameters + setup.levels + setup.record_rows)


def _specialised(kind: ModuleType) -> Callable[..., None]:
    def run(tables: Any, task: Task, out: Floats, work: Floats) -> None:
        """Fill in the task's part of `out`, which is plans × columns × rows × LANES."""
        n, at = task.parameters, rows_of(work)
        fit = Fit(at, at + n, at + 2 * n, at + 3 * n, at + 4 * n, at + 5 * n, at + 6 * n, at + VECTORS * n)
        failures = fit.information + n * n
        for block in range(len(task.noise)):
            noise = rows_of(task.noise) + block * task.noise.shape[1]
            truth = rows_of(task.truth) + (block if len(task.truth) > 1 else 0) * task.truth.shape[1]
            column = task.column + (block if task.job == Job.FIT.value else 0)
            for plan in range(task.first_plan, task.last_plan):
                result = rows_of(out) + (plan * out.shape[1] + column) * out.shape[2]
                test = Test(plan, n, noise, truth, failures + task.levels)
                usable = kind.record(tables, test, fit.theta, failures)
                if task.job == Job.INFORMATION.value:
                    evaluate(kind, tables, test, fit)
                    _add(result, fit.information, n * n)
                    for which in range(task.targets):
                        kind.target(tables, test, which, fit.theta, fit.gradient)
                        _add(result + n * (n + which), fit.gradient, n)
                    continue
                top = log_life = double(math.nan)
                if anywhere(usable) and (task.job == Job.FIT.value or not task.sure):
                    top = climb(kind, tables, test, fit, usable, task.sure, task.most_steps)
                    log_life = kind.target(tables, test, LIFE, fit.theta, fit.gradient)
                    usable &= (top > -math.inf) & (abs(log_life) < math.inf)
                if task.job == Job.RISK.value:
                    result[0] += where(usable, double(0.0), 1.0)
                    _add(result + 1, failures, task.levels)
                    continue
                result[LOG_LIKELIHOOD] = where(usable, top, math.nan)
                for which in range(task.targets):
                    value = kind.target(tables, test, which, fit.theta, fit.gradient)
                    result[TARGETS + which] = where(usable, value, math.nan)
                if not math.isnan(task.claim):
                    held = hold(kind, tables, test, fit, usable, task.claim, task.most_steps)
                    # A claim too remote to be reached is as far off as any can be.
                    root = math.sqrt(minimum(2.0 * abs(top - held), 1e6))
                    result[SIGNED_ROOT] = where(usable, where(log_life > task.claim, root, -root), math.nan)

    return run


@compiled
def _add(total: Rows, values: Rows, count: int) -> None:
    for row in range(count):
        total[row] += values[row]
