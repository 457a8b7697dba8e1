"""A mapping's life: confirmed, changed, saved, and offered for the next file."""

from functools import partial

import pytest

from altcore.pilot.reading import ReadOptions, reader
from altcore.pilot.reading.edits import with_cell, with_line, with_role
from altcore.reporting.sections.reading import level_tally, unconfirmed
from altcore.saved_work.document import Document
from altcore.saved_work.edits import reread, with_import_confirmed, with_mapping_declined
from altcore.saved_work.mappings import with_known_mapping
from altcore.saved_work.pilot_file import PilotFile
from altcore.saved_work.study_file import load_document, study_file

CODES = ReadOptions(status="Code", failed_values=["K"], survived_values=["Z"])
confirm = partial(with_import_confirmed, slot="pilot")


def lab_file(name="june.csv", codes="KKKZ", volts=(5, 5, 5, 5), head="Temp (C),Hours,Code,Volts", options=None):
    rows = [
        f"{heat},{(place + 1) * 90_000 // heat},{code},{volts[place]}"
        for heat in (85, 105, 125)
        for place, code in enumerate(codes)
    ]
    return PilotFile.of(name, "\n".join([head, *rows]).encode(), options=options or ReadOptions())


@pytest.fixture
def guessed(monkeypatch):
    """A document whose pilot has a guess, whatever the reader makes of this file."""
    read = reader.parse

    def guessing(data, reading):
        reading.guess("The oven was on.")
        return read(data, reading)

    monkeypatch.setattr(reader, "parse", guessing)
    return Document(pilot=lab_file(options=CODES))


def test_guesses_stand_until_they_are_confirmed_even_through_a_study_file(guessed):
    back = load_document(study_file(guessed)).pilot.evidence
    assert back.pilot.guesses == guessed.pilot.evidence.pilot.guesses
    assert "The oven was on." in unconfirmed(back.reading)[0].text
    back = load_document(study_file(confirm(guessed))).pilot
    assert back.options == guessed.pilot.evidence.reading.mapping
    assert not (back.evidence.pilot.guesses or unconfirmed(back.evidence.reading))


def test_a_changed_role_or_unit_is_proposed_again_but_a_mended_row_stays_confirmed(guessed):
    document = confirm(guessed)
    options, reading = document.pilot.options, document.pilot.evidence.reading
    for changed in (with_role(reading, "Code", "unused"), options.replace(time_unit="days")):
        after = reread(document, "pilot", changed).pilot
        assert (after.options.confirmed, after.options.layouts) == (False, None)
        assert after.evidence.pilot.units == 12
    assert reread(document, "pilot", with_line(with_cell(options, 3, "Hours", "9"), 2, True)).pilot.options.confirmed


def test_the_next_file_takes_the_mapping_without_what_belonged_to_the_first():
    own = CODES.replace(excluded_lines=[2], excluded_stresses=[125], corrections=[(3, "Hours", "9")], running_time=9)
    other = confirm(Document(pilot=lab_file(options=own))).enter({"name": "Relay"})
    file = with_known_mapping(lab_file("july.csv", "KKZZ"), Document(), [other])
    assert file.mapping_from == "june.csv in the study 'Relay'"
    assert (file.options.corrections, file.options.running_time, file.evidence.pilot.guesses) == ((), None, ())
    assert level_tally(file.evidence.pilot).rows[2] == ["125 °C", 4, 2, 2, "720 to 2,880"]
    assert with_mapping_declined(Document(pilot=file), "pilot", ReadOptions()).pilot == lab_file("july.csv", "KKZZ")


def test_a_status_that_the_mapping_lacks_is_asked_about():
    file = with_known_mapping(lab_file(codes="KKQZ"), confirm(Document(pilot=lab_file(options=CODES))))
    assert file.mapping_from == "june.csv"
    assert "'q'" in file.evidence.reading.question.text.lower()
    assert not file.evidence.reading.bad_rows


@pytest.mark.parametrize("unlike", [{"head": "Temp (C),Hours,Code,Amps"}, {"volts": (5, 9, 5, 9)}])
def test_no_mapping_is_offered_for_other_headers_or_where_an_idle_column_now_varies(unlike):
    file = lab_file(**unlike)
    assert with_known_mapping(file, confirm(Document(pilot=lab_file(options=CODES)))) == file


def test_an_unconfirmed_mapping_is_not_offered(guessed):
    assert with_known_mapping(lab_file(), guessed) == lab_file()
