"""Compile the kernels, or load them from the cache, before anyone waits for them."""

from altcore.simulation.scoring import evaluate
from altcore.study.study import Study


def warm_up() -> None:
    """One compiled function serves every distribution and relation, so any small study will do."""
    study = {
        "format": 1,
        "model": {"distribution": "weibull", "relation": "linear", "coefficients": [1, -1], "sigma": 1},
        "target": {"design_stress": 0},
        "constraints": {"units": 8, "duration": 1, "min_stress": 1, "max_stress": 2},
        "plans": [{"stresses": [1, 2], "units": [4, 4]}],
    }
    evaluate(Study.from_dict(study), replicates=1)
