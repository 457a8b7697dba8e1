"""What a study with failure modes or changing scatter takes, and what it cannot be combined with."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from altcore.errors import StudyError
from altcore.life.model import LifeModel
from altcore.life.modes import model_of, modes_of

if TYPE_CHECKING:
    from altcore.study.study import Study

PASS_OR_FAIL = "have a pass-or-fail test, which rests on one acceleration factor and one shape"


def with_modes_as_model(values: dict[str, Any], spread: Callable[[Any], Any]) -> dict[str, Any]:
    """A study's values after `spread`, which gives each mode the factors' life-stress models unless it has its own."""
    modes, values = values.get("modes"), {key: value for key, value in values.items() if key != "modes"}
    if modes is not None and values.get("model") is not None:
        raise StudyError("The failure modes (modes) replace the model. Remove one of them.")
    if modes is None:
        return spread(values | {"model": None}) | {"model": values["model"]}

    def related(mode: Any) -> Any:
        model = mode.get("model") if isinstance(mode, dict) else None
        bare = isinstance(model, dict) and not (model.get("relation") or model.get("relations"))
        return mode | {"model": spread(values | {"model": model})["model"]} if bare else mode

    return spread(values) | {"model": model_of(list(map(related, modes)) if isinstance(modes, list | tuple) else modes)}


def kind_words(model: LifeModel) -> str:
    """What follows 'a study with'."""
    return "several failure modes" if modes_of(model) else "scatter that changes with stress"


def check_plain(study: "Study", what: str) -> None:
    """For what only a study of one mode and one sigma can do."""
    if not study.model.is_plain:
        instead = "plan for one mode" if study.modes else "plan with one sigma"
        raise StudyError(f"A study with {kind_words(study.model)} cannot {what}. Leave that out, or {instead}.")


def check_populations(study: "Study") -> None:
    if study.model.is_plain:
        return
    analysis, varies = study.analysis, not modes_of(study.model)
    other = analysis and (analysis.known_values or analysis.form(study.model) is not study.model)
    refused = {
        "measure degradation": study.degradation,
        "stop a level at a number of failures (stop_fraction, stop_after)": study.constraints.stop_fraction
        or any(any(plan.stop_after or ()) for plan in study.plans),
        "count the pilot's units (pool_pilot)": study.pool_pilot,
        "allow for uncertainty in the model": study.uncertainty,
        "be analysed by another model or with other values (analysis)": other,
        PASS_OR_FAIL: study.life_unknown or any(plan.is_pass_fail for plan in study.plans),
        "have several stresses": varies and study.factors[1:],
        "have a mission profile, since damage adds up only with one shape": varies and study.use.conditions[1:],
        "take the shape as known": varies and study.known.sigma,
    }
    if what := next((words for words, found in refused.items() if found), None):
        check_plain(study, what)
    for mode in modes_of(study.model):
        if mode.in_use and (objection := study.alone(mode.model).known.objection(mode.model, study.factors)):
            raise StudyError(f"{mode.name}: {objection}")
