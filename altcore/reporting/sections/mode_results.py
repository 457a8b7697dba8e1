"""The results of a test with several failure modes."""

from dataclasses import dataclass

from altcore.inference.mode_findings import ModeFindings, ModeProgress
from altcore.reporting.cells import expected, figure, share
from altcore.reporting.charts.modes import modes_probability_chart
from altcore.reporting.content import Block, Cell, Fold, Table, Text, Value
from altcore.reporting.sections.equation import equation
from altcore.reporting.sections.intervals import methods_table
from altcore.reporting.sections.pilot import diagnostics
from altcore.reporting.sections.results import ResultsView
from altcore.words import capital, counted, life_name, listed, titled

_DASH = Value(None, "–")


@dataclass(frozen=True)
class ModeResultsView(ResultsView):
    findings: ModeFindings

    def _answer(self) -> str:
        if not (rest := self.findings.unplanned) or not self.results.life:
            return super()._answer()
        failures = counted(sum(self.findings.own.causes[name] for name in rest), "failure")
        held = ": until that is settled, nothing is demonstrated" * (self.results.verdict == "not yet shown")
        return f"{super()._answer()} That leaves out {failures} ({listed(rest)}){held}."

    def standing(self) -> list[Block]:
        findings, (sentence, *panels) = self.findings, super().standing()
        if findings.refuting_modes and not findings.refuting_levels:
            odd = (f"{self._pace(one).lower()} by {one.name}" for one in findings.refuting_modes)
            sentence = Text(f"The planning values no longer stand: units are {listed(odd)} than predicted.")
        return [sentence, self._modes_table(), *panels]

    def _pace(self, mode: ModeProgress) -> str:
        if mode.expected is None:
            return "Not in the plan"
        sooner = mode.failures > mode.expected
        return (
            "As predicted" if mode not in self.findings.refuting_modes else f"Failing {'sooner' if sooner else 'later'}"
        )

    def _modes_table(self) -> Table:
        findings, quantile = self.findings, self.study.target.quantile
        fit, name = findings.fit, capital(life_name(quantile))
        lives = {one.name: one.fit.life(findings.use, quantile).estimate for one in fit.used} if fit else {}
        shares = fit.shares(findings.use, quantile) if fit else {}
        rows: list[list[Cell]] = [
            [
                one.name + " (only on test)" * (one.expected is not None and not one.in_use),
                one.failures,
                _DASH if one.expected is None else expected(one.expected, 2),
                self._pace(one),
                *((figure(lives[one.name]), share(shares[one.name])) if one.name in lives else [_DASH] * 2 * bool(fit)),
            ]
            for one in findings.modes
        ]
        more = [titled(f"{name} alone", findings.own.time_unit), "Share of failures in use"] * bool(fit)
        note = "Expected by the planning values, for the time that the units have been on test."
        return Table("Mode by mode", ["Mode", "Failures", "Expected", "Against the plan", *more], rows, note)

    def checks(self) -> list[Block]:
        findings, quantile = self.findings, self.study.target.quantile
        if not ((fit := findings.fit) and findings.bounds):
            return []
        use = findings.use.simplest
        found = findings.bounds.interval(), findings.bounds.interval(calibrated=False), fit.life(use, quantile)
        title = f"Intervals for the {life_name(quantile)} by all modes"
        blocks: list[Block] = [methods_table(title, found, findings.own.time_unit, "failures", "each mode's model")]
        blocks.append(modes_probability_chart(fit, use, quantile))
        for one in fit.used:
            assert one.data is not None
            blocks.append(Text(f"{one.name}. {equation(one.fit.model, one.data.dimensions)}.", "note"))
            blocks.append(Fold(f"Checks of the {one.name} model", diagnostics(one.data, one.fit, use)))
        return blocks
