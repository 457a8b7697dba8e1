"""Layouts as other programs and laboratories write them."""

from math import inf

import pytest

from altcore.pilot.reading import ReadOptions, inspect_pilot, read_pilot

TIMED = [(85, 100, 100, 1), (85, 500, inf, 8), (125, 20, 20, 1)]
SINGLE = [(85, 100, 100, 1), (85, 500, inf, 1), (125, 20, 20, 1)]
INSPECTED = [(85, 0, 100, 2), (85, 200, inf, 5), (125, 100, 200, 3)]
EXPORTS = {
    "JMP": ("Hours,Status,Weight,Temp,Censor\n100,Failed,1,85,0\n500,Censored,8,85,1\n20,Failed,1,125,0", TIMED),
    "JMP intervals": ("HoursL,HoursU,Count,DegreesC\n•,100,2,85\n200,•,5,85\n100,200,3,125", INSPECTED),
    "Minitab": ("\tC1\tC2\tC3-T\n\tTemp\tFailureT\tCensor\n1\t85\t100\tF\n2\t85\t500\tC\n3\t125\t20\tF", SINGLE),
    "Minitab intervals": ("StartTime,EndTime,Frequency,Temp\n*,100,2,85\n200,*,5,85\n100,200,3,125", INSPECTED),
    "ReliaSoft": (
        "Number\tState\tState End\tVoltage\nin State\tF or S\tTime (hr)\tV\n"
        "1\tF\t100\t85\n8\tS\t500\t85\n1\tF\t20\t125",
        TIMED,
    ),
    "ReliaSoft intervals": (
        "Number in State,Last Inspected (hr),State F or S,State End Time (hr),Voltage V\n"
        "2,0,F,100,85\n5,,S,200,85\n3,100,F,200,125",
        INSPECTED,
    ),
    "SAS": (
        "   The SAS System   1\n\nObs  temp  time  count  censor\n1  85  100  1  0\n2  85  500  8  1\n3  125  20  1  0",
        TIMED,
    ),
    "symbols": ("U [kV];t [h];Status\n85;100;F\n85;500;S\n125;20;F", SINGLE),
    "a row of no units": ("Stress,Time,Status\n-,-,-\n85,100,F\n85,500,S\n125,20,F", SINGLE),
    "NumPy": ("# temp hours event\n85 100 1\n85 500 0\n125 20 1", SINGLE),
    "comments": ("# ovens, 2\nTemp,Hours,P/F\n85,100,F\n85,500,P\n# oven 2\n125,20,F", SINGLE),
    "start and stop": ("temp,start,stop,event\n85,0,100,1\n85,0,500,0\n125,0,20,1", SINGLE),
    "fatigue": ("Stress (MPa),Nf,Run-out\n85,100,0\n85,500,1\n125,20,0", SINGLE),
    "a column for each level": ("Unit,85 °C,125 °C\n1,100,20\n2,500+,", SINGLE),
    "levels in the names": ("Hours at 85C,Hours at 125C\n100,20\n500+,", SINGLE),
    "side by side": ("Temp,Hours,Status,,Temp,Hours,Status\n85,100,F,,125,20,F\n85,500,S,,,,", SINGLE),
    "two counts": ("Temp,Time,Failures,Suspensions\n85,100,1,0\n85,500,0,8\n125,20,1,", TIMED),
    "two times": ("Temp,Failure time,Censoring time\n85,100,\n85,,500\n125,20,", SINGLE),
    "test duration": ("Temp,Failure time (h),Test duration (h)\n85,100,500\n85,,500\n125,20,500", SINGLE),
    "number of devices": ("Group,Hours,Status,Number of devices\n85C,100,F,1\n85C,500,S,8\n125C,20,F,1", TIMED),
    "no failures": ("kV,Lower,Upper\n30,100,*\n40,50,*", [(30, 100, inf, 1), (40, 50, inf, 1)]),
    "mostly endless": ("kV,left,right\n3,9,Inf\n3,9,Inf\n4,1,2", [(3, 9, inf, 1), (3, 9, inf, 1), (4, 1, 2, 1)]),
}


