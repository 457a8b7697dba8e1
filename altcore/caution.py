"""A reason not to take a figure at face value."""

from altcore.record import Record

_CONFIRMED = "Models disagree on life in use; you have confirmed yours."


class Caution(Record):
    """Programs act on `kind`. `text` tells people the doubt, and what to do about it."""

    kind: str
    text: str

    @property
    def brief(self) -> str:
        """One line that will do in its place once the user has confirmed their model, if any will."""
        return _CONFIRMED * (self.kind == "models_disagree")
