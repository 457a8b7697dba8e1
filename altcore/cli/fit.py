"""`altplan fit`."""

import math
from argparse import Namespace
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from altcore.cli.fit_degradation import described_fits
from altcore.cli.fit_groups import described_groups
from altcore.cli.fit_modes import described_modes
from altcore.cli.life_values import life_values
from altcore.cli.output import emit, tell
from altcore.cli.pilot_flags import check_strict, read_options
from altcore.errors import StudyError
from altcore.life.cycles import Cycle, describes_cycles, read_cycles
from altcore.life.exposure import Point, Use
from altcore.life.named import named_model
from altcore.pilot import quoted
from altcore.pilot.any_fit import fit
from altcore.pilot.calculator import Questions, calculate
from altcore.pilot.changing import NO_PROFILE
from altcore.pilot.data import Pilot
from altcore.pilot.degradation.fitting import DegradationFits
from altcore.pilot.fitting import Fit, Fits
from altcore.pilot.measurements import Measurements
from altcore.pilot.modes.fitting import ModeFits
from altcore.pilot.profile_table import read_profile, table_text
from altcore.pilot.reading import Reading, file_bytes, load_pilot
from altcore.pilot.separate import SeparateFit
from altcore.reporting.sections.intervals import ratio_interval
from altcore.reporting.sections.model import ModelView
from altcore.reporting.sections.modes import ModesView
from altcore.reporting.sections.reading import pilot_summary
from altcore.saved_work.pilot_file import Evidence
from altcore.saved_work.set_points import pilot_cycles
from altcore.study.cycling import counts_in_cycles
from altcore.words import counted, listed


def run_fit(args: Namespace) -> None:
    if not 0 < args.quantile < 1:
        raise StudyError(f"--quantile is {args.quantile:g}, but must lie between 0 and 1: 0.1 is the B10 life.")
    pilot, reading = load_pilot(args.file, read_options(args))
    check_strict(args, reading.guesses)
    if isinstance(pilot, Measurements):
        _run_degradation(args, pilot, reading)
        return
    for note in (*reading.notes, f"{reading.summary}. If that is the wrong way round, use --flip-status."):
        tell(note)
    use = _cycle(args, pilot)
    design = use.point(pilot.dimensions) if use else _use(args, pilot)
    test = _point(args.test_stress, pilot, "--test-stress")
    asked, goal = _questions(args, design, test), (design, args.quantile)
    fits = _fit(args, pilot)
    suggested = fits.suggested_for(design)
    if args.profile and design and (objection := suggested.objection(design)):
        raise StudyError(objection)
    view = ModelView(suggested.model, pilot.dimensions, pilot.time_unit, Evidence.of(reading, fits), *goal)
    view = replace(view, use=use, cycles=pilot_cycles(pilot))
    about = _about(pilot) | reading.account()
    if isinstance(fits, ModeFits):
        ranking = partial(_ranking, args, design, asked)
        values, blocks = described_modes(args, fits, ModesView(**vars(view)), asked, ranking)
        emit(args, about | values, [*pilot_summary(pilot), *blocks])
        return
    blocks = [*pilot_summary(pilot), *view.ratios(), *view.headline(), *view.warnings(), *view.parameters()]
    blocks += [*view.groups(), *view.mission()]
    blocks += [*view.life_against_stress(), *view.calculator(asked), *view.candidates(), *view.figures()]
    if args.separate_fits:
        blocks += view.separate_fits()
    if args.diagnostics:
        blocks += view.diagnostics() + view.second_opinion()
    values = _ranking(args, design, asked, pilot, fits) | {
        "cautions": [caution.to_dict() for caution in replace(view, model=fits.models[0].model).cautions()],
        "suggested_cautions": [caution.to_dict() for caution in view.cautions()],
    }
    if args.json and pilot.causes:  # A column with only one mode.
        own = {key: values[key] for key in ("models", "suggested", "skipped")}
        values["modes"] = [{"name": name, "failures": count, **own} for name, count in pilot.causes.items()]
        values |= {"design_life": own["models"][own["suggested"]]["design_life"]} if design else {}
    if args.json and pilot.groups:
        defined = None if design is None or suggested.objection(design) else design
        life = partial(_life, design=defined, quantile=args.quantile) if defined else None
        values |= described_groups(pilot, suggested, life)
    emit(args, about | values, blocks)


def _about(pilot: Pilot) -> dict[str, Any]:
    return {
        "units": pilot.units,
        "failures": pilot.failures,
        "stress_unit": pilot.stress_unit,
        "time_unit": pilot.time_unit,
        "factors": [one.to_dict() for one in pilot.dimensions],
    } | ({"chamber_profiles": pilot.cycles} if pilot.cycles else {})


def _ranking(args: Namespace, design: Use | None, asked: Questions | None, pilot: Pilot, fits: Fits) -> dict[str, Any]:
    suggested = fits.suggested_for(design)
    models = [
        _described(pilot, one, design, args.quantile)
        | {"suggested": one is suggested}
        | ({"calculator": _calculated(one, asked)} if asked else {})
        | ({"separate_fits": list(map(_separate, one.separate_fits(pilot.of_group())))} if args.separate_fits else {})
        for one in (fits.models if args.json else ())
    ]
    skipped = [
        one._asdict()
        | {"relations": one.relation.split(","), "interactions": one.interactions}
        | ({"varying_sigma": True} if one.varying_sigma else {})
        for one in fits.skipped
    ]
    return {"models": models, "suggested": fits.models.index(suggested), "skipped": skipped}


