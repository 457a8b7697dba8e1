"""Compile the kernels, or load them from the cache, before anyone waits for them."""

from altcore.life.distributions import EXTREME_VALUE, NORMAL
from altcore.simulation.kernels.cache import Kernel
from altcore.simulation.kernels.refit import KERNELS
from altcore.simulation.kernels.sampling import SAMPLERS
from altcore.study.study import Study

_USUAL = [kernel for law in (EXTREME_VALUE, NORMAL) for kernel in (SAMPLERS[law], KERNELS[law, False])]


def warm_up(study: Study | None = None) -> None:
    """Prepare the kernel that a study needs, or else the usual two: Weibull and lognormal, timed exactly."""
    for kernel in _kernels(study) if study else _USUAL:
        kernel.prepare()


def compile_all() -> None:
    """Every kernel, the commonest first."""
    for kernel in (*_USUAL, *SAMPLERS.values(), *KERNELS.values()):
        kernel.prepare()


def ready(study: Study) -> bool:
    """Whether the study can be simulated without waiting for the compiler."""
    return all(kernel.ready for kernel in _kernels(study))


def _kernels(study: Study) -> list[Kernel]:
    lab, pilot = study.constraints, study.pilot_layout if study.pool_pilot else None
    read = bool(lab.reads or lab.read_times or (pilot and pilot.read_times))
    keys = [(study.fitted_form.law, watched) for watched in {read, *(read or bool(p.read_times) for p in study.plans)}]
    return [kernel for kernel in (SAMPLERS.get(study.model.law), *map(KERNELS.get, keys)) if kernel]
