"""The name of each setting on screen, so that no message shows a key of the study file."""

import re

LABELS = {
    "name": "Study name",
    "stress_unit": "Stress unit",
    "time_unit": "Time unit",
    "target.design_stress": "Design stress",
    "target.quantile": "Life to estimate",
    "target.mission_time": "Mission time",
    "target.required_life": "Required life",
    "target.confidence": "Confidence",
    "requirement_terms": "The requirement is",
    "requirement_unit": "Stated in",
    "checking": "How are units checked?",
    "constraints.read_times": "Read times",
    "constraints.reads": "Reads at each level",
    "constraints.read_step": "Read step",
    "constraints.chambers": "Chambers",
    "constraints.stop_fraction": "Stop a level at",
    "constraints.min_median_life": "Least median life",
    "constraints.units": "Units",
    "constraints.duration": "Duration",
    "constraints.min_stress": "Lowest stress",
    "constraints.max_stress": "Highest stress",
    "constraints.fewest_levels": "Fewest levels",
    "constraints.most_levels": "Most levels",
    "constraints.min_spacing": "Least spacing",
    "constraints.stress_step": "Stress step",
    "constraints.allowed_stresses": "Allowed stresses",
    "constraints.pinned_levels": "Pinned levels",
    "constraints.min_units": "Least units at a level",
    "constraints.max_units": "Most units at a level",
    "constraints.batch_size": "Batch size",
    "constraints.min_failures": "Least failures at a level",
    "constraints.max_censoring": "Most still running",
    "constraints.max_unusable": "Highest accepted risk",
    "constraints.budget": "Budget",
    "costs.currency": "Currency",
    "costs.per_unit": "Cost per unit",
    "costs.per_level": "Cost per level",
    "costs.per_time": "Cost of test time",
    "costs.per_unit_time": "Cost of a running unit",
    "costs.per_unit_time_at_max": "The same at top stress",
    "costs.per_read": "Cost of a read",
    "analysis.distribution": "Analyse with distribution",
    "analysis.relation": "Analyse with relation",
    "criterion": "Criterion",
    "effort": "Search effort",
    "seed": "Random seed",
}
_IN_MESSAGES = {key: label for key, label in LABELS.items() if re.search("[._]", key)} | {
    "constraints.levels[0]": "Fewest levels",
    "constraints.levels[1]": "Most levels",
    "top_life": "Life at the highest stress",
    "log_rmse": "RMSE of log life",
}
_HINTS = "|".join(
    [
        "log_rmse",
        "pool_pilot",
        "factors",
        *(key.removeprefix("constraints.") for key in LABELS if key.startswith("constraints.")),
    ]
)
_PATHS = "|".join(map(re.escape, sorted(_IN_MESSAGES, key=len, reverse=True)))


def without_keys(message: str) -> str:
    message = re.sub(rf" \((?:{_HINTS})\)|(?<=\()(?:{_HINTS}), ", "", message)
    message = re.sub(r"factors\[(\d)\]\.step", lambda found: f"The step of stress {int(found[1]) + 1}", message)
    message = re.sub(rf"(?<![\w'])(?:{_PATHS})(?![\w'])", lambda found: _IN_MESSAGES[found[0]], message)
    return re.sub(r"(?<=[a-z])\[\d+\](?= is )", "", message)
