"""The pilot, its fitted models and their diagnostics, as content blocks for pages and reports."""

import numpy as np

from altcore.life.exposure import UseLike, in_use
from altcore.life.model import ModelForm
from altcore.life.named import full_label
from altcore.life.stresses import condition
from altcore.pilot import quoted
from altcore.pilot.data import Pilot
from altcore.pilot.fitting import Estimate, Fit, Fits, as_one_group
from altcore.pilot.ratio_tests import SIGNIFICANCE, RatioTest, common_shape_test, lack_of_fit_test, own_medians
from altcore.pilot.second_opinion import ask_lifelines
from altcore.reporting.charts.diagnostics import probability_chart, residual_chart
from altcore.reporting.charts.pilot_points import for_each_stress
from altcore.reporting.content import Block, Cell, Fold, Table, Text, Value
from altcore.words import capital, counted, life_name, listed, number, percent, titled

MOST_LEVELS = 30
_MOST_MODELS = 8
_DASH, KNOWN = Value(None, "–"), Value(None, "known")


def model_table(
    pilot: Pilot, fits: Fits, chosen: ModelForm | None, design: UseLike | None, quantile: float
) -> list[Block]:
    columns = ["Model", "AIC", "AIC weight", "Log-likelihood"]
    rows: list[list[Cell]] = [
        [
            full_label(fit.model, pilot.dimensions),
            _fixed(fit.aic, 1),
            Value(fit.weight, percent(fit.weight), True),
            _fixed(fit.log_likelihood),
        ]
        for fit in fits.models
    ]
    note = "A lower AIC is better. The weight is a model's share of the evidence among those listed."
    reasons: dict[str, list[str]] = {}
    if design is not None:
        life = f"{capital(life_name(quantile))} {in_use(design, pilot.dimensions)}"
        # Six columns are enough to read, and the log-likelihood follows from the AIC.
        columns[1:] = [*(titled(name, pilot.time_unit) for name in (life, "Wald lower", "Wald upper")), *columns[1:3]]
        note += " Each 95% interval here is the large-sample (Wald) one, and assumes that its own model is right."
        for fit, row in zip(fits.models, rows, strict=True):
            objection = fit.objection(design)
            row[1:] = [*([_DASH] * 3 if objection else interval_cells(fit.life(design, quantile))), *row[1:3]]
            if objection:
                reasons.setdefault(f"No life at the use condition for {{}}. {objection}", []).append(fit.model.label)
    for skipped in fits.skipped:
        reasons.setdefault(f"Not fitted: {{}}. {skipped.reason}", []).append(skipped.label)
    selected = fits.find(chosen) if chosen else None
    place = fits.models.index(selected) if selected else None
    shown = len(rows) if len(rows) <= _MOST_MODELS + 2 else max(_MOST_MODELS, (place or 0) + 1)
    rest = Table("Less likely models", columns, rows[shown:])
    return [
        Table("Candidate models", columns, rows[:shown], note, place),
        *[Fold(counted(len(rest.rows), "more candidate"), [rest])] * bool(rest.rows),
        *(Text(reason.replace("{}", listed(labels), 1), "note") for reason, labels in reasons.items()),
    ]


def quoted_figures(pilot: Pilot, fit: Fit, design: UseLike | None, quantile: float) -> list[Block]:
    note = "The intervals are large-sample (Wald) ones, and are too narrow when there are only a few failures."
    objection = None if design is None else fit.objection(design)
    figures = quoted.parameters(fit, pilot.points[0] if design is None or objection else design)
    if design is not None and not objection:
        figures += quoted.lives(pilot, fit, design, quantile)
        figures += quoted.acceleration_factors(pilot, fit, design)
        note += (
            " An acceleration factor is how many times longer life is "
            f"{in_use(design, pilot.dimensions)} than at that stress."
        ) + " As the scatter changes, that holds for the median alone." * (not fit.model.is_plain)
    rows: list[list[Cell]] = [
        [titled(one.name, one.unit), *interval_cells(one.value)[: 3 - 2 * one.known], *[KNOWN] * 2 * one.known]
        for one in figures
    ]
    if objection:
        rows.append(["Life at the use condition", _DASH, _DASH, _DASH])
        note += f" {objection}"
    columns = ["Figure", "Estimate", "95% lower", "95% upper"]
    return [Table(f"Figures of the {full_label(fit.model, pilot.dimensions)} fit", columns, rows, note)] if rows else []


