"""Planning values that the user types, for one stress or several."""

from functools import partial

import streamlit as st

from altcore.life.degradation import DESTRUCTIVE
from altcore.life.model import ModelForm
from altcore.life.named import NAMED_MODELS, named_model, slope_places, slopes_of
from altcore.life.stresses import condition
from altcore.reporting.sections.equation import term_names
from altcore.saved_work.draft import Draft
from altcore.saved_work.edits import with_named_model
from altcore.saved_work.fields import NEGATED, SAME, Scale, nth
from altcore.saved_work.typed_model import typed_form, types_changing_scatter
from altcore.words import titled
from pages.ui.blocks import note
from pages.ui.degradation_form import path_values
from pages.ui.fields import Fields, Widget, bound, row
from pages.ui.model_form import DISTRIBUTION_NAMES, RELATION_NAMES
from pages.ui.populations_form import typed_trend_tick
from pages.ui.session import change, enter

_HINTS = {
    "chances": "For example: with a Weibull shape of 2, by 4,000 h, 0.1% fail at 50 °C and 90% at 120 °C.",
    "life": "For example: with a Weibull shape of 2 and 0.7 eV, at 120 °C, by 2,000 h, 50% have failed.",
    "coefficients": "These describe the natural logarithm of life. S is the stress.",
}
_HINTS_FOR_A_SWING = {
    "chances": "For example: with a Weibull shape of 4, by 1,000 cycles, 2% fail at a swing of 100 K and 65% at 165 K.",
    "life": "For example: with a Weibull shape of 4 and n = 2, at a swing of 165 K, by 900 cycles, 50% have failed.",
}
_HINTS_FOR_SEVERAL = {
    "chances": "Give the unreliability with every stress low, as in use, and then with each alone at its maximum.",
    "life": "Give one life at any one condition, and how strongly each stress acts.",
    "coefficients": "These describe the natural logarithm of life. Each further term needs a new intercept.",
}


def typed_values(fields: Fields) -> None:
    draft = fields.draft
    form, several = typed_form(draft), len(draft.dimensions) > 1
    named = partial(_named, fields, form)
    law: Widget = partial(fields.choice, "typed.distribution", DISTRIBUTION_NAMES)
    spread: Widget = partial(fields.number, "typed.sigma", disabled=form.fixed_sigma)
    time = partial(fields.text, "time_unit", max_chars=40)
    shared, (first, *rest) = _shared(fields, form), (_of_stress(fields, form, a) for a in range(len(draft.dimensions)))
    if draft.degradation_kind == DESTRUCTIVE:
        law, spread = partial(note, "The noise gives the scatter of life."), st.empty
    if types_changing_scatter(draft):
        spread, term = partial(note, "Sigma follows the line below."), term_names(form, draft.dimensions)[0]
        first += [_number(fields, "c0", "Intercept of ln σ"), _number(fields, "c1", f"Slope of ln σ in {term}")]
    if several:
        row([named, law, spread, time, *shared[:2]], [1.4, 1, 1, 0.7, 1, 1])
        for axis, own in enumerate([first, *rest]):
            row([partial(_name, fields, axis), *_about(fields, axis), *own], [1.4, 1, 0.7, 1.3, 1, 1])
        row(shared[2:], 4)
    else:
        row([law, _about(fields, 0)[0], spread, _about(fields, 0)[1], time, named], [1, 1, 1, 0.8, 0.8, 1.4])
        order = {"chances": [*shared[:1], *first[:1], *shared[1:], *first[1:]], "life": [first[0], *shared, *first[1:]]}
        row(order.get(draft["source"], shared + first), 5)
    typed_trend_tick(draft)
    path_values(fields)
    known = named_model(form, draft.dimensions)
    formula = f" {known.label}: {known.formula}." if known else ""
    if known is NAMED_MODELS["norris-landzberg"]:
        formula += " The usual values for tin-lead solder are n = 1.9, m = 0.333 and 0.122 eV."
    if several and not known and draft["source"] == "life":
        formula = " A power exponent is the n in life ∝ 1/stressⁿ."
    pilot = draft.evidence.pilot
    if draft["source"] == "life" and pilot and set(pilot.dimensions) < set(draft.dimensions):
        formula += " If the life is the pilot's, give any further stress at the value that it had in the pilot."
    if draft["source"] == "coefficients" and len(pivot := draft["typed.pivot"] or ()) == len(draft.dimensions) + 1:
        where = condition(pivot[:-1], draft.dimensions)
        formula += f" The intercept follows a new activation energy or exponent, so that life at {where} stays."
        formula += " So does sigma there, with a new slope of ln σ." * types_changing_scatter(draft)
    hints = _HINTS_FOR_SEVERAL if several else _HINTS | (_HINTS_FOR_A_SWING if draft.dimensions[0].is_swing else {})
    if text := hints[draft["source"]] * (not draft.degradation_kind) + formula:
        note(text)


