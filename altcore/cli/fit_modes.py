"""`altplan fit`, with a column of failure modes."""

from argparse import Namespace
from collections.abc import Callable
from functools import partial
from typing import Any

from altcore.cli.life_values import life_values
from altcore.life.exposure import Use
from altcore.pilot.calculator import Questions, calculate
from altcore.pilot.data import Pilot
from altcore.pilot.fitting import Fits
from altcore.pilot.modes.fitted import ModesFit
from altcore.pilot.modes.fitting import ModeFits
from altcore.reporting.content import Block, Text
from altcore.reporting.sections.modes import ModesView, modes_interval

Ranking = Callable[[Pilot, Fits], dict[str, Any]]


def described_modes(
    args: Namespace, fits: ModeFits, view: ModesView, asked: Questions | None, ranking: Ranking
) -> tuple[dict[str, Any], list[Block]]:
    """For programs, and for people. The life is by the suggested model of each mode."""
    if not args.json:
        blocks = [*view.headline(), *view.warnings(), *view.parameters(), *view.mission(), *view.life_against_stress()]
        blocks += [*view.calculator(asked), *view.figures(), *view.each_mode(args.diagnostics)]
        for one in view.planned.parts if args.separate_fits else ():
            blocks += [Text(one.name, "heading"), *view.of_mode(one).separate_fits()]
        return {}, blocks
    fit, design, quantile = view.planned, view.design, view.quantile
    use = None if design is None or fit.objection(design) else design
    shares, gains = fit.shares(use, quantile) if use else {}, view.gains()
    values: dict[str, Any] = {
        "modes": [
            {"name": one.name, "failures": one.data.failures}
            | (ranking(one.data, one.fits) if one.fits else {"models": [], "problem": one.problem})
            | ({"share": shares.get(one.name), "gain_without": gains.get(one.name)} if design else {})
            for one in fits.modes
            if one.in_use
        ],
        "ignored_modes": {name: fits.pilot.causes.get(name, 0) for name in fits.pilot.ignored_modes},
        "cautions": [one.to_dict() for one in view.cautions()],
    }
    if design is not None:
        values["design_life"] = use and _life(fit, use, quantile)
        values["leading_mode"] = max(shares, key=shares.__getitem__, default=None)
        values["crossings"] = [{"stress": at.tolist(), "from": old, "to": new} for _, at, old, new in view.crossings()]
    if asked and use and not (asked.test and fit.objection(asked.test)):
        values["calculator"] = {name: one and one._asdict() for name, one in vars(calculate(fit, asked)).items()}
    return values, view.warnings()


def _life(fit: ModesFit, use: Use, quantile: float) -> dict[str, float | None]:
    return life_values(fit.life(use, quantile), partial(modes_interval, fit, use, quantile))
