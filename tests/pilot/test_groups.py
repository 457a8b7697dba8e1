"""Groups: reading them, their ratio and tests, planning for one, and the units that tell two apart."""

import json
import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from altcore import PilotError, ReadOptions, StudyError, analyse_results, compare_groups, fit, life_interval, size
from altcore.cli.main import main
from altcore.monitor import Monitor
from altcore.pilot.cautions import cautions
from altcore.pilot.reading import inspect_pilot, read_pilot
from altcore.planning.two_groups import power_of
from altcore.reporting.report import render_report
from altcore.saved_work.document import Document
from altcore.saved_work.pilot_file import PilotFile
from altcore.saved_work.study_file import load_project, study_file
from altcore.study.plan import Plan
from benchmarks.common import reference
from tests.work import fill, project_of, put, visit, words

GROUP = ReadOptions(group="Supplier")


def table(ratios=(1, 1.55), each=8, end=4000, seed=0, energies=(0.7,) * 9, sigmas=(0.6,) * 9):
    rng, parts = np.random.default_rng(seed), []
    for name, ratio, energy, sigma in zip("ZBCDEFGHI", ratios, energies, sigmas, strict=False):
        heat = np.repeat([110, 130, 150], each)
        x = 11604.518 * (1 / (heat + 273.15) - 1 / 403.15)
        life = ratio * np.exp(7 + energy * x + sigma * rng.standard_normal(x.size))
        columns = {"Hours": np.minimum(life, end).round(3), "Status": np.where(life < end, "F", "S"), "Supplier": name}
        parts.append(pd.DataFrame({"Temp (C)": heat, **columns}))
    return pd.concat(parts, ignore_index=True)


def csv(frame):
    return frame.to_csv(index=False).encode()


def fitted(frame, distribution="lognormal", relation="arrhenius", options=GROUP, **more):
    pilot = read_pilot(csv(frame), options)
    return pilot, fit(pilot, [distribution], [relation], **more).models[0]


def terms(frame):
    dummies = [frame["Supplier"] == name for name in frame["Supplier"].unique()[1:]]
    return np.column_stack([np.ones(len(frame)), 11604.518 / (frame["Temp (C)"] + 273.15), *dummies])


@pytest.mark.parametrize("ratios", [(1, 1.55), (1, 2, 0.5, 1.2, 3)])
def test_whole_lognormal_lives_give_the_intervals_of_least_squares(ratios):
    frame = table(ratios, each=2, end=1e9)
    pilot, found = fitted(frame)
    x, y = terms(frame), np.log(frame["Hours"])
    coefficients, (squares,), *_ = np.linalg.lstsq(x, y)
    freedom = len(y) - x.shape[1]
    covariance = squares / freedom * np.linalg.inv(x.T @ x)
    margins = stats.t.ppf(0.975, freedom) * np.sqrt(covariance.diagonal()) * [[0], [-1], [1]]
    groups = compare_groups(pilot, found).groups
    assert [one.name for one in groups] == list("ZBCDE"[: len(ratios)])
    assert np.log([one.ratio for one in groups[1:]]) == pytest.approx((coefficients + margins).T[2:], abs=1e-4)
    at = np.array([1, 11604.518 / 333.15, 1, *[0] * (len(ratios) - 2)])
    margin = stats.t.ppf(0.975, freedom) * math.sqrt(at @ covariance @ at)
    ours = np.log(life_interval(groups[1].pilot, groups[1].fit, 60, 0.5)) - at @ coefficients
    assert ours == pytest.approx([0, -margin, margin], abs=0.06 * margin)


def test_the_command_agrees_with_lifelines(tmp_path, capsys):
    from lifelines import WeibullAFTFitter

    frame = table((1, 1.55, 0.8))
    (path := tmp_path / "pilot.csv").write_bytes(csv(frame))
    flags = "--group Supplier --distribution weibull --relation arrhenius --design-stress 60 --json"
    assert main(["fit", str(path), *flags.split()]) == 0
    result, x = json.loads(capsys.readouterr().out), terms(frame)
    data = pd.DataFrame(x[:, 1:] - [28.8, 0, 0], columns=["x", "b", "c"])
    data = data.assign(t=frame["Hours"] / 1000, failed=frame["Status"] == "F")
    common, apart = (
        WeibullAFTFitter().fit(data, "t", "failed", formula=formula) for formula in ("x + b + c", "x * (b + c)")
    )
    use = pd.DataFrame({"x": 11604.518 / 333.15 - 28.8, "b": [0, 1, 0], "c": [0, 0, 1]})
    medians = 1000 * common.predict_median(use).to_numpy()
    assert [one["design_life"]["estimate"] for one in result["groups"]] == pytest.approx(medians, rel=2e-3)
    assert [one["ratio"]["estimate"] for one in result["groups"]] == pytest.approx(medians / medians[0], rel=1e-3)
    [model] = result["models"]
    assert model["aic"] == pytest.approx(10 - 2 * common.log_likelihood_ + 2 * data["failed"].sum() * math.log(1000))
    error = common.standard_errors_["lambda_"]["x"]
    assert math.sqrt(model["covariance"][1][1]) == pytest.approx(error, rel=1e-3)
    slopes = result["group_tests"]["slopes"]
    gain = apart.log_likelihood_ - common.log_likelihood_
    assert (slopes["statistic"], slopes["degrees"]) == pytest.approx((2 * gain, 2), abs=1e-3)


