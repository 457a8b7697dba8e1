"""A plan of thermal cycles: each level as the temperatures between which it swings, beside the cycle in use."""

from altcore.reporting.charts.shapes import bars
from altcore.reporting.content import Axis, Chart, Label
from altcore.reporting.sections.plan_words import duration_words, stress_words
from altcore.study.plan import Plan
from altcore.study.schedule import scheduled
from altcore.study.study import Study
from altcore.words import counted

_ROW_HEIGHT = 36


def set_points_chart(study: Study, plan: Plan, title: str = "The plan") -> Chart | None:
    """None unless every level is one of the study's chamber profiles."""
    if not (cycling := study.cycling):
        return None
    levels = scheduled(study.constraints, plan).each_level()
    cycles = [cycle for level in levels if (cycle := cycling.profile_at(level.stress, study.factors))]
    if len(cycles) < len(levels):
        return None
    rows = [(cycling.use, f"In use: {cycling.use.ends}", "")] + [
        (cycle, stress_words(study, one.stress), f"{counted(one.units, 'unit')}, {duration_words(study, one.duration)}")
        for cycle, one in zip(cycles, levels, strict=True)
    ]
    spans = [(cycle.low, cycle.high, row) for row, (cycle, _, _) in enumerate(rows)]
    # The axis holds every profile, so that it stays while the plan changes.
    low, high = (pick(getattr(one, end) for one in (cycling.use, *cycling.chamber_profiles)) for pick, end in _ENDS)
    margin = 0.04 * (high - low)
    return Chart(
        title,
        Axis("Temperature (°C)", limits=(low - margin, high + margin)),
        Axis("", ticks=[(row, name) for row, (_, name, _) in enumerate(rows)], limits=(len(rows) - 0.4, -0.6)),
        [bars("", spans[:1], 1), bars("", spans[1:], 0)],
        labels=[Label((one.low + one.high) / 2, row, text, "on") for row, (one, _, text) in enumerate(rows) if text],
        note="A bar runs from a cycle's low set point to its high one.",
        height=90 + _ROW_HEIGHT * len(rows),
    )


_ENDS = ((min, "low"), (max, "high"))
