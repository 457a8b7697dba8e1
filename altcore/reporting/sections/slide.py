"""The decision on one slide. Each part has several wordings, and the fullest that leave room for all are used."""

from collections.abc import Iterator, Sequence
from dataclasses import astuple

from altcore.caution import Caution
from altcore.reporting.cells import factor
from altcore.reporting.charts.slide import slide_picture
from altcore.reporting.sections import pass_fail, pass_fail_words, plan_words
from altcore.reporting.sections.decision import answer
from altcore.reporting.sections.degradation_words import largest_change
from altcore.reporting.sections.requirement import chances_of, planned_chance
from altcore.reporting.sections.slide_caution import gravest_first, ruled_out, short_forms
from altcore.reporting.sections.slide_options import cheaper_and_dearer, time_taken
from altcore.reporting.slide_content import MOST_WORDS, Card, Remark, Slide, breadth, fits, shortened
from altcore.saved_work.decision import Decision
from altcore.saved_work.project import Project
from altcore.simulation.costs import cost_parts, plan_cost
from altcore.simulation.pass_fail import PassFail
from altcore.simulation.score import ScoredPlan
from altcore.study.schedule import scheduled
from altcore.study.study import Study
from altcore.words import capital, counted, in_calendar, life_name, number, percent, quantity, with_calendar

Wording = str | Card | Remark
_TITLE = "Accelerated life test plan"
_COSTS = {"units": "units", "levels": "set-up", "time": "lab time", "running": "running", "readouts": "readouts"}
# The characters that a box holds at a size that a room can read.
_ROOM = {str: 170, Card: 150, Remark: 170}
_LABEL_ROOM = 34
_PICTURE_HEIGHTS = (390, 350, 330)  # In screen pixels, by the number of options under it.


def slide(project: Project, decided: Decision) -> Slide:
    study, plan = project.study, decided.plan
    doubts, counting = gravest_first(project, plan), plan.is_pass_fail
    cheaper, dearer = (None, None) if counting else cheaper_and_dearer(project, decided)
    parts: dict[str, Sequence[Wording]] = {
        "sentence": list(_sentences(study, plan)),
        "title": _titles(study),
        "time": list(_time(study, plan)),
        "cheaper": list(_option(study, "Cheaper:", cheaper)),
        "dearer": list(_option(study, "Dearer:", dearer)),
        "cost": list(_cost(study, plan)),
        "known": list(_shown(study, plan) if counting else _known(project, plan)),
        "passing": list(_passing(project, plan)),
        "caution": list(_caution(project, plan, doubts)),
    }
    said = _within_the_limit(parts)
    others = [(name, other) for name, other in (("Cheaper", cheaper), ("Dearer", dearer)) if other]
    picture = (pass_fail.picture if counting else slide_picture)(study, plan, _PICTURE_HEIGHTS[len(others)])
    caution, test = said.get("caution"), plan_words.instruction(study, plan)
    return Slide(
        title=str(said["title"]),
        sentence=str(said["sentence"]),
        picture=picture,
        description=f"{picture.title}. {test}",
        cards=[one for one in said.values() if isinstance(one, Card)],
        caution=caution if isinstance(caution, Remark) else None,
        options=[one for key in ("cheaper", "dearer") if isinstance(one := said.get(key), Remark)],
        notes=[
            *filter(None, [study.name, answer(study, plan), picture.note]),
            *(f"Caution: {one.text}" for one in doubts),
            *(f"{name}: {plan_words.instruction(study, other)}" for name, other in others),
        ],
    )


def _within_the_limit(parts: dict[str, Sequence[Wording]]) -> dict[str, Wording]:
    """The earlier parts give way first, and none takes its last, barest wording while another can still give way."""
    left = {key: [*filter(_has_room, each[:-1]), each[-1]] for key, each in parts.items() if each}
    while sum(len(_text(each[0]).split()) for each in left.values()) > MOST_WORDS:
        shorter = [each for least in (2, 1) for each in left.values() if len(each) > least]
        if not shorter:
            break
        shorter[0].pop(0)
    return {key: each[0] for key, each in left.items()}


