"""What a search will do, resolved before it starts, so that no stage asks what kind of study it has."""

from dataclasses import dataclass, replace

from altcore.errors import InfeasibleError
from altcore.planning.search.effort import Effort, effort_for
from altcore.planning.search.outcome_limits import Demand
from altcore.planning.search.space import Space
from altcore.simulation.criteria import Criterion, Custom, criterion_of
from altcore.simulation.score import ScoredPlan
from altcore.study.region import Region
from altcore.study.study import Study

_FORMULA_SUFFICES = 2_000  # Units, beyond which a quick search of the right model only confirms by simulation.


@dataclass(frozen=True)
class Policy:
    study: Study  # It names its criterion.
    space: Space  # Its limit on risk may be tighter than the study's.
    criterion: Criterion
    demand: Demand | None
    counts: tuple[int, ...]  # The numbers of levels to search.
    effort: Effort
    quick: bool  # No more levels once one more has brought nothing, and no search with their number free.
    evolves: bool  # If not, the formula's plan is only confirmed.
    rugged: bool  # More levels may lie in another valley, so they get the full effort while they still gain.
    resumes: bool  # A full polish takes up a short one at finer steps, instead of starting again.
    finest: float  # The polish's last step, as a share of each range.
    may_change_criterion: bool

    @classmethod
    def of(
        cls,
        study: Study,
        custom: Custom | None = None,
        *,
        quick: bool = False,
        demand: Demand | None = None,
        may_change_criterion: bool = False,
    ) -> "Policy":
        space, criterion = Space(study), criterion_of(study, custom)
        counts, units = level_counts(space), space.batches * study.constraints.batch_size
        steepest = max(Region(study).steepness(axis) for axis in space.sites.varied)
        return cls(
            study,
            space,
            criterion,
            demand,
            counts,
            effort_for(space, quick),
            quick,
            evolves=not (quick and study.well_specified and units > _FORMULA_SUFFICES),
            rugged=space.coarse or not (space.simple or space.laborious),
            resumes=not space.coarse,
            finest=0.03 / max(steepest, 4) if criterion.simulated else 0,
            may_change_criterion=may_change_criterion,
        )

    def revised(self, found: ScoredPlan) -> "Policy | None":
        """The policy for another search, if fresh tests of its plan show what the formulas could not."""
        limit, used = self.study.constraints.max_unusable, self.space.study.constraints.max_unusable
        if found.unusable > limit and used > limit / 4:
            # Some likelihoods are flat to rounding, which the search's sum of the risk cannot see.
            return replace(self, space=Space(self.study.constrained(max_unusable=used / 2)))
        if self.may_change_criterion and found.criterion == "rmse" and found.unstable:
            return Policy.of(self.study.replace(criterion="log_rmse"))
        return None


def level_counts(space: Space) -> tuple[int, ...]:
    """The numbers of levels that some design has."""
    study, lab, (fewest, most) = space.study, space.study.constraints, space.study.level_range
    if counts := tuple(levels for levels in range(fewest, most + 1) if not space.conflict(levels)):
        return counts
    # The telling reason is that of the fewest levels that could hold the model, the pins and the units.
    to_hold_units = -(-lab.units // lab.max_units) if lab.max_units and not lab.budget else 0
    raise InfeasibleError(space.conflict(min(max(study.terms, len(lab.pinned_levels), to_hold_units, fewest), most)))
