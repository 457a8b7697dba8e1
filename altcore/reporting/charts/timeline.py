"""A plan against the calendar: each chamber's levels, their reads, and the failures expected between them."""

from altcore.study.plan import Plan
from altcore.study.schedule import scheduled
from altcore.study.study import Study


def is_scheduled(study: Study, plan: Plan) -> bool:
    """Whether there is more to it than levels that run side by side for one time."""
    whole = scheduled(study.constraints, plan)
    return bool(whole.read_times or whole.stop_after) or set(whole.durations or ()) != {whole.duration}


def timeline(study, plan): ...
