"""The general engine beside the tuned one, and beside R's survreg timed by turns."""

import os
import statistics
from functools import partial
from unittest import mock

import altcore
from altcore.monitor import Monitor
from altcore.simulation.candidates import Candidates
from altcore.simulation.criteria import criterion_of
from altcore.simulation.engine import GeneralStudy, engine_for
from altcore.simulation.streams import Stream
from altcore.study.study import Study
from altcore.words import number
from benchmarks import peers
from benchmarks.common import heading, reference, row, seconds

_TURNS = 3


def general(study: Study) -> Study:
    """The same study, on the general engine."""
    return GeneralStudy.model_construct(study.model_fields_set, **dict(study))


def run() -> None:
    with mock.patch.dict(os.environ, ALTPLAN_THREADS="1"):
        heading("One test of 100 units, one core", "Tuned", "General", "General against survreg")
        for distribution in ("weibull", "lognormal", "loglogistic"):
            study = reference("linear", model={"distribution": distribution})
            tuned, ours, ratios = [], [], []
            for _ in range(_TURNS):
                tuned.append(_refit(study))
                ours.append(_refit(general(study)))
                if not isinstance(in_r := peers.in_r(fit_only=True), str):
                    ratios.append(in_r[0] / ours[-1])
            times = (f"{number(statistics.median(one) * 1e6)} µs" for one in (tuned, ours))
            row(distribution, *times, number(statistics.median(ratios), 2) if ratios else in_r)
        heading("Task, one core", "Tuned", "General")
        studies = reference("linear"), general(reference("linear"))
        took = (seconds(partial(altcore.optimise, study), 1) for study in studies)
        row("The linear study's six searches", *(f"{number(one, 2)} s" for one in took))


def _refit(study: Study) -> float:
    """As the search scores a generation: set-up, refits and the criterion, on draws made once."""
    plans, simulator = Candidates.of(study.plans * 32, study), engine_for(study).simulate(100, Stream.SEARCH, Monitor())
    return seconds(lambda: criterion_of(study).measure(study, simulator.run(plans[:], 0, 1024)), 9) / (32 * 1024)


if __name__ == "__main__":
    run()
