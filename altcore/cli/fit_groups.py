"""What `altplan fit --group` adds to the JSON."""

import math
from collections.abc import Callable
from typing import Any

from altcore.pilot.data import Pilot
from altcore.pilot.fitting import Fit
from altcore.pilot.groups import Group, compare_groups
from altcore.pilot.ratio_tests import RatioTest

Life = Callable[[Pilot, Fit], dict[str, float | None]]


def described_groups(pilot: Pilot, fit: Fit, life: Life | None) -> dict[str, Any]:
    """An open bound is None."""
    found = compare_groups(pilot, fit)

    def described(group: Group) -> dict[str, Any]:
        ratio = {name: value if 0 < value < math.inf else None for name, value in group.ratio._asdict().items()}
        return {
            "name": group.name,
            "units": group.units,
            "failures": group.failures,
            "design_life": life(group.pilot, group.fit) if life else None,
            "ratio": ratio,
            "model": group.fit.model.to_dict(),
        }

    tests = {"slopes": _test(found.slopes), "shape": _test(found.shape)}
    return {"groups": list(map(described, found.groups)), "group_tests": tests}


def _test(test: RatioTest) -> dict[str, Any]:
    return {name: getattr(test, name) for name in ("statistic", "degrees", "p_value", "plain_p_value", "meaning")}
