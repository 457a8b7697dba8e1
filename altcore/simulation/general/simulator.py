"""Simulate any kind of test and refit its model to each, for many plans on common random numbers."""

import math
from dataclasses import replace

import numpy as np

from altcore.arrays import Floats
from altcore.monitor import Monitor
from altcore.simulation.candidates import Candidates
from altcore.simulation.general.kernel import LOG_LIKELIHOOD, SIGNED_ROOT, TARGETS
from altcore.simulation.general.kind import Kind
from altcore.simulation.general.runner import Runner
from altcore.simulation.simulator import Outcomes
from altcore.simulation.streams import Stream
from altcore.study.study import Study


class GeneralSimulator(Runner):
    """It offers no control variate, whose variance would have to be known more closely than a simulation gives it."""

    def __init__(self, study: Study, kind: Kind, stream: Stream, monitor: Monitor) -> None:
        super().__init__(kind, study.seed, stream, monitor)
        self.study = study
        self._borderline: dict[float, GeneralSimulator] = {}

    def run(
        self, plans: Candidates, start: int, stop: int, *, extra_terms: int = 0, life: float | None = None
    ) -> Outcomes:
        setup = self.kind.setup(plans, bool(extra_terms))
        rows, truth = self.fits(setup, start, stop, math.nan if life is None else math.log(life))
        absent = np.broadcast_to(math.nan, rows.shape[1:])
        return Outcomes(
            **{"location": absent, "sigma": absent} | dict(zip(setup.targets, rows[TARGETS:], strict=True)),
            control=np.zeros(rows.shape[1:]),
            log_likelihood=rows[LOG_LIKELIHOOD],
            true_log_life=truth[0],
            true_probability=truth[1],
            signed_root=None if life is None else rows[SIGNED_ROOT],
        )

    def judged(self, plans: Candidates, start: int, stop: int) -> Outcomes:
        life = self.study.target.required_life
        assert life is not None
        if life not in self._borderline:
            self._borderline[life] = GeneralSimulator(
                self.study, self.kind.making_true(life), self.stream, self.monitor
            )
            self._borderline[life].keeps_draws = self.keeps_draws
        borderline = self._borderline[life].run(plans, start, stop, life=life)
        return replace(self.run(plans, start, stop, life=life), borderline_root=borderline.signed_root)

    def curves(self, plans: Candidates, count: int, points: Floats) -> Floats:
        return np.moveaxis(self.fits(self.kind.setup(plans, probes=points), 0, count)[0][TARGETS:], 0, 2)