def _text(wording: Wording) -> str:
    return wording if isinstance(wording, str) else " ".join(astuple(wording))


def _has_room(wording: Wording) -> bool:
    label = wording.label if isinstance(wording, Card) else ""
    return breadth(_text(wording)) <= _ROOM[type(wording)] and breadth(label) <= _LABEL_ROOM


def _titles(study: Study) -> list[str]:
    if not study.name.strip():
        return [_TITLE]
    return [f"Test plan: {shortened(study.name, words, 60)}" for words in (12, 6, 3)]


def _unit(study: Study) -> str:
    return shortened(study.time_unit or "", 2, 14)


def _span(study: Study, time: float) -> str:
    return in_calendar(time, study.calendar_unit) or _duration(study, time)


def _duration(study: Study, time: float) -> str:
    text = plan_words.calendar_words(study, time)
    return text if fits(text, 3, 20) else quantity(time, _unit(study))


def _currency(study: Study) -> str:
    return shortened(study.costs.currency, 1, 10) if study.costs else ""


def _sentences(study: Study, plan: ScoredPlan) -> Iterator[str]:
    whole, chambers = scheduled(study.constraints, plan), study.constraints.chambers
    readouts = [len(times) for times in whole.read_times or () if times]
    how = [f"taking turns in {counted(chambers, 'chamber')}"] if chambers and chambers < plan.levels else []
    if readouts:
        alike = len(set(readouts)) == 1 and len(readouts) == plan.levels
        how.append(f"with {'up to ' * (not alike)}{counted(max(readouts), 'readout')} per level")
    how += ["stopping early at set numbers of failures"] * bool(whole.stop_after)
    manner = "".join(f", {one}" for one in how)
    rule = f" It passes if {pass_fail_words.rule_words(plan.allowed_failures)}." * plan.is_pass_fail
    summary = f"Test {counted(plan.total_units, 'unit')} at {counted(len(set(plan.stresses)), 'stress level')}"
    yield f"Test {plan_words.whole_test(study, plan)}{manner}.{rule}"
    yield f"Test {plan_words.layout(study, plan)}{manner}.{rule}"
    yield f"{summary}{manner}.{rule}"
    yield f"{summary}.{rule}"


def _time(study: Study, plan: ScoredPlan) -> Iterator[Card]:
    time = time_taken(study, plan)
    label, span, exact = "Time, at most" if plan.stop_after else "Time", _span(study, time), _duration(study, time)
    failures = f"about {counted(round(plan.failures), 'failure')}"
    if study.degradation:
        failures = f"up to {largest_change(study, plan).value.text} of the way to the limit"
    if not plan.is_pass_fail:
        yield Card(label, span, capital(f"{exact}; " * (exact != span) + failures))
    yield from [Card(label, span, exact * (exact != span)), Card(label, span)]


def _cost(study: Study, plan: ScoredPlan) -> Iterator[Card]:
    if not (parts := cost_parts(study, plan)):
        yield Card("Cost", counted(plan.total_units, "unit"), "No prices given")
        return
    total = sum(parts.values())
    decimals = 0 if total >= 100 else 2
    # Rounded so that the parts still add up: the largest remainders go up.
    exact = {name: part * 10**decimals for name, part in parts.items()}
    raised = sorted(exact, key=lambda name: -(exact[name] % 1))[: round(sum(part % 1 for part in exact.values()))]
    shown = {name: (int(part) + (name in raised)) / 10**decimals for name, part in exact.items()}
    each = ", ".join(f"{_COSTS[name]} {_money(part, decimals)}" for name, part in shown.items())
    label = "Cost, if none fails" if study.life_unknown else "Expected cost"
    yield Card(label, f"{_money(sum(shown.values()), decimals)} {_currency(study)}".strip(), capital(each))


def _money(amount: float, decimals: int = 0) -> str:
    return f"{amount:,.{decimals}f}" if amount < 1e12 else number(amount)


