"""A pass-or-fail test in plain words, with what it takes as known."""

from altcore.life.distributions import DISTRIBUTIONS
from altcore.life.named import slope_places, slopes_of
from altcore.planning.demonstration import Doubt, activation_energy
from altcore.reporting.sections.plan_words import claim_words, instruction, missions, use_words, whole_test
from altcore.simulation.pass_fail import PassFail
from altcore.simulation.score import ScoredPlan
from altcore.study.plan import Plan
from altcore.study.study import Study
from altcore.words import in_calendar, life_name, listed, number, percent, quantity


def rule_words(allowed: int | None) -> str:
    """What follows 'if'."""
    return f"at most {allowed:,} fail{'s' * (allowed == 1)}" if allowed else "none fails"


def with_rule(study: Study, plan: Plan) -> str:
    """The whole test, of either kind."""
    return whole_test(study, plan) + f", passing if {rule_words(plan.allowed_failures)}" * plan.is_pass_fail


def confidence_words(confidence: float) -> str:
    return f"{number(100 * confidence, 4)}% confidence"


def familiar(study: Study, life: float | None) -> str:
    """'3.51 missions' with a profile, and otherwise '53 years' or nothing."""
    mission = None if study.use.is_constant else study.target.mission
    if life and mission:
        return missions(life / mission, 3)
    return in_calendar(life, study.time_unit, study.cycles_a_year) or ""


def life_words(study: Study, life: float | None) -> str:
    """'461,700 h (53 years)', or with a profile '461,700 h (3.51 missions)'."""
    also = familiar(study, life)
    return quantity(life, study.time_unit) + f" ({also})" * bool(also)


def shown_words(study: Study, life: float | None) -> str:
    claim = f"a {life_name(study.target.quantile)} of {life_words(study, life)} {use_words(study)}"
    return f"{claim}, at {confidence_words(study.target.confidence)}"


def scatter_words(study: Study) -> str:
    model = study.model
    if model.fixed_sigma:
        return "a constant hazard"
    if model.distribution == "weibull":
        return f"a Weibull shape of {number(model.spread)}"
    return f"a {DISTRIBUTIONS[model.distribution].label} sigma of {number(model.spread)}"


def acceleration_words(study: Study) -> list[str]:
    """Such as 'an activation energy of 0.7 eV', for each stress."""
    model = study.model
    if model.curve.size > len(study.factors) + 1:
        return [f"the {model.curve.label} model's coefficients"]
    return [
        f"{'an' if slope.name[0] in 'AEIOU' else 'a'} {slope.name[0].lower()}{slope.name[1:]} of "
        f"{quantity(slope.sign * model.coefficients[place], slope.unit)}"
        for slope, place in zip(slopes_of(model, study.factors), slope_places(model), strict=True)
    ]


def assumptions(study: Study) -> str:
    return listed([scatter_words(study), *acceleration_words(study)])


def supposing(study: Study, planned: Doubt, doubt: Doubt) -> str:
    parts = [weaker_words(study, doubt.effect)] * (doubt.effect != 1)
    if doubt.sigma != planned.sigma:
        name, power = ("shape", -1) if study.model.distribution == "weibull" else ("sigma", 1)
        parts.append(f"{name} {number(doubt.sigma**power)}, not {number(planned.sigma**power)}")
    return "; ".join(parts) or "as planned"


def weaker_words(study: Study, effect: float) -> str:
    if energy := activation_energy(study):
        return f"{quantity(energy * effect, 'eV')}, not {number(energy)}"
    which = "every activation energy and exponent" if study.factors[1:] else "the exponent"
    return f"{which} {percent(1 - effect)} lower"


def worst_single(doubts: tuple[Doubt, ...] | list[Doubt]) -> Doubt | None:
    """The error in one value that costs most."""
    planned, *others = doubts
    single = [one for one in others if one.effect == 1 or one.sigma == planned.sigma]
    return min(
        (one for one in single if one.shown_life < planned.shown_life), key=lambda one: one.shown_life, default=None
    )


def as_known(study: Study, doubts: tuple[Doubt, ...] | list[Doubt], shows: str = "a pass shows") -> str:
    text = f"This takes {assumptions(study)} as known, which the test does not check."
    if doubts and (worst := worst_single(doubts)):
        text += f" With {supposing(study, doubts[0], worst)}, {shows} only {life_words(study, worst.shown_life)}."
    return text


def answer(study: Study, plan: ScoredPlan) -> str:
    text, rule = instruction(study, plan), rule_words(plan.allowed_failures)
    if plan.shown_life is None:
        return f"{text} It cannot be failed, so it demonstrates nothing."
    required = study.target.required_life
    if required and PassFail.of(study, plan).shows(required):
        text += f" If {rule}, that demonstrates {claim_words(study)}."
    else:
        text += f" If {rule}, that demonstrates {shown_words(study, plan.shown_life)}."
    if plan.pass_chance is None:
        return text
    given = "Allowing for uncertainty in the model" if study.uncertainty else "By the planning values"
    return f"{text} {given}, the chance of passing is {percent(plan.pass_chance)}."


def chance_if_twice(test: PassFail) -> tuple[float, str]:
    """With no life assumed: the chance of passing for a better product than is asked for, and that condition."""
    required = test.study.target.required_life
    chance = float(test.pass_chance(2 * (required or test.shown_life or 1))[0])
    return chance, f"If the product lasts twice {'the requirement' if required else 'the life shown'}"