def diagnostics(pilot: Pilot, fit: Fit, design: UseLike | None) -> list[Block]:
    return [probability_chart(pilot, fit, design), *model_checks(pilot, fit)]


def model_checks(pilot: Pilot, fit: Fit) -> list[Block]:
    pilot, fit = as_one_group(pilot, fit)
    tests = [common_shape_test(pilot, fit), lack_of_fit_test(pilot, fit)]
    residuals = for_each_stress(pilot.dimensions, lambda axis: residual_chart(pilot, fit.model, axis))
    return [residuals, *_each_level(pilot, fit), *tests_table("Likelihood-ratio tests", tests)]


def tests_table(title: str, tests: list[RatioTest]) -> list[Block]:
    """And what each means."""
    blocks: list[Block] = []
    if rows := [_test_row(test) for test in tests if test.p_value is not None]:
        note = (
            f"A p-value below {SIGNIFICANCE} counts against the model. It is corrected for small samples, in which the "
            "usual uncorrected one raises false alarms."
        )
        columns = ["Test", "Chi-square", "Degrees of freedom", "p-value", "Uncorrected p-value"]
        blocks.append(Table(title, columns, rows, note))
    return blocks + [Text(f"{test.name}. {test.meaning}", "warning" if test.rejected else "body") for test in tests]


def second_opinion(pilot: Pilot, fit: Fit, design: UseLike | None, quantile: float) -> list[Block]:
    stress: UseLike = pilot.levels()[0].stress
    notes = []
    if design is not None:
        if objection := fit.objection(design):
            notes.append(f"Life is compared at the minimum test stress. {objection}")
        else:
            stress = design
    opinion = ask_lifelines(pilot, fit, stress, quantile)
    verdict = Text(opinion.sentence, "body" if opinion.verdict == "agrees" or fit.known else "warning")
    if opinion.ours is None or opinion.theirs is None:
        return [verdict]
    if opinion.rows < pilot.count.size:
        notes.append(
            f"For speed, both programs fitted the same random {opinion.rows:,} of the {pilot.count.size:,} rows, "
            "so these figures differ a little from those of the full fit."
        )
    life = titled(f"{capital(life_name(quantile))} {in_use(stress, pilot.dimensions)}", pilot.time_unit)
    rows: list[list[Cell]] = [
        [name, _fixed(figures.log_likelihood, 3), _value(figures.sigma, 4), _value(figures.life, 4)]
        for name, figures in (("ALT Planner", opinion.ours), ("lifelines", opinion.theirs))
    ]
    return [verdict, Table("Second opinion", ["Program", "Log-likelihood", "σ", life], rows, " ".join(notes))]


def _each_level(pilot: Pilot, fit: Fit) -> list[Block]:
    """With several stresses, where no one plot shows which condition is the odd one."""
    levels = pilot.levels()
    if len(pilot.dimensions) == 1 or len(levels) > MOST_LEVELS:
        return []
    own = own_medians(pilot, fit)
    rows: list[list[Cell]] = []
    for place, level in enumerate(levels):
        fitted, alone = fit.life(level.stress, 0.5).estimate, own.get(place)
        figures = [_value(alone, 3), _value(alone / fitted, 2)] if alone else [_DASH, _DASH]
        rows.append(
            [condition(level.stress, pilot.dimensions), level.units, level.failures, _value(fitted, 3), *figures]
        )
    lives = [titled(name, pilot.time_unit) for name in ("Median life by the model", "By its own units")]
    note = "A ratio far from 1 marks a condition that the model misses, unless it has only a few failures."
    return [Table("Each condition against the model", ["Condition", "Units", "Failed", *lives, "Ratio"], rows, note)]


def _test_row(test: RatioTest) -> list[Cell]:
    chances = (test.p_value or 0.0, test.plain_p_value or 0.0)
    p_values = [Value(p, "under 0.001" if p < 0.001 else f"{p:.3f}") for p in chances]
    return [test.name, _fixed(test.statistic or 0.0), test.degrees or 0, *p_values]


def interval_cells(estimate: Estimate) -> list[Cell]:
    """With enough digits that a narrow interval's ends differ."""
    digits = next((d for d in range(3, 7) if len({number(value, d) for value in estimate}) == 3), 3)
    return [_value(value, digits) for value in estimate]


def _value(value: float, digits: int) -> Value:
    if np.isfinite(value):
        return Value(value, number(value, digits))
    return Value(None, "over 1e+308") if value > 0 else _DASH


def _fixed(value: float, decimals: int = 2) -> Value:
    return Value(value, f"{value:,.{decimals}f}")