@pytest.mark.parametrize("name", EXPORTS)
def test_exports_load_without_a_question(name, rows_of):
    text, rows = EXPORTS[name]
    reading = inspect_pilot(text.encode())
    assert rows_of(reading.pilot) == rows
    assert rows_of(read_pilot(text.encode(), reading.options)) == rows


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("Temp,Hours,Failures\n85,500,0\n85,1000,2\n125,500,3", "how many units were on test"),
        ("Temp,Hours,Failure mode\n85,100,Crack\n85,500,\n125,20,Short", "'Failure mode' hold the status"),
        ("Temp,Hours,Notes\n85,100,\n85,500,did not fail\n125,20,", "'Notes' hold the status"),
        ("Temp,Hours,Code\n85,100,1\n85,500,0\n125,20,1", "'Code' hold the status"),
        ("MPa,Cycles,Runout\n85,100,\n85,500,x\n125,20,", "What does a blank mean"),
        ("Temp,Hours,censored\n85,100,1\n85,500,0\n85,500,0\n125,20,1", "Which of these mean"),
        ("Temp,Hours,Left censored\n85,100,1\n125,20,0", "does not tell failures from suspensions"),
        ("Temp,Hours,Status,Pcs\n85,100,F,2\n85,500,S,8", "'Pcs' hold the number of units"),
        ("Temp,Hours,Status,Error count\n85,100,F,2\n85,500,S,0", "'Error count' hold the number of units"),
        ("Temp,Time\n85,4d 4:30\n125,0d 12:15", "values such as '4d 4:30'"),
        ("Temp,Log10(Hours)\n85,3.2\n125,2.2", "holds the logarithms of lives"),
        ("Temp,Humidity,Hours\n85,Low,90\n85,High,50\n125,Low,9\n125,High,5", "'Humidity' also varies"),
        ("Temp,Hours\n85,100\n125,10\n\nTemp,Minutes\n150,100", "line 6: it is in another table"),
        ("Temp,Hours,Status,Result\n85,100,F,Pass\n85,500,S,Fail", "'Status' or 'Result'"),
        ("Temp,Time (ms)\n85,1\n125,1e308 years", "line 3"),
        ("Temp,Hours,Status\n85,1,F\n85,<5,S", "line 3"),
    ],
)
def test_what_could_be_misread_stops_with_its_cause(text, doubt):
    reading = inspect_pilot(text.encode())
    assert doubt in (reading.question.text if reading.question else reading.problem)


@pytest.mark.parametrize(
    "column",
    [
        ("Result", "Fail", "Pass", "Fail"),
        ("Failure location", "a", "", "c"),
        ("Failure number", "2", "", "1"),
        ("Failures", "1", "0", "1"),
        ("Weight (g)", "12", "15", "11"),
        ("#", "1", "2", "3"),
    ],
)
def test_other_columns_beside_a_status_change_nothing(column, rows_of):
    rows = zip(["Temp,Hours,Status", "85,100,F", "85,500,S", "125,20,F"], column, strict=True)
    assert rows_of(read_pilot("\n".join(map(",".join, rows)).encode())) == SINGLE


def test_a_unit_without_a_failure_mode_can_be_a_survivor(rows_of):
    data = b"Temp,Hours,Failure mode\n85,100,Crack\n85,500,\n125,20,Short"
    choices = dict(inspect_pilot(data, ReadOptions(status="Failure mode")).question.choices)
    assert rows_of(read_pilot(data, choices["Only 'blank' means suspended"])) == SINGLE


def test_stresses_under_a_merged_cell_are_filled_down_only_on_request(rows_of):
    data = b"Temp,Hours\n85,100\n,500+\n125,20"
    drop, fill = inspect_pilot(data).question.choices
    assert (read_pilot(data, drop.options).units, rows_of(read_pilot(data, fill.options))) == (2, SINGLE)


def test_naming_a_column_keeps_the_table_as_it_stands():
    data = b"Temp,Failure time,Censoring time\n85,100,7\n85,,500\n125,20,9"
    assert read_pilot(data, ReadOptions(time="Censoring time")).lower.tolist() == [7, 500, 9]


@pytest.mark.parametrize(
    ("header", "units"),
    [
        ("Temp (oven) (°F),Time (h) (h)", ("F", "h")),
        ("Load (N),Cycles (x1000)", ("N", "1000 cycles")),
        ("Load (N),Hours (max 1000)", ("N", "h")),
        ("1/Temp,Hours", (None, "h")),
    ],
)
def test_units_in_names(header, units):
    pilot = read_pilot(f"{header}\n85,100\n125,20".encode())
    assert (pilot.stress_unit, pilot.time_unit) == units


def test_ties_at_the_end_without_a_status_are_pointed_out():
    assert "as suspensions would" in inspect_pilot(b"kV,Hours\n30,10\n30,500\n30,500\n40,5").notes[-1]
