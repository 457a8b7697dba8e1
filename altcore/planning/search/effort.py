"""How much simulation a search may spend."""

from dataclasses import dataclass

from altcore.simulation.kernels import LANES
from altcore.study.study import Study


@dataclass(frozen=True)
class Effort:
    """Evolution scores on `replicates` tests and stops after `patience` generations without a gain.

    Close candidates then race on up to `race_replicates`, and winners are reported on `report_replicates` fresh ones.
    """

    members_per_gene: int
    generations: int
    patience: int
    replicates: int
    race_replicates: int
    report_replicates: int

    @property
    def first_heat(self) -> int:
        return -(-self.replicates // LANES) * LANES


def effort_for(study: Study, units: int, quick: bool) -> Effort:
    """Small tests are cheap to simulate and noisy; large ones are the opposite."""
    replicates = 2048 if units < 60 else 1024 if units <= 1000 else 512
    race = replicates * min(128, max(4, 6_400_000 // (units * replicates)))
    report = report_replicates(units)
    if not study.well_specified:
        # Without a control variate nearly every race would run to the end.
        race = max(4 * replicates, race // 4)
    if quick:
        return Effort(4, 15, 3, replicates, max(4 * replicates, race // 4), report)
    if study.effort == "paper":
        return Effort(10, 200, 200, 1000, race, report)
    return Effort(5, 40, 5, replicates, race, report)


def report_replicates(units: int) -> int:
    return 300_000 if units < 60 else max(10_000, min(100_000, 50_000 // units * 1000))
