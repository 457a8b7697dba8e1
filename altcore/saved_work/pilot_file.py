"""A pilot as the user gave it, and what follows from it."""

import base64
import binascii
import hashlib
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any

from pydantic import AfterValidator, Field

from altcore.errors import AltError, PilotError
from altcore.life.degradation import Degradation
from altcore.life.model import DistributionName, ModelForm
from altcore.pilot.candidates import CandidateName, applicable
from altcore.pilot.data import Pilot
from altcore.pilot.degradation.drift import layout_of
from altcore.pilot.degradation.fitting import DegradationFits
from altcore.pilot.fitting import Fits, fit
from altcore.pilot.measurements import Measurements
from altcore.pilot.reading import Reading, ReadOptions
from altcore.pilot.reading.files.workbook import is_workbook
from altcore.record import Record, optional


def _check_base64(text: str) -> str:
    try:
        base64.b64decode(text, validate=True)
    except binascii.Error:
        raise ValueError("is damaged: it should be the pilot file in base64") from None
    return text


@dataclass(frozen=True)
class Evidence:
    """As far as reading and fitting got. `problem` says why one of them could not start.

    `unticked` holds the labels of the models that the user has ruled out. Measurements of degradation have
    `drift_fits` in place of `fits`, once the user has said what failure is.
    """

    reading: Reading | None = None
    fits: Fits | None = None
    problem: str | None = None
    unticked: tuple[str, ...] = ()
    drift_fits: DegradationFits | None = None

    @property
    def pilot(self) -> Pilot | None:
        return self.reading.pilot if self.reading else None

    @property
    def measurements(self) -> Measurements | None:
        return self.reading.measurements if self.reading else None

    @property
    def data(self) -> Pilot | Measurements | None:
        return self.pilot or self.measurements

    @property
    def tested(self) -> Pilot | None:
        """The stresses, units and times of either kind of data."""
        with suppress(PilotError):
            return layout_of(self.measurements).tested if self.measurements else self.pilot
        return None

    @property
    def left_out(self) -> tuple[str, ...]:
        """The unticked models that this pilot was fitted with."""
        return tuple(
            one.model.label for one in (self.fits.models if self.fits else ()) if one.model.label in self.unticked
        )

    @property
    def rivals(self) -> Fits | None:
        """The fits that may be true."""
        return self.fits and self.fits.without(self.unticked)


def form_key(form: ModelForm, drift: Degradation | None = None) -> str:
    scale = [f"on the {drift.scale} scale"] if drift else []
    return " ".join([form.distribution, ",".join(form.relations), *map(" × ".join, form.interactions), *scale])


class PilotFile(Record):
    """The file's own bytes, so that its columns can be chosen again, and the models to fit to it."""

    name: str = Field(max_length=300)
    credit: str = Field("", max_length=500)
    options: ReadOptions = Field(default_factory=ReadOptions)
    # The earlier file whose mapping the options began as.
    mapping_from: str = optional("", max_length=600)
    distributions: tuple[DistributionName, ...] = ()
    relations: tuple[CandidateName, ...] = ()
    interactions: bool | None = optional(None)
    # Work saved without this took a workbook's 60% as 0.6, and has its design stress and range on that scale.
    cell_units: bool = optional(False)
    data: Annotated[str, AfterValidator(_check_base64)]

    @classmethod
    def of(cls, name: str, data: bytes, **fields: Any) -> "PilotFile":
        return cls(name=name[-300:], data=base64.b64encode(data).decode(), cell_units=is_workbook(data), **fields)

    @cached_property
    def digest(self) -> str:
        """Of its bytes alone."""
        return hashlib.sha256(self.data.encode()).hexdigest()

    @cached_property
    def evidence(self) -> Evidence:
        from altcore.pilot.reading import inspect_pilot  # Slow to load, and many studies have no pilot.

        reading = None
        try:
            reading = inspect_pilot(base64.b64decode(self.data), self.options, self.cell_units)
            if reading.pilot is None:
                return Evidence(reading)
            relations = applicable(self.relations, reading.pilot.dimensions)
            return Evidence(reading, fit(reading.pilot, self.distributions, relations, self.interactions))
        except AltError as error:
            return Evidence(reading, problem=str(error))

    def settled(self) -> "PilotFile":
        """With every guess written down, so that a later release reads the file as this one did."""
        reading = self.evidence.reading
        if not (reading and reading.data):
            return self
        return self.replace(options=reading.mapping.replace(confirmed=self.options.confirmed))

    def settles_as(self, saved: "PilotFile") -> bool:
        """Whether it is still read as when it was saved. Earlier releases wrote down no layouts."""
        reading = self.evidence.reading
        earlier = reading and self.replace(options=reading.options.replace(layouts=None))
        return saved in (self.settled(), earlier)

    def confirmed(self) -> "PilotFile":
        """With its guesses accepted. A plain file has none, and stays as it is."""
        reading = self.evidence.reading
        return self.replace(options=reading.mapping) if reading and reading.data and reading.guesses else self
