"""What can go wrong."""


class FluxrigError(Exception):
    """The base of this package's errors."""


class BadInput(FluxrigError, ValueError):
    """There is no such run, rig, signal or set-point, a value is out of bounds, or a recording is damaged."""


class Refused(FluxrigError):
    """A trip or another command stood in a command's way."""


class Unconfirmed(FluxrigError):
    """Nothing showed that a command took effect. A stop stays in force, and a start is withdrawn."""


class Unreachable(FluxrigError):
    """The rig has ended, does not answer, or takes no more samples."""


class Tripped(FluxrigError):
    """The rig tripped while a script waited."""


class RunWarning(UserWarning):
    """A run was cut short, is still being recorded, or lacks rows."""
