"""Simulate tests and refit the model to each, for many plans on common random numbers."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from altcore.arrays import Floats, Ints
from altcore.monitor import Monitor
from altcore.simulation.candidates import Candidates
from altcore.simulation.draws import KEPT_LIVES, Draws, chunk_size, draw
from altcore.simulation.kernel_inputs import KernelInputs, described
from altcore.simulation.kernels import refit
from altcore.simulation.kernels.lanes import LANES
from altcore.simulation.pooled_levels import PooledLevels, simulated_again
from altcore.simulation.streams import Stream, generator
from altcore.simulation.threads import for_each, thread_count
from altcore.simulation.truth import borderline_study
from altcore.study.study import Study

_PLANS_A_CALL = 32  # Keeps a kernel call short, so that a cancellation is noticed soon.


@dataclass(frozen=True)
class Outcomes:
    """Fits in use, as plans × replicates, with NaN for an unusable test, and the truths behind them.

    `log_life` is the target, and `probability` that of failing by the mission time. Only a user's own criterion reads
    `location` and `sigma`, which are NaN for a kind of test that has no single ones.

    `control` is the linearised error, of mean 0 and variance 1, or zeros where its moments are not known. Only
    differences of `log_likelihood` mean anything. `signed_root` is that of the likelihood-ratio statistic for a stated
    life, and is positive where the estimate is longer; `borderline_root` is the same if that life is the true one.
    """

    log_life: Floats
    location: Floats
    sigma: Floats
    control: Floats
    log_likelihood: Floats
    true_log_life: Floats
    true_probability: Floats
    probability: Floats | None = None
    signed_root: Floats | None = None
    borderline_root: Floats | None = None

    def keep(self, rows: Ints | slice) -> "Outcomes":
        return replace(self, **{name: values[rows] for name, values in self._arrays().items() if values.ndim == 2})

    def extended(self, more: "Outcomes") -> "Outcomes":
        joined = {name: np.concatenate([own, getattr(more, name)], axis=-1) for name, own in self._arrays().items()}
        return Outcomes(**joined)

    @staticmethod
    def stacked(parts: Sequence["Outcomes"]) -> "Outcomes":
        """The plans of all parts, which are on the same replicates."""
        names = [name for name, values in parts[0]._arrays().items() if values.ndim == 2]
        return replace(parts[0], **{name: np.concatenate([getattr(part, name) for part in parts]) for name in names})

    def _arrays(self) -> dict[str, Floats]:
        return {field.name: values for field in fields(self) if (values := getattr(self, field.name)) is not None}


class Simulator:
    """Replicates are drawn in chunks that are seeded by their number, so no result depends on the threads.

    `units` is the most that a plan has. The `earlier` levels, by default a pooled pilot's, are fitted with every plan.
    `bend` has a coefficient for each fitted term and then the study's bend, which are added to the true location.
    """

    def __init__(
        self,
        study: Study,
        units: int,
        stream: Stream,
        monitor: Monitor,
        earlier: PooledLevels | None = None,
        bend: Floats | None = None,
    ) -> None:
        self.study, self.units, self.stream, self.monitor, self.bend = study, units, stream, monitor, bend
        self.form, self.earlier = study.fitted_form, earlier or PooledLevels.of(study)
        self.lives = units + (self.earlier.units if self.earlier else 0)
        self.chunk = chunk_size(self.lives)
        self.keeps_draws = stream == Stream.SEARCH
        self._kept: dict[int, Draws] = {}
        self._borderline: dict[float, Simulator] = {}
        self._last: KernelInputs | None = None

    def draws(self, chunk: int) -> Draws:
        if chunk in self._kept:
            return self._kept[chunk]
        draws = draw(self.study, self.earlier, generator(self.study.seed, self.stream, chunk), self.chunk, self.lives)
        if self.keeps_draws and (chunk + 1) * draws.errors.size <= KEPT_LIVES:
            self._kept[chunk] = draws
        return draws

    def run(
        self,
        plans: Candidates,
        start: int,
        stop: int,
        *,
        extra_terms: int = 0,
        life: float | None = None,
        borderline: bool = False,
    ) -> Outcomes:
        """Replicates from `start`, a multiple of LANES, to `stop`. An extra term is the study's bend.

        With a `life` the outcomes hold its signed root. `borderline` first moves the intercept to make that life true.
        """
        if borderline:
            assert life is not None
            return self._moved_to(life).run(plans, start, stop, extra_terms=extra_terms, life=life)
        setting, bent = self._last, bool(extra_terms)
        # Scoring runs the same plans round after round.
        if setting is None or setting.candidates is not plans or (setting.bent, setting.life) != (bent, life):
            self._last = setting = KernelInputs(self.study, self.earlier, self.bend, plans, bent, life)
        batch = _Batch(self, setting, start, stop)
        out, truth = batch.compute(), batch.truth[:, : stop - start]
        location, sigma, target, probability = out[refit.LOCATION], out[refit.SIGMA], self.study.target, None
        if target.mission_time and (self.stream != Stream.SEARCH or self.study.criterion == "probability_rmse"):
            probability = self.form.law.cdf((np.log(target.mission_time) - location) / sigma)
        log_life = location + self.form.law.quantile(target.quantile) * sigma
        fits = log_life, location, sigma, out[refit.LINEARISED], out[refit.LOG_LIKELIHOOD]
        return Outcomes(*fits, truth[0], truth[1], probability, None if life is None else out[refit.SIGNED_ROOT])

    def judged(self, plans: Candidates, start: int, stop: int) -> Outcomes:
        """With both roots for the required life, from which follows whether each test shows it."""
        life = self.study.target.required_life
        borderline = self.run(plans, start, stop, life=life, borderline=True)
        return replace(self.run(plans, start, stop, life=life), borderline_root=borderline.signed_root)

    def curves(self, plans: Candidates, count: int, points: Floats) -> Floats:
        """The log life at the target quantile that the first tests estimate, as plans × count × points."""
        probes = np.reshape(points, (-1, len(self.study.factors)))
        out = _Batch(
            self, KernelInputs(self.study, self.earlier, self.bend, plans, False, None, probes), 0, count
        ).compute()
        return np.moveaxis(
            out[refit.LOCATION :] + out[refit.SIGMA] * self.form.law.quantile(self.study.target.quantile), 0, 2
        )

    def _moved_to(self, life: float) -> "Simulator":
        if life not in self._borderline:
            moved = Simulator(borderline_study(self.study, life), self.units, self.stream, self.monitor, self.earlier)
            moved.keeps_draws = self.keeps_draws
            if self.study.well_specified and simulated_again(self.earlier):
                moved._kept = self._kept
            self._borderline = {life: moved}
        return self._borderline[life]


class _Batch:
    """One run, whose threads fill separate parts of the same arrays."""

    def __init__(self, simulator: Simulator, setting: KernelInputs, start: int, stop: int) -> None:
        if setting.lives > simulator.lives or start % LANES:
            raise ValueError("A plan has more units than were drawn, or the run starts inside a block.")
        self.simulator, self.setting, self.start, self.count = simulator, setting, start, stop - start
        self.stop = -(-stop // LANES) * LANES
        self.out = np.empty((setting.rows, len(setting.candidates), (self.stop - start) // LANES, LANES))
        self.truth = np.empty((2, self.stop - start))

    def compute(self) -> Floats:
        """The kernel's rows, as rows × plans × replicates."""
        simulator, plans = self.simulator, range(self.out.shape[1])
        chunks = range(self.start // simulator.chunk, -(-self.stop // simulator.chunk))
        # Plans share a task, and so a chunk's draws, unless there are too few chunks to occupy the threads.
        shares = thread_count() if len(chunks) < 2 * thread_count() and simulator.keeps_draws else 1
        size = -(-len(plans) // shares)
        for_each(self._fill, [(chunk, plans[row : row + size]) for chunk in chunks for row in plans[::size]])
        return self.out.reshape(*self.out.shape[:2], -1)[..., : self.count]

    def _fill(self, task: tuple[int, range]) -> None:
        (chunk, own), simulator, setting = task, self.simulator, self.setting
        offset = chunk * simulator.chunk
        first, last = max(self.start, offset), min(self.stop, offset + simulator.chunk)
        draws, blocks = simulator.draws(chunk), slice((first - offset) // LANES, (last - offset) // LANES)
        drawn = draws.truths[first - offset : last - offset] if draws.truths else None
        truths, design = setting.only_truth or described(setting.study, setting.bend, drawn, setting.life)  # type: ignore[arg-type]
        self.truth[:, first - self.start : last - self.start] = design
        tests = (draws.errors[blocks], draws.exp_errors[blocks], truths, setting.fixed_sigma, setting.quantile)
        work, block = refit.scratch(setting.plans), int(first - self.start) // LANES
        for row in own[::_PLANS_A_CALL]:
            simulator.monitor.check()
            part = refit.Task(*tests, row, min(row + _PLANS_A_CALL, own.stop), block)
            if setting.kernel:
                setting.kernel(setting.plans, part, self.out, work)
            else:
                from altcore.simulation.plain import plain_refit  # Its optimiser is slow to load, and seldom needed.

                plain_refit(simulator.form.law, setting.plans, part, self.out)
