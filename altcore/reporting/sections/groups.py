"""What is said of groups: the ratio of their lives, what they share, and the units that would tell two apart."""

from altcore.life.exposure import Use, in_use
from altcore.pilot.data import Pilot
from altcore.pilot.fitting import Fit
from altcore.pilot.groups import compare_groups, ratio_words, span_words
from altcore.planning.two_groups import GroupSizing
from altcore.reporting.charts.groups import groups_life_chart
from altcore.reporting.charts.pilot_points import for_each_stress
from altcore.reporting.content import Block, Cell, Fact, Facts, Table, Text, Value
from altcore.reporting.sections.intervals import interval_in_words, ratio_interval
from altcore.reporting.sections.pilot import tests_table
from altcore.reporting.sections.plan_words import instruction
from altcore.study.study import Study
from altcore.words import capital, counted, life_name, listed, number, percent, titled


def ratio_sentence(pilot: Pilot, fit: Fit) -> Text:
    first, *others = compare_groups(pilot, fit).groups
    text = " ".join(f"{ratio_words(one, first)}." for one in others)
    if not any(one.differs for one in others):
        text += " That is no clear difference."
    return Text(text, "answer")


def groups_section(pilot: Pilot, fit: Fit, use: Use | None, quantile: float) -> list[Block]:
    """`use` is one at which the fit has a life."""
    found, unit = compare_groups(pilot, fit), pilot.time_unit
    columns = ["Group", "Failed", f"Life over that of {found.groups[0].name}", "95% interval of the ratio"]
    rows: list[list[Cell]] = [
        [
            one.name,
            f"{one.failures:,} of {one.units:,}",
            Value(one.ratio.estimate, number(one.ratio.estimate)),
            Value(None, span_words(one.ratio) if place else "–"),
        ]
        for place, one in enumerate(found.groups)
    ]
    if use is not None:
        columns += [titled(f"{capital(life_name(quantile))} {in_use(use, pilot.dimensions)}", unit), "95% interval"]
        for row, one in zip(rows, found.groups, strict=True):
            life = ratio_interval(one.pilot, one.fit, use, quantile)
            row += [Value(life.estimate, number(life.estimate)), Value(None, interval_in_words(life, None))]
    note = (
        f"By the {fit.model.label} model, with the slopes and the shape common to all groups, so that a ratio holds at "
        f"every stress and B-life. The model to plan with is that of {pilot.own_group}."
    ) + " Each ratio's interval has 95% confidence on its own, and not together with the others." * (len(rows) > 2)
    tests = [found.slopes, found.shape]
    return [
        Table("Groups", columns, rows, note, pilot.groups.index(pilot.own_group or "")),
        for_each_stress(pilot.dimensions, lambda axis: groups_life_chart(pilot, found, use, quantile, axis)),
        *tests_table("Do the groups share slopes and shape?", tests),
    ]


def group_sizing(study: Study, found: GroupSizing) -> list[Block]:
    ratio, plan = number(found.ratio, 6), found.recommended
    text = (
        f"To detect that a second group lasts {ratio} times as long, in {number(100 * found.wanted_power, 4)}% of "
        f"tests, takes {counted(found.units, 'unit')} of each group, if the planning values are right."
    )
    facts = [
        Fact("Units of each group", Value(found.units, f"{found.units:,}"), f"{2 * found.units:,} in all"),
        Fact("Chance of detecting it", Value(found.power, percent(found.power), True), "With 5% false alarms"),
    ]
    note = (
        "The first group has the planning model's life. The two share the slopes and the shape, and are compared by a "
        "two-sided likelihood-ratio test. A test in which a group has no failure counts as detecting nothing."
    )
    most = study.constraints.max_units
    limits = [f"the most units at a level ({most:,})"] if most and 2 * max(plan.units) > most else []
    limits += [f"the {counted(study.constraints.units, 'unit')} available"] * (
        2 * found.units > study.constraints.units
    )
    return [
        Text(text, "answer"),
        Facts(facts),
        Text(f"For each group: {instruction(study, plan)}"),
        *[Text(f"The two groups together exceed {listed(limits)}.", "warning")] * bool(limits),
        Text(note, "note"),
    ]
