"""Every reason not to take a plan's figures at face value, to be shown wherever those figures are."""

from collections.abc import Iterable, Iterator
from functools import lru_cache

import numpy as np

from altcore.caution import Caution
from altcore.pilot.assumptions import assumed
from altcore.pilot.beyond_tested import beyond_tested
from altcore.planning.demonstration import missed
from altcore.planning.lack_of_fit import WEAK_POWER, bend_power, without_near_twin
from altcore.planning.truths import wrong_values
from altcore.reporting.content import Block, Text
from altcore.reporting.sections import pass_fail
from altcore.reporting.sections.degradation_words import exponent_known
from altcore.reporting.sections.mode_words import fragile, known_phrases, units_lost
from altcore.reporting.sections.plan_words import against, erratic, flaw_words, whole_test
from altcore.saved_work.decision import beside, judged_as
from altcore.saved_work.model_cautions import model_cautions
from altcore.saved_work.project import Project
from altcore.simulation.score import ScoredPlan
from altcore.study.plan import Plan
from altcore.study.study import CRITERION_LABELS, Study
from altcore.words import capital, counted, life_name, listed, number, percent, quantity

_RISKY = 0.05
_VAGUE_FACTOR = 10
_BIASED = 0.5
_USUAL = ("cannot_check", "near_twin", "ran_on", "units_lost", "models_left_out")
_OF_THE_TEST = ("known_values", "profile_beyond_tested")  # Said of the plan, in place of the pilot.
_UNSTABLE_RMSE = (
    "A few simulated tests give huge estimates, so the RMSE in time units is unstable, and a poor guide to the best "
    "plan. The precision factor is not affected. Search again for the least RMSE of log life (log_rmse)."
)


def cautions(project: Project, plan: ScoredPlan) -> tuple[Caution, ...]:
    """The doubts about the model, then those about the plan."""
    study, others, search = project.study, project.current("alternatives"), project.current("optimise")
    # The bend to notice is sized to the first plan of the comparison, so that both give one figure.
    first = others.value.plans[0] if others else search.value.recommended if search else plan
    checking = _checking(judged_as(study, plan), first.named(""), plan)
    own = plan_cautions(study, plan)
    of_model = [one for one in model_cautions(study, project.evidence) if one.kind not in _OF_THE_TEST]
    return (*of_model, *own, *checking)


def as_warnings(found: Iterable[Caution]) -> list[Block]:
    """What is true of many good tests is said calmly, so that a warning still stands out."""
    return [Text(caution.text, "body" if caution.kind in _USUAL else "warning", caution.brief) for caution in found]


def criterion_remark(study: Study, plan: ScoredPlan) -> str | None:
    """Which criterion was used and why, where the study names none."""
    if study.criterion or not plan.criterion:
        return None
    text = f"Plans are ranked by the {CRITERION_LABELS[plan.criterion]}"
    if plan.criterion != "log_rmse":
        return f"{text}."
    if study.uncertainty:
        return f"{text}, because the assumed life is uncertain."
    return f"{text}, because a few huge estimates would make the RMSE in time units unstable."


def criterion_note(study: Study, plan: ScoredPlan) -> list[Block]:
    return [Text(remark, "note")] if (remark := criterion_remark(study, plan)) else []


def unstable_rmse(study: Study, plans: Iterable[ScoredPlan]) -> list[Caution]:
    return [Caution(kind="unstable_rmse", text=_UNSTABLE_RMSE)] if erratic(study, *plans) else []


@lru_cache(maxsize=64)
def _checking(study: Study, first: Plan, plan: ScoredPlan) -> tuple[Caution, ...]:
    if plan.precision is None:
        return ()
    found, bare = [], plan.named("")
    power = bend_power(study, [first] if bare == first else [first, bare])[-1]
    if power < WEAK_POWER:
        claim = f"the test cannot check that the {_checked(study)} holds"
        claim = "the test cannot check the known activation energy or exponent" if sum(study.bend) == 1 else claim
        levels = len(set(plan.stresses)) if study.destructive else plan.levels
        text = f"With {counted(levels, 'level')} {claim}."
        if levels > study.terms:
            chance = f"its power to detect {flaw_words(study)} is only {percent(power)}"
            text = f"Even with {levels} levels {claim}" + (f": {chance}." if power else ".")
        advice = "That takes one more stress level, well filled and well apart from the others."
        found.append(Caution(kind="cannot_check", text=f"{text} {advice}"))
    if simpler := without_near_twin(study, plan):
        [scored] = beside(study, plan, simpler)
        text = (
            "One level has only a few units, or lies next to another. A simpler plan is "
            f"{whole_test(study, scored)}: {against(study, scored, plan)}."
        )
        broken = [breach for breach in scored.breaches if breach not in plan.breaches]
        found.append(Caution(kind="near_twin", text=text + f" That plan {listed(broken)}." * bool(broken)))
    return tuple(found)


