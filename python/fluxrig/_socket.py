"""Finds the sockets of running rigs, and exchanges lines of JSON with one. docs/socket.md gives the protocol."""

from __future__ import annotations

import hashlib
import json
import os
import re
import socket
import stat
from pathlib import Path
from typing import Any, BinaryIO

from ._errors import Unreachable

_GREETING_S = 10
# A start waits for the rig to warm up, and then for its confirmation.
_ANSWER_S = 90
_LONGEST_LINE = 1 << 20


def find(run: Path | None) -> list[Path]:
    """The live sockets of one run, or of all. A rig that was killed leaves a dead one."""
    folder = Path(os.environ.get("FLUXRIG_SOCKETS") or f"/tmp/fluxrig-{os.geteuid()}")
    try:
        status = folder.lstat()
    except FileNotFoundError:
        return []
    if status.st_uid != os.geteuid() or not stat.S_ISDIR(status.st_mode) or status.st_mode & 0o777 != 0o700:
        raise Unreachable(f"cannot look for running rigs: {folder} must be your own folder, with mode 700")
    name = ("[0-9a-f]{16}" if run is None else _digest(run)) + r"-\d+\.sock"
    return sorted(path for path in folder.iterdir() if re.fullmatch(name, path.name) and _alive(path))


def _digest(run: Path) -> str:
    digits = hashlib.md5(os.fsencode(run.resolve()), usedforsecurity=False).hexdigest()
    return digits[:12] + "3" + digits[13:16]


def _alive(path: Path) -> bool:
    with socket.socket(socket.AF_UNIX) as connection:
        connection.settimeout(_GREETING_S)
        try:
            connection.connect(str(path))
        except (ConnectionRefusedError, FileNotFoundError):
            return False
        except OSError:
            # A frozen rig's backlog fills up, and it is a rig all the same.
            pass
    return True


def call(path: Path, request: dict[str, Any] | None = None) -> dict[str, Any]:
    """The rig's answer to a request, or without one its state."""
    try:
        with socket.socket(socket.AF_UNIX) as connection, connection.makefile("rb") as lines:
            connection.settimeout(_GREETING_S)
            connection.connect(str(path))
            # Nothing is sent before the rig has spoken, so no start can lie waiting for a frozen process.
            state = _receive(lines)
            if request is None:
                return state
            connection.settimeout(_ANSWER_S)
            connection.sendall(json.dumps(request).encode() + b"\n")
            return _receive(lines)
    except (OSError, ValueError) as error:
        raise Unreachable(f"the rig does not answer: {error}" if path.exists() else "the rig has ended") from error


def _receive(lines: BinaryIO) -> dict[str, Any]:
    line = lines.readline(_LONGEST_LINE)
    if not line:
        raise ConnectionError("the connection was closed")
    message = json.loads(line)
    if not isinstance(message, dict):
        raise ValueError("the message is not understood")
    return message
