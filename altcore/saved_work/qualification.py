"""The pass-or-fail test that a document asks for, and the document with which sizing one begins."""

from contextlib import suppress

from altcore.errors import AltError, StudyError
from altcore.life.failure_rate import FailureRate, failure_rate, hours_in
from altcore.life.named import slope_places, slopes_of
from altcore.planning.demonstration import Demonstration, demonstrate, with_room_for
from altcore.saved_work.document import Document
from altcore.saved_work.draft import Draft
from altcore.saved_work.entries import USUAL_TEST
from altcore.saved_work.fields import IncompleteError
from altcore.saved_work.project import Project
from altcore.saved_work.set_points import PROFILES, USE, typed_cycles
from altcore.saved_work.typed_model import typed_form
from altcore.study.plan import Plan
from altcore.study.region import Region
from altcore.study.study import Study
from altcore.words import listed

NAME = "Pass-or-fail test"
NEW = Document(entries={"source": "acceleration", "target.quantile": 0.1, "ask.demo_vary": "units"})
USUAL_RATE_CONFIDENCE = 0.6
_OF_THE_LAB = ("beyond_range", "too_many_units", "too_long")
_FOR_A_RATE = {"units": "the devices", "hours": "their hours", "acceleration": "the acceleration factor"}


def check_entered(draft: Draft) -> None:
    """Names all that is still missing at once, in the page's order."""
    if not draft.life_unknown:
        return
    form, axes = typed_form(draft), range(len(draft.dimensions))
    slopes = zip(slopes_of(form, draft.dimensions), slope_places(form), strict=True)
    for key in (USE, PROFILES) if draft.cycled else ():
        typed_cycles(key, draft[key])
    use = "cycle in use" if draft.cycled else "mission profile" if draft.use_varies else "use condition"
    wanted = {f"the {use}": draft.use is not None}
    for slope, place in slopes:
        wanted[f"the {slope.name[0].lower()}{slope.name[1:]}"] = draft[f"typed.b{place}"] is not None
    spread = "the Weibull shape" if form.distribution == "weibull" else "sigma"
    wanted[spread] = form.fixed_sigma or draft["typed.sigma"] is not None
    tested = "the chamber profile" if draft.cycled else "the test stress"
    wanted[tested] = all(draft[draft.key("max", axis)] is not None for axis in axes)
    if missing := [words for words, given in wanted.items() if not given]:
        raise IncompleteError(f"Enter {listed(missing)}.")
    # The lab follows the test, so these would otherwise be refused under the lab's names.
    for key in ("units", "duration", *(f"stress{axis}" for axis in axes)):
        draft.checked(f"ask.demo_{key}")
    if objection := form.curve.objection(draft.point("max") or (), draft.dimensions):
        raise StudyError(objection)


def sought(draft: Draft) -> str:
    """Without a requirement, only the life shown can be."""
    return (draft["ask.demo_vary"] or "duration") if draft["target.required_life"] is not None else "life"


def usual_stress(study: Study) -> list[float]:
    return (study.corners[-1] if study.life_unknown and not study.cycling else Region(study).harshest()).tolist()


def asked_stress(draft: Draft, study: Study) -> list[float]:
    """With set points it is one of the chamber profiles."""
    if study.cycling:
        asked = (one for one in study.cycling.chamber_profiles if one.words == draft["ask.demo_profile"])
        return next((list(one.point(study.factors)) for one in asked), usual_stress(study))
    typed = [draft.checked(f"ask.demo_stress{axis}") for axis in range(len(study.factors))]
    return [usual_stress(study)[axis] if value is None else value for axis, value in enumerate(typed)]


def usual_time(draft: Draft) -> float | None:
    """On test. For thermal cycles the lab's duration is in weeks, and this in cycles."""
    if not draft.cycled:
        return draft["constraints.duration"]
    if draft.life_unknown and (plan := draft.decided_plan) and plan.durations:
        return plan.durations[0]  # Its weeks were rounded up.
    with suppress(AltError):
        if not draft.life_unknown or "constraints.duration" in draft.entered:
            return draft.study().longest_at(asked_stress(draft, draft.study()))
    return USUAL_TEST["duration"]


def asked_test(draft: Draft, study: Study) -> Demonstration:
    """What is not typed follows the lab's constraints."""
    draft.checked("target.confidence")  # Without a requirement, the study passes over a wrong one.
    vary, stress = sought(draft), asked_stress(draft, study)
    units = None if vary == "units" else draft.checked("ask.demo_units")
    time = None if vary == "duration" else draft.checked("ask.demo_duration") or usual_time(draft)
    failures = int(draft.checked("ask.demo_failures") or 0)
    test = demonstrate(with_room_for(study, stress, units, time), stress, failures, vary=vary)
    return test.replace(cautions=[one for one in test.cautions if not (study.life_unknown and one.kind in _OF_THE_LAB)])


def offered_test(project: Project) -> Plan | None:
    """To stand beside the plans that estimate life, wherever there is a requirement that one can demonstrate."""
    study = project.study
    if study.target.required_life:
        with suppress(AltError):
            return asked_test(project.draft, study).plan(study, NAME)
    return None


def rate_defaults(study: Study | None, test: Demonstration | None) -> dict[str, float]:
    """Those of the test, if it passes with every failure that it allows. Cycles are no device hours."""
    if not (study and test and (hour := hours_in(study.time_unit))):
        return {}
    hours, factor = hour * test.time_to_run, test.acceleration_factor
    return {"units": test.units, "hours": hours, "failures": test.failures, "acceleration": factor}


def asked_rate(draft: Draft, usual: dict[str, float]) -> FailureRate:
    """From device hours. What is typed goes before the `usual` values."""
    values = {"failures": 0, "confidence": USUAL_RATE_CONFIDENCE} | usual
    for key in ("units", "hours", "failures", "acceleration", "confidence"):
        if (typed := draft.checked(f"ask.rate_{key}")) is not None:
            values[key] = typed
    if missing := [words for key, words in _FOR_A_RATE.items() if key not in values]:
        raise IncompleteError(f"For a failure rate from device hours, enter {listed(missing)}.")
    return failure_rate(**values)  # type: ignore[arg-type]
