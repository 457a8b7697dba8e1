"""The cautions of a decision in order of gravity, and each in few enough words for a slide."""

import re
from collections.abc import Iterator

from altcore.caution import Caution
from altcore.pilot.cautions import PLAUSIBLE_AIC
from altcore.pilot.ratio_tests import common_shape_test, lack_of_fit_test
from altcore.planning.demonstration import doubts
from altcore.reporting.cells import factor
from altcore.reporting.content import Text
from altcore.reporting.sections.cautions import cautions
from altcore.reporting.sections.pass_fail_words import supposing, worst_single
from altcore.reporting.sections.record import no_longer_holds, overrun
from altcore.reporting.slide_content import shortened
from altcore.saved_work.project import Project
from altcore.simulation.pass_fail import PassFail
from altcore.simulation.score import ScoredPlan
from altcore.words import counted, life_name, listed, number, percent, quantity

# The gravest first, each with what is said where its figures cannot be had or are too long.
_KINDS = {
    "over_budget": "This plan costs more than the budget.",
    "breaks_constraint": "This plan breaks the lab's constraints.",
    "unconfirmed_import": "The data were imported on guesses that nobody has confirmed.",
    "known_refuted": "The data reject a value that is taken as known.",
    "lack_of_fit": "The model does not fit the pilot data, so life may be far out.",
    "drift_in_noise": "The pilot's drift is lost in the noise, so its life is little more than a guess.",
    "paths_turn": "The pilot's readings turn back, which the model cannot follow.",
    "exponent_refuted": "The pilot data reject the power of time that is used.",
    "paths_speed_up": "The pilot's paths speed up more than the model's, so life may be shorter.",
    "failure_modes": "Units failed in several modes, which are fitted as one.",
    "undefined_relation": "The life-stress model is undefined at some of these stresses.",
    "requirement_missed": "The assumed life does not exceed the requirement: a pass would be luck.",
    "no_acceleration": "Life is longer on test than in use: this test accelerates nothing.",
    "not_accelerated": "In this model, higher stress does not accelerate failure.",
    "doubtful_unit": "A stress may be in the wrong unit, and the model depends on it.",
    "curve_turns": "The life-stress model turns: beyond a point, more stress gives longer life.",
    "poor_model": "Another model fits the pilot data much better.",
    "unlikely_to_pass": "This test is more likely to fail than to pass.",
    "taken_as_known": "The shape and the acceleration are taken as known, and are not checked.",
    "often_unusable": "Too often, no model can be fitted to such a test.",
    "guesses_well": "This precision holds only if the planning values are right.",
    "known_values": "Some values are taken as known, and no figure allows for an error in them.",
    "profile_beyond_tested": "The mission profile goes above the harshest level tested.",
    "paths_level_off": "The pilot's paths level off, and the model only approximates them.",
    "no_start": "The pilot has no readings at time 0, and the life depends on the start.",
    "far_from_limit": "The pilot's units stayed far from the limit, so life rests on the path's shape.",
    "exponent_known": "The power of time is taken as known, and life depends strongly on it.",
    "models_disagree": "Models that fit equally well disagree widely about life in use.",
    "cycle_differs": "The model ignores how the cycle in use differs in frequency or peak.",
    "unequal_shapes": "The scatter of life differs between stresses, but the model ignores that.",
    "stresses_confounded": "The pilot's stresses moved together, so their effects are hard to separate.",
    "imprecise": "This test says little about life.",
    "record": "The inputs have changed since the decision was made.",
    "beyond_data": "The B-life lies far beyond the failures seen so far.",
    "scatter_in_noise": "The pilot's noise hides how much its units differ.",
    "biased": "Much of the error is bias.",
    "single_unit": "One level has a single unit: without it, no model can be fitted.",
    "unstable_rmse": "A few simulated tests give huge estimates, so the plan's ranking is unsteady.",
    "relation_untested": "The pilot has too few levels with failures to check the life-stress model.",
    "cannot_check": "This test cannot check that the life-stress model holds.",
    "models_left_out": "Some models were ruled out by choice.",
    "near_twin": "One level adds little, and a simpler plan may do.",
}
# A kind that is not listed goes before the mild ones.
_RANKS = {kind: rank for rank, kind in enumerate(_KINDS)}
_UNLISTED = _RANKS["imprecise"]


def gravest_first(project: Project, plan: ScoredPlan) -> list[Caution]:
    """All that the report's first page has, with those from the record of the decision."""
    recorded = [one.text for one in no_longer_holds(project, plan) if isinstance(one, Text) and one.role == "warning"]
    found = list(cautions(project, plan))
    if not project.study.constraints.budget and (excess := overrun(project, plan)):
        found.append(Caution(kind="over_budget", text=f"This plan {excess}."))
        recorded = [text for text in recorded if excess not in text]
    found += [Caution(kind="record", text=text) for text in recorded]
    return sorted(found, key=lambda one: _RANKS.get(one.kind, _UNLISTED))


def short_forms(project: Project, plan: ScoredPlan, caution: Caution) -> list[str]:
    """Whole sentences, the fullest first. The last is short whatever the user has typed."""
    own = [*_of_plan(project, plan, caution.kind), *_of_pilot(project, caution.kind)]
    opening = re.split(r"(?<=\.) (?=[A-Z])", caution.text)[0]
    return [*(own or [opening]), _KINDS.get(caution.kind, "The report casts doubt on these figures.")]


