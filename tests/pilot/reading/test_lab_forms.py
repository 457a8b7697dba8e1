"""Kinds of file that labs write, each beside the same test in the plain layout."""

import io
from collections import Counter
from math import inf
from pathlib import Path

import openpyxl
import pytest

from altcore.errors import PilotError
from altcore.life.model import ModelForm
from altcore.pilot.reading import ReadOptions, inspect_pilot, read_pilot
from tests.pilot.layouts import answers_that_give, units_of
from tests.pilot.reading.test_layout_mappings import check_mapping

FILES = Path(__file__).with_name("files") / "labs"


def lives(*units):
    """Each as its stress and its time, which is negative for a suspension."""
    return Counter((stress, abs(time), time if time > 0 else inf) for stress, time in units)


def formatted(code, values, title="Life"):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Load (N)", title])
    for row, value in enumerate(values, 2):
        book.active.append([10 * row, value])
        book.active.cell(row, 2).number_format = code
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize(
    ("kind", "answers"),
    [
        ("blank-survivors", ["Yes: only failures were marked"]),
        ("one-shot", ["Failures in a separate sample, inspected only once"]),
        ("units-row-number", ["Ntest"]),
        *((kind, []) for kind in ("scientific-format", "cycle-range", "read-in-name", "level-unit")),
        *((kind, []) for kind in ("readout-corner", "digit-header")),
    ],
)
def test_a_lab_file_gives_the_units_of_its_plain_twin(kind, answers):
    (path,) = (one for one in FILES.glob(f"{kind}-a.*") if ".clean." not in one.name)
    assert answers_that_give(units_of(read_pilot(FILES / f"{kind}-a.clean.csv")), path.read_bytes()) == answers


LEVELS = lives((40, 900), (40, 700), (80, 200), (80, 300))
SWINGS = lives((100, 900), (165, 200))
READS = Counter({(85, 1, 2): 1, (85, 2, inf): 9, (125, 0, 1): 3, (125, 1, 2): 2, (125, 2, inf): 5})
LISTS = lives((85, 900), (125, 200), (125, 300), (85, -1000), (105, -1000))
ONE_FAILURE = Counter({(85, 900, inf): 9, (125, 0, 500): 1, (125, 500, inf): 8})
ONE_SHOT = Counter({(85, 0, 500): 1, (85, 500, inf): 9, (125, 0, 500): 6, (125, 500, inf): 4})
TWO_OF_EACH = lives((85, -900), (85, -700), (125, 200), (125, 300))
FORMS = [
    ("40% DoD,80% DoD\n900,200\n700,300", LEVELS, 0),
    ("Cycles at 40 lbf,Cycles at 80 lbf\n900,200\n700,300", LEVELS, 0),
    ("40 Nm,80 Nm\n900,200\n700,300", LEVELS, 0),
    ("Bend 40,Bend 80\n900,200\n700,300", LEVELS, 1),
    ("Unit,40 °C,80 °C\nSample size,2,2\n1,900,200\n2,700,300", LEVELS, 1),
    (",40 °C,80 °C\nn,2,2\n,900,200\n,700,300", LEVELS, 1),
    ("Temp (C),10% drop time (h)\n40,900\n40,700\n80,200\n80,300", LEVELS, 0),
    ("Load (N),1stFailure\n40,900\n40,700\n80,200\n80,300", LEVELS, 0),
    ("Bias (V),Hours\n-40,900\n-40,700\n-80,200\n-80,300", LEVELS, 0),
    ("-40 V,-80 V\n900,200\n700,300", LEVELS, 0),
    ("Profile,Cycles\n0/100C,900\n-40°C to +125°C,200", SWINGS, 0),
    ("Range (°C),Cycles\n0-100,900\n-40/125,200", SWINGS, 0),
    ("0 to 100 °C,-40 to 125 °C\n900,200", SWINGS, 0),
    ("Condition,Hours\nLot 1-85C,900\nLot 2-125C,200", lives((85, 900), (125, 200)), 0),
    ("Temp (C),Units,Day 1,Day 2\n85,10,0,1\n125,10,3,2", READS, 0),
    ("Temp (C),Units,W1,W2\n85,10,0,1\n125,10,3,2", READS, 1),
    ("Temp (C),W1,W2\n85,0/10,1/10\n125,3/10,2/7", READS, 1),
    ("Temp (C),Hours,Tested,Failed\n125,1000,77,0", Counter({(125, 1000, inf): 77}), 0),
    ("Temp (C),Units,168 h,500 h\n125,77,0,0", Counter({(125, 500, inf): 77}), 0),
    ("Temp (C),Hours,Status\n85,500,S\n85,500,S", lives((85, -500), (85, -500)), 0),
    ("Temp (C),Hours,Qty,Failed\n85,900,9,0\n125,500,9,1", ONE_FAILURE, 0),
    ("Temp (C),Hours,Result,Qty\n85,500,Fail,1\n85,500,Pass,9\n125,500,Fail,6\n125,500,Pass,4", ONE_SHOT, 1),
    ("Temp (C),Hours,Status\n85,900,EOT\n85,700,Pulled\n125,200,Open\n125,300,Short", TWO_OF_EACH, 1),
    (",85 °C,125 °C\n1,0/10,3/10\n2,1/10,2/7", READS, 0),
    (",1 h,2 h\n85 °C,0/10,1/10\n125 °C,3/10,2/7", READS, 0),
    ("Temp (C),Failures,Temp (C),Suspensions\n85,900,85,1000\n125,200,105,1000\n125,300,,", LISTS, 0),
    (
        "Failure time,Failure temp,Suspension time,Suspension temp\n900,85,1000,85\n200,125,1000,105\n300,125,,",
        LISTS,
        0,
    ),
    ("Temp (C),Time (h:mm)\n85,120:30+\n125,2:15", lives((85, -120.5), (125, 2.25)), 0),
    ("Temp,Time\n85,100:30:00\n125,12:15:00", lives((85, 100.5), (125, 12.25)), 0),
    ("Temp (C),Time\n85,1:30:00\n125,0:15:00", lives((85, 1.5), (125, 0.25)), 0),
    ("Temp (C),Time,Cycles\n85,08:30,900\n125,09:15,200", lives((85, 900), (125, 200)), 0),
]


