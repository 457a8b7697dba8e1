"""Where the life model comes from, which of the pilot's fits it is, and the life that it is asked for."""

import itertools
from functools import partial
from typing import Any

import streamlit as st

from altcore.life.distributions import DISTRIBUTIONS
from altcore.life.named import full_label
from altcore.life.relations import RELATIONS
from altcore.life.stresses import MOST_STRESSES
from altcore.pilot.candidates import DEFAULT_DISTRIBUTIONS, applicable, default_relations, relations_of
from altcore.pilot.data import Pilot
from altcore.pilot.fitting import Fits
from altcore.saved_work import edits
from altcore.saved_work.confirmation import KEY, confirming, is_confirmed
from altcore.saved_work.draft import Draft
from altcore.saved_work.fitted_degradation import fit_key
from altcore.saved_work.pilot_file import PilotFile, form_key
from altcore.words import capital, percent
from pages.ui.blocks import plain
from pages.ui.cycling_form import cycle_in_use, set_points_tick
from pages.ui.fields import Fields, Widget, bound, row
from pages.ui.profile_form import profile_tick, use_condition
from pages.ui.session import change, tell

DISTRIBUTION_NAMES = {key: capital(one.label) for key, one in DISTRIBUTIONS.items()}
RELATION_NAMES = {key: capital(one.label) for key, one in RELATIONS.items()}
_SOURCES = {
    "fit": "Fit to the pilot",
    "chances": "Two failure probabilities",
    "life": "One life and Ea or exponent",
    "coefficients": "Coefficients",
}
_SOURCES_FOR_SEVERAL = _SOURCES | {"chances": "Failure probabilities", "life": "One life and Ea or exponents"}
_FIRST_FIT = (
    "At first this is the physical model for the kind of stress, such as Arrhenius or the inverse power law, unless "
    "the data clearly reject it."
)
_INTERACTIONS = {"With and without": None, "Only with": True, "Only without": False}


def source(draft: Draft) -> None:
    key, names = ("sources", _SOURCES_FOR_SEVERAL) if len(draft.dimensions) > 1 else ("source", _SOURCES)
    settings = {
        "options": list(names),
        "format_func": names.get,
        "horizontal": True,
        "label_visibility": "collapsed",
    }
    bound(st.radio, "The model comes from", key, draft["source"], _switch, **settings)


def _switch(chosen: str) -> None:
    change("changing where the model comes from", lambda document: edits.with_source(document, chosen))


def goal(fields: Fields) -> None:
    """The use condition and the life wanted there, beside the choice among the pilot's fits."""
    draft = fields.draft
    use = [partial(cycle_in_use, fields)] if draft.cycled else use_condition(fields)
    ticks = set_points_tick(fields)
    ticks += [] if draft.cycled else [partial(profile_tick, fields)]
    widgets: list[Widget] = [*use, *ticks, partial(life_wanted, fields)]
    widths = [*[1.2 if draft.use_varies else 1] * len(use), *[0.75, 1.25][-len(ticks) :], 0.8]
    fits = draft.evidence.fits if draft.fitted else None
    if fits:
        widgets.append(partial(_choose_fit, fields, fits))
    elif draft.fitted and draft.evidence.drift_fits:
        widgets.append(partial(_choose_drift_fit, fields))
    row(widgets, [*widths, 2], "bottom")


def life_wanted(fields: Fields) -> None:
    fields.number("target.quantile", help="50% is the median life, and 10% the B10 life.")


def _choose_fit(fields: Fields, fits: Fits) -> None:
    names = {
        form_key(fit.model): f"{full_label(fit.model, fit.basis.dimensions)}, AIC weight {percent(fit.weight)}"
        for fit in fits.models
    }
    fields.choice("form", names, default=form_key((fields.draft.chosen_fit or fits.suggested).model), help=_FIRST_FIT)


