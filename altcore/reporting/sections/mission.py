"""A mission profile: where its damage is done, its equivalent condition, and what a test is worth against it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from altcore.life.exposure import Exposure
from altcore.life.known import Known
from altcore.life.model import LifeModel
from altcore.life.modes import modes_of
from altcore.life.stresses import Dimensions, condition
from altcore.reporting.cells import figure, share
from altcore.reporting.charts import shapes
from altcore.reporting.content import Axis, Block, Cell, Chart, Label, Table, Text
from altcore.reporting.sections.plan_words import missions
from altcore.study.plan import Plan
from altcore.study.schedule import scheduled
from altcore.study.study import Study
from altcore.words import number, percent, quantity, setting, titled, with_calendar

_MOST_BARS = 12
Test = tuple[ArrayLike, float]  # A condition, and the time there.


@dataclass(frozen=True)
class Mission:
    """The model must have a life at each condition of `use`."""

    model: LifeModel
    dimensions: Dimensions
    use: Exposure
    time_unit: str | None

    @classmethod
    def of(cls, study: Study) -> "Mission":
        return cls(study.model, study.factors, study.use, study.time_unit)

    def blocks(self, tests: Sequence[Test] = ()) -> list[Block]:
        """Nothing for a use condition that is constant."""
        if self.use.is_constant:
            return []
        worth: list[Block] = [Text(self.worth(*test)) for test in tests]
        for name, own in self._modes():
            worth += [
                Text(f"{name}: {own.equivalent()}"),
                replace(own._table(), title=f"The mission profile, by {name}"),
            ]
        return worth if self._modes() else [*worth, Text(self.equivalent()), *self._chart(), self._table()]

    def _modes(self) -> list[tuple[str, "Mission"]]:
        """Each has an acceleration of its own."""
        return [(mode.name, replace(self, model=mode.model)) for mode in modes_of(self.model) if mode.in_use]

    def worth(self, point: ArrayLike, time: float) -> str:
        """'1,000 h at 150 °C is 2.7 missions (0.8 at 0.5 eV, 6.9 at 0.9 eV).'"""
        if modes := self._modes():
            return " ".join(f"For {name}, {own.worth(point, time)}" for name, own in modes)
        mission = self.use.mission

        def in_use(model: LifeModel) -> float:
            gain = model.location(self.use, self.dimensions) - model.location(np.ravel(point), self.dimensions)
            return time * float(np.exp(np.minimum(gain, 600))) / (mission or 1)

        others = [f"{_tenths(in_use(model))} {words}" for words, model in self._doubts()]
        value = in_use(self.model)
        amount = missions(float(_tenths(value).replace(",", "")), 9) if mission else None
        text = f"{setting(time, self.time_unit)} at {condition(point, self.dimensions)} is "
        return f"{text}{amount or quantity(value, self.time_unit) + ' in use'}{_bracketed(others)}."

    def equivalent(self) -> str:
        ageing, mission = sum(self.use.shares), self.use.mission
        whole = f"One mission of {with_calendar(mission, self.time_unit, 6)}" if mission else "The profile"
        others = [f"{self._equivalent(model)} {words}" for words, model in self._doubts()]
        others = others if len(self.use.conditions) > 1 == len(self.dimensions) else []
        text = f"{whole} does the damage of a constant {self._equivalent(self.model)}{_bracketed(others)}"
        if ageing > 1 - 1e-9:
            return f"{text}."
        on = quantity(ageing * mission, self.time_unit, 6) if mission else f"{percent(ageing)} of the time"
        return f"{text} for the {on} that the unit is on. Life counts the time off too."

    def _equivalent(self, model: LifeModel) -> str:
        point = model.equivalent(self.use, self.dimensions).tolist()
        return condition([float(f"{value:.{4 if abs(value) >= 100 else 3}g}") for value in point], self.dimensions)

    def _doubts(self) -> list[tuple[str, LifeModel]]:
        """Each slope that is one number, off to either side by as much as is usual."""
        slopes = [Known(None, ((axis, 0),)) for axis in range(len(self.dimensions))]
        slopes = [one.as_in(self.model) for one in slopes if not one.objection(self.model, self.dimensions)]
        found = []
        for wrong in (wrong for one in slopes for wrong in one.errors(self.model)[0]):
            [value], [phrase] = wrong.values(self.model, self.dimensions, 2), wrong.phrases(self.model, self.dimensions)
            found.append((f"at {value}" if value.endswith("eV") else f"with {phrase}", wrong.applied_to(self.model)))
        return found

    def _rows(self) -> list[tuple[str, float, float, float]]:
        """Each row's condition, its time, and its shares of the time and of the damage."""
        use, total = self.use, sum(row.share for row in self.use.rows)
        damage = use.damage(self.model.location(use.points, self.dimensions)) / use.shares
        rates = dict(zip(use.conditions, damage.tolist(), strict=True))
        return [
            (
                "Off" if row.stress is None else condition(row.stress, self.dimensions),
                row.share,
                row.share / total,
                row.share / total * rates.get(tuple(np.ravel(row.stress or 0).tolist()), 0) * (row.stress is not None),
            )
            for row in use.rows
        ]

    def _table(self) -> Table:
        timed = bool(self.use.mission)
        rows: list[list[Cell]] = [
            [number, name, *[figure(time, 9)] * timed, share(of_time), share(of_damage)]
            for number, (name, time, of_time, of_damage) in enumerate(self._rows(), start=1)
        ]
        columns = ["Row", "Condition", *[titled("Time", self.time_unit)] * timed, "Share of time", "Share of damage"]
        note = "Every unit goes through all of the rows, many times over, and its damage adds up."
        return Table("The mission profile", columns, rows, note)

    def _chart(self) -> list[Chart]:
        rows = self._rows()
        if len(rows) > _MOST_BARS:
            return []
        damage = [(0, 100 * row[3], place) for place, row in enumerate(rows) if row[3]]
        labels = [Label(100 * row[3] + 1, place, percent(row[3]), "right") for place, row in enumerate(rows)]
        x = Axis("Share of the damage (%)", limits=(0, 1.25 * max(end for _, end, _ in damage)))
        y = Axis("", ticks=[(place, row[0]) for place, row in enumerate(rows)], limits=(len(rows) - 0.4, -0.6))
        series = [shapes.bars("", damage, 0, "bar")]
        return [Chart("Where the damage is done", x, y, series, labels=labels, height=90 + 34 * len(rows))]


def plan_tests(study: Study, plan: Plan) -> list[Test]:
    """The plan's levels, from the harshest to the mildest."""
    plan = scheduled(study.constraints, plan)
    tests = list(zip(plan.points, plan.durations or (), strict=True))
    return [tests[level] for level in np.argsort(study.model.location(plan.points, study.factors), kind="stable")]


def plan_worth(study: Study, plan: Plan) -> list[Block]:
    """Of its harshest level."""
    return [] if study.use.is_constant else [Text(Mission.of(study).worth(*plan_tests(study, plan)[0]))]


def mission_blocks(study: Study, plan: Plan) -> list[Block]:
    return Mission.of(study).blocks(plan_tests(study, plan))


def _tenths(value: float) -> str:
    return number(value, 1 if 0.3 < value < 0.95 else 2)


def _bracketed(others: list[str]) -> str:
    return f" ({', '.join(others)})" * bool(others)
