"""Under names and words that the reader does not know, the values decide."""

from collections import Counter
from math import inf

import pytest

from altcore.pilot.reading import ReadOptions, inspect_pilot, read_pilot
from tests.pilot.layouts import answers_that_give, units_of

LIVES = [(85, time) for time in (610, 740, 905, 1120, 1330)] + [(125, time) for time in (150, 210, 260, 340, 415)]
FAILED = Counter((stress, time, time) for stress, time in LIVES)
READ = Counter({(85, 168, 500): 2, (85, 500, 1000): 1, (85, 1000, inf): 7, (125, 0, 168): 3, (125, 168, 500): 7})
PAIRS = Counter([(5, 900, 900), (5, 1500, inf), (6, 300, 300), (6, 420, 420)])
DATED = Counter([(85, 72, 72), (125, 24, 24)])
WIDE = Counter((stress, time, time) for stress, times in ((5, (9, 7, 8, 4)), (6, (3, 1, 2, 5))) for time in times)


def file(text):
    return text.replace("|", "\n").encode()


def beside(name, cells, more=""):
    rows = [f"{stress},{time},{cells.get(place, '')}" for place, (stress, time) in enumerate(LIVES)]
    return file("|".join([f"Temp,Hours,{name}", *rows, more]))


UNASKED = {
    "a status before each level": (file("Status,5 kV,Status,6 kV|F,900,F,300|S,1500,F,420"), PAIRS),
    "tabs, and names with spaces": (file("5 kV\tStatus\t6 kV\tStatus|900\tF\t300\tF|1500\tS\t420\tF"), PAIRS),
    "bounds": (file("Temp,tL,tU,Qty|85,168,500,2|85,500,1000,1|85,1000,-1,7|125,0,168,3|125,168,500,7"), READ),
    "a word for an open end": (
        file(
            "Temp,Last good (h),First bad (h),# in state|"
            "85,168,500,2|85,500,1000,1|85,1000,going,7|125,0,168,3|125,168,500,7"
        ),
        READ,
    ),
    "a readout table": (
        file("Temp,Hours,Effectif,Casse|85,168,10,0|85,500,10,2|85,1000,10,1|125,168,10,3|125,500,10,7|125,1000,10,0"),
        READ,
    ),
    "reads with a unit in brackets": (file("Temp,N,T168 (h),T500 (h),T1000 (h)|85,10,0,2,1|125,10,3,7,0"), READ),
    "a size before numbered times": (file("Volts,Stk,1,2,3,4|5,4,9,7,8,4|6,4,3,1,2,5"), WIDE),
    "dates in eight digits": (file("Temp,Start,End|85,20250227,20250302|125,20250227,20250228"), DATED),
    "dates in Japanese": (file("Temp,Start,End|85,2025年2月27日,2025年3月2日|125,2025年2月27日,2025年2月28日"), DATED),
    "dates as SAS writes them": (
        file("Temp,Start,End|85,27FEB2025:08:00,02MAR2025:08:00|125,27FEB2025,28FEB2025"),
        DATED,
    ),
    "remarks that differ in a number": (
        beside("Notes", {n: f"photo number {n}" for n in range(10)}, "85,1325,photo number 10"),
        FAILED + Counter([(85, 1325, 1325)]),
    ),
    "numbered trays": (beside("Tray", {place: place % 3 + 1 for place in range(10)}), FAILED),
    "a harmless remark": (beside("Notes", {2: "photo taken"}), FAILED),
}
ASKED = {
    "two remarks at the end": (
        beside("Notes", dict.fromkeys(range(10), "split"), "85,1500,went the distance|85,1492,pulled in one piece"),
        FAILED + Counter([(85, 1500, inf), (85, 1492, inf)]),
    ),
    "a remark on a far too short life": (beside("Notes", {}, "85,4,nicht werten"), FAILED),
    "a stress under the name of a place": (
        beside("Tray", {n: n % 3 + 1 for n in range(10)}).replace(b"Temp", b"Oven"),
        FAILED,
    ),
    "three unknown words": (
        file("Temp,Hours,Status|85,900,rotto|85,1500,sano|125,100,prima|125,100,prima|125,300,rotto"),
        Counter([(85, 900, 900), (85, 1500, inf), (125, 0, 100), (125, 0, 100), (125, 300, 300)]),
    ),
    "lettered units along the row": (file("Volts,W,X,Y,Z|5,9,7,8,4|6,3,1,2,5"), WIDE),
    "two lists side by side": (file("Volts,Rotti,Sospesi|5,900,1500|6,300,|6,420,"), PAIRS),
    "a size under a long name": (
        beside("Proben im Ofen,Ende (h)", dict.fromkeys(range(10), "6,1500")).replace(b"Ende", b"Duration"),
        FAILED + Counter([(85, 1500, inf), (125, 1500, inf)]),
    ),
    "small counts": (
        file("Volts,Hours,Status,Stk|5,9,F,2|5,20,S,3|5,7,F,2|6,3,F,1|6,4,F,2|6,5,F,1"),
        Counter({(5, 9, 9): 2, (5, 20, inf): 3, (5, 7, 7): 2, (6, 3, 3): 1, (6, 4, 4): 2, (6, 5, 5): 1}),
    ),
    "levels with reads of their own": (
        file("Temp,Hours,Effectif,Casse|85,400,9,1|85,900,9,2|125,48,9,4|125,96,9,3"),
        Counter(
            {
                (85, 0, 400): 1,
                (85, 400, 900): 2,
                (85, 900, inf): 6,
                (125, 0, 48): 4,
                (125, 48, 96): 3,
                (125, 96, inf): 2,
            }
        ),
    ),
    "means under numbered units": (file("Pièce,5 kV,6 kV|1,9,3|2,7,1|3,8,2|4,4,5|Moy.,7,2.75"), WIDE),
}


@pytest.mark.parametrize("name", UNASKED)
def test_read_with_no_question(name):
    data, units = UNASKED[name]
    reading = inspect_pilot(data)
    assert units_of(reading.pilot) == units
    assert units_of(read_pilot(data, reading.options)) == units


@pytest.mark.parametrize("name", ASKED)
def test_some_answer_gives_the_units(name):
    data, units = ASKED[name]
    assert inspect_pilot(data).question
    assert answers_that_give(units, data)


def test_an_unknown_remark_on_an_ordinary_life_is_a_guess_that_can_be_undone():
    data = beside("Notes", {1: "lent to another lab"})
    reading = inspect_pilot(data)
    assert "all 10 units are taken as failed. 'Notes' is not used." in reading.guesses[-1]
    assert units_of(reading.pilot) == FAILED
    told = ReadOptions(status="Notes", survived_values=["lent to another lab"])
    assert units_of(read_pilot(data, told)) - FAILED == Counter([(85, 740, inf)])


def test_sheets_that_are_read_together_take_the_stress_in_their_names(workbook):
    sheets = {
        "Ofen 85 °C": [["Teil", "Hours"], [7, 610], [12, 740]],
        "Ofen 125 °C": [["Teil", "Hours"], [3, 150], [9, 210]],
    }
    assert read_pilot(workbook(sheets), ReadOptions(sheet="all")).stress.tolist() == [85, 85, 125, 125]
