"""Compile the kernels, or load them from the cache, before anyone waits for them."""

from altcore.life.distributions import EXTREME_VALUE
from altcore.simulation.kernels.refit import KERNELS
from altcore.simulation.kernels.sampling import SAMPLERS
from altcore.study.study import Study


def warm_up() -> None:
    """Prepare what most first plans need: the Weibull, timed exactly."""
    SAMPLERS[EXTREME_VALUE].prepare()
    KERNELS[EXTREME_VALUE, False].prepare()


def compile_all() -> None:
    """Every kernel, the commonest first."""
    for kernel in (*SAMPLERS.values(), *KERNELS.values()):
        kernel.prepare()


def ready(study: Study) -> bool:
    """Whether the study can be searched without waiting for the compiler."""
    if study.degradation or not study.model.is_plain:
        from altcore.simulation.general.kernel import is_ready  # Others never load that engine.

        return is_ready(study.degradation.kind if study.degradation else "competing")
    lab, pilot = study.constraints, study.pilot_layout if study.pool_pilot else None
    read = bool(lab.reads or lab.read_times or (pilot and pilot.read_times))
    needed = SAMPLERS.get(study.model.law), KERNELS.get((study.fitted_form.law, read))
    return all(kernel.ready for kernel in needed if kernel)
