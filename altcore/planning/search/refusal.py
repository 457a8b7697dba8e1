"""Why no plan meets the constraints on its outcome, and which of the lab's rules binds."""

from collections.abc import Callable, Iterator
from contextlib import suppress

from altcore.errors import AltError
from altcore.life.stresses import condition
from altcore.planning.search.sites import Sites
from altcore.simulation.score import ScoredPlan
from altcore.study.study import Study
from altcore.words import capital, listed, number, percent, quantity

_RULES = {
    "allowed_stresses": "the list of allowed stresses",
    "min_median_life": "the least median life",
    "pinned_levels": "the required levels",
    "min_spacing": "the least spacing",
    "min_units": "the least units at a level",
    "max_units": "the most units at a level",
    "batch_size": "the batch size",
    "levels": "the number of levels",
    "read_times": "the readout times",
    "reads": "the number of readouts",
    "read_step": "the step for readouts",
    "chambers": "the number of chambers",
    "stop_fraction": "the share of failures at which a level stops",
}
_THINNING = ("stress_step", "allowed_stresses", "min_median_life")


def shortfall(study: Study, nearest: ScoredPlan, feasible: Callable[[Study], bool] | None = None) -> str:
    """With `feasible`, each rule is dropped in turn, to name those without which there would be a plan."""
    lab = study.constraints
    more = "raise the budget" if lab.budget else "add units"
    if lab.budget and study.costs and nearest.cost and nearest.cost > lab.budget:
        least = quantity(nearest.cost, study.costs.currency)
        return f"The smallest test costs {least}, which is above the budget. Raise the budget, or lower the costs."
    misses = dict(_misses(study, nearest))
    facts = " ".join(misses) or "No simulated test could be fitted."
    binding = [(key, name) for key, name, relaxed in _relaxations(study) if feasible and feasible(relaxed)]
    if not binding:
        harsher = "add a harsher chamber profile" if study.cycling else "raise the maximum test stress (max_stress)"
        return f"{facts} {capital(listed([more, 'lengthen the test (duration)', harsher, *misses.values()], 'or'))}."
    rules, left = listed((f"{name} ({key})" for key, name in binding), "or"), ""
    if any(key in _THINNING for key, _ in binding):
        usable = Sites(study).usable
        harshest = usable[study.model.location(usable, study.factors).argmin()]
        left = f", and the harshest usable stress is {condition(harshest, study.factors)}"
    otherwise = listed([more, "lengthen the test", *misses.values()], "or")
    return f"The obstacle is {rules}{left}. {facts} Relax that rule, and there is a plan. Otherwise {otherwise}."


def _misses(study: Study, nearest: ScoredPlan) -> Iterator[tuple[str, str]]:
    lab = study.constraints
    if nearest.unusable > lab.max_unusable + 1e-12:
        yield (
            f"With the nearest plan, the chance that no model can be fitted is "
            f"{percent(nearest.unusable)}, and the limit is {percent(lab.max_unusable)}.",
            "accept a higher chance of no fit (max_unusable)",
        )
    if lab.min_failures and min(nearest.expected_failures) < lab.min_failures:
        yield (
            f"The nearest plan expects {number(min(nearest.expected_failures))} failures at its poorest level, not "
            f"{number(lab.min_failures)}.",
            "ask for fewer failures (min_failures)",
        )
    if lab.max_censoring is not None and (running := 1 - nearest.failures / nearest.total_units) > lab.max_censoring:
        yield (
            f"The nearest plan leaves {percent(running)} of the units suspended, and the limit is "
            f"{percent(lab.max_censoring)}.",
            "allow more censoring (max_censoring)",
        )


def _relaxations(study: Study) -> Iterator[tuple[str, str, Study]]:
    lab = study.constraints
    if any(factor.step for factor in study.factors):
        yield (
            "stress_step",
            "the set-point increment",
            study.replace(factors=[f.replace(step=None) for f in study.factors]),
        )
    for key, name in _RULES.items():
        if study.cycling and key in ("allowed_stresses", "min_spacing"):
            continue
        if getattr(lab, key) != (default := type(lab).model_fields[key].default):
            with suppress(AltError):
                yield key, name, study.constrained(**{key: default} | ({"read_step": None} if key == "reads" else {}))
