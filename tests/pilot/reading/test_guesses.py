"""What is assumed is said until it is confirmed, and what the values speak against is asked or refused."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

from altcore.cli.main import main
from altcore.inference.findings import Findings
from altcore.life.stresses import Dimension
from altcore.pilot.cautions import import_cautions
from altcore.pilot.examples import EXAMPLES
from altcore.pilot.reading import ReadOptions, inspect_pilot, read_pilot, template_csv
from altcore.saved_work.model_cautions import cached_cautions
from benchmarks.common import reference
from tests.pilot.layouts import answers_that_give, units_of
from tests.pilot.reading.test_evidence import beside, file

FILES = Path(__file__).with_name("files_in_doubt")
LOTS = beside("Lot", dict(enumerate("abbabaabab"))).replace(b"Temp", b"Temp (C)")
STEPS = "1,85,100,S|1,105,100,S|1,125,40,F|2,85,100,S|2,105,70,F|3,85,100,S|3,105,100,S|3,125,90,F"
ROWS = "85,900,F,{}|85,1400,F,{}|85,2000,S,{}|125,200,F,{}|125,310,F,{}|125,450,F,{}"


def with_column(name, *cells):
    return file(f"Temp (C),Hours,Status,{name}|" + ROWS.format(*cells))


PLAIN = {
    "template": template_csv(),
    "serial numbers": with_column("Serial", "A1", "A7", "B2", "B3", "B9", "C4"),
    "units numbered at each level": with_column("Unit", 1, 2, 3, 1, 2, 3),
    "one operator": with_column("Operator", *"xxxxxx"),
    "failures only": file("kV,Hours|5,90|5,70|6,30|6,20"),
    "a test that is truncated by stopping it": with_column("Truncation", *[2000] * 6),
} | {name: example.data() for name, example in EXAMPLES.items() if name not in ("solder", "modes")}  # Each has a guess.
GUESSED = {
    "There is no status column, so all 10 units are taken as failed. 'Lot' is not used.": (
        LOTS,
        {"status": "none"},
    ),
    "'Operator' is not used.": (with_column("Operator", *"xyxyxy"), {"roles": {"Operator": "unused"}}),
    "'Temp' is taken to be in °C.": (file("Temp,Hours,Status|85,9,F|125,2,F"), {"stress_unit": "C"}),
    "'Ratio' is taken as the stress, though its name does not say so.": (
        file("Ratio,Hours,Status|85,9,F|125,2,F"),
        {"stress": "Ratio"},
    ),
}
REFUSED = [
    ((FILES / "mean-life-a.csv").read_bytes(), "one summary for each level"),
    (file("Volts,N,Median life (h),SD|5,10,900,300|6,10,400,150|7,10,90,40"), "one summary for each level"),
    (file("Temp (C),B10|85,900|105,400|125,90"), "one summary for each level"),
    ((FILES / "device-hours-a.csv").read_bytes(), "total over all units"),
    (file("Temp (C),Qty,Total hours,Rejects|125,77,77000,1|150,77,38500,4"), "total over all units"),
    (file("Temp (C),SS,Unit-hours,Fails|125,20,8000,1|150,20,4000,4"), "total over all units"),
    ((FILES / "log-life-a.csv").read_bytes(), "logarithms"),
    (file("Stress (MPa),logN|300,5.1|300,5.3|250,6.2"), "logarithms"),
    (file("kV,ln(t),Status|30,-0.4,F|30,1.3,F|25,4.2,S"), "logarithms"),
    (file(f"Unit,Temp (C),Hours,Status|{STEPS}"), "step-stress"),
    (with_column("Step", 1, 1, 1, 2, 2, 2), "step-stress"),
    (with_column("Entry time (h)", 0, 100, 300, 0, 50, 20), "truncated sample"),
    (with_column("Left truncation", 0, 100, 300, 0, 50, 20), "truncated sample"),
    (file("kV,Hours,Cum. failures|5,9,1|5,12,3|5,20,4|5,31,5|6,2,2|6,4,3|6,7,4"), "running total"),
]


@pytest.mark.parametrize("name", PLAIN)
def test_a_plain_file_has_no_guess(name):
    assert read_pilot(PLAIN[name]).guesses == ()


@pytest.mark.parametrize("sentence", GUESSED)
def test_a_guess_lasts_until_it_is_named_or_confirmed(sentence):
    data, answer = GUESSED[sentence]
    pilot = read_pilot(data)
    assert pilot.guesses == (sentence,)
    assert [(one.kind, sentence in one.text) for one in import_cautions(pilot)] == [("unconfirmed_import", True)]
    for options in (answer, {"confirmed": True}):
        assert read_pilot(data, ReadOptions(**options)).guesses == ()


@pytest.mark.parametrize("clean", sorted(FILES.glob("*.clean.csv")), ids=lambda path: path.name)
def test_a_doubtful_file_is_asked_about(clean):
    data = next(path for path in FILES.glob(clean.name.replace("clean.csv", "*")) if path != clean).read_bytes()
    assert answers_that_give(units_of(read_pilot(clean)), data)


@pytest.mark.parametrize(("data", "cause"), REFUSED, ids=[cause for _, cause in REFUSED])
def test_other_data_are_refused_by_name(data, cause):
    assert cause in inspect_pilot(data).problem


def test_saved_work_that_would_now_be_refused_opens_with_a_caution():
    saved = ReadOptions(stress="Temp (C)", time="Hours", status="Status", count="none")
    pilot = read_pilot(with_column("Step", 1, 1, 1, 2, 2, 2), saved)
    assert (pilot.units, "step-stress" in pilot.guesses[0]) == (6, True)


def test_failure_modes_are_a_caution_even_when_confirmed():
    data = with_column("Failure mode", "Open", "Short", "", "Open", "open", "Short")
    (caution,) = import_cautions(read_pilot(data, inspect_pilot(data).mapping))
    assert (caution.kind, "'open' and 'Short'" in caution.text) == ("failure_modes", True)
    assert not read_pilot(with_column("Failure mode", "Open", "Open", "none", *["Open"] * 3)).failure_modes


def test_fit_reports_its_guesses_and_strict_stops_at_them(tmp_path, capsys):
    (path := tmp_path / "pilot.csv").write_bytes(LOTS)
    fit = ["fit", str(path), "--distribution", "weibull", "--relation", "arrhenius", "--json"]
    assert main(fit) == 0
    values = json.loads(capsys.readouterr().out)
    assert (len(values["guesses"]), values["cautions"][0]["kind"]) == (1, "unconfirmed_import")
    assert main([*fit, "--strict"]) == 2
    assert "'Lot' is not used" in capsys.readouterr().err
    assert main([*fit, "--strict", "--confirmed"]) == 0
    assert json.loads(capsys.readouterr().out)["guesses"] == []


def test_results_carry_their_guesses_once_and_a_typed_model_those_of_its_pilot():
    study, data = reference("motor_requirement"), EXAMPLES["motors"].data()
    pilot = replace(read_pilot(data), guesses=("'Lot' is not used.",))
    assert [one.kind for one in Findings(study, pilot).cautions].count("unconfirmed_import") == 1
    beside_it = cached_cautions(study.model, (Dimension(unit="V"),), "days", pilot, None, None, 0.1, (), ())
    assert [one.kind for one in beside_it] == ["unconfirmed_import"]


def test_a_column_that_is_blank_only_where_units_end_together_is_asked_about():
    lives = [(110, 400 + 90 * n) for n in range(8)] + [(150, 90 + 20 * n) for n in range(8)]
    rows = [f"{heat},{life},FA-{life}" for heat, life in lives] + ["110,1500,"] * 2
    data = "\n".join(["Temp (C),Hours,FA report", *rows]).encode()
    pilot = inspect_pilot(data, inspect_pilot(data).question.choices[0].options).pilot
    assert (pilot.units, pilot.failures) == (18, 16)