def without_life(fields: Fields) -> None:
    """The acceleration and the scatter alone."""
    draft, form = fields.draft, typed_form(fields.draft)
    widgets = [one for axis in range(len(draft.dimensions)) for one in _of_stress(fields, form, axis)]
    hint = "1 is a constant hazard, and 2 to 4 is wear-out." if form.distribution == "weibull" else None
    widgets += _shared(fields, form)[1:] + [partial(fields.number, "typed.sigma", help=hint)] * (not form.fixed_sigma)
    for first in range(0, len(widgets), 3):
        row(widgets[first : first + 3], 3, "bottom")


def form_alone(fields: Fields) -> None:
    """The distribution, the stresses and the units, without any value."""
    count, law = len(fields.draft.dimensions), partial(fields.choice, "typed.distribution", DISTRIBUTION_NAMES)
    row([partial(_named, fields, typed_form(fields.draft)), law, partial(fields.text, "time_unit", max_chars=40)], 3)
    for axis in range(count):
        row([*[partial(_name, fields, axis)] * (count > 1), *_about(fields, axis)], 3)


def _named(fields: Fields, form: ModelForm) -> None:
    known = named_model(form, fields.draft.dimensions)
    bound(
        st.selectbox,
        "Named model",
        "named",
        next((key for key, one in NAMED_MODELS.items() if one is known), None),
        lambda key: change("changing the named model", lambda document: with_named_model(document, key)),
        index=None,
        options=list(NAMED_MODELS),
        format_func=lambda key: NAMED_MODELS[key].label,
        placeholder="Such as Peck",
        help="Sets the stresses and their life-stress models.",
    )


def _name(fields: Fields, axis: int) -> None:
    def rename(name: str) -> None:
        enter({key: name.strip()} | fields.draft.carried_to(axis, name.strip()))

    key = nth("stress_name", axis)
    bound(st.text_input, f"Name of stress {axis + 1}", key, fields.draft.dimensions[axis].name, rename, max_chars=60)


def _about(fields: Fields, axis: int) -> list[Widget]:
    unit = "Unit" if len(fields.draft.dimensions) > 1 else "Stress unit"
    return [
        partial(fields.choice, nth("typed.relation", axis), RELATION_NAMES),
        partial(fields.text, nth("stress_unit", axis), unit, max_chars=40, help="Arrhenius needs C, F or K."),
    ]


def _shared(fields: Fields, form: ModelForm) -> list[Widget]:
    """The values that belong to no one stress."""
    draft, number = fields.draft, partial(_number, fields)
    if draft["source"] == "chances":
        low = "Failed in use" if _from_use(draft) else "Failed at low stress"
        return [number("duration"), number("low_chance", low)]
    if draft["source"] == "life":
        return [number("life"), number("quantile")]
    first = form.curve.size - len(form.interactions)
    products = [number(f"b{place}", " × ".join(pair)) for place, pair in enumerate(form.interactions, start=first)]
    return [number("b0", "Intercept"), *products]


def _of_stress(fields: Fields, form: ModelForm, axis: int) -> list[Widget]:
    draft, number = fields.draft, partial(_number, fields)
    slope = slopes_of(form, draft.dimensions)[axis]
    label = titled(slope.name.removesuffix(f" for {draft.dimensions[axis].name}"), slope.unit)
    if draft["source"] == "life":
        return [number(nth("stress", axis)), number(nth("slope", axis), label)]
    if draft["source"] == "chances":
        low, high, chance = ("At the low stress", "At the high stress", "Failed at high stress")
        if len(draft.dimensions) > 1:
            low, high, chance = ("In use" if _from_use(draft) else low, "At its maximum", "Failed at its maximum")
        return [
            number(nth("low", axis), low),
            number(nth("high", axis), high),
            number(nth("high_chance", axis), chance),
        ]
    place, names = slope_places(form)[axis], term_names(form, draft.dimensions)
    squares = (
        [number(f"b{place + 1}", f"Coefficient of {names[place]}")] if form.curve.relations[axis].degree > 1 else []
    )
    return [number(f"b{place}", label, NEGATED if slope.sign < 0 else SAME), *squares]


def _from_use(draft: Draft) -> bool:
    """Whether several stresses are raised from their values in use, and not from other low ones."""
    pairs = [(draft[draft.key("design", axis)], draft[nth("typed.low", axis)]) for axis in range(len(draft.dimensions))]
    return len(pairs) > 1 and all(low is None or design in (low, None) for design, low in pairs)


def _number(fields: Fields, name: str, label: str | None = None, scale: Scale | None = None) -> Widget:
    return partial(fields.number, f"typed.{name}", label, scale=scale)