@pytest.mark.parametrize(
    ("truth", "differing"),
    [({}, None), ({"energies": (0.5, 1.1)}, "the effect of stress"), ({"sigmas": (0.3, 0.9)}, "shape")],
)
def test_groups_that_share_less_than_the_model_takes_have_a_caution(truth, differing):
    pilot = read_pilot(csv(table(each=15, **truth)), GROUP)
    fits = fit(pilot, ["lognormal"], ["arrhenius"])
    said = [one.text for one in cautions(pilot, fits, fits.models[0].model, 60, 0.5) if one.kind == "groups_differ"]
    assert [text.split(" (")[0] for text in said] == [f"The groups differ in {differing}"] * bool(differing)


def test_one_group_changes_nothing():
    (pilot, one), (plain, none) = (fitted(table((1,)), options=options) for options in (GROUP, ReadOptions()))
    assert (one.model, one.aic) == (none.model, none.aic)
    assert life_interval(pilot, one, 60, 0.1) == life_interval(plain, none, 60, 0.1)
    assert compare_groups(pilot, one).groups[0].ratio == (1, 1, 1)


def test_known_values_a_profile_and_further_stresses_keep_the_ratio():
    frame = table((1, 1.55, 2), end=1e9)
    pilot, held = fitted(frame, known={"slope": 0.7, "sigma": 0.6})
    means = (np.log(frame["Hours"]) - 0.7 * terms(frame)[:, 1]).groupby(frame["Supplier"]).mean()
    margin = 1.959964 * 0.6 * math.sqrt(2 / 24)
    second = compare_groups(pilot, held).groups[1]
    assert np.log(second.ratio) - (means["B"] - means["Z"]) == pytest.approx([0, -margin, margin], abs=1e-4)
    assert life_interval(second.pilot, second.fit, 60, 0.1).lower > 0

    frame = frame.assign(Volts=np.resize([5, 8], 72), RH=np.resize([50, 50, 85, 85], 72))
    for count, use in ((1, [60]), (2, [60, 3]), (3, [60, 3, 40])):
        options = GROUP.replace(stress=["Temp (C)", "Volts", "RH"][:count], pool=["Volts", "RH"][count - 1 :])
        relation = ",".join(["arrhenius", "power", "power"][:count])
        pilot, found = fitted(frame, relation=relation, options=options, interactions=False)
        rows = [{"stress": use, "share": 2}, {"stress": [90, *use[1:]], "share": 1}, {"stress": None, "share": 1}]
        groups = compare_groups(pilot, found).groups
        first, last = (life_interval(one.pilot, one.fit, rows, 0.1) for one in groups[::2])
        usual = life_interval(pilot, found, rows, 0.1, calibrated=False)
        assert last.estimate / first.estimate == pytest.approx(groups[2].ratio.estimate)
        assert np.log(first) == pytest.approx(np.log(usual), abs=0.1)


READ = [(name, heat) for name in "AB" for heat in (125, 150)]
FOUND = np.array([[0, 1, 3], [2, 4, 3], [0, 0, 2], [1, 2, 4]])
FORMS = {
    "a row for each readout": ["Temp (C),Supplier,Readout (h),Units,New failures"]
    + [
        f"{h},{n},{t},10,{r}"
        for (n, h), row in zip(READ, FOUND, strict=True)
        for t, r in zip((168, 500, 1000), row, strict=True)
    ],
    "a column for each readout": ["Temp (C),Supplier,Sample size,168 h,500 h,1000 h"]
    + [f"{h},{n},10,{a},{b},{c}" for (n, h), (a, b, c) in zip(READ, FOUND, strict=True)],
    "failures and the sample size": ["Temp (C),Supplier,Hours,Sample size"]
    + [f"{h},{n},{100 + 37 * k},10" for (n, h), row in zip(READ, FOUND, strict=True) for k in range(row.sum())],
}


