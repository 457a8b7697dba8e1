"""Simulate tests and refit the model to each, for many plans on common random numbers."""

from dataclasses import dataclass, fields

import numpy as np

from altcore.arrays import Floats, Ints
from altcore.life import distributions
from altcore.monitor import Monitor
from altcore.simulation import kernels
from altcore.simulation.candidates import Candidates
from altcore.simulation.kernels import LANES
from altcore.simulation.large_sample import Basis, LargeSample, mission_error
from altcore.simulation.plain import plain_refit
from altcore.simulation.streams import Stream, generator
from altcore.simulation.threads import for_each, thread_count
from altcore.simulation.truth import Truths, draw_truths
from altcore.study.study import Study

_KERNEL_LAWS = {
    distributions.EXTREME_VALUE: kernels.EXTREME_VALUE,
    distributions.NORMAL: kernels.NORMAL,
    distributions.LOGISTIC: kernels.LOGISTIC,
}
_KEPT_LIVES = 6_000_000  # 100 MB of draws.
_PLANS_A_CALL = 16  # Keeps a kernel call short, so that a cancellation is noticed soon.


@dataclass(frozen=True)
class Outcomes:
    """Fits at the design stress, as plans × replicates, with NaN for an unusable test, and the truths behind them.

    `control` is the linearised error, of mean 0 and variance 1, or zeros where its moments are not known.
    """

    location: Floats
    sigma: Floats
    control: Floats
    log_likelihood: Floats
    true_log_life: Floats
    true_probability: Floats

    def keep(self, rows: Ints) -> "Outcomes":
        return Outcomes(*(a[rows] if a.ndim == 2 else a for a in self._arrays()))

    def extended(self, more: "Outcomes") -> "Outcomes":
        return Outcomes(*(np.concatenate(pair, axis=-1) for pair in zip(self._arrays(), more._arrays(), strict=True)))

    def _arrays(self) -> list[Floats]:
        return [getattr(self, field.name) for field in fields(self)]


@dataclass(frozen=True)
class Draws:
    """Standardised errors as blocks × units × LANES."""

    errors: Floats
    exp_errors: Floats
    truths: Truths


