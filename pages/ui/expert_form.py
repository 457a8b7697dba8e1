"""The constraints and settings that most tests leave alone."""

from functools import partial

import streamlit as st

from altcore.life.degradation import DESTRUCTIVE
from altcore.study.study import CRITERION_LABELS
from altcore.words import counted
from pages.ui.fields import Fields, row
from pages.ui.model_form import DISTRIBUTION_NAMES, RELATION_NAMES, life_wanted

_EFFORTS = {"adaptive": "Stop when converged", "paper": "The paper's full budget (slower)"}
_NONE = "No limit"


def expert_settings(fields: Fields) -> None:
    for title, group in (("Levels", _levels), ("Units", _lab), ("Outcome", _outcome), ("Method", _method)):
        st.markdown(f"**{title}**")
        group(fields)


def _levels(fields: Fields) -> None:
    dimensions = fields.draft.dimensions
    number, text = fields.number, fields.text
    counts = [
        partial(number, "constraints.fewest_levels", placeholder="As the model needs"),
        partial(number, "constraints.most_levels", placeholder="6"),
    ]
    if fields.draft.cycled and not fields.draft["constraints.pinned_levels"]:
        row(counts, 4)
        return
    if len(dimensions) == 1:
        name, (first, second) = None, ("85", "125")
        hint = "Every level is a multiple of this."
        spacing = [
            partial(number, "constraints.stress_step", placeholder="Any", help=hint),
            partial(number, "constraints.min_spacing", placeholder="A twentieth of the range"),
        ]
    else:
        name = "Allowed conditions"
        first, second = ("/".join(values[: len(dimensions)]) for values in (("85", "85", "5"), ("130", "70", "4")))
        hint = "Two levels differ by at least this share of the range in one of the stresses."
        spacing = [partial(number, "constraints.min_spacing", unit="0 to 1", placeholder="0.05", help=hint)]
    row(counts + spacing, 4)
    comma = ", " if len(dimensions) == 1 else "; "
    hint = f"Levels that every plan must have. '{second} x 10' also fixes 10 units there."
    lists = [
        partial(text, "constraints.allowed_stresses", name, placeholder=f"Any, or a list: {first}{comma}{second}"),
        partial(
            text,
            "constraints.pinned_levels",
            placeholder=f"None, or: {first}{comma}{second} x 10",
            help=hint,
        ),
    ]
    row(lists, 2)


def _lab(fields: Fields) -> None:
    number = fields.number
    widgets = [
        partial(number, "constraints.min_units"),
        partial(number, "constraints.max_units", placeholder=_NONE, help="The capacity of a chamber."),
        partial(number, "constraints.batch_size", help="The units at a level are a multiple of this."),
    ]
    row(widgets, 4)
    if fields.draft.degradation_kind or not fields.draft.is_plain:
        return
    hint = "A level ends once this share of its units has failed, or at its duration if that comes first."
    stop = partial(fields.number, "constraints.stop_fraction", placeholder="Never", help=hint)
    row([stop, partial(_pooling, fields)], [1, 3.1], "bottom")


def _pooling(fields: Fields) -> None:
    draft = fields.draft
    if draft.document.pilot_layout or draft.has_its_pilot:
        pilot = draft.evidence.pilot
        units = counted(pilot.units, "unit") if pilot and not draft.document.pilot_layout else "units"
        hint = "Only if they are the same product as the units to be tested."
        fields.tick("pool_pilot", f"Count the pilot's {units} in the final analysis", help=hint)


def _outcome(fields: Fields) -> None:
    number = partial(partial, fields.number, placeholder=_NONE)
    risk = "The chance that the test ends with too few failures to fit the model."
    running = "The expected share of all units that are suspended at the end."
    harsh = "No level is so harsh that its median life is below this."
    widgets = [
        number("constraints.max_unusable", placeholder="1", help=risk),
        number("constraints.min_failures", help="The expected number of failures."),
        number("constraints.max_censoring", help=running),
        number("constraints.min_median_life", help=harsh),
    ]
    if fields.draft.degradation_kind:
        hint = "No level ages its median unit further than this many times the change to the limit."
        widgets[1:3] = [number("constraints.max_change", unit="× that to the limit", placeholder="2", help=hint)]
    row(widgets, [1.7, 1.2, 1, 1])


def _method(fields: Fields) -> None:
    draft, choice = fields.draft, fields.choice
    required = draft["target.required_life"] is not None
    criteria = {key: label for key, label in CRITERION_LABELS.items() if required or key != "pass_chance"}
    hint = "What the search makes best. Automatic is the RMSE of life, or of log life where the first is unstable."
    purpose = "For the failure probability in use."
    widgets = [
        partial(choice, "criterion", {None: "Automatic"} | criteria, help=hint),
        *[partial(life_wanted, fields)] * (not required),
        partial(fields.number, "target.mission_time", placeholder="None", help=purpose),
    ]
    row(widgets, [2, 1, 1])
    widgets = [
        partial(
            choice,
            "analysis.distribution",
            {None: "As the model"} | DISTRIBUTION_NAMES,
            disabled=draft.degradation_kind == DESTRUCTIVE,
        ),
        partial(
            choice, "analysis.relation", {None: "As the model"} | RELATION_NAMES, disabled=len(draft.dimensions) > 1
        ),
        partial(choice, "effort", _EFFORTS),
        partial(fields.number, "seed"),
    ]
    row(widgets, [1, 1, 1.4, 0.6]) if draft.is_plain else row(widgets[2:], 3)
