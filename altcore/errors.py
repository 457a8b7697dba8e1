"""Every error that the library raises on purpose. Messages are plain text, written for the user."""


class AltError(Exception):
    """The root: the message names the cause and the fix."""


class StudyError(AltError):
    """A study, or a setting given with it, is malformed."""


class InfeasibleError(AltError):
    """The study is well formed, but no plan can do what it asks."""


class PilotError(AltError):
    """Pilot data cannot be read or fitted."""


class CancelledError(AltError):
    """The caller asked a running computation to stop."""
