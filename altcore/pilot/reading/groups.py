"""The column of groups, and a left-over column that may be one."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy import special

from altcore.arrays import Ints, Labels
from altcore.errors import AltError
from altcore.pilot.coverage import MOST_GROUPS, groups_objection
from altcore.pilot.data import Pilot
from altcore.pilot.fitting import fit, fit_form
from altcore.pilot.groups import compare_groups, ratio_words
from altcore.pilot.ratio_tests import SIGNIFICANCE
from altcore.pilot.reading.evidence import decides
from altcore.pilot.reading.result import MendableError, Reading
from altcore.pilot.reading.rows import Rows
from altcore.pilot.reading.table import Column, only
from altcore.pilot.reading.text.cells import is_missing, shown

_KINDS = ("group", "lot", "batch", "supplier", "vendor", "design", "material", "wafer")
_MOST_ROWS = 20_000  # To be fitted merely for a hint.


def with_groups(pilot: Pilot, rows: Rows, places: Ints, reading: Reading) -> Pilot:
    """`places` are the table's rows that the pilot's came from."""
    if not (column := only(rows.table.having("group"))):
        if not (pilot.has_modes or reading.given.is_mapping):
            for spare in rows.cast.spare:
                _offer(spare, pilot, rows, places, reading)
        return pilot
    if rows.table.having("mode"):
        raise MendableError(
            "Groups and failure modes cannot be fitted together. Compare the groups with all modes as one, or fit the "
            "modes of one group at a time.",
            f'--hold "{column.name}=VALUE" in place of --group',
        )
    pilot = replace(pilot, group=_labels(column)[places])
    if len(pilot.groups) > MOST_GROUPS:
        raise MendableError(f"'{column.name}': {groups_objection(pilot)}", "--group COLUMN")
    return replace(pilot, chosen_group=pilot.groups[0])


def _labels(column: Column) -> Labels:
    """Each in the spelling that it first has, whatever the case."""
    first: dict[str, str] = {}
    texts = (" ".join(shown(cell).split())[:100] for cell in column.cells)
    return np.array([first.setdefault(text.casefold(), text) for text in texts])


def _offer(column: Column, pilot: Pilot, rows: Rows, places: Ints, reading: Reading) -> None:
    """Work that pools the column must go on running, so this only says what pooling hides."""
    named = column.header.says(_KINDS)
    worded = not column.is_numeric and column.hint in (None, "label")
    if not ((named or worded) and column.is_setting) or column.name == reading.mode_column:
        return
    labels = _labels(column)[places]
    grouped = replace(pilot, group=labels).observed()
    unfit = column.where(is_missing)[places].any() or not grouped.other_groups or groups_objection(grouped)
    if unfit or decides(rows.level[places], labels) or decides(labels, pilot.failed) > pilot.failed.all():
        return
    if difference := _difference(grouped):
        (reading.doubt if reading.given.is_complete else reading.assume)(
            f"The groups in '{column.name}' differ in life: {difference}. They are pooled, which gives the life of "
            "none of them and too much scatter. Give the column the role Group (--group)."
        )
    if difference or named or column.hint is None:
        reading.alternatives.append(reading.choice(f"Compare the groups in '{column.name}'", {"group": column.name}))


def _difference(grouped: Pilot) -> str | None:
    """The clearest one, if the groups together differ by more than chance."""
    with suppress(AltError):
        if grouped.count.size <= _MOST_ROWS:
            apart = fit(grouped, interactions=False).suggested
            gain = apart.log_likelihood - fit_form(replace(grouped, group=None), apart.model).log_likelihood
            if special.chdtrc(len(apart.log_ratios), max(2 * gain, 0)) < SIGNIFICANCE:
                first, *others = compare_groups(grouped, apart).groups
                clearest = max(others, key=lambda one: max(one.ratio.lower, 1 / one.ratio.upper))
                return ratio_words(clearest, first) if clearest.differs or others[1:] else None
    return None
