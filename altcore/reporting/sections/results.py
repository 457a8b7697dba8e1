"""The verdict of a test, its course against the plan, and what more would buy."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from altcore.inference.departures import planned_at
from altcore.inference.findings import VERDICT_LABELS, Findings
from altcore.inference.forecast import Forecast, Future
from altcore.inference.progress import LevelProgress
from altcore.pilot.fitting import Estimate
from altcore.planning.addition import scan
from altcore.planning.drift_results import DriftResults
from altcore.planning.life_interval import Life
from altcore.planning.results import Results
from altcore.reporting.cells import amount, expected, factor, figure, share
from altcore.reporting.charts.results import band_panels, scan_chart
from altcore.reporting.content import Block, Cell, Fact, Facts, Table, Text, Value
from altcore.reporting.sections.cautions import as_warnings
from altcore.reporting.sections.equation import equation
from altcore.reporting.sections.intervals import interval_in_words, interval_table
from altcore.reporting.sections.pilot import diagnostics, quoted_figures
from altcore.reporting.sections.plan_words import claim_words, duration_words, instruction, stress_words, target_words
from altcore.simulation.pass_fail import PassFail
from altcore.simulation.score import ScoredPlan
from altcore.study.study import Study
from altcore.words import capital, counted, listed, number, percent, quantity, titled, with_calendar

_PACES = {"sooner": "Failing sooner", "as predicted": "As predicted", "later": "Failing later"}
_MOST_NAMED = 5
_VAGUE_FACTOR = 10
_HOPELESS_FACTOR = 1000
_OPEN = Value(None, "open")


@dataclass(frozen=True)
class ResultsView:
    """`plan` is the one that was decided on, if any was. `source` is what must be said of where the data came from."""

    findings: Findings
    results: Results
    plan: ScoredPlan | None
    source: str = ""

    def given(self, results: Results) -> "ResultsView":
        return replace(self, results=results)

    @property
    def study(self) -> Study:
        return self.findings.study

    def verdict(self, misread: Sequence[str] = ()) -> list[Block]:
        """The answer, its figures, and every caution. `misread` holds the reader's doubts about the file."""
        study, results, unit = self.study, self.results, self.findings.own.time_unit
        facts = [Fact("Failures", figure(results.failures), f"Of {counted(results.units, 'unit')}")]
        facts, life = [*facts, *life_facts(study, results, unit)], results.life
        source = [Text(self.source, "warning")] * bool(self.source)
        # Only a pass tempts anyone to stop early.
        aside = [one for one in results.cautions if one.kind == "several_looks" and not results.passed]
        doubts = [*as_warnings(one for one in results.cautions if one not in aside), *(Text(one.text) for one in aside)]
        figures = [Facts(facts)] if life else []
        doubts = [*(Text(doubt, "warning") for doubt in misread), *vague_interval(life), *doubts]
        return [*source, Text(self._answer(), "answer"), *figures, *doubts, *self._as_demonstration()]

    def _answer(self) -> str:
        study, results, unit = self.study, self.results, self.findings.own.time_unit
        if results.life is None and results.lower_bound:
            text = (
                f"No unit has failed, so at {_confidence(study)} {target_words(study)} is at least "
                f"{with_calendar(results.lower_bound, unit)}, if the known values are right."
            )
            if results.passed:
                return f"Demonstrated: the test confirms {claim_words(study)}. {text}"
            return f"Inconclusive. {text}" if results.verdict else text
        if results.life is None:
            failed = f"{results.failures:,} of {counted(results.units, 'unit')} failed so far"
            stand = "still stand" if results.planning_values_stand else "no longer stand"
            text = f"With {failed}, {target_words(study)} cannot be estimated. The planning values {stand}."
            return f"Inconclusive. {text}" if results.verdict else text
        pooled = f" That counts the pilot's {counted(results.pooled_units, 'unit')} too." * bool(results.pooled_units)
        return with_verdict(study, results, unit) + pooled

    def _as_demonstration(self) -> list[Block]:
        """A test at one level fits no curve, but may have been meant to be judged by its count."""
        own, (level, *others) = self.findings.own, self.results.levels
        if (
            others
            or self.results.lower_bound
            or self.results.life
            or not self.results.verdict
            or self.study.modes
            or level.failures == level.units
        ):
            return []
        if level.failures > 10_000 or not (time := float(own.lower[~own.failed].min())):
            return []
        point = np.reshape(level.stress, (1, -1))
        shown = PassFail(self.study, point, np.array([level.units]), np.array([time]), level.failures).shown_life or 0
        enough = "meets" if shown >= (self.study.target.required_life or 0) * (1 - 1e-9) else "is short of"
        text = (
            f"Judged as a demonstration test that allowed {counted(level.failures, 'failure')}, with the shape and the "
            f"acceleration taken as known, it demonstrates {with_calendar(shown, own.time_unit)}, which {enough} the "
            "requirement."
        )
        return [Text(text)]

    def standing(self) -> list[Block]:
        findings, levels = self.findings, self.results.levels
        odd = findings.refuting_levels or [level for level in levels if level.pace != "as predicted"]
        where = ", and ".join(
            f"{pace} than predicted at {counted(len(places), 'level') if places[_MOST_NAMED:] else listed(places)}"
            for pace in ("sooner", "later")
            if (places := [stress_words(self.study, level.stress) for level in odd if level.pace == pace])
        )
        if findings.refuting_levels:
            text = f"The planning values no longer stand: units are failing {where}."
        elif not findings.planning_values_stand:
            text = "The planning values no longer stand: the failure times, taken together, do not fit them."
        elif odd:
            text = (
                f"The planning values still stand. Units are failing {where}, but chance does that to one level in 20."
            )
        elif sum(level.expected + level.failures for level in levels) < 1:
            text = "The planning values still stand, but it is too early to tell: next to no failure was due yet."
        else:
            text = "The planning values still stand: every level's failures are within the predicted band."
        return [Text(text), *band_panels(findings, self.plan)]

    def levels_table(self) -> Table:
        study, unit = self.study, self.findings.own.time_unit
        columns = ["Level" if study.factors[1:] or study.cycling else study.factors[0].title, "Units"]
        columns += [titled("Time so far", unit), "Failures", "Expected (95% band)", "Against the plan"]
        rows = [self._level_row(level) for level in self.results.levels]
        return Table("Level by level", columns, rows)

    def _level_row(self, level: LevelProgress) -> list[Cell]:
        study, units, mean = self.study, level.units, expected(level.expected, 2)
        planned = sum(one.units for one in planned_at(study, self.plan, level.stress)) if self.plan else units
        band = f"{level.fewest:,}" + f" to {level.most:,}" * (level.most > level.fewest)
        return [
            stress_words(study, level.stress)
            if study.factors[1:] or study.cycling
            else figure(np.ravel(level.stress).item(), 9),
            units if planned == units else Value(None, f"{units:,} ({planned:,} planned)"),
            figure(level.time, 4),
            level.failures,
            Value(None, f"{mean.text} ({band})"),
            _PACES[level.pace],
        ]

    def beside_plan(self) -> Table:
        study, results, plan, unit = self.study, self.results, self.plan, self.findings.own.time_unit
        life, model, blank = results.life, results.model, figure(None)
        estimate = figure(life.estimate) if life else blank
        spread = results.present.precision if results.present else None
        name = "Weibull shape" if study.model.distribution == "weibull" else "Sigma"
        rows: list[list[Cell]] = [
            ["Units", plan.total_units if plan else blank, results.units],
            ["Failures", figure(plan.failures) if plan else blank, results.failures],
            [titled(capital(target_words(study)[4:]), unit), figure(study.design_life), estimate],
            ["Precision factor (×/÷)", factor(plan.precision) if plan else blank, factor(spread)],
        ]
        if study.model.sigma_coefficients:
            planned, seen = (
                one.plain_at(study.use, study.factors).spread if one else None for one in (study.model, model)
            )
            rows.append([f"{name} in use", figure(planned), figure(seen)])
        elif study.model.is_plain and study.model.same_form(study.fitted_form) and not study.model.fixed_sigma:
            rows.append([name, figure(study.model.spread), figure(model.spread) if model else blank])
        if results.verdict:
            chance = f"{percent(plan.pass_chance)} chance" if plan and plan.pass_chance is not None else blank
            rows.append(["The requirement", chance, VERDICT_LABELS[results.verdict]])
        note = f"The plan: {instruction(study, plan)} " if plan else ""
        note += study.model.is_plain * (
            "Both precision factors are simulated. The outcome's allows for the uncertainty that remains in the model."
        )
        return Table("The plan beside the outcome", ["", "Planned", "Outcome"], rows, note)

    def checks(self) -> list[Block]:
        if self.findings.checked is None:
            return []
        data, _, fit, axes = self.findings.checked
        goal = self.study.use.along(axes).simplest, self.study.target.quantile
        written = Text(equation(fit.model, data.dimensions), "note")
        return [
            interval_table(data, fit, *goal),
            *quoted_figures(data, fit, *goal),
            written,
            *diagnostics(data, fit, goal[0]),
        ]

    def running_on(self) -> list[Block]:
        later = self.results.extended
        if later is None:
            return []
        time = duration_words(self.study, later.until)
        if not (self.findings.own.lower[~self.findings.own.failed] < (later.until or 0)).any():
            return [Text(f"No unit is still running short of {time}, so running on buys nothing.", "answer")]
        failures = "less than one more failure" if later.expected_failures < 0.5 else None
        failures = failures or f"about {counted(round(later.expected_failures), 'more failure')}"
        text = f"Running every unfailed unit on to {time} should bring {failures}. {self._gain(later)}"
        facts = [Fact("Further failures", figure(later.expected_failures), "Expected"), *self._facts(later)]
        return [Text(text, "answer"), Facts(facts), *self._basis()]

    def new_units(self) -> list[Block]:
        added, later = self.results.added, self.results.after_adding
        if added is None or later is None:
            return []
        future = Future(self.findings, later.until, self.plan)
        text = f"Add {instruction(self.study, added).removeprefix('Test ')} {self._gain(later)}"
        facts = [Fact("Failures of new units", figure(added.failures), "Expected"), *self._facts(later)]
        state = f"run on to {duration_words(self.study, future.until)}" if future.until else "as they stand"
        chart = scan_chart(self.study, *scan(future, added.total_units), added)
        counting = Text(f"The new units are scored together with the old ones, {state}.", "note")
        return [Text(text, "answer"), Facts(facts), *self._basis(), counting, *chart]

    def _gain(self, later: Forecast) -> str:
        if later.precision is None:
            return "There would still be too few failures to fit the model."
        text = f"The life would then be known within ×/÷ {factor(later.precision).text}"
        if later.precision > _HOPELESS_FACTOR:
            text = "The life would still be all but unknown"
        if later.pass_chance is None:
            return f"{text}, if the model is right."
        chance = chance_cell(later.pass_chance).text
        return f"{text}, and the chance of demonstrating the requirement is {chance}, if the model is right."

    def _facts(self, later: Forecast) -> list[Fact]:
        now = self.results.present and self.results.present.precision
        facts = [
            Fact("Precision factor", factor(later.precision), f"Now ×/÷ {factor(now).text}" if now else "None yet")
        ]
        if later.pass_chance is not None and (verdict := self.results.verdict):
            facts.append(
                Fact("Chance of passing", chance_cell(later.pass_chance), f"The verdict now: {VERDICT_LABELS[verdict]}")
            )
        if later.unusable:
            facts.append(Fact("Chance of no fit", share(later.unusable), "The precision describes the other cases"))
        return facts

    def _basis(self) -> list[Block]:
        if self.results.life:
            text = f"From the {self.study.fitted_form.label} fit to the results, allowing for its uncertainty."
            doubted = any(caution.kind in ("lack_of_fit", "unequal_shapes") for caution in self.results.cautions)
            return [
                Text(f"{text} That model fails a check, so these figures are doubtful.", "warning")
                if doubted
                else Text(text, "note")
            ]
        text = "There are too few failures to fit, so this is answered from the planning values."
        if self.results.planning_values_stand:
            return [Text(text, "note")]
        return [Text(f"{text} They no longer stand, so it is doubtful.", "warning")]


