"""Where the life model comes from, which of the pilot's fits it is, and the life that it is asked for."""

import contextlib
import itertools
from functools import partial
from typing import Any

import streamlit as st

from altcore.errors import AltError
from altcore.life.distributions import DISTRIBUTIONS
from altcore.life.named import full_label
from altcore.life.relations import RELATIONS
from altcore.life.stresses import MOST_STRESSES
from altcore.pilot.candidates import DEFAULT_DISTRIBUTIONS, applicable, default_relations, relations_of
from altcore.pilot.data import Pilot
from altcore.pilot.fitting import Fits
from altcore.saved_work.draft import Draft, form_key
from altcore.saved_work.more_stresses import with_a_stress_added, with_a_stress_removed
from altcore.saved_work.pilot_file import PilotFile
from altcore.saved_work.typed_model import typed_from
from altcore.words import capital, percent
from pages.ui.blocks import plain
from pages.ui.fields import INVERSE, PERCENT, SAME, Fields, Scale, bound, row
from pages.ui.frame import workspace
from pages.ui.pilot_form import PILOT, use

DISTRIBUTION_NAMES = {key: capital(one.label) for key, one in DISTRIBUTIONS.items()}
RELATION_NAMES = {key: capital(one.label) for key, one in RELATIONS.items()}
_SOURCES = {
    "fit": "Fit to the pilot",
    "chances": "Two failure probabilities",
    "life": "One life and a slope",
    "coefficients": "Coefficients",
}
_SOURCES_FOR_SEVERAL = _SOURCES | {"chances": "Failure probabilities", "life": "One life and slopes"}
_INTERACTIONS = {"With and without": None, "Only with": True, "Only without": False}


def spread_label(distribution: str) -> tuple[str, Scale]:
    return ("Weibull shape", INVERSE) if distribution == "weibull" else ("Sigma of log life", SAME)


def source(draft: Draft) -> None:
    def switch(chosen: str) -> None:
        start: dict[str, Any] = {}
        if chosen == "coefficients" and draft["typed.b0"] is None:
            with contextlib.suppress(AltError):
                start = typed_from(draft.model(), draft.dimensions, draft.time_unit)
        workspace().enter(start | {"source": chosen})

    key, names = ("sources", _SOURCES_FOR_SEVERAL) if len(draft.dimensions) > 1 else ("source", _SOURCES)
    settings = {
        "options": list(names),
        "format_func": names.get,
        "horizontal": True,
        "label_visibility": "collapsed",
    }
    bound(st.radio, "The model comes from", key, draft["source"], switch, **settings)


def goal(fields: Fields) -> None:
    """The design stresses and the life wanted there, beside the choice among the pilot's fits."""
    draft = fields.draft
    widgets = [*(partial(design_stress, fields, axis) for axis in range(len(draft.dimensions)))]
    widgets.append(partial(life_wanted, fields))
    if draft.fitted and draft.evidence.fits:
        row([*widgets, partial(_choose_fit, fields, draft.evidence.fits)], [*[1] * len(widgets), len(widgets)])
    else:
        row(widgets, 5)


def design_stress(fields: Fields, axis: int = 0) -> None:
    draft = fields.draft
    one = draft.dimensions[axis]
    label = f"Design {one.name.lower() if one.name[1:].islower() else one.name}" if len(draft.dimensions) > 1 else None
    fields.number(draft.key("design", axis), label, one.unit, placeholder="The stress in use")


def life_wanted(fields: Fields) -> None:
    fields.number(
        "target.quantile", unit="% failed", scale=PERCENT, help="50 is the median life, and 10 is the B10 life."
    )


def _choose_fit(fields: Fields, fits: Fits) -> None:
    names = {
        form_key(fit.model): f"{full_label(fit.model, fit.basis.dimensions)}, AIC weight {percent(fit.weight)}"
        for fit in fits.models
    }
    hint = "At first this is the model with the best AIC, or a simpler or more physical one that fits about as well."
    fields.choice("form", names, "Model to plan with", default=form_key(fits.suggested.model), help=hint)


def edit_button(draft: Draft) -> None:
    def edit() -> None:
        workspace().enter(typed_from(draft.model(), draft.dimensions, draft.time_unit))

    st.button("Edit this model's values", on_click=edit)


def stress_buttons(draft: Draft) -> None:
    """One more stress: a column of the pilot where it has one, and otherwise one whose effect is typed."""
    work, count = workspace(), len(draft.dimensions)
    columns = draft.evidence.reading.other_stresses if draft.fitted and draft.evidence.reading else ()

    def add(options: Any) -> None:
        work.enter(draft.carried_to(0, draft.dimensions[0].name))
        use(PILOT, options)

    if count < MOST_STRESSES:
        for index, choice in enumerate(columns):
            label = plain(f"Add {choice.label} as a stress")
            st.button(label, key=f"add stress {index}", on_click=add, args=(choice.options,))
        if not columns:
            label = f"Add a {'second' if count == 1 else 'third'} stress"
            hint = "Keeps this fit, and lets you type the effect of one more stress." if draft.fitted else None
            st.button(label, help=hint, on_click=lambda: work.enter(with_a_stress_added(draft)))
    if count > 1 and not draft.fitted:
        label = plain(f"Remove {draft.dimensions[-1].name}")
        st.button(label, on_click=lambda: work.enter(with_a_stress_removed(draft)))


def candidates(file: PilotFile, pilot: Pilot) -> None:
    dimensions = pilot.dimensions
    names = applicable(file.relations, dimensions) or default_relations(pilot)
    crossed = [relations_of(name, dimensions) or () for name in names]
    tried = [list(dict.fromkeys(relations)) for relations in zip(*crossed, strict=True)]

    def save(field: str, value: Any) -> None:
        workspace().set_pilot(file.replace(**{field: value}))

    def cross(axis: int, chosen: list[str]) -> None:
        save("relations", [",".join(one) for one in itertools.product(*tried[:axis], chosen, *tried[axis + 1 :])])

    def several(label: str, key: str, chosen: Any, store: Any, options: dict[str, str]) -> Any:
        return partial(
            bound, st.multiselect, label, key, list(chosen), store, options=list(options), format_func=options.get
        )

    laws = file.distributions or DEFAULT_DISTRIBUTIONS
    widgets = [several("Distributions", "distributions", laws, partial(save, "distributions"), DISTRIBUTION_NAMES)]
    for axis, one in enumerate(dimensions):
        label = f"Relations for {one.name}" if len(dimensions) > 1 else "Relations"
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
