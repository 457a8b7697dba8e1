"""Simulate tests and refit the model to each, for many plans on common random numbers."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from altcore.arrays import Floats, Ints
from altcore.monitor import Monitor
from altcore.simulation.candidates import Candidates
from altcore.simulation.draws import Draws, draw
from altcore.simulation.earlier import Earlier, pooled
from altcore.simulation.kernels import refit
from altcore.simulation.kernels.lanes import LANES, memory
from altcore.simulation.large_sample import Basis, LargeSample, mission_error
from altcore.simulation.streams import Stream, generator
from altcore.simulation.threads import for_each, thread_count
from altcore.simulation.truth import Truths, borderline_study, planning_truth, truth_terms
from altcore.study.study import Study

_KEPT_LIVES = 12_000_000  # 100 MB of draws.
_LIVES_A_CHUNK = 131_072
_PLANS_A_CALL = 32  # Keeps a kernel call short, so that a cancellation is noticed soon.


@dataclass(frozen=True)
class Outcomes:
    """Fits at the design stress, as plans × replicates, with NaN for an unusable test, and the truths behind them.

    `control` is the linearised error, of mean 0 and variance 1, or zeros where its moments are not known. Only
    differences of `log_likelihood` mean anything. `signed_root` is that of the likelihood-ratio statistic for a stated
    life, and is positive where the estimate is longer; `borderline_root` is the same if that life is the true one.
    """

    location: Floats
    sigma: Floats
    control: Floats
    log_likelihood: Floats
    true_log_life: Floats
    true_probability: Floats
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
        earlier: Earlier | None = None,
        bend: Floats | None = None,
    ) -> None:
        self.study, self.units, self.stream, self.monitor, self.bend = study, units, stream, monitor, bend
        self.form, self.earlier = study.fitted_form, earlier or Earlier.of(study)
        self.lives = units + (self.earlier.units if self.earlier else 0)
        self.chunk = max(LANES, min(2048, 1 << (_LIVES_A_CHUNK // self.lives).bit_length() >> 1))
        self.keeps_draws = stream == Stream.SEARCH
        self._kept: dict[int, Draws] = {}
        self._borderline: dict[float, Simulator] = {}

    @property
    def afresh(self) -> bool:
        """Whether nothing is known of any unit's life."""
        return self.earlier is None or self.earlier.lower is None

    def draws(self, chunk: int) -> Draws:
        if chunk in self._kept:
            return self._kept[chunk]
        draws = draw(self.study, self.earlier, generator(self.study.seed, self.stream, chunk), self.chunk, self.lives)
        if self.keeps_draws and (chunk + 1) * draws.errors.size <= _KEPT_LIVES:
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
        batch = _Batch(self, plans, start, stop, bool(extra_terms), life)
        out, truth = batch.compute(), batch.truth[:, : stop - start]
        fits = (out[row] for row in (refit.LOCATION, refit.SIGMA, refit.LINEARISED, refit.LOG_LIKELIHOOD))
        return Outcomes(*fits, *truth, signed_root=None if life is None else out[refit.SIGNED_ROOT])  # type: ignore[misc]

    def judged(self, plans: Candidates, start: int, stop: int) -> Outcomes:
        """With both roots for the required life, from which follows whether each test shows it."""
        life = self.study.target.required_life
        borderline = self.run(plans, start, stop, life=life, borderline=True)
        return replace(self.run(plans, start, stop, life=life), borderline_root=borderline.signed_root)

    def curves(self, plans: Candidates, count: int, points: Floats) -> Floats:
        """The log life at the target quantile that the first tests estimate, as plans × count × points."""
        probes = np.reshape(points, (-1, len(self.study.factors)))
        out = _Batch(self, plans, 0, count, False, None, probes).compute()
        return np.moveaxis(
            out[refit.LOCATION :] + out[refit.SIGMA] * self.form.law.quantile(self.study.target.quantile), 0, 2
        )

    def _moved_to(self, life: float) -> "Simulator":
        if life not in self._borderline:
            moved = Simulator(borderline_study(self.study, life), self.units, self.stream, self.monitor, self.earlier)
            moved.keeps_draws = self.keeps_draws
            if self.study.well_specified and self.afresh:
                moved._kept = self._kept
            self._borderline = {life: moved}
        return self._borderline[life]


