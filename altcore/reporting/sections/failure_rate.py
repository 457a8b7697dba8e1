"""The failure rate in FIT, with what it assumes."""

from dataclasses import replace

from altcore.life.distributions import EXTREME_VALUE
from altcore.life.failure_rate import FailureRate
from altcore.planning.demonstration import weaker_effects
from altcore.reporting.cells import figure
from altcore.reporting.content import Block, Cell, Fold, Table, Text
from altcore.reporting.sections import pass_fail_words as words
from altcore.simulation.pass_fail import PassFail
from altcore.study.study import Study
from altcore.words import capital, counted, listed, number

_USUAL_CONFIDENCES = (0.6, 0.9)


def rate_fold(test: PassFail | None, rate: FailureRate | None, lead: str) -> list[Block]:
    """Nothing where time is not of the clock."""
    if not (test and rate):
        return []
    return [Fold("Failure rate in FIT", rate_of_test(test, rate, lead))]


def rate_of_test(test: PassFail, rate: FailureRate, lead: str, answer: bool = False) -> list[Block]:
    """With the study's own acceleration."""
    study = test.study
    others = {words.weaker_words(study, one): replace(test, effect=one).acceleration for one in weaker_effects(study)}
    known = listed(words.acceleration_words(study)) + " over the mission profile" * (not study.use.is_constant)
    known += ", counting the time off as time in use" * (sum(study.use.shares) < 1 - 1e-9)
    blocks = rate_blocks(rate, known, others if test.acceleration != 1 else {}, lead, answer)
    return [blocks[0], *other_hazard(study), *blocks[1:]]


def rate_blocks(
    rate: FailureRate, known: str = "", others: dict[str, float] | None = None, lead: str = "With", answer: bool = True
) -> list[Block]:
    """`known` is what gives the acceleration, and `others` are the factors that errors in it would give."""
    factor = rate.acceleration_factor
    if others is None:
        others = {"half the acceleration": factor / 2} if factor != 1 else {}
    text = (
        f"{lead} {counted(rate.failures, 'failure') if rate.failures else 'no failure'} in "
        f"{number(rate.device_hours)} device hours, the failure rate in use is at most "
        f"{number(rate.upper_fit, 4)} FIT, at {words.confidence_words(rate.confidence)}."
    )
    text += f" Its estimate is {number(rate.fit, 4)} FIT." * bool(rate.failures)
    text += f" That assumes a constant hazard, and an acceleration factor of {number(factor, 4)}"
    text += f", from {known}." if known else "."
    levels = sorted({*_USUAL_CONFIDENCES, rate.confidence})
    rows: list[list[Cell]] = [
        [capital(name), figure(one, 4), *(figure(rate.upper_at(level, one), 4) for level in levels)]
        for name, one in ({"as assumed": factor} | others).items()
    ]
    columns = ["Scenario", "Acceleration factor", *(f"FIT at {words.confidence_words(level)}" for level in levels)]
    note = "One FIT is one failure in 10⁹ hours of use. The bounds are one-sided, by chi-square."
    table = Table("Upper bounds on the failure rate", columns, rows, note, highlight=0)
    return [Text(text, "answer" if answer else "body"), table]


def other_hazard(study: Study) -> list[Block]:
    model = study.model
    if model.law is EXTREME_VALUE and model.spread == 1:
        return []
    text = f"The life shown assumes {words.scatter_words(study)}, so a constant hazard is a different assumption"
    if model.law is EXTREME_VALUE:
        wears = "rises with age, and may exceed this" if model.spread > 1 else "falls with age, and starts higher"
        text += f": with that shape the failure rate {wears}"
    return [Text(f"{text}.", "warning")]