def life_facts(study: Study, results: Results | DriftResults, unit: str | None) -> list[Fact]:
    facts = []
    if life := results.life:
        interval = f"95% interval: {_span(life, unit)}"
        facts.append(Fact(capital(target_words(study)[4:]), amount(life.estimate, unit), interval))
    if life and study.target.required_life:
        contradicted = results.verdict == "contradicted"
        side, bound = ("Upper", results.upper_bound) if contradicted else ("Lower", results.lower_bound)
        required = f"Required: {quantity(study.target.required_life, unit, 6)}"
        facts.append(Fact(f"{side} bound at {_confidence(study)}", amount(bound, unit) if bound else _OPEN, required))
    return facts


def vague_interval(life: Life | None) -> list[Block]:
    vague = life and not (life.lower and life.upper and life.upper < life.lower * _VAGUE_FACTOR**2)
    return [Text("The interval is so wide that the estimate says little. Go by its ends.", "warning")] if vague else []


def with_verdict(study: Study, results: Results | DriftResults, unit: str | None) -> str:
    """The life that has been estimated, after the verdict if there is a requirement."""
    assert results.life is not None
    whose = "each failure mode's model" if study.modes else f"the {study.fitted_form.label} model"
    life = (
        f"{capital(target_words(study))} is "
        f"{with_calendar(results.life.estimate, unit, year=study.cycles_a_year)}, with a 95% interval of "
        f"{_span(results.life, unit)}, if {whose} "
        f"{'and the known values are' if study.known else 'is'} right."
    )
    if results.verdict is None:
        return life
    verdicts = {
        "shown": f"Demonstrated: the test confirms {claim_words(study)}.",
        "not yet shown": f"Inconclusive: the test neither demonstrates {claim_words(study)} nor rules it out.",
        "contradicted": (
            f"Failed: at {_confidence(study)} the life is at most {quantity(results.upper_bound, unit)}, "
            f"short of the required {quantity(study.target.required_life, unit, 6)}."
        ),
    }
    return f"{verdicts[results.verdict]} {life}"


def chance_cell(simulated: float) -> Value:
    """A few thousand simulated futures cannot show a certainty."""
    text = "under 0.1%" if simulated < 0.001 else percent(min(simulated, 0.9995))
    return Value(simulated, text, is_share=True)


def _confidence(study: Study) -> str:
    return f"{number(100 * study.target.confidence, 4)}% confidence"


def _span(life: Life, unit: str | None) -> str:
    return interval_in_words(Estimate(life.estimate or 0, life.lower or 0, life.upper or np.inf), unit)
