"""Read the runs of a Fluxrig rig, and command one that is running."""

from ._client import Rig, Setpoint, State, connect, running
from ._errors import BadInput, FluxrigError, Refused, RunWarning, Tripped, Unconfirmed, Unreachable
from ._run import Event, Run, read

__all__ = [
    "BadInput",
    "Event",
    "FluxrigError",
    "Refused",
    "Rig",
    "Run",
    "RunWarning",
    "Setpoint",
    "State",
    "Tripped",
    "Unconfirmed",
    "Unreachable",
    "connect",
    "read",
    "running",
]
