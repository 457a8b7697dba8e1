"""Run a kind's kernel over its draws. These come in chunks seeded by their number, so no result depends on threads."""

import math
from collections.abc import Callable

import numpy as np

from altcore.arrays import Floats
from altcore.monitor import Monitor
from altcore.simulation.draws import KEPT_LIVES, chunk_size
from altcore.simulation.general.kernel import Job, Task, kernel_for, scratch
from altcore.simulation.general.kind import Kind, Numbers, Setup
from altcore.simulation.kernels.lanes import LANES
from altcore.simulation.streams import Stream, generator
from altcore.simulation.threads import for_each, thread_count

_PLANS_A_CALL = 8  # Keeps a call short, so that a cancellation is noticed soon.


class Runner:
    def __init__(self, kind: Kind, seed: int, stream: Stream, monitor: Monitor) -> None:
        self.kind, self.seed, self.stream, self.monitor = kind, seed, stream, monitor
        self.chunk, self.keeps_draws = chunk_size(kind.noise_rows), stream in (Stream.SEARCH, Stream.RISK)
        self._kept: dict[int, Numbers] = {}

    def draws(self, chunk: int) -> Numbers:
        if chunk in self._kept:
            return self._kept[chunk]
        numbers = self.kind.draw(generator(self.seed, self.stream, chunk), self.chunk)
        if self.keeps_draws and (chunk + 1) * numbers.noise.size <= KEPT_LIVES:
            self._kept[chunk] = numbers
        return numbers

    def fits(self, setup: Setup, start: int, stop: int, claim: float = math.nan) -> tuple[Floats, Floats]:
        """The kernel's rows × plans × tests, and the true log life and probability of each test."""
        if start % LANES:
            raise ValueError("The run starts inside a block.")
        blocks = -(-(stop - start) // LANES)
        out, truth = np.empty((setup.plans, blocks, Job.FIT.rows(setup), LANES)), np.empty((2, blocks * LANES))

        def fill(chunk: int, plans: range) -> None:
            offset, numbers = chunk * self.chunk, self.draws(chunk)
            first, last = max(start, offset), min(start + blocks * LANES, offset + self.chunk)
            own = slice(first - offset, last - offset)
            for row, values in enumerate((numbers.true_log_life, numbers.true_probability)):
                truth[row, first - start : last - start] = np.broadcast_to(values, self.chunk)[own]
            self._call(Job.FIT, setup, numbers, own, plans, out, (first - start) // LANES, claim)

        self._each(fill, range(start // self.chunk, -(-stop // self.chunk)), setup.plans)
        rows = out.transpose(2, 0, 1, 3).reshape(out.shape[2], setup.plans, -1)
        return rows[..., : stop - start], truth[:, : stop - start]

    def means(self, job: Job, setup: Setup, tests: int, draws: Callable[[int], Numbers] | None = None) -> Floats:
        """The kernel's rows for each plan, averaged over whole blocks of tests, by default of this runner's draws."""
        chunks = range(-(-tests // self.chunk))
        out = np.zeros((setup.plans, len(chunks), job.rows(setup), LANES))

        def fill(chunk: int, plans: range) -> None:
            own = slice(0, min(self.chunk, tests - chunk * self.chunk))
            self._call(job, setup, (draws or self.draws)(chunk), own, plans, out, chunk, math.nan)

        self._each(fill, chunks, setup.plans)
        return out.sum(axis=3).sum(axis=1) / tests

    def _call(
        self,
        job: Job,
        setup: Setup,
        numbers: Numbers,
        tests: slice,
        plans: range,
        out: Floats,
        column: int,
        claim: float,
    ) -> None:
        blocks, work = slice(tests.start // LANES, tests.stop // LANES), scratch(setup)
        truth = numbers.truth[blocks] if len(numbers.truth) > 1 else numbers.truth
        given = job.value, numbers.noise[blocks], truth, claim, setup.parameters, len(setup.targets), setup.levels
        for row in plans[::_PLANS_A_CALL]:
            self.monitor.check()
            task = Task(*given, setup.sure, setup.most_steps, row, min(row + _PLANS_A_CALL, plans.stop), column)
            arguments = setup.tables, task, out, work
            kernel_for(self.kind.functions, *arguments)(*arguments)

    def _each(self, fill: Callable[[int, range], None], chunks: range, count: int) -> None:
        """Plans share a task, and so a chunk's draws, unless there are too few chunks to occupy the threads."""
        shares = thread_count() if len(chunks) < 2 * thread_count() and self.keeps_draws else 1
        plans, size = range(count), -(-count // shares)
        for_each(lambda task: fill(*task), [(one, plans[row : row + size]) for one in chunks for row in plans[::size]])