@pytest.mark.parametrize("form", FORMS)
def test_each_group_keeps_its_own_survivors(form):
    options = GROUP.replace(
        counts="new", **({"running_time": 1000, "roles": {"Sample size": "size"}} if "sample" in form else {})
    )
    pilot = read_pilot("\n".join(FORMS[form]).encode(), options)
    tallies = [(one.units, one.failures) for name in "AB" for one in pilot.of_group(name).levels()]
    assert tallies == [(10, row.sum()) for row in FOUND]
    assert compare_groups(pilot, fit(pilot).suggested).groups[1].ratio.estimate > 0


@pytest.mark.parametrize("name", ["Supplier", "Lot"])
def test_pooled_groups_that_differ_are_said_to_and_offered(name):
    frame = table(seed=3).rename(columns={"Supplier": name})
    reading = inspect_pilot(csv(frame))
    assert reading.pilot.group is None
    assert any("B lasts 1." in guess for guess in reading.pilot.guesses)
    [choice] = reading.alternatives
    assert read_pilot(csv(frame), choice.options).groups == ("Z", "B")
    assert "differ in life" not in str(inspect_pilot(csv(table((1, 1)))).notes)


def test_what_cannot_be_compared_is_refused_with_its_reason():
    frame = table()
    cases = {
        "at most 8": table((1,) * 9, each=2),
        "No unit failed in the group 'B'": table((1, 1e4)),
        "cannot be told apart from that of the group": frame[(frame.index < 8) | (frame.index >= 40)],
        "Supplier is blank": frame.assign(Supplier=["", *frame["Supplier"][1:]]),
    }
    for reason, data in cases.items():
        with pytest.raises(PilotError, match=reason):
            fitted(data)
    with pytest.raises(PilotError, match="one group"):
        analyse_results(reference("motor_requirement"), fitted(frame)[0])


def test_the_chosen_group_is_planned_for_saved_and_named(work):
    file = PilotFile.of("pilot.csv", csv(table()), options=GROUP)
    fill(work, Document(pilot=file, entries={"target.design_stress": 60, "form": "lognormal arrhenius"}))
    first, app = work.draft.study(), visit(work, "Model")
    ratio = compare_groups(*fitted(table())).groups[1].ratio
    assert f"B lasts {ratio[0]:.2f} times as long as Z ({ratio[1]:.2f} to {ratio[2]:.2f})" in words(app)
    assert "median life of B at 60" in words(put(app, "group", "B"))
    project = project_of(work.document)
    assert project.study.design_life == pytest.approx(first.design_life * ratio.estimate)
    assert project.draft.pilot_layout.total_units == 24
    again = load_project(study_file(project.document))
    assert (again.study, again.draft.fitted, again.evidence.pilot.own_group) == (project.study, True, "B")
    planned = replace(
        project, study=project.study.replace(plans=[Plan(name="P", stresses=(110, 150), units=(30, 18))], chosen="P")
    )
    assert b"The model to plan with is that of B" in render_report(planned, "html")


@pytest.mark.parametrize("known", [[], ["slope"], ["sigma"]])
def test_the_units_for_a_ratio_are_those_of_the_closed_form(known):
    """With every unit failed, a log ratio has the variance 2 sigma² / n, for lognormal and Weibull lives alike."""
    motors = reference("motor_requirement").constrained(duration=1e9)
    plan = Plan(name="P", stresses=(170, 220), units=(20, 20))
    study = motors.replace(plans=[plan], chosen="P", analysis={"known": known})
    found = size(study, ratio=1.25, power=0.9)
    expected = 2 * (study.model.sigma * (1.959964 + 1.281552) / math.log(1.25)) ** 2
    assert found.units == pytest.approx(expected + 1, rel=0.07)
    assert found.recommended.stresses == plan.stresses
    assert 0.9 <= found.power < 0.92


def test_censoring_and_readouts_cost_power_and_bad_questions_are_refused():
    study, plan = reference("motor_requirement"), Plan(stresses=(160, 200), units=(15, 15))
    labs = [{"duration": 1e9}, {"duration": 4000}, {"duration": 4000, "read_times": [1000, 2000, 4000]}]
    whole, censored, read = (power_of(study.constrained(**lab), plan, 1.3, Monitor()) for lab in labs)
    assert whole > censored > read > 0.05
    for asked in (
        {"ratio": 1},
        {"ratio": math.nan},
        {"ratio": 2, "power": 80},
        {"power": 0.8},
        {"ratio": 2, "precision": 2},
    ):
        with pytest.raises(StudyError, match=r"ratio|power"):
            size(study, **asked)
    with pytest.raises(StudyError, match="scatter"):
        size(reference("varying_sigma"), ratio=2)
