"""A confirmed mapping converts its file, and others with the same headers, with nothing proposed."""

from pathlib import Path

import pytest

from altcore.pilot.reading import ReadOptions, inspect_pilot, read_pilot, reader
from tests.pilot.layouts import WRITERS, units_of, written
from tests.pilot.reading.test_evidence import ASKED, UNASKED, file
from tests.pilot.reading.test_layouts import FORMS

SAMPLES = {path.name: path.read_bytes() for path in sorted(Path(__file__).parent.glob("files*/*-a.*"))}
SAMPLES |= {name: data for name, (data, _) in (ASKED | UNASKED).items()}
SAMPLES |= {name: file(text) for name, (text, _) in FORMS.items()}
SAMPLES |= {
    f"{writer.__name__} {seed}": written(writer, seed, strange=seed > 0)[0] for writer in WRITERS for seed in range(3)
}
PLAIN = file("Temp (C),Hours,Status|85,900,F|85,1o00,F|125,200,F")


def loaded(data, most=8):
    """The readings that the first few answers lead to."""
    readings = [inspect_pilot(data)]
    for reading in readings:
        if reading.question and len(readings) < most:
            readings += [inspect_pilot(data, choice.options) for choice in reading.question.choices[:3]]
    return [reading for reading in readings if reading.pilot]


def check_mappings(data, monkeypatch):
    readings = loaded(data)
    with monkeypatch.context() as patch:
        patch.delattr(reader, "propose")
        for reading in readings:
            assert reading.mapping.roles.keys() >= {*reading.columns}
            again = inspect_pilot(data, ReadOptions.from_dict(reading.mapping.to_dict()))
            assert (again.question, again.problem, again.guesses) == (None, None, [])
            assert units_of(again.pilot) == units_of(reading.pilot)
            assert (again.pilot.dimensions, again.pilot.time_unit) == (
                reading.pilot.dimensions,
                reading.pilot.time_unit,
            )
            assert again.mapping.roles == reading.mapping.roles


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.slow
def test_a_mapping_gives_the_same_pilot(name, monkeypatch):
    check_mappings(SAMPLES[name], monkeypatch)


def test_so_it_does_for_published_files(data_folder, monkeypatch):
    for path in (*data_folder.glob("*.csv"), *data_folder.glob("*.txt")):
        check_mappings(path.read_bytes(), monkeypatch)


def test_a_mapping_serves_the_next_file():
    mapping = inspect_pilot(file("Temp,Hours,Status,Lot|85,900,F,a|125,200,F,b")).mapping
    pilot = read_pilot(file("Temp,Hours,Status,Lot|90,700,F,c|90,800,S,d|130,100,F,c"), mapping)
    assert (pilot.units, pilot.failures, pilot.stress_unit, pilot.guesses) == (3, 2, "C", ())


def test_a_corrected_cell_is_shown_and_used():
    reading = inspect_pilot(PLAIN, ReadOptions(corrections=[(3, "Hours", " 1000 ")]))
    assert reading.preview[1] == (3, ("85", "1000", "F"))
    assert read_pilot(PLAIN, reading.mapping).lower.tolist() == [900, 1000, 200]


@pytest.mark.parametrize(("line", "column", "said"), [(1, "Hours", "line 1"), (3, "Days", "column 'Days'")])
def test_a_correction_of_no_cell_is_named(line, column, said):
    reading = inspect_pilot(PLAIN, ReadOptions(corrections=[(line, column, "5")]))
    assert said in reading.problem
    assert len(reading.preview) == 3


def test_the_preview_holds_a_thousand_rows():
    preview = inspect_pilot(file("kV,Hours|" + "|".join(f"{5 + n % 2},{n + 10}" for n in range(1200)))).preview
    assert (len(preview), preview[-1].line) == (1000, 1001)
