"""The client, on a live virtual bench. A stand-in for the socket gives the answers that a healthy rig never does."""

import json
import signal
import socket
import subprocess
import sys
import threading
import warnings

import numpy as np
import pytest
from conftest import ROOT

import fluxrig

# Every field that docs/socket.md promised in the first release.
STATE = {"run": "/a", "board": "b", "real": True, "armed": True, "seconds": 1.0, "running": True, "trip": None,
         "trip_detail": "", "setpoints": []}


def test_commands_take_effect_and_the_values_are_the_recordings(live):
    rig = fluxrig.connect()
    assert rig.set(frequency="0.01kHz", load=np.float64(1e-5)).setpoints["frequency"] == fluxrig.Setpoint(
        "Hz", -50, 50, 10, False)
    with pytest.raises(fluxrig.BadInput, match="frequency must be from -50 to 50"):
        rig.set({"load": 1, "frequency": 51})
    assert rig.reset().setpoints["load"].value == 1e-5
    assert rig.start().running
    state, values = rig.state(), rig.values()
    assert state.run == live.resolve() and not state.real and state.units["speed"] == "rad/s"
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", fluxrig.RunWarning)
        while not (run := fluxrig.read(live, start=values["t"], stop=values["t"]))["t"].size:
            assert rig.wait(0.05).seconds < values["t"] + 60
    for name in ("sample", "speed", "flux_alpha", "running"):
        assert run[name][0] == values[name]


@pytest.mark.parametrize("error", [ZeroDivisionError, KeyboardInterrupt, SystemExit])
def test_any_exception_stops_the_motor(live, error):
    with fluxrig.connect(live) as rig:
        rig.start()
    assert rig.state().running
    with pytest.raises(error), rig:
        raise error
    assert not rig.state().running
    assert signal.getsignal(signal.SIGTERM) == signal.SIG_DFL


def test_a_terminated_script_stops_the_motor(live):
    script = "import fluxrig\nwith fluxrig.connect() as r:\n print(r.start().running, flush=True)\n r.wait(99)"
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as process:
        assert process.stdout.readline() == b"True\n"
        process.terminate()
    assert process.returncode == 128 + signal.SIGTERM
    assert not fluxrig.connect().state().running


def test_the_example_measures_more_torque_and_slip_under_load(live):
    options = "--frequency 12Hz --loads 0 1.5 --settle 1.2 --measure 0.25".split()
    text = subprocess.check_output([sys.executable, ROOT / "python/examples/torque_speed.py", *options], text=True)
    idle, loaded = np.genfromtxt(text.splitlines(), delimiter=",", names=True)
    assert loaded["torque"] - idle["torque"] == pytest.approx(1.5, abs=0.4), text
    assert 600 < loaded["speed_rpm"] < idle["speed_rpm"] < 12 * 60 + 10 and loaded["valid"] == 1, text
    assert not fluxrig.connect().state().running


@pytest.fixture
def stand_in(own_sockets, monkeypatch):
    """Serves a state and an answer on a socket in a folder of its own."""
    folder = own_sockets / "stand-in"
    folder.mkdir(0o700, exist_ok=True)
    monkeypatch.setenv("FLUXRIG_SOCKETS", str(folder))
    path = folder / "0123456789abcdef-1.sock"
    listener = socket.socket(socket.AF_UNIX)

    def converse(state, answer):
        while True:
            try:
                connection, _ = listener.accept()
            except OSError:
                return
            try:
                with connection, connection.makefile("rb") as lines:
                    connection.sendall(json.dumps(state).encode() + b"\n")
                    if lines.readline() and answer:
                        connection.sendall(json.dumps(answer).encode() + b"\n")
            except ConnectionError:
                continue

    def serve(state, answer=None):
        listener.bind(str(path))
        listener.listen()
        threading.Thread(target=converse, args=(state, answer), daemon=True).start()
        return fluxrig.connect()

    serve.path = path
    with listener:
        yield serve
        listener.shutdown(socket.SHUT_RDWR)
    path.unlink(missing_ok=True)


@pytest.mark.parametrize("outcome, error", [("refused", fluxrig.Refused), ("unconfirmed", fluxrig.Unconfirmed)])
def test_a_stop_that_did_not_take_effect_is_not_hidden(stand_in, outcome, error):
    rig = stand_in(STATE, {"reply": {"outcome": outcome, "message": "the reason", "state": STATE}, "error": None})
    with pytest.raises(error, match="the reason") as raised, rig:
        raise KeyError
    assert isinstance(raised.value.__context__, KeyError)


def test_a_rig_that_hangs_up_may_still_drive_its_motor_but_one_that_ended_does_not(stand_in):
    rig = stand_in(STATE)
    with pytest.raises(fluxrig.Unreachable, match="the motor was not stopped"), rig:
        raise KeyError
    stand_in.path.unlink()
    with pytest.raises(fluxrig.Unreachable, match="^the rig has ended$"), rig:
        rig.state()
    with pytest.raises(fluxrig.BadInput, match="no rig of yours"):
        fluxrig.connect()


def test_waiting_ends_on_a_trip(stand_in):
    with pytest.raises(fluxrig.Tripped, match="over_current: 10 A"):
        stand_in({**STATE, "trip": "over_current", "trip_detail": "10 A"}).wait(99)


def test_waiting_ends_when_the_samples_stop(stand_in, monkeypatch):
    monkeypatch.setattr(fluxrig._client, "_SILENCE_S", 0.02)
    with pytest.raises(fluxrig.Unreachable, match="no sample"):
        stand_in(STATE).wait(0.01)


def test_a_released_rig_says_that_it_gives_no_values(stand_in):
    with pytest.raises(fluxrig.Unreachable, match="gives no values"):
        stand_in(STATE).values()


def test_a_folder_that_others_can_enter_is_refused(tmp_path, monkeypatch):
    tmp_path.chmod(0o755)
    monkeypatch.setenv("FLUXRIG_SOCKETS", str(tmp_path))
    with pytest.raises(fluxrig.Unreachable, match="mode 700"):
        fluxrig.running()