def ruled_out(project: Project) -> list[str]:
    """Ways to name the models that the user has ruled out, the fullest first."""
    labels, fits = project.evidence.left_out, project.evidence.fits
    if not (labels and fits):
        return []
    kept = {fit.model.curve.label for fit in fits.models if fit.model.label not in labels}
    names = [
        fit.model.label if fit.model.curve.label in kept else f"{fit.model.curve.label} models"
        for fit in fits.models
        if fit.model.label in labels
    ]
    first = list(dict.fromkeys(names or labels))
    partly = [f"{labels[0]} and {len(labels) - 1} more"] * (len(labels) > 2)
    return [listed(labels), listed(first), *partly, counted(len(labels), "model")]


def _of_plan(project: Project, plan: ScoredPlan, kind: str) -> Iterator[str]:
    study, unit = project.study, shortened(project.study.time_unit or "", 2, 14)
    if kind == "breaks_constraint":
        yield f"This plan {listed(plan.breaches)}."
        chief = (study.constraints.budget and overrun(project, plan)) or plan.breaches[0]
        more = len(plan.breaches) - 1
        yield f"This plan {chief}" + f", and breaks {counted(more, 'more constraint')}" * bool(more) + "."
    elif kind == "requirement_missed":
        lives = f"{quantity(study.design_life, unit)} against {quantity(study.target.required_life, unit, 6)} required"
        yield f"The assumed life is {lives}: a pass would be luck."
    elif kind == "taken_as_known":
        found = doubts(PassFail.of(study, plan))
        if worst := worst_single(found):
            cost = f"With {supposing(study, found[0], worst)}, a pass shows only {quantity(worst.shown_life, unit)}."
            yield from (f"The test checks neither the shape nor the acceleration. {cost}", cost)
    elif kind == "often_unusable":
        yield f"No model can be fitted in {percent(plan.unusable)} of such tests."
    elif kind == "guesses_well":
        yield f"Unless the planning values are right, count on ×/÷ {factor(plan.guarded_precision).text}."
    elif kind == "imprecise":
        yield f"A precision of ×/÷ {factor(plan.precision).text} says little about life."
    elif kind == "biased":
        yield f"Much of the error is bias: estimates are usually too {'high' if (plan.log_bias or 0) > 0 else 'low'}."
    elif kind == "cannot_check" and plan.levels <= study.terms:
        yield f"With {counted(plan.levels, 'level')}, the test cannot check the life-stress model."
    elif kind == "curve_turns" and len(study.factors) == 1:
        [stress] = study.factors
        use = study.use.points.min(axis=0)
        ends = use, study.corners[-1 if use[0] - stress.min <= stress.max - use[0] else 0]
        if (turn := study.model.turning_point(*ends, study.factors)) is not None:
            at = quantity(turn[0], stress.unit)
            yield f"The life-stress model turns near {at}: on one side, more stress lengthens life."
    elif kind == "models_left_out":
        yield from (f"Ruled out by choice: {names}." for names in ruled_out(project))


def _of_pilot(project: Project, kind: str) -> Iterator[str]:
    study, pilot, fits = project.study, project.evidence.pilot, project.fits
    if not (pilot and fits):
        return
    fit, name = fits.find(study.model), life_name(study.target.quantile)
    if kind == "unconfirmed_import":
        yield f"The pilot was imported on guesses that nobody has confirmed. {' '.join(pilot.guesses)}"
    elif kind == "lack_of_fit" and fit:
        chance = _p_value(lack_of_fit_test(pilot, fit).p_value)
        yield f"The {study.model.label} model does not fit the pilot ({chance}), so life may be far out."
        yield f"The model does not fit the pilot ({chance})."
    elif kind == "unequal_shapes" and fit:
        chance = _p_value(common_shape_test(pilot, fit).p_value)
        yield f"The scatter of life differs between stresses ({chance}), but the model ignores that."
    elif kind == "poor_model" and fit:
        best = fits.models[0]
        yield f"{best.model.label} fits the pilot much better, by {number(fit.aic - best.aic)} in AIC."
        yield f"Another model fits the pilot much better, by {number(fit.aic - best.aic)} in AIC."
    elif kind == "beyond_data":
        most = percent(max(level.failures / level.units for level in pilot.levels()))
        yield f"At most {most} failed at any pilot level, so the {name} is extrapolated."
    elif kind == "models_disagree":
        rivals, use = fits.without(project.evidence.left_out).models, study.use
        close = [one for one in rivals if one.aic - rivals[0].aic <= PLAUSIBLE_AIC and not one.objection(use)]
        lives = [one.life(use, study.target.quantile).estimate for one in close]
        span = f"{number(min(lives))} to {quantity(max(lives), shortened(study.time_unit or '', 2, 14))}"
        for names in ruled_out(project):
            yield f"Without {names}, equally good models still put the {name} from {span}."
        yield f"Models that fit equally well disagree: {name} from {span}."


def _p_value(chance: float | None) -> str:
    return "p < 0.001" if (chance or 0) < 0.001 else f"p = {number(chance, 2)}"