class _Batch:
    """One run, whose threads fill separate parts of the same arrays."""

    def __init__(
        self,
        simulator: Simulator,
        plans: Candidates,
        start: int,
        stop: int,
        bent: bool,
        life: float | None,
        probes: Floats | None = None,
    ) -> None:
        self.simulator, self.start, self.count, self.life = simulator, start, stop - start, life
        self.stop = -(-stop // LANES) * LANES
        study, form, whole = simulator.study, simulator.form, pooled(plans, simulator.earlier)
        if whole.units.sum(axis=1).max() > simulator.lives or start % LANES:
            raise ValueError("A plan has more units than were drawn, or the run starts inside a block.")
        direction = np.zeros((len(plans), study.terms + bent + 1))
        if study.well_specified and simulator.afresh and simulator.bend is None and not bent and probes is None:
            formula = LargeSample(study, plans, earlier=simulator.earlier)
            basis = formula.basis
            z = float(study.model.law.quantile(study.target.quantile))
            weights, variance = formula.influence(mission_error(study) if study.criterion == "probability_rmse" else z)
            direction[:, : formula.size] = weights / np.sqrt(variance)[:, None]
            direction[:, -1] *= -1  # The kernel's parameter is 1/sigma.
        else:
            basis = Basis(study, whole, bent, probes)
        layout = refit.layout_of(whole.units, whole.read_counts, whole.stop_after, basis.values.shape[2])
        arrays = np.log(whole.times), basis.values, direction, *self._true_terms(basis)
        self.plans = refit.Plans(layout, *(np.ascontiguousarray(array) for array in arrays))
        self.kernel = refit.KERNELS.get((form.law, bool(whole.read_counts.any())))
        self.quantile = math.nan if life is None else float(form.law.quantile(study.target.quantile))
        rows = refit.LOCATION + basis.values.shape[1] - layout.shape[1]
        self.out = np.empty((rows, len(plans), (self.stop - start) // LANES, LANES))
        self.truth = np.empty((2, self.stop - start))
        self.only_truth = None if study.uncertainty else self._described(planning_truth(study))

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
        (chunk, own), simulator = task, self.simulator
        offset = chunk * simulator.chunk
        first, last = max(self.start, offset), min(self.stop, offset + simulator.chunk)
        draws, blocks = simulator.draws(chunk), slice((first - offset) // LANES, (last - offset) // LANES)
        truths, design = self.only_truth or self._described(draws.truths[first - offset : last - offset])  # type: ignore[index]
        self.truth[:, first - self.start : last - self.start] = design
        tests = (draws.errors[blocks], draws.exp_errors[blocks], truths, simulator.form.fixed_sigma, self.quantile)
        work, block = refit.scratch(self.plans), int(first - self.start) // LANES
        for row in own[::_PLANS_A_CALL]:
            simulator.monitor.check()
            part = refit.Task(*tests, row, min(row + _PLANS_A_CALL, own.stop), block)
            if self.kernel:
                self.kernel(self.plans, part, self.out, work)
            else:
                from altcore.simulation.plain import plain_refit  # Its optimiser is slow to load, and seldom needed.

                plain_refit(simulator.form.law, self.plans, part, self.out)

    def _true_terms(self, basis: Basis) -> tuple[Floats, Floats]:
        """The terms of the true location, and of its part that the fit cannot follow. The last has coefficient 1."""
        simulator, points = self.simulator, basis.stresses
        study = simulator.study
        known = np.zeros(points.shape[:2])
        if simulator.bend is not None:
            known += study.fitted_terms(points, bent=True) @ simulator.bend
        if study.uncertainty:
            terms = np.concatenate([truth_terms(study, points), known[..., None]], axis=2)
        else:
            terms = (known + study.model.location(points, study.factors))[..., None]
        if study.well_specified and simulator.bend is None:
            return terms, np.zeros_like(terms)
        free = terms.copy()
        free[..., -1] -= simulator.form.curve.offset(points, study.factors)
        # Taken from the first level, so that a large intercept costs no digits.
        return terms, basis.residual(free - free[:, :1])

    def _described(self, truths: Truths) -> tuple[Floats, Floats]:
        """The truths as the kernel takes them, and their log life and failure chance at the design stress."""
        study, bend = self.simulator.study, self.simulator.bend
        target, point = study.target, study.design_point
        rows = memory(-(-truths.sigma.size // LANES), refit.COEFFICIENTS + self.plans.true_terms.shape[2])
        rows[:, refit.TRUE_SIGMA], rows[:, -1] = truths.sigma.reshape(len(rows), -1), 1
        rows[:, refit.CLAIM] = math.log(self.life or 1)
        if study.uncertainty:
            rows[:, refit.COEFFICIENTS : -1] = truths.coefficients.reshape(-1, len(rows), LANES).swapaxes(0, 1)
        bent = 0 if bend is None else study.fitted_terms(point, bent=True) @ bend
        design = np.zeros((2, truths.sigma.size))
        design[0] = truths.log_life(point, target.quantile) + bent
        if target.mission_time:
            design[1] = truths.by_law(
                lambda law: law.cdf, truths.standardised(target.mission_time, point) - bent / truths.sigma
            )
        return rows, design
