"""The verdict of a degradation test, its drift against the plan, and what running on would buy."""

from collections.abc import Sequence
from dataclasses import dataclass

from altcore.inference.departures import planned_at
from altcore.inference.drift_findings import DriftFindings
from altcore.inference.findings import VERDICT_LABELS
from altcore.life.stresses import condition
from altcore.pilot.degradation.fitting import DegradationFits
from altcore.planning.drift_results import DriftResults
from altcore.reporting.cells import factor, figure
from altcore.reporting.charts.drift_band import drift_bands
from altcore.reporting.content import Block, Cell, Fact, Facts, Table, Text, Value
from altcore.reporting.sections.cautions import as_warnings
from altcore.reporting.sections.degradation_words import property_name, way_to_limit
from altcore.reporting.sections.drift_fit import DriftView
from altcore.reporting.sections.plan_words import duration_words, instruction, target_words
from altcore.reporting.sections.results import chance_cell, life_facts, vague_interval, with_verdict
from altcore.simulation.score import ScoredPlan
from altcore.study.study import Study
from altcore.words import capital, counted, listed, percent, titled

_CALM = ("exponent_known",)


@dataclass(frozen=True)
class DriftResultsView:
    """`plan` is the one that was decided on, if any was. `source` is what must be said of where the data came from."""

    findings: DriftFindings
    results: DriftResults
    plan: ScoredPlan | None
    source: str = ""

    @property
    def study(self) -> Study:
        return self.findings.study

    def verdict(self, misread: Sequence[str] = ()) -> list[Block]:
        """The answer, its figures, and every caution. `misread` holds the reader's doubts about the file."""
        study, results, planned, unit = self.study, self.results, self.findings.planned, self.findings.own.time_unit
        if results.life:
            failure = self.findings.failure.words(planned.unit, planned.limit < planned.start)
            answer = f"{with_verdict(study, results, unit)} Failure is the {property_name(planned)} {failure}."
        else:
            stand = "still stand" if results.planning_values_stand else "no longer stand"
            answer = "Inconclusive. " * bool(results.verdict) + (
                f"With {counted(results.measurements, 'measurement')} so far, {target_words(study)} cannot be "
                f"estimated. The planning values {stand}."
            )
        past = f"Of {counted(results.units, 'unit')}; {results.failures:,} past the limit"
        facts = [Fact("Measurements", figure(results.measurements), past), *life_facts(study, results, unit)]
        return [
            *[Text(self.source, "warning")] * bool(self.source),
            Text(answer, "answer"),
            *[Facts(facts)] * bool(results.life),
            *(Text(doubt, "warning") for doubt in misread if not any(doubt in one.text for one in results.cautions)),
            *vague_interval(results.life),
            *as_warnings(one for one in results.cautions if one.kind not in _CALM),
            *(Text(one.text) for one in results.cautions if one.kind in _CALM),
        ]

    def standing(self) -> list[Block]:
        findings, levels = self.findings, self.results.levels
        odd = findings.refuting_levels or [level for level in levels if level.pace != "as predicted"]
        where = ", and ".join(
            f"{pace} than predicted at {counted(len(places), 'level') if places[5:] else listed(places)}"
            for pace in ("faster", "slower")
            if (places := [condition(level.stress, self.study.factors) for level in odd if level.pace == pace])
        )
        if findings.refuting_levels:
            text = f"The planning values no longer stand: units drift {where}."
        elif odd:
            text = f"The planning values still stand. Units drift {where}, but chance does that to one level in 20."
        elif levels:
            text = "The planning values still stand: every level drifts as predicted."
        else:
            text = "No unit has been measured after ageing yet, so it is too early to tell."
        return [Text(text), *(drift_bands(findings.progress, self.plan) if findings.progress else ())]

    def levels_table(self) -> Table:
        study, rows = self.study, []
        for level in self.results.levels:
            planned = sum(one.units for one in planned_at(study, self.plan, level.stress)) if self.plan else level.units
            units: Cell = level.units if planned == level.units else Value(None, f"{level.units:,} of {planned:,}")
            ways = way_to_limit(level.change), way_to_limit(level.expected)
            rows.append(
                [condition(level.stress, study.factors), units, figure(level.time, 4), *ways, capital(level.pace)]
            )
        columns = ["Level", "Units measured", titled("Time so far", self.findings.own.time_unit)]
        note = "The way to the limit is that of the median unit, at the latest measurement."
        return Table("Level by level", [*columns, "Way to the limit", "Predicted", "Against the plan"], rows, note)

    def beside_plan(self) -> Table:
        study, results, plan, blank = self.study, self.results, self.plan, figure(None)
        life, fitted, planned = results.life, results.degradation, self.findings.planned
        name = titled(capital(target_words(study)[4:]), self.findings.own.time_unit)
        noise = "Noise of the logarithm" if planned.scale == "log" else titled("Noise", planned.unit)
        precision = factor(results.present.precision) if results.present else blank
        rows: list[list[Cell]] = [
            ["Units", plan.total_units if plan else blank, results.units],
            [name, figure(study.design_life), figure(life.estimate) if life else blank],
            ["Precision factor (×/÷)", factor(plan.precision) if plan else blank, precision],
            [titled("Start", planned.unit), figure(planned.start), figure(fitted.start) if fitted else blank],
            [noise, figure(planned.noise), figure(fitted.noise) if fitted and fitted.noise else blank],
        ]
        if results.verdict:
            chance = f"{percent(plan.pass_chance)} chance" if plan and plan.pass_chance is not None else blank
            rows.append(["The requirement", chance, VERDICT_LABELS[results.verdict]])
        note = f"The plan: {instruction(study, plan)} " if plan else ""
        note += "The planned precision is simulated, and the outcome's is the large-sample one."
        return Table("The plan beside the outcome", ["", "Planned", "Outcome"], rows, note)

    def checks(self) -> list[Block]:
        if (fit := self.findings.fit) is None:
            return []
        view = DriftView(DegradationFits((fit,), ()), fit, self.findings.use.simplest, self.study.target.quantile)
        extrapolation = view.headline(interval=False)[1:]
        blocks = [*extrapolation, *view.paths(), *view.parameters(), *view.intervals(), *view.powers()]
        return [*blocks, *view.residuals(), *view.pseudo_failures(), *view.thermal_index()]

    def running_on(self) -> list[Block]:
        later, now, verdict = self.results.extended, self.results.present, self.results.verdict
        if later is None:
            return []
        time, destructive = duration_words(self.study, later.until), self.findings.planned.destructive
        if not later.measurements:
            left = (
                "Every unit of the plan has been pulled" if self.plan else "With no plan, no unit is known to be left"
            )
            return [
                Text(f"{left if destructive else f'No unit is short of {time}'}, so running on buys nothing.", "answer")
            ]
        how = f"Making the last pulls at {time}" if destructive else f"Measuring the units on to {time}"
        text = f"{how} adds {counted(later.measurements, 'measurement')}."
        if later.precision is None:
            return [Text(f"{text} There would still be too few levels or units to fit the model.", "answer")]
        text += f" The life would then be known within ×/÷ {factor(later.precision).text}"
        facts = [
            Fact(
                "Precision factor",
                factor(later.precision),
                f"Now ×/÷ {factor(now.precision).text}" if now else "None yet",
            )
        ]
        if later.pass_chance is not None and verdict:
            chance = chance_cell(later.pass_chance)
            text += f", and the chance of demonstrating the requirement is {chance.text}"
            facts.append(Fact("Chance of passing", chance, f"The verdict now: {VERDICT_LABELS[verdict]}"))
        basis = "the fit to the results, allowing for its uncertainty" if now else "the planning values"
        doubted = not (now or self.results.planning_values_stand)
        note = f"A large-sample forecast, from {basis}." + " They no longer stand, so it is doubtful." * doubted
        if now and now.precision and not destructive and later.precision > 0.98 * now.precision:
            note += " Each unit's rate is already known well, so it takes more units, and not more time, to do better."
        return [
            Text(f"{text}, if the model is right.", "answer"),
            Facts(facts),
            Text(note, "warning" if doubted else "note"),
        ]
