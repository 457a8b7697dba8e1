"""The chosen fit of degradation data, for the Model page, the report and the terminal."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from altcore.caution import Caution
from altcore.inference.degradation_bounds import DegradationBounds
from altcore.life.exposure import Exposure, Point, Use, in_use
from altcore.life.stresses import condition
from altcore.pilot import quoted
from altcore.pilot.calculator import Questions
from altcore.pilot.degradation.cautions import degradation_cautions
from altcore.pilot.degradation.fitted import DegradationFit
from altcore.pilot.degradation.fitting import DegradationFits, log_objection, other_powers
from altcore.pilot.degradation.profile import DegradationProfile
from altcore.pilot.degradation.residuals import residuals_of
from altcore.pilot.estimate import Estimate
from altcore.pilot.measurements import Measurements
from altcore.reporting.cells import share
from altcore.reporting.charts.drift import drift_chart, residual_panels
from altcore.reporting.charts.own_axis import life_chart
from altcore.reporting.charts.pilot_points import for_each_stress
from altcore.reporting.content import Block, Cell, Fold, Table, Text, Value, cell_text
from altcore.reporting.sections import drift_traditional
from altcore.reporting.sections.degradation_words import path_words, property_name
from altcore.reporting.sections.equation import equation
from altcore.reporting.sections.fit_tables import calculator_table
from altcore.reporting.sections.intervals import interval_in_words, methods_table
from altcore.reporting.sections.measured import measured_sentence, measured_tally
from altcore.reporting.sections.mission import Mission, Test
from altcore.reporting.sections.pilot import KNOWN, interval_cells
from altcore.saved_work.draft import Draft
from altcore.words import capital, counted, life_name, listed, number, quantity, titled, with_calendar

_MOST_MODELS = 8
_DASH = Value(None, "–")


@lru_cache(maxsize=128)
def drift_interval(fit: DegradationFit, design: Use, quantile: float, calibrated: bool = True) -> Estimate:
    return _bounds(fit, design, quantile).interval(calibrated=calibrated)


@lru_cache(maxsize=4)
def _bounds(fit: DegradationFit, design: Use, quantile: float) -> DegradationBounds:
    return DegradationBounds(DegradationProfile(fit, design, quantile))


def measurement_summary(data: Measurements) -> list[Block]:
    return [Text(measured_sentence(data)), replace(measured_tally(data), title="Pilot data by stress")]


@dataclass(frozen=True)
class DriftView:
    """`tested` spans the points of the next test, as far as they are known."""

    fits: DegradationFits
    fit: DegradationFit
    design: Use | None
    quantile: float
    tested: tuple[Point, ...] = ()

    @classmethod
    def of(cls, draft: Draft) -> "DriftView | None":
        """If the model comes from a fit of degradation data."""
        fits, fit = draft.evidence.drift_fits, draft.drift_fit
        tested = tuple(filter(None, [draft.point("min"), draft.point("max")]))
        return cls(fits, fit, draft.use, draft.quantile, tested) if fits and fit else None

    @property
    def planned(self) -> DegradationFit:
        return self.fit

    @property
    def use(self) -> Use | None:
        """The use condition, if the model has the life there."""
        fit, design = self.fit, self.design
        return None if design is None or fit.objection(design) or fit.no_life(self.quantile) else design

    @property
    def _unit(self) -> str | None:
        return self.fit.drift.data.time_unit

    def headline(self, interval: bool = True) -> list[Block]:
        """The interval is simulated, so a page can draw the headline without it first."""
        if (use := self.use) is None:
            return []
        fit, drift = self.fit, self.fit.drift
        life, words = fit.life(use, self.quantile).estimate, "being simulated"
        if interval:
            given = "the model and the known values are" if fit.known else "the model is"
            words = f"{interval_in_words(drift_interval(fit, use, self.quantile), self._unit)}, if {given} right"
        failure = drift.failure.words(drift.data.measure.unit, drift.direction < 0)
        text = (
            f"The {life_name(self.quantile)} {in_use(use, fit.basis.dimensions)}, until the "
            f"{property_name(fit.degradation)} is {failure}, is "
            f"{with_calendar(life, self._unit) if math.isfinite(life) else 'beyond any number'}. 95% interval: {words}."
        )
        return [Text(text, "answer"), Text(self.extrapolation(use), "note")]

    def extrapolation(self, use: Use) -> str:
        fit, tested = self.fit, self.fit.drift.tested
        longest = float(tested.lower.max())
        times = fit.life(use, self.quantile).estimate / longest
        mildest = tested.points[fit.model.location(tested.points, tested.dimensions).argmax()]
        factor, where = fit.acceleration(mildest, use).estimate, condition(mildest, tested.dimensions)
        in_time = f"{number(times, 2)} times the" if times > 1 else "within the"
        in_stress = (
            f"units age {number(factor, 2)} times more slowly in use than at the mildest level, {where}"
            if factor > 1.05
            else "the use condition is no milder than the mildest level"
        )
        return (
            f"That is {in_time} longest time on test, {quantity(longest, self._unit)}, and {in_stress}. The furthest "
            f"level got {number(100 * residuals_of(fit).furthest(), 2)}% of the way to the limit. Model: {fit.label}."
        )

    def cautions(self) -> tuple[Caution, ...]:
        return degradation_cautions(self.fits, self.fit, self.design, self.quantile, self.tested)

    def warnings(self) -> list[Block]:
        return [Text(caution.text, "warning", caution.brief) for caution in self.cautions()]

    def paths(self) -> list[Block]:
        return [drift_chart(self.fit)]

    def figures(self) -> list[quoted.Quoted]:
        """Each effect of stress is given for life, and for the rate of drift."""
        fit, drift, unit = self.fit, self.fit.degradation, self.fit.degradation.unit or None
        found = []
        for one in quoted.effects(fit, self.use):
            found.append(quoted.Quoted(f"{one.name}, of life", one.value, one.unit, one.known))
        for axis, relation in enumerate(fit.model.relations):
            if relation == "arrhenius" and not fit.model.interactions:
                place = 1 + sum(one.degree for one in fit.model.curve.relations[:axis])
                energy = fit.figure(lambda model, path, n=place: model.coefficients[n] * path.exponent)  # type: ignore[misc]
                whose = f" for {fit.basis.dimensions[axis].name}" * (len(fit.model.relations) > 1)
                found.append(quoted.Quoted(f"Activation energy{whose}, of the rate", energy, "eV"))
        found.append(quoted.Quoted("Power of time", fit.exponent(), None, not fit.estimates_exponent))
        if drift.destructive:
            found.append(quoted.Quoted("Start", fit.figure(lambda _, path: path.start), unit))
        else:
            found += quoted.spread(fit)[:1]
        name, noise_unit = ("Noise", unit) if drift.scale == "linear" else ("Noise of the logarithm", None)
        held = drift.destructive and bool(fit.known.sigma)
        return found + [quoted.Quoted(name, fit.noise(), noise_unit, held)] * (drift.noise > 0)

    def parameters(self) -> list[Block]:
        rows: list[list[Cell]] = []
        for one in self.figures():
            value, lower, upper = interval_cells(one.value)
            ends = (
                _DASH
                if one.value.lower == one.value.upper
                else Value(None, f"{cell_text(lower)} to {cell_text(upper)}")
            )
            name = one.name.replace(" n, in life ∝ 1/stressⁿ", " n").replace(", sigma", ", σ")
            rows.append([titled(name, one.unit), value, KNOWN if one.known else ends])
        return [Table("Parameters", ["Parameter", "Estimate", "95% interval"], rows)]

    def life_against_stress(self) -> list[Block]:
        fit, points = self.fit, self.fit.drift.points
        words = Text(f"{path_words(fit.degradation)} {equation(fit.model, fit.basis.dimensions)}.", "note")
        varied = np.flatnonzero(np.ptp([*points, *(Exposure.of(self.use).points if self.use else ())], axis=0)).tolist()
        if not varied or fit.no_life(min(self.quantile, 0.1)):
            return [words]
        goal = self.use, self.quantile, self._unit
        return [for_each_stress(varied, lambda place: life_chart(fit, points, *goal, None, varied[place])), words]

    def mission(self, test: Test | None = None) -> list[Block]:
        if not isinstance(self.use, Exposure):
            return []
        tests = [test] if test and not self.fit.objection(test[0]) else []
        return Mission(self.fit.model, self.fit.basis.dimensions, self.use, self._unit).blocks(tests)

    def residuals(self) -> list[Block]:
        return [residual_panels(self.fit)]

    def candidates(self) -> list[Block]:
        fit, models = self.fit, self.fits.models
        place, note = (
            models.index(fit),
            (
                "A lower AIC is better, and the weight is a model's share of the evidence among those listed. AIC is "
                "worked out on the property's own scale, so that the scales can be compared."
            ),
        )
        shown = len(models) if len(models) <= _MOST_MODELS + 2 else max(_MOST_MODELS, place + 1)
        blocks: list[Block] = [self._table("Candidate models", models[:shown], note, place)]
        if rest := models[shown:]:
            blocks.append(Fold(counted(len(rest), "more candidate"), [self._table("Less likely models", rest)]))
        reasons: dict[str, list[str]] = {}
        for one in self.fits.skipped:
            reasons.setdefault(one.reason, []).append(one.label if fit.drift.repeated else one.label.split(" ", 1)[1])
        blocks += [Text(f"Not fitted: {listed(labels)}. {reason}", "note") for reason, labels in reasons.items()]
        if log_objection(fit.drift):
            blocks.append(Text("The log scale is not tried, since it needs values above zero.", "note"))
        return blocks + self.powers()

    def powers(self) -> list[Block]:
        powers = other_powers(self.fit)
        own = next(n for n, one in enumerate(powers) if one.label == self.fit.label)
        note = "The same model with its power estimated, with a square root of time, and with a straight line."
        return [self._table("Powers of time", powers, note, own)] if powers[1:] else []

    def _table(self, title: str, fits: tuple[DegradationFit, ...], note: str = "", place: int | None = None) -> Table:
        columns, rows = ["Model", "Power of time", "AIC", "AIC weight"], []
        for one in fits:
            power, aic = one.degradation.exponent, Value(one.aic, f"{one.aic:,.1f}")
            row: list[Cell] = [one.label, Value(power, number(power)), aic, share(one.weight)]
            if self.design is not None:
                none = one.objection(self.design) or one.no_life(self.quantile)
                row[2:2] = [_DASH] * 3 if none else interval_cells(one.life(self.design, self.quantile))
            rows.append(row)
        if self.design is not None:
            columns[2:2] = [titled(capital(life_name(self.quantile)), self._unit), "Wald lower", "Wald upper"]
        return Table(title, columns, rows, note, place)

    def intervals(self) -> list[Block]:
        if (use := self.use) is None:
            return []
        fit, goal = self.fit, (use, self.quantile)
        found = drift_interval(fit, *goal), drift_interval(fit, *goal, False), fit.life(*goal)
        title = f"Intervals for the {life_name(self.quantile)} {in_use(use, fit.basis.dimensions)}"
        return [methods_table(title, found, self._unit, "units", "this model")]

    def calculator(self, asked: Questions | None) -> list[Block]:
        if asked is None or self.fit.no_life(0.1):
            return []
        return calculator_table(self.fit, asked.with_a_time(self.fit), self._unit, True, "units")

    def pseudo_failures(self) -> list[Block]:
        return drift_traditional.pseudo_blocks(self.fit, self.use, self.quantile) if self.fit.drift.repeated else []

    def thermal_index(self) -> list[Block]:
        return drift_traditional.index_blocks(self.fit)

    def everything(self, asked: Questions | None) -> list[Block]:
        return [
            *self.headline(),
            *self.paths(),
            *self.parameters(),
            *self.life_against_stress(),
            *self.calculator(asked),
            *self.candidates(),
            *self.intervals(),
            *self.residuals(),
            *self.pseudo_failures(),
            *self.thermal_index(),
        ]
