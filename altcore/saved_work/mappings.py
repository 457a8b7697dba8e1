"""A file's mapping, offered again for the next file with the same headers."""

import base64
from collections.abc import Iterable, Iterator
from contextlib import suppress

from altcore.errors import AltError
from altcore.pilot.reading import Reading, ReadOptions
from altcore.pilot.reading.edits import for_any_file, status_meanings, without_meanings
from altcore.pilot.reading.text.status_words import BLANK
from altcore.saved_work.document import Document
from altcore.saved_work.pilot_file import PilotFile


def with_known_mapping(file: PilotFile, study: Document, others: Iterable[Document] = ()) -> PilotFile:
    """The file under the first mapping that suits it: from this study, or else from the user's `others`."""
    own = for_any_file(file.options)
    for whose, earlier in _files(study, others):
        # A file of which the user said nothing has nothing to teach.
        if for_any_file(earlier.options) in (own, ReadOptions()):
            continue
        with suppress(AltError):
            if (options := _carried_over(earlier, file)) is not None:
                return file.replace(options=options, mapping_from=whose)
    return file


def _files(study: Document, others: Iterable[Document]) -> Iterator[tuple[str, PilotFile]]:
    yield from ((file.name, file) for file in (study.outcome, study.pilot) if file)
    for other in others:
        for file in filter(None, (other.outcome, other.pilot)):
            yield file.name + f" in the study '{other.name[:200]}'" * (other.name != file.name), file


def _carried_over(earlier: PilotFile, file: PilotFile) -> ReadOptions | None:
    before = _inspect(earlier, earlier.options)
    if before.data is None or before.guesses:
        return None
    options = for_any_file(before.mapping)
    # Which sheets hold data is seen afresh, unless the workbook has the very same ones.
    if _inspect(file, file.options).sheets != before.sheets:
        options = options.replace(sheet=None)
    after = _inspect(file, options)
    if sorted(after.columns) != sorted(before.columns):
        return None
    # A column that was harmless to leave out while it held one value may now be a stress.
    if any(len(before.values[name]) <= 1 < len(after.values[name]) for name in before.unused_columns):
        return None
    if not all(state for value, state in status_meanings(after).items() if value != BLANK):
        # Under the old meanings a new value would be a bad row. Without them, it is asked about.
        return without_meanings(options)
    return options


def _inspect(file: PilotFile, options: ReadOptions) -> Reading:
    """Without the fits, which take far longer."""
    from altcore.pilot.reading import inspect_pilot  # Slow to load, and many studies have no pilot.

    return inspect_pilot(base64.b64decode(file.data), options, file.cell_units)
