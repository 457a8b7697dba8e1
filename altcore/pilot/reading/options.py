"""Everything that a user can tell the reader."""

from typing import Literal

from pydantic import Field

from altcore.record import Number, Record, Whole

NO_COLUMN = "none"


class ReadOptions(Record):
    """Choices and answers. Whatever is left at its default is worked out from the file, or asked."""

    sheet: str | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None

    # Column names. `status` and `count` also take NO_COLUMN; `lower` and `upper` stand in place of `time`.
    stress: str | None = None
    time: str | None = None
    lower: str | None = None
    upper: str | None = None
    status: str | None = None
    count: str | None = None

    # Given one list, the other status values mean the opposite. Given both, the others are bad rows.
    failed_values: tuple[str, ...] | None = None
    survived_values: tuple[str, ...] | None = None
    flip_status: bool = False

    # The unit of the bare numbers. Cells that carry another unit are converted to it.
    stress_unit: str | None = None
    time_unit: str | None = None

    # Other stress columns: keep only the rows at one value, or take all rows together.
    hold: dict[str, Number] = Field(default_factory=dict)
    pool: tuple[str, ...] = ()

    # A blank stress is the one above it, as under a merged cell.
    fill_down: bool = False
    drop_bad_rows: bool = False
    excluded_stresses: tuple[Number, ...] = ()
    excluded_lines: tuple[Whole, ...] = ()
