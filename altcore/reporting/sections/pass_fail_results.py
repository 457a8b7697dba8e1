"""The verdict of a pass-or-fail test."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from altcore.inference.counting import Count
from altcore.inference.findings import VERDICT_LABELS, Findings
from altcore.inference.mode_findings import ModeFindings
from altcore.planning.demonstration import rounded_up
from altcore.planning.results import Counted, Results
from altcore.reporting.cells import amount, figure
from altcore.reporting.charts.results import shown_chart
from altcore.reporting.content import Block, Cell, Fact, Facts, Table, Text
from altcore.reporting.sections import pass_fail_words as words
from altcore.reporting.sections.cautions import as_warnings
from altcore.reporting.sections.failure_rate import rate_fold
from altcore.reporting.sections.mode_results import ModeResultsView
from altcore.reporting.sections.pass_fail import worth_table
from altcore.reporting.sections.plan_words import claim_words, duration_words, stress_words
from altcore.reporting.sections.results import ResultsView
from altcore.simulation.pass_fail import CLOSE_ENOUGH, PassFail
from altcore.simulation.score import ScoredPlan
from altcore.words import capital, counted, life_name, percent, quantity, titled


def view_of(findings: Findings, results: Results, plan: ScoredPlan | None, source: str = "") -> ResultsView:
    if isinstance(findings, ModeFindings):
        return ModeResultsView(findings, results, plan, source)
    return (CountView if results.pass_or_fail else ResultsView)(findings, results, plan, source)


@dataclass(frozen=True)
class CountView(ResultsView):
    @cached_property
    def count(self) -> Count:
        assert self.plan is not None
        return Count(self.findings, self.plan)

    @property
    def state(self) -> Counted:
        assert self.results.pass_or_fail is not None
        return self.results.pass_or_fail

    def verdict(self, misread: Sequence[str] = ()) -> list[Block]:
        study, results, state = self.study, self.results, self.state
        allowed = f"Of {counted(results.units, 'unit')}, with {state.allowed_failures or 'none'} allowed"
        facts = [Fact("Failures", figure(results.failures), allowed)]
        if results.lower_bound:
            required = study.target.required_life
            note = f"At {words.confidence_words(study.target.confidence)}"
            note += f". Required: {quantity(required, study.time_unit, 6)}" * bool(required)
            label = f"{capital(life_name(study.target.quantile))} shown{' so far' * (not state.finished)}"
            facts.append(Fact(label, amount(results.lower_bound, study.time_unit), note))
        known = [words.as_known(study, state.doubts, "the results show")] * bool(state.doubts)
        return [
            *[Text(self.source, "warning")] * bool(self.source),
            Text(self._answer(), "answer"),
            Facts(facts),
            *(Text(doubt, "warning") for doubt in misread),
            *as_warnings(results.cautions),
            *(Text(text, "warning") for text in known),
        ]

    def _answer(self) -> str:
        study, results, state = self.study, self.results, self.state
        failures = self.count.failures_in_time
        tally = f"{failures or 'none'} of {counted(results.units, 'unit')} failed"
        tally += " within the planned time" if self.count.late_failures else " so far" * (not state.finished)
        tally += f", and the plan allows {state.allowed_failures or 'none'}" * bool(failures or state.allowed_failures)
        shown = "No life is demonstrated."
        if results.lower_bound:
            shown = f"The results show {words.shown_words(study, results.lower_bound)}."
        if not state.within_allowed:
            return f"Failed: {tally}. {shown}{self._after_failing()}"
        if results.verdict is None:
            return f"{'Passed' if state.finished else 'Under way'}: {tally}. {shown}"
        if results.verdict == "shown":
            early = " That is enough, though the planned time is not over." * (not state.finished)
            return f"Demonstrated: {tally}, which confirms {claim_words(study)}.{early} {shown}"
        return f"Inconclusive: {tally}. {shown} {self._still_needed()}"

    def _after_failing(self) -> str:
        required, results = self.study.target.required_life, self.results
        if not required:
            return ""
        if results.upper_bound and results.upper_bound < required:
            return f" It is at most {words.life_words(self.study, results.upper_bound)}, short of the requirement."
        if (results.lower_bound or 0) >= required:
            return " That reaches the requirement, but the rule was fixed before the test."
        return " The requirement is not demonstrated, though the product may still meet it."

    def _still_needed(self) -> str:
        study, required = self.study, self.study.target.required_life or 0
        text = f"That is short of the required {quantity(required, study.time_unit, 6)}."
        if not self.results.lower_bound:
            text = ""
        elif self.results.lower_bound >= required * CLOSE_ENOUGH:
            text = "That reaches the requirement, but it is not a pass by the plan's rule."
        if needed := self.state.time_needed:
            time = duration_words(study, rounded_up(needed * (1 - 1e-6)))
            text += f" It passes if the running units reach {time} with no further failure."
        return text.strip()

    def standing(self) -> list[Block]:
        so_far = [shown_chart(self.count)] if self.results.lower_bound and self.state.within_allowed else []
        return [*so_far, *(super().standing() if self.results.levels else ())]

    def levels_table(self) -> Table:
        if self.results.levels:
            return super().levels_table()
        own = self.findings.own
        rows: list[list[Cell]] = [
            [stress_words(self.study, level.stress), level.units, figure(level.last_time, 4), level.failures]
            for level in own.levels()
        ]
        return Table("Level by level", ["Level", "Units", titled("Time so far", own.time_unit), "Failures"], rows)

    def beside_plan(self) -> Table:
        study, results, plan, run = self.study, self.results, self.plan, self.count.time_run
        assert plan is not None
        planned, unit = PassFail.of(study, plan), study.time_unit
        totals = [figure(float(one.units @ one.times) if one else 0) for one in (planned, run)]
        shown = titled(f"{capital(life_name(study.target.quantile))} shown", unit)
        rows: list[list[Cell]] = [
            ["Units", plan.total_units, results.units],
            [titled("Time on test, over all units", unit), *totals],
            ["Failures", f"At most {planned.allowed:,}" if planned.allowed else "None", results.failures],
            [shown, figure(plan.shown_life), figure(results.lower_bound)],
        ]
        if results.verdict:
            chance = f"{percent(plan.pass_chance)} chance" if plan.pass_chance is not None else figure(None)
            rows.append(["The requirement", chance, VERDICT_LABELS[results.verdict]])
        note = f"The plan: {words.with_rule(study, plan)}."
        return Table("The plan beside the outcome", ["", "Planned", "Outcome"], rows, note)

    def checks(self) -> list[Block]:
        table = [worth_table(self.study, self.state.doubts, "The results show")] if self.state.doubts else []
        return [*table, *rate_fold(self.count.time_run, self.results.failure_rate, "With")]

    def running_on(self) -> list[Block]:
        if (life := self.state.extended_life) is None:
            return []
        return [Text(f"Run on with no further failure, the units would show {words.shown_words(self.study, life)}.")]
