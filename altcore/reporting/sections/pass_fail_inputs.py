"""The inputs and the method of a pass-or-fail test. A study's placeholder life is never among them."""

from altcore.reporting.content import Block, Cell, Table, Text
from altcore.reporting.sections.inputs import inputs, method, settings
from altcore.reporting.sections.pass_fail_words import assumptions
from altcore.study.study import Study

_OF_A_LAB = ("Criterion", "Levels", "Least ", "Batch size", "Highest chance", "Units", "Duration", "The same in years")


def settings_of(study: Study) -> list[tuple[str, Cell]]:
    """Where no life is assumed, no lab was described either: its range and its size are only those of the test."""
    if not study.life_unknown:
        return settings(study)
    ranges = [one.name for one in study.factors]
    return [
        (name, value)
        for name, value in settings(study.with_life(1))
        if not (name in ranges or name.startswith(_OF_A_LAB) or "by the planning values" in name)
    ]


def inputs_of(study: Study) -> list[Block]:
    if not study.life_unknown:
        return inputs(study)
    model = Text(f"{study.model.label}, with {assumptions(study)}. No life is assumed for the product.")
    return [model, Table("Goal", ["Setting", "Value"], [list(setting) for setting in settings_of(study)])]


def pass_fail_method(study: Study) -> list[Block]:
    text = (
        "Time on test counts as time in use by the acceleration factor. Given the shape, any life in use then fixes "
        "each unit's chance of failing, and the number of failures is binomial. The life that a pass shows is the "
        "one at which a pass is as unlikely as the confidence asks."
    )
    text += " In the study below, the first coefficient is a placeholder." * study.life_unknown
    return [Text(text), *method(study, None)[-2:]]