def _checked(study: Study) -> str:
    leading = next((mode for mode in study.modes if mode.model is study.plain_model), None)
    return f"{(leading.model if leading else study.fitted_form).curve.label} life-stress model" + (
        f" of {leading.name}" if leading else ""
    )


def plan_cautions(study: Study, plan: ScoredPlan) -> list[Caution]:
    """Those that follow from the plan's own figures, at no further cost."""
    if plan.is_pass_fail:
        return list(pass_fail.cautions(study, plan))
    return [Caution(kind=kind, text=text) for kind, text in _doubts(study, plan)]


def _doubts(study: Study, plan: ScoredPlan) -> Iterator[tuple[str, str]]:
    if text := missed(study):
        yield "requirement_missed", text
    if plan.breaches:
        yield "breaks_constraint", f"This plan {listed(plan.breaches)}."
    if np.log(study.design_life) < min(study.model.log_life(plan.points, study.factors, study.target.quantile)):
        text = "Life is shorter at the use condition than at any test stress, so this test accelerates nothing."
        yield "no_acceleration", f"{text} Check the use condition and the stress range."
    if study.degradation and plan.precision:
        yield "exponent_known", exponent_known(study, plan)
    if study.repeated and not any(times and times[1:] for times in plan.read_times or ()):
        text = "With only two readings of each unit, the noise cannot be told from the scatter between units."
        yield "noise_known", f"{text} These figures take it as known. Add a readout on the way."
    if text := units_lost(study, plan):
        yield "units_lost", text
    if text := fragile(study, plan):
        yield "mode_may_not_show", text
    if study.known:
        yield "known_values", _cost_of_error(study, plan)
    if text := beyond_tested(study.use, study.model, study.factors, plan.points, "of this plan"):
        yield "profile_beyond_tested", text
    if plan.unusable > _RISKY and plan.precision:
        text = f"{capital(percent(plan.unusable))} of such tests end with data to which no model can be fitted."
        yield "often_unusable", f"{text} The precision and the RMSE describe only the others."
    if plan.guarded_precision:
        text = "The estimate follows only part of a change in the true life, so these figures hold only if the planning"
        honest = f"Count on a precision factor of {number(plan.guarded_precision)}, not {number(plan.precision)}"
        passing = ", and do not rely on the chance of passing" * (plan.pass_chance is not None)
        advice = "More readouts, well apart, or more failures" if plan.read_times else "More failures"
        yield "guesses_well", f"{text} values are right. {honest}{passing}. {advice} will mend that."
    if plan.precision and min(plan.units) == 1 and plan.levels == study.terms and not study.pool_pilot:
        text = "One level has a single unit, and if that is lost the model cannot be fitted."
        yield "single_unit", f"{text} To be safe, set the least units at a level to 3."
    if erratic(study, plan):
        yield "unstable_rmse", _UNSTABLE_RMSE
    if plan.precision and plan.precision > _VAGUE_FACTOR:
        simpler = ", or a life-stress model with fewer coefficients" * (study.terms > len(study.factors) + 1)
        text = f"A precision factor of {number(plan.precision)} says little about life."
        yield "imprecise", f"{text} Use more units or a longer test{simpler}."
    if plan.log_bias and plan.log_rmse and abs(plan.log_bias) > _BIASED * plan.log_rmse:
        side = "high" if plan.log_bias > 0 else "low"
        yield "biased", f"Much of the error is bias: the estimate is usually too {side}. {_bias_advice(study, plan)}"


def _cost_of_error(study: Study, plan: Plan) -> str:
    text, name = assumed(known_phrases(study)), life_name(study.target.quantile)
    lives = [
        f"{quantity(np.exp(study.life_in_use.log_life(model)), study.time_unit)} with {phrase}"
        for phrase, _, model in wrong_values(study, plan)
    ]
    if not lives:
        return text
    planned = quantity(study.design_life, study.time_unit)
    return f"{text} The same median life on test would mean a {name} not of {planned}, but of {'; '.join(lives)}."


def _bias_advice(study: Study, plan: Plan) -> str:
    form, truths = study.fitted_form, (study.uncertainty.models if study.uncertainty else ()) or (study.model,)
    if study.modes and plan.read_times:
        return (
            "Between two readouts it is not known when a unit was lost to another mode. More readouts will shrink it."
        )
    if all(map(form.same_form, truths)):
        cause = "little drift" if study.degradation else "few failures"
        return f"That comes from having {cause}, so more units or a longer test will shrink it."
    return f"More units will not mend the part that comes from fitting {form.label} where another model holds."