def _choose_drift_fit(fields: Fields) -> None:
    fits, chosen = fields.draft.evidence.drift_fits, fields.draft.drift_fit
    if fits and chosen:
        names = {fit_key(fit): f"{fit.label}, AIC weight {percent(fit.weight)}" for fit in fits.models}
        fields.choice("form", names, default=fit_key(chosen), help=_FIRST_FIT)


def confirm(draft: Draft) -> None:
    def save(ticked: bool) -> None:
        change("confirming the model" if ticked else "unconfirming the model", partial(confirming, confirmed=ticked))

    hint = "Tick it once you have reason to trust this model. The caution that models disagree then shrinks to a line."
    bound(st.checkbox, draft.field(KEY).label, KEY, is_confirmed(draft), save, help=hint)


def edit_button() -> None:
    st.button("Edit this model's values", on_click=_switch, args=("coefficients",))


def stress_buttons(draft: Draft) -> None:
    """One more stress: a column of the pilot where it has one, and otherwise one whose effect is typed."""
    count, adding = len(draft.dimensions), "adding a stress"
    columns = draft.evidence.reading.other_stresses if draft.fitted and draft.evidence.reading else ()

    def add(options: Any) -> None:
        carried = draft.carried_to(0, draft.dimensions[0].name)
        change(adding, lambda document: edits.reread(document.enter(carried), "pilot", options))

    if count < MOST_STRESSES:
        for index, choice in enumerate(columns):
            label = plain(f"Add {choice.label} as a stress")
            st.button(label, key=f"add stress {index} {label}", on_click=add, args=(choice.options,))
        if not columns:
            label = f"Add a {'second' if count == 1 else 'third'} stress"
            hint = "Keeps this fit, and lets you type the effect of one more stress." if draft.fitted else None
            st.button(label, help=hint, on_click=change, args=(adding, edits.with_a_stress_added))
    if count > 1 and not draft.fitted:
        label = plain(f"Remove {draft.dimensions[-1].name}")
        st.button(label, on_click=change, args=("removing a stress", edits.with_a_stress_removed))


def candidates(file: PilotFile, pilot: Pilot, with_distributions: bool = True) -> None:
    dimensions = pilot.dimensions
    names = applicable(file.relations, dimensions) or default_relations(pilot)
    crossed = [relations_of(name, dimensions) or () for name in names]
    tried = [list(dict.fromkeys(relations)) for relations in zip(*crossed, strict=True)]

    def save(field: str, value: Any) -> None:
        if value == []:
            kind = field.replace("relations", "life-stress models")
            tell(f"At least one of the {kind} must be tried, so the last one stays.", refused=True)
        else:
            change("changing the candidate models", lambda document: document.but(pilot=file.replace(**{field: value})))

    def cross(axis: int, chosen: list[str]) -> None:
        save("relations", [",".join(one) for one in itertools.product(*tried[:axis], chosen, *tried[axis + 1 :])])

    def several(label: str, key: str, chosen: Any, store: Any, options: dict[str, str]) -> Any:
        return partial(
            bound, st.multiselect, label, key, list(chosen), store, options=list(options), format_func=options.get
        )

    laws = file.distributions or DEFAULT_DISTRIBUTIONS
    widgets = [several("Distributions", "distributions", laws, partial(save, "distributions"), DISTRIBUTION_NAMES)]
    widgets *= with_distributions
    for axis, one in enumerate(dimensions):
        label = f"Life-stress models for {one.name}" if len(dimensions) > 1 else "Life-stress models"
        widgets.append(several(label, f"relations {axis}", tried[axis], partial(cross, axis), RELATION_NAMES))
    row(widgets, len(widgets))
    if len(dimensions) > 1:
        bound(
            st.radio,
            "An interaction lets the effect of one stress depend on another. Try each model",
            "interactions",
            next(words for words, choice in _INTERACTIONS.items() if choice is file.interactions),
            lambda words: save("interactions", _INTERACTIONS[words]),
            options=list(_INTERACTIONS),
            horizontal=True,
        )
