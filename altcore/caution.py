"""A reason not to take a figure at face value."""

from altcore.record import Record


class Caution(Record):
    """Programs act on `kind`. `text` tells people the doubt, and what to do about it."""

    kind: str
    text: str
