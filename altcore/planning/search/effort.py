"""How much simulation a search may spend."""

from dataclasses import dataclass, replace

from altcore.planning.search.space import Space
from altcore.study.study import Study

_REPORTED = 100_000  # Tests behind the figures of an ordinary plan.


@dataclass(frozen=True)
class Effort:
    """Evolution scores on `replicates` tests and stops after `patience` generations without a gain.

    Its `finalists` then race on `first_replicates` to `race_replicates`. Winners are reported on
    `report_replicates` fresh ones.
    `leaps` is how many distant designs a polish tries where it is stuck, and `valleys` how many
    other layouts are polished. A design leaves a race once its expected gain, as a share of
    the score, is under `least_expected_gain`. A polish makes up to `moves` moves, and a `sparing` one repairs only
    the neighbours that the formula favours.
    """

    members_per_gene: int
    most_members: int
    generations: int
    patience: int
    replicates: int
    first_replicates: int
    race_replicates: int
    report_replicates: int
    leaps: int
    valleys: int
    least_expected_gain: float
    finalists: int = 24
    moves: int = 40
    sparing: bool = False

    def lessened(self) -> "Effort":
        """For plans that are unlikely to be recommended. An evolution that was told to run to its end still does."""
        light = replace(
            self, race_replicates=max(4 * self.first_replicates, self.race_replicates // 24), least_expected_gain=2e-4
        )
        if self.patience == self.generations:
            return light
        if self.sparing:
            light = replace(light, moves=3, leaps=0)
        return replace(light, most_members=24, generations=8, patience=2)

    def least(self) -> "Effort":
        """For more levels still, once one more has brought nothing."""
        light = self.lessened()
        if self.patience == self.generations:
            return light
        return replace(light, most_members=16, replicates=max(512, self.replicates // 2), finalists=8)


def effort_for(space: Space, quick: bool) -> Effort:
    """Small tests are cheap to simulate and noisy; large ones are the opposite.

    Among coarse designs common draws cancel little of the noise, so their races start longer.
    """
    study, coarse = space.study, space.coarse
    units = space.batches * study.constraints.batch_size
    units += study.pilot_layout.total_units if study.pool_pilot and study.pilot_layout else 0
    replicates = 2048 if units < 60 else 1024 if units <= 1000 else 512
    lives = 80_000 * min(max(units, 100), 200)
    race = replicates * min(96, max(4, lives // (units * replicates)))
    report, leaps = report_replicates(study, units), min(100, 4_000 // units) * (units <= 200 and not space.simple)
    heat = replicates * (4 if coarse and units < 60 and not quick else 1 if quick or units < 60 else 2)
    if study.constraints.read_times or study.constraints.reads or study.degradation:
        # A refit from counts costs up to three times as much in a small test, and such plans' errors differ more.
        replicates, race, report = replicates // 2, max(4 * heat, race // 3), max(report // 2, min(report, 50_000))
    if not study.well_specified or study.degradation:
        # Without a control variate nearly every race would run to the end.
        race = max(4 * heat, race // 4)
    # Small tests and several stresses leave many plans within a tenth of a percent, and no reason to tell them apart.
    hope = 2e-5 if coarse or (units >= 60 and len(space.sites.varied) <= 1) else 1e-4
    valleys = 4 if coarse else 1
    if study.effort == "paper" and not quick:
        return Effort(10, 400, 200, 200, 1000, heat, race, report, leaps, valleys, hope)
    effort = Effort(5, 48, 40, 4, replicates, heat, race, report, leaps, valleys, hope)
    if quick:
        effort = Effort(4, 32, 15, 3, replicates, heat, max(4 * replicates, race // 4), report, leaps // 3, 1, 1e-4)
    if study.repeated:
        # Each unit's likelihood is an integral. But no unit is censored, so the formula starts close to the best.
        return Effort(4, 16, 6, 2, 512, 512, 8192, report, leaps // 8, 1, 3e-4, 6, 12, True)
    if space.laborious:
        return replace(effort, moves=20, leaps=effort.leaps // (1 if coarse else 3), sparing=True)
    return effort


def report_replicates(study: Study, units: int) -> int:
    if study.repeated:  # A refit costs twenty times as much.
        return max(_REPORTED // 25, min(_REPORTED // 3, 10 * _REPORTED // units))
    return 3 * _REPORTED if units < 60 else min(_REPORTED, max(10_000, 50_000 // units * 1000))
