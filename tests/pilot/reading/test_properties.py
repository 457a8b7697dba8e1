import csv
import io
from math import inf

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from altcore.errors import PilotError
from altcore.pilot.reading import ReadOptions, inspect_pilot, template_csv

units = st.lists(
    st.tuples(
        st.integers(-400, 200_000).map(lambda tenths: tenths / 10),
        st.integers(1, 10**12).map(lambda thousandths: thousandths / 1000),
        st.booleans(),
        st.integers(1, 5000),
    ),
    min_size=1,
    max_size=12,
)
layouts = st.sampled_from(
    [
        ("Status", "Failed", "Censored"),
        ("State", "F", "S"),
        ("Failed?", "yes", "no"),
        ("Censored?", "FALSE", "TRUE"),
        ("event", "1", "0"),
        "plus",
        "bounds",
    ]
)


def cells(rows, layout, number, order):
    if layout == "plus":
        table = [["Time (h)"], *([number(time) if failed else f"{number(time)}+"] for _, time, failed, _ in rows)]
    elif layout == "bounds":
        table = [["Lower", "Upper"], *([number(time), number(time) if failed else "*"] for _, time, failed, _ in rows)]
    else:
        table = [["Hours", layout[0]], *([number(time), layout[1 if failed else 2]] for _, time, failed, _ in rows)]
    rest = [["Temp (°C)", "Count", "Serial"], *([number(row[0]), row[3], f"Ü-{n}"] for n, row in enumerate(rows))]
    places = list(range(len(table[0]) + 3))
    order.shuffle(places)
    return [[(first + second)[place] for place in places] for first, second in zip(table, rest, strict=True)]


def expected(rows):
    return [(stress, time, time if failed else inf, count) for stress, time, failed, count in rows]


def answered(data, layout, decimal):
    """Asked about are codes that the times contradict, failures tied with passes, and a level's constant count."""
    reading = inspect_pilot(data, ReadOptions(decimal=decimal))
    if reading.question and layout[0] == "event" and reading.question.flag.startswith("--failed VALUE"):
        reading = inspect_pilot(data, reading.given.replace(failed_values=["1"]))
    if reading.question and reading.question.flag.startswith("--failed-before"):
        reading = inspect_pilot(data, reading.question.choices[1].options)
    if reading.question and reading.question.flag.startswith("--role Count=size"):
        reading = inspect_pilot(data, reading.given.replace(count="Count"))
    return reading


@settings(max_examples=100)
@given(
    rows=units,
    layout=layouts,
    order=st.randoms(use_true_random=False),
    separator=st.sampled_from(",;\t| "),
    marks=st.sampled_from([(".", ""), (".", ","), (",", ""), (",", "."), (",", "\xa0"), (".", "'")]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    title=st.sampled_from([[], [["Life test 7"], []]]),
)
def test_any_text_form_reads_back(rows_of, rows, layout, order, separator, marks, encoding, ending, title):
    def number(value):
        text = f"{value:,.3f}".rstrip("0").rstrip(".")
        return text.translate({ord("."): marks[0], ord(","): marks[1]})

    file = io.StringIO()
    quoting = csv.QUOTE_ALL if separator == " " else csv.QUOTE_MINIMAL
    writer = csv.writer(file, delimiter=separator, lineterminator=ending, quoting=quoting)
    writer.writerows(title + cells(rows, layout, number, order))
    data = file.getvalue().encode(encoding)
    reading = answered(data, layout, None)
    # With commas between cells, 1.234 is taken as it stands; elsewhere it is asked.
    if reading.question or (separator, marks[0]) == (",", ","):
        assert not reading.question or reading.question.flag.startswith("--decimal")
        reading = answered(data, layout, marks[0])
    assert rows_of(reading.pilot) == expected(rows)
    assert rows_of(inspect_pilot(data, reading.options).pilot) == expected(rows)


@settings(max_examples=12)
@given(rows=units, layout=layouts, order=st.randoms(use_true_random=False), margin=st.integers(0, 3))
def test_any_workbook_reads_back(workbook, rows_of, rows, layout, order, margin):
    table = [[]] * margin + [[None] * margin + row for row in cells(rows, layout, float, order)]
    data = workbook({"Notes": [["Read me"]], "Data": table})
    assert rows_of(answered(data, layout, ".").pilot) == expected(rows)


def outcomes(data, depth=3, options=None):
    """How many of question, problem and pilot are set, along every path of answers."""
    try:
        reading = inspect_pilot(data, options or ReadOptions())
    except PilotError:
        return {1}
    if pilot := reading.pilot:
        assert ((pilot.lower >= 0) & (pilot.lower <= pilot.upper) & (pilot.last_seen > 0) & (pilot.count > 0)).all()
        assert (pilot.last_seen < inf).all()
    found = {sum(part is not None for part in (reading.question, reading.problem, reading.pilot))}
    for choice in reading.question.choices[:3] if reading.question and depth else ():
        found |= outcomes(data, depth - 1, choice.options)
    return found


@given(st.binary(max_size=300))
def test_arbitrary_bytes_raise_only_our_error(data):
    assert outcomes(data) == {1}


NAMES = ["Temp", "kV", "Hours", "Time", "Lower", "Upper", "cens", "Status", "Count", "N", "Unit", "x", ""]
VALUES = ["0", "1", "2", "85", "1.250", "2,5", "-3", "5+", "<4", "2 min", "1e308 years", "F", "S", "Left", "h", '"', ""]


@settings(max_examples=200)
@given(
    names=st.lists(st.sampled_from(NAMES), min_size=2, max_size=5),
    rows=st.lists(st.lists(st.sampled_from(VALUES), min_size=2, max_size=5), max_size=5),
    separator=st.sampled_from(",;\t "),
)
@pytest.mark.slow
def test_arbitrary_tables_raise_only_our_error(names, rows, separator):
    assert outcomes("\n".join(map(separator.join, [names, *rows])).encode()) == {1}


@settings(max_examples=25)
@example(place=0.65625, junk=b"\n", as_workbook=False)  # A row with neither a time nor a count.
@given(place=st.floats(0, 1), junk=st.binary(min_size=1, max_size=8), as_workbook=st.booleans())
def test_damaged_files_raise_only_our_error(workbook, place, junk, as_workbook):
    data = workbook({"Data": [["kV", "Hours"], [30, 10]]}) if as_workbook else template_csv()
    start = int(place * len(data))
    assert outcomes(data[:start] + junk + data[start + len(junk) :]) == {1}