@pytest.mark.parametrize(("text", "units", "questions"), FORMS)
def test_other_files_of_these_kinds(text, units, questions):
    answers = answers_that_give(units, text.encode())
    assert answers is not None and len(answers) == questions
    check_mapping(text.encode())


def test_sudden_death_is_not_taken_for_an_inspection():
    assert read_pilot(FILES.parent.with_name("files_in_doubt") / "event-codes-a.clean.csv").upper.min() == 35


def test_two_words_of_which_one_gathers_at_long_lives_are_asked_about():
    times = {85: (2900, 1700, 2400, 2100, 1500, 2600), 105: (700, 1600, 900, 1300, 500, 1100), 125: (90, 400, 250, 330)}
    running = (2900, 2600, 1700, 2100, 1500, 1600)
    units = [(heat, -time if time in running else time) for heat in times for time in times[heat]]
    rows = [f"{heat},{abs(time)},{'RMA' if time > 0 else 'RTS'}" for heat, time in units]
    data = "\n".join(["Temp (C),Hours,Disposition", *rows]).encode()
    assert answers_that_give(lives(*units), data) == ["'rts' means suspended"]


def test_units_that_were_not_inspected_stop_at_their_last_pass():
    reading = inspect_pilot((FILES / "blank-survivors-a.csv").read_bytes(), ReadOptions(reads="own"))
    assert reading.pilot.lower[reading.pilot.upper == inf].max() == 750


def test_separate_samples_are_offered_where_nothing_speaks_of_them():
    reading = inspect_pilot((FILES / "one-shot-a.csv").read_bytes().replace(b"destructive", b"x"))
    assert any("separate sample" in guess for guess in reading.guesses)
    assert [choice.options.counts for choice in reading.alternatives] == ["separate"]


def test_minutes_and_seconds_are_told_by_the_name():
    pilot = read_pilot(b"Temp (C),Time (mm:ss),Status\n85,12:30,Failed\n125,2:15,Suspended")
    assert (pilot.lower.tolist(), pilot.time_unit, pilot.guesses) == ([12.5, 2.25], "min", ())
    assert "hours and minutes" in read_pilot(b"Temp (C),Time\n85,12:30\n125,2:15").guesses[0]


@pytest.mark.parametrize("title", ["Life", "Life (h:mm)"])
@pytest.mark.parametrize("code", ["[h]:mm", "h:mm", "h:mm:ss", "mm:ss", "[mm]:ss"])
def test_a_workbook_s_elapsed_times_are_hours(code, title):
    pilot = read_pilot(formatted(code, [0.0625, 0.5, 1, 1.25, 100], title))
    assert (pilot.lower.tolist(), pilot.time_unit) == ([1.5, 12, 24, 30, 2400], "h")


@pytest.mark.parametrize("code", ['[>=3000000]0"+";0', '[<3000000]0.0E+00;">"0', "[Red][=3E6]0\\+;General"])
def test_a_conditional_format_marks_only_the_numbers_that_meet_it(code):
    assert read_pilot(formatted(code, [5e5, 3e6])).upper.tolist() == [5e5, inf]


def test_an_unclosed_quote_is_named_with_its_line():
    reading = inspect_pilot(b'Temp (C),Hours,Status\n85,900,F\n85,"700,F\n125,200,F\n125,300,F\n')
    assert reading.bad_rows == ((3, 'a quote (") is opened and never closed'),)
    assert read_pilot(b'Temp (C),Hours,Note\n85,900,"cracked, left\n85,700,\n125,200,\n').units == 3
    with pytest.raises(PilotError, match="line 1, a quote"):
        read_pilot(b'"Temp (C),Hours,Status\n85,900,F\n125,200,F\n')


@pytest.mark.parametrize(
    ("title", "unit"),
    [
        ("KiloNewtons", "kN"),
        ("LoadKiloNewtons", "kN"),
        ("Load (kilo-newtons)", "kN"),
        ("Stress mega pascals", "MPa"),
        ("MicroAmps", "µA"),
        ("Bias_MilliVolts", "mV"),
    ],
)
def test_a_prefix_in_words_stays_with_its_unit(title, unit):
    pilot = read_pilot(f"{title},KiloCycles\n4,900\n8,200".encode())
    assert (pilot.dimensions[0].unit, pilot.time_unit) == (unit, "kilocycles")


def test_a_negative_voltage_is_its_size_and_so_must_the_use_condition_be():
    data = b"Bias (V),Hours\n-4,900\n-8,200"
    reading = inspect_pilot(data)
    assert "without a sign" in reading.notes[0]
    curve = ModelForm(distribution="weibull", relation="linear").curve
    assert curve.objection([-3.3], reading.pilot.dimensions) == "Bias magnitude has no sign: give -3.3 V as 3.3 V."
    saved = ReadOptions(stress="Bias (V)", time="Hours", status="none", count="none")
    assert read_pilot(data, saved).stress.tolist() == [-4, -8]
    assert read_pilot(data.replace(b"Bias (V)", b"Temp (C)")).stress.tolist() == [-4, -8]
