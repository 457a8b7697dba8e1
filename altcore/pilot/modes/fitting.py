"""Rank the candidate models of each failure mode."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache

from altcore.errors import PilotError
from altcore.life.exposure import UseLike
from altcore.life.known import Known
from altcore.life.modes import MOST_MODES
from altcore.pilot.candidates import Candidates, InteractionChoice
from altcore.pilot.data import UNKNOWN_CAUSE, Pilot
from altcore.pilot.fitting import OFFER, Fit, Fits, fit
from altcore.pilot.modes.fitted import ModesFit, Part
from altcore.words import listed

CHOICES = "take its failures as suspensions (untick it, or --ignore-mode), count them as another mode's (--merge-mode)"


@dataclass(frozen=True, eq=False)
class Cause:
    """One mode's own data. Without `fits`, `problem` says why. One that is not `in_use` has been ignored."""

    name: str
    data: Pilot
    in_use: bool
    fits: Fits | None = None
    problem: str = ""


@dataclass(frozen=True, eq=False, kw_only=True)
class ModeFits(Fits):
    """Its one model joins the suggested fit of each mode. Each of the `modes` has its own ranking."""

    modes: tuple[Cause, ...]
    pilot: Pilot

    def suggested_for(self, use: UseLike | None) -> ModesFit:
        return self.joined({one.name: one.fits.suggested_for(use) for one in self.modes if one.fits})

    def joined(self, chosen: Mapping[str, Fit]) -> ModesFit:
        """Of one fit for each mode that has any."""
        return _joined(self.modes, self.pilot, tuple(chosen[one.name] for one in self.modes if one.fits))


@lru_cache(maxsize=32)
def _joined(modes: tuple[Cause, ...], pilot: Pilot, fits: tuple[Fit, ...]) -> ModesFit:
    """The same object for the same choice, so that its simulated interval is kept."""
    fitted = zip([one for one in modes if one.fits], fits, strict=True)
    parts = [Part(one.name, own, one.data, one.in_use) for one, own in fitted]
    spare = [one for one in parts if not one.in_use][MOST_MODES - sum(one.in_use for one in parts) :]
    return ModesFit.of([one for one in parts if one not in spare], pilot)


def fit_modes(
    pilot: Pilot,
    distributions: Iterable[str] | None = None,
    relations: Candidates = None,
    interactions: InteractionChoice = None,
    known: Mapping[str, float] | Known | None = None,
) -> ModeFits:
    """As `fit`, for each mode. Raises PilotError if there are too many, or if none that is in use can be fitted."""
    used = [name for name in pilot.causes if name not in (*pilot.ignored_modes, UNKNOWN_CAUSE)]
    if len(used) > MOST_MODES:
        rarest = sorted(used, key=pilot.causes.__getitem__)[: min(len(used) - MOST_MODES, 5)]
        raise PilotError(
            f"The failures have {len(used):,} modes, and at most {MOST_MODES} can be fitted. For each rare one, such "
            f"as {listed(repr(name[:40]) for name in rarest)}, {CHOICES}, or correct its spelling."
        )
    # An iterator would be used up by the first mode.
    laws, curves, pairs = (
        one if isinstance(one, str | bool | None) else list(one) for one in (distributions, relations, interactions)
    )
    modes = []
    for name in sorted(pilot.causes, key=lambda name: name not in used)[: 4 * MOST_MODES]:
        data, in_use = pilot.failing_by(name).observed(), name not in pilot.ignored_modes
        try:
            if name == UNKNOWN_CAUSE:
                raise PilotError("No mode is given for them.")
            # What is known of the product says nothing of a fixture.
            modes.append(Cause(name, data, in_use, fit(data, laws, curves, pairs, known if in_use else None)))  # type: ignore[arg-type]
        except PilotError as error:
            modes.append(Cause(name, data, in_use, problem=str(error).removesuffix(OFFER).strip()))
    if not used:
        raise PilotError("No failure mode is left to fit. Tick at least one, or give the failures their modes.")
    if not any(one.fits and one.in_use for one in modes):
        raise PilotError(
            f"No failure mode can be fitted alone. For {modes[0].name!r:.60}: {modes[0].problem} Count modes that are "
            f"alike as one (--merge-mode), or fit them all as one by leaving their column unused. {OFFER}"
        )
    ordered = tuple(sorted(modes, key=lambda one: list(pilot.causes).index(one.name)))
    best = _joined(ordered, pilot, tuple(one.fits.suggested for one in ordered if one.fits))
    return ModeFits((best,), (), modes=ordered, pilot=pilot)