def _run_degradation(args: Namespace, data: Measurements, reading: Reading) -> None:
    for note in reading.notes:
        tell(note)
    if args.use_cycle or args.separate_fits:
        raise StudyError("--use-cycle and --separate-fits are for failure times, but these are measurements of drift.")
    design = _use(args, data)
    asked, fits = _questions(args, design, _point(args.test_stress, data, "--test-stress")), _fit(args, data)
    assert isinstance(fits, DegradationFits)
    values, blocks = described_fits(args, fits, design, asked)
    emit(args, values | reading.account(), blocks)


def _fit(args: Namespace, data: Pilot | Measurements) -> Fits:
    interactions = False if args.no_interactions else args.interaction
    path = {name: getattr(args, name) for name in ("limit", "change", "scale", "exponent")}
    if args.varying_sigma and args.profile:
        raise StudyError(NO_PROFILE)
    path |= {"varying_sigma": args.varying_sigma}
    return fit(data, args.distribution, args.relation, interactions, _known(args.known or ()), **path)


def _cycle(args: Namespace, pilot: Pilot) -> Cycle | None:
    if args.use_cycle is None:
        return None
    if args.design_stress or args.profile:
        raise StudyError("--use-cycle takes the place of --design-stress and of --profile. Give only one of them.")
    if len(cycles := read_cycles(args.use_cycle)) != 1:
        raise StudyError("--use-cycle takes one cycle, such as '20 to 80 °C, 2 a day'. For a mix, use --profile.")
    if not (describes_cycles(pilot.dimensions) and counts_in_cycles(pilot.time_unit)):
        raise StudyError("--use-cycle needs a pilot of thermal cycles, with lives in cycles. Use --design-stress.")
    return cycles[0]


def _use(args: Namespace, pilot: Pilot | Measurements) -> Use | None:
    if args.profile is None:
        return _point(args.design_stress, pilot, "--design-stress")
    if args.design_stress:
        raise StudyError("--profile takes the place of --design-stress. Give only one of them.")
    table = read_profile(table_text(file_bytes(Path(args.profile))), pilot.dimensions, pilot.time_unit)
    for note in table.notes:
        tell(note)
    return table.use.simplest


def _known(texts: Sequence[str]) -> dict[str, float]:
    known: dict[str, float] = {}
    for text in texts:
        name, _, written = text.rpartition("=")
        try:
            value = float(written if name else "")
        except ValueError:
            raise StudyError(f"--known is {text!r:.60}, but must be a name and a number, such as slope=0.7.") from None
        if known.setdefault(name, value) != value and math.isfinite(value):
            raise StudyError(f"--known gives {name!r:.60} two values. Keep one.")
    return known


def _point(values: list[float] | None, pilot: Pilot | Measurements, flag: str) -> Point | None:
    if values is None:
        return None
    if wrong := [value for value in values if not math.isfinite(value)]:
        raise StudyError(f"{flag} is {wrong[0]}, but must be a finite number.")
    if len(values) != len(pilot.dimensions):
        raise StudyError(
            f"{flag} is given {counted(len(values), 'time')}, but is needed once for each stress, in this "
            f"order: {listed(one.title for one in pilot.dimensions)}."
        )
    return tuple(values)


def _questions(args: Namespace, design: Use | None, test: Point | None) -> Questions | None:
    if not 0 < args.confidence < 1:
        raise StudyError(f"--confidence is {args.confidence:g}, but must lie between 0 and 1, such as 0.9.")
    if args.mission_time is not None and not 0 < args.mission_time < math.inf:
        raise StudyError(f"--mission-time is {args.mission_time:g}, but must be a number above 0.")
    if design is None and (test or args.mission_time):
        raise StudyError("--mission-time and --test-stress need the use condition: add --design-stress or --profile.")
    return Questions(design, test, args.quantile, args.mission_time, args.confidence) if design else None


def _calculated(one: Fit, asked: Questions) -> dict[str, Any] | None:
    if one.objection(asked.at) or (asked.test and one.objection(asked.test)):
        return None
    return {name: value and value._asdict() for name, value in vars(calculate(one, asked)).items()}


def _separate(one: SeparateFit) -> dict[str, Any]:
    values = {"stress": one.level.stress, "units": one.level.units, "failures": one.level.failures}
    return values | {"scale": one.scale and one.scale._asdict(), "sigma": one.sigma and one.sigma._asdict()}


def _described(pilot: Pilot, one: Fit, design: Use | None, quantile: float) -> dict[str, Any]:
    model, named = one.model, named_model(one.model, pilot.dimensions)
    values = model.to_dict() | {"relations": model.relations, "interactions": model.interactions}
    values |= {"log_likelihood": one.log_likelihood, "aic": one.aic, "weight": one.weight}
    values |= {"covariance": one.covariance.tolist(), "known_as": named.label if named else None}
    point = None if design is None or one.objection(design) else design
    values["parameters"] = [
        {"name": figure.name, "unit": figure.unit, **figure.value._asdict()} for figure in quoted.parameters(one, point)
    ]
    if one.known:
        values["known"] = one.known.names(pilot.dimensions)
    if design is not None:
        values["design_life"] = point and _life(pilot, one, point, quantile)
    return values


def _life(pilot: Pilot, one: Fit, design: Use, quantile: float) -> dict[str, float | None]:
    return life_values(one.life(design, quantile), partial(ratio_interval, pilot, one, design, quantile))
