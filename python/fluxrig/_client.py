"""Commands a rig that the same user runs on this computer."""

from __future__ import annotations

import math
import os
import signal
import threading
import time
from dataclasses import dataclass
from pathlib import Path
from types import FrameType, TracebackType
from typing import Any, Mapping

from . import _socket
from ._errors import BadInput, Refused, Tripped, Unconfirmed, Unreachable

# Each look at the rig makes garbage in its process, so waiting looks seldom.
_POLL_S = 0.2
_SILENCE_S = 10
_WARM_UP_S = 60

# How many times a stop is sent, if Ctrl-C or a signal keeps interrupting it.
_STOP_ATTEMPTS = 3


@dataclass(frozen=True)
class Setpoint:
    """Something that can be set, in SI units. It follows the rig file's profile until it is."""

    unit: str
    lowest: float
    highest: float
    value: float
    follows_profile: bool


@dataclass(frozen=True)
class State:
    """A running rig at one moment, as its loop has it."""

    run: Path
    board: str
    real: bool
    """True if the motor may be a real one."""
    armed: bool
    """False until the first sample."""
    seconds: float
    """The board's time at `values`, which is the recording's `t`."""
    running: bool
    trip: str | None
    trip_detail: str
    setpoints: Mapping[str, Setpoint]
    values: Mapping[str, float]
    """The newest row in SI units, with NaN for a missing value."""
    units: Mapping[str, str]


def _state(tree: dict[str, Any]) -> State:
    values = {name: math.nan if value is None else value for name, value in tree.get("values", {}).items()}
    return State(
        Path(tree["run"]),
        tree["board"],
        tree["real"],
        tree["armed"],
        tree["seconds"],
        tree["running"],
        tree["trip"],
        tree["trip_detail"],
        {
            one["name"]: Setpoint(one["unit"], one["lowest"], one["highest"], one["value"], one["follows_profile"])
            for one in tree["setpoints"]
        },
        values,
        {name: tree["units"].get(name, "") for name in values},
    )


class Rig:
    """A running rig, from `connect`. It keeps nothing open, and any thread may use it.

    A command returns the rig's state once the loop shows that it took effect. Otherwise it raises BadInput, Refused,
    Unconfirmed or Unreachable.

    As a context manager it stops the motor on any exception, Ctrl-C included. In the main thread, SIGTERM and SIGHUP
    count as exceptions unless the script handles them itself. A block that ends in order leaves the motor as it is.
    """

    def __init__(self, socket: Path):
        self._socket = socket
        self._taken_signals: list[list[signal.Signals]] = []

    def state(self) -> State:
        """The motor's state, the trip, the set-points and the present values, all of one moment."""
        return _state(_socket.call(self._socket))

    def values(self) -> Mapping[str, float]:
        """The newest row, by the recording's names and with `t`. Trust its estimates only if `valid` is 1."""
        state = self.state()
        if not state.values:
            raise Unreachable("this rig's release gives no values; upgrade it, or use fluxrig.read")
        return {"t": state.seconds, **state.values}

    def set(self, values: Mapping[str, float | str] | None = None, /, **named: float | str) -> State:
        """Changes set-points: `set(frequency=30)` in SI, or `set(speed="900rpm")`. If one is wrong, none changes.

        The text "profile" hands a set-point back to the rig file.
        """
        asked = {**(values or {}), **named}
        return self._command("set", {name: v if isinstance(v, str) else repr(float(v)) for name, v in asked.items()})

    def start(self) -> State:
        """Starts the motor, once the rig has warmed up."""
        return self._command("start", {})

    def stop(self) -> State:
        """Stops the motor, which may then still coast. The rig goes on measuring."""
        return self._command("stop", {})

    def reset(self) -> State:
        """Clears a trip whose cause is gone. The motor stays stopped."""
        return self._command("reset", {})

    def wait(self, seconds: float) -> State:
        """Lets this much of the board's time pass. Raises Tripped on a trip, and Unreachable if the samples stop."""
        if not seconds >= 0:
            raise BadInput(f"cannot wait for {seconds} s")
        state = self.state()
        end = state.seconds + seconds
        advanced = time.monotonic()
        while state.trip is None:
            if state.armed and state.seconds >= end:
                return state
            patience = _SILENCE_S if state.armed else _WARM_UP_S
            if time.monotonic() - advanced > patience:
                raise Unreachable(f"the rig has taken no sample for {patience} s")
            time.sleep(min(_POLL_S, max(end - state.seconds, _POLL_S / 20)))
            before, state = state, self.state()
            if (state.seconds, state.armed) != (before.seconds, before.armed):
                advanced = time.monotonic()
        raise Tripped(f"the rig tripped on {state.trip}: {state.trip_detail}")

    def _command(self, command: str, values: dict[str, str]) -> State:
        answer = _socket.call(self._socket, {"command": command, "values": values})
        reply = answer.get("reply")
        if reply is None:
            raise BadInput(answer.get("error"))
        if reply["outcome"] != "done":
            raise (Refused if reply["outcome"] == "refused" else Unconfirmed)(reply["message"])
        return _state(reply["state"])

    def __enter__(self) -> Rig:
        if threading.current_thread() is threading.main_thread():
            taken = [kind for kind in (signal.SIGTERM, signal.SIGHUP) if signal.getsignal(kind) == signal.SIG_DFL]
            self._taken_signals.append(taken)
            for kind in taken:
                signal.signal(kind, _exit_on_signal)
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        try:
            if kind is not None:
                self._stop_after_error()
        finally:
            if threading.current_thread() is threading.main_thread() and self._taken_signals:
                for taken in self._taken_signals.pop():
                    if signal.getsignal(taken) is _exit_on_signal:
                        signal.signal(taken, signal.SIG_DFL)

    def _stop_after_error(self) -> None:
        for _ in range(_STOP_ATTEMPTS):
            try:
                self.stop()
                return
            except (KeyboardInterrupt, SystemExit):
                continue
            except Unreachable as error:
                # A rig removes its socket when it ends in order, by when its outputs are safe.
                if not self._socket.exists():
                    return
                raise Unreachable(f"the motor was not stopped: {error}; use the emergency stop if it turns") from error
        raise Unconfirmed("the stop was interrupted; use the emergency stop if the motor turns")


def _exit_on_signal(number: int, frame: FrameType | None) -> None:
    raise SystemExit(128 + number)


def running() -> list[Rig]:
    """Every rig that this user runs on this computer."""
    return [Rig(path) for path in _socket.find(None)]


def connect(run: str | os.PathLike[str] | None = None, *, timeout: float = 0) -> Rig:
    """The rig that records into a run folder, or the only one that runs. Waits `timeout` seconds for it to appear."""
    folder = None if run is None else Path(run)
    end = time.monotonic() + timeout
    while not (sockets := _socket.find(folder)) and time.monotonic() < end:
        time.sleep(_POLL_S / 4)
    if len(sockets) > 1:
        raise BadInput(f"{len(sockets)} rigs are running, so name one by its run folder")
    if sockets:
        return Rig(sockets[0])
    if folder is None:
        raise BadInput("no rig of yours is running on this computer; rig run starts one")
    ended = (folder / "run.json").is_file()
    raise BadInput(f"{folder}: " + ("this run has ended, or is another user's" if ended else "no rig records there"))