class Simulator:
    """Replicates are drawn in chunks that are seeded by their number, so no result depends on the threads."""

    def __init__(self, study: Study, units: int, stream: Stream, monitor: Monitor) -> None:
        self.study, self.units, self.stream, self.monitor = study, units, stream, monitor
        self.form = study.fitted_form
        self.chunk = LANES * min(32, 1 << max(0, (2048 // units).bit_length() - 1))
        self.exact_refits = 0
        self._kept: dict[int, Draws] = {}

    def draws(self, chunk: int) -> Draws:
        if chunk in self._kept:
            return self._kept[chunk]
        rng = generator(self.study.seed, self.stream, chunk)
        truths = draw_truths(self.study, rng, self.chunk)
        shape = (self.chunk // LANES, self.units, LANES)
        errors = truths.laws[0].draw(rng, shape)
        for index, law in enumerate(truths.laws[1:], start=1):
            np.copyto(errors, law.draw(rng, shape), where=truths.law_index.reshape(-1, 1, LANES) == index)
        draws = Draws(errors, np.exp(errors) if self.form.law is distributions.EXTREME_VALUE else errors, truths)
        if self.stream == Stream.SEARCH and (chunk + 1) * errors.size <= _KEPT_LIVES:
            self._kept[chunk] = draws
        return draws

    def run(self, plans: Candidates, start: int, stop: int, *, extra_terms: int = 0, exact: bool = False) -> Outcomes:
        """Replicates from `start`, a multiple of LANES, to `stop`. Log-likelihoods need `exact`."""
        batch = _Batch(self, plans, start, -(-stop // LANES) * LANES, self.study.terms + extra_terms, exact)
        chunks = range(start // self.chunk, -(-stop // self.chunk))
        # Plans share a task, and so a chunk's draws, unless there are too few chunks to occupy the threads.
        shares = thread_count() if len(chunks) < 2 * thread_count() and self.stream == Stream.SEARCH else 1
        size = -(-len(plans) // shares)
        for_each(
            batch.fill,
            [(chunk, range(len(plans))[row : row + size]) for chunk in chunks for row in range(0, len(plans), size)],
        )
        self.exact_refits += sum(batch.exact_counts)
        out, truth = batch.out[..., : stop - start], batch.truth[:, : stop - start]
        return Outcomes(
            out[kernels.LOCATION], out[kernels.GAMMA], out[kernels.LINEARISED], out[kernels.LOG_LIKELIHOOD], *truth
        )


class _Batch:
    """One call of `Simulator.run`, whose threads fill separate parts of the same arrays."""

    def __init__(self, simulator: Simulator, plans: Candidates, start: int, stop: int, terms: int, exact: bool) -> None:
        self.simulator, self.plans, self.start, self.stop, self.exact = simulator, plans, start, stop, exact
        study = simulator.study
        self.direction = np.zeros((len(plans), terms + 1))
        if study.well_specified and terms == study.terms:
            formula = LargeSample(study, plans)
            self.basis = formula.basis
            z = float(study.model.law.quantile(study.target.quantile))
            weights, variance = formula.influence(mission_error(study) if study.criterion == "probability_rmse" else z)
            self.direction[:, : formula.size] = weights / np.sqrt(variance)[:, None]
            self.direction[:, -1] *= -1  # The kernel's parameter is 1/sigma.
        else:
            self.basis = Basis(study, plans, terms)
        self.out = np.empty((kernels.OUTPUTS, len(plans), stop - start))
        self.truth = np.zeros((2, stop - start))
        self.exact_counts: list[int] = []
        self._fixed_setting: tuple[Floats, Floats, Floats, Floats] | None = None

    def fill(self, task: tuple[int, range]) -> None:
        chunk, own = task
        simulator, form, size = self.simulator, self.simulator.form, self.simulator.chunk
        first, last = max(self.start, chunk * size), min(self.stop, (chunk + 1) * size)
        draws, columns = simulator.draws(chunk), slice(first - self.start, last - self.start)
        blocks = slice((first - chunk * size) // LANES, (last - chunk * size) // LANES)
        truths = draws.truths[first - chunk * size : last - chunk * size]
        cut, shift, baseline, truth = self._fixed_setting or self._setting(truths)
        self.truth[:, columns] = truth
        start_gamma = np.ascontiguousarray(truths.sigma) if form.fixed_sigma else np.ones(1)
        scratch = kernels.scratch(cut.shape[1], self.basis.values.shape[2])
        for row in own[::_PLANS_A_CALL]:
            simulator.monitor.check()
            rows = slice(row, min(row + _PLANS_A_CALL, own.stop))
            out = np.empty((kernels.OUTPUTS, rows.stop - rows.start, last - first))
            tests = (self.plans.units[rows], self.basis.values[rows], cut[rows], shift[rows], start_gamma)
            if form.law in _KERNEL_LAWS:
                flags = (_KERNEL_LAWS[form.law], form.fixed_sigma, self.exact)
                errors = (draws.errors[blocks], draws.exp_errors[blocks])
                self.exact_counts.append(kernels.refit(*flags, *errors, *tests, self.direction[rows], out, *scratch))
            else:
                plain_refit(form.law, form.fixed_sigma, draws.errors[blocks], *tests, out)
            out[kernels.LOCATION] = baseline[rows] + truths.sigma * out[kernels.LOCATION]
            out[kernels.GAMMA] = truths.sigma / out[kernels.GAMMA]
            self.out[:, rows, columns] = out

    def _setting(self, truths: Truths) -> tuple[Floats, Floats, Floats, Floats]:
        """Where each level is censored, how far its truth lies off the fitted relation, and the design values."""
        study = self.simulator.study
        target, design = study.target, study.design_point
        cut = truths.standardised(self.plans.ends, self.plans.stresses)
        # Taken from the first level, so that a large intercept costs no digits.
        terms = truths.terms(self.basis.stresses)
        missed = self.basis.residual(terms - terms[:, :1], self.basis.values.shape[2]) @ truths.coefficients
        offset = self.simulator.form.curve.offset(self.basis.stresses, study.factors)[..., None]
        missed -= self.basis.residual(offset - offset[:, :1], self.basis.values.shape[2])
        truth = np.zeros((2, truths.sigma.size))
        truth[0] = truths.log_life(design, target.quantile)
        if target.mission_time:
            truth[1] = truths.by_law(lambda law: law.cdf, truths.standardised(target.mission_time, design))
        shift = np.ascontiguousarray(missed[:, :-1] / truths.sigma)
        setting = np.ascontiguousarray(cut), shift, truths.location(design) - missed[:, -1], truth
        if self.simulator.study.uncertainty is None:
            self._fixed_setting = setting
        return setting
