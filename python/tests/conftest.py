"""The launcher that the tests compare with, and a live rig for them to share."""

import os
import subprocess
import tempfile
from pathlib import Path

import pytest

import fluxrig

ROOT = Path(__file__).resolve().parents[2]
LAUNCHER = os.environ.get("RIG", str(ROOT / "rig"))


@pytest.fixture(scope="session", autouse=True)
def own_sockets():
    """Keeps the tests away from any rig that the user runs. A socket's path must be short."""
    with tempfile.TemporaryDirectory(dir="/tmp") as folder, pytest.MonkeyPatch.context() as patch:
        patch.setenv("FLUXRIG_SOCKETS", folder)
        patch.setenv("RIG_JAVA_OPTS", "-XX:+TieredCompilation -XX:TieredStopAtLevel=1")
        patch.setenv("PYTHONPATH", str(ROOT / "python"))
        yield Path(folder)


@pytest.fixture(scope="session")
def live(own_sockets, tmp_path_factory):
    """The run folder of a virtual bench that runs in real time."""
    folder = tmp_path_factory.mktemp("live") / "run"
    command = [LAUNCHER, "run", "two-pole-inverter", "--duration", "300s", "--out", folder]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        try:
            rig = fluxrig.connect(folder, timeout=120)
            rig.set(frequency=12)
            rig.start()
            yield folder
        finally:
            process.terminate()