def _without(project: Project, changed: bool) -> list[str]:
    """Endings for a figure that allows for uncertainty, which ruling a model out may have changed."""
    names = ruled_out(project) if changed and project.draft.uncertainty_source == "pilot" else []
    return [f" (ruled out: {one})" for one in names] or [""]


def _known(project: Project, plan: ScoredPlan) -> Iterator[Card]:
    study, name = project.study, capital(life_name(project.study.target.quantile))
    label = f"{name} {plan_words.use_words(study)}"
    label = label if fits(label, 8, _LABEL_ROOM) else f"{name} in use"
    if plan.precision is None:
        yield Card(label, "No estimate", "Too few failures to fit a model")
        return
    value, proviso = f"×/÷ {factor(plan.precision).text}", "if the model is right"
    proviso = "allowing for uncertainty in the model" if study.uncertainty else proviso
    life, endings = (
        with_calendar(study.design_life, _unit(study), year=study.cycles_a_year),
        _without(project, bool(study.uncertainty)),
    )
    yield Card(label, value, f"Known within this factor in 95% of tests, {proviso}{endings[0]}\nAssumed: {life}")
    for ending in endings:
        yield Card(label, value, f"In 95% of tests, {proviso}{ending}")
    yield Card(f"{name} in use", value, capital(proviso + endings[-1]))


def _shown(study: Study, plan: ScoredPlan) -> Iterator[Card]:
    label, life = f"{capital(life_name(study.target.quantile))} shown by a pass", plan.shown_life
    value = quantity(life, _unit(study)) if life else "None"
    level = f"at {pass_fail_words.confidence_words(study.target.confidence)}"
    note = capital(", ".join(filter(None, [pass_fail_words.familiar(study, life), level])))
    yield from (
        Card(label, value, one) for one in (f"{note}\nTaking {pass_fail_words.assumptions(study)} as known", note)
    )


def _passing(project: Project, plan: ScoredPlan) -> Iterator[Card]:
    study, label = project.study, "Chance of passing"
    if study.life_unknown:
        chance, given = pass_fail_words.chance_if_twice(PassFail.of(study, plan))
        yield Card(label, percent(chance), given)
    if study.life_unknown or study.target.required_life is None:
        return
    planned, life = (
        percent(planned_chance(study.unlabelled, plan)),
        quantity(study.target.required_life, _unit(study), 6),
    )
    claim = f"\nRequired: {life} at {number(100 * study.target.confidence, 4)}% confidence"
    if honest := chances_of(project, plan).over_uncertainty if project.uncertainty else None:
        value = percent(honest.pass_chance)
        notes = [f"Allowing for uncertainty{ending}; {planned} as planned" for ending in _without(project, True)]
    else:
        value, notes = planned, ["As planned, not allowing for uncertainty"]
    # A ruled-out model keeps its name for longer than the requirement is spelt out.
    for note in notes[:2]:
        yield Card(label, value, note + claim)
    yield from (Card(label, value, note) for note in notes)


def _caution(project: Project, plan: ScoredPlan, doubts: Sequence[Caution]) -> Iterator[Remark]:
    if doubts:
        more = f" ({len(doubts) - 1} more in the report.)" * bool(doubts[1:])
        yield from (Remark("Caution:", text + more) for text in short_forms(project, plan, doubts[0]))


def _option(study: Study, lead: str, plan: ScoredPlan | None) -> Iterator[Remark]:
    if plan is None:
        return
    cost = plan_cost(study, plan)
    test = f"{counted(plan.total_units, 'unit')}, {_span(study, time_taken(study, plan))}"
    test += f", {_money(cost, 2 * (cost < 100))} {_currency(study)}".rstrip() if cost else ""
    text = f"{test}; precision ×/÷ {factor(plan.precision).text}"
    if plan.pass_chance is not None:
        basis = "allowing for uncertainty" if study.uncertainty else "as planned"
        yield Remark(lead, f"{text}, passing {percent(plan.pass_chance)} {basis}")
    yield Remark(lead, text)
