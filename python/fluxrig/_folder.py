"""Finds the files of a run folder, and reads its manifest. docs/formats.md describes both."""

from __future__ import annotations

import contextlib
import json
import math
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ._errors import BadInput

NEWEST_FORMAT = 1
_STORAGE = {"INT8": "<i1", "INT32": "<i4", "FLOAT32": "<f4", "FLOAT64": "<f8"}


@dataclass(frozen=True)
class Manifest:
    """What run.json says. `row` is the packed layout of a row, whose first field is the sample counter."""

    started: str
    period: float
    row: np.dtype[np.void]
    units: dict[str, str]


@dataclass(frozen=True)
class QueueFile:
    """A file of rows and events, with the size in bytes that it had when it was found."""

    path: Path
    size: int


def read_manifest(folder: Path) -> Manifest:
    file = folder / "run.json"
    if not file.is_file():
        reason = "not a run folder; it has no run.json" if folder.exists() else "no such run folder"
        raise BadInput(f"{folder}: {reason}")
    try:
        tree = json.loads(file.read_bytes())
        if tree["format"] <= NEWEST_FORMAT:
            columns = tree["columns"]
            period = float(tree["period_s"])
            if not columns or not 0 < period < math.inf:
                raise ValueError("a run needs a period and columns")
            row = np.dtype([(column["name"], _STORAGE[column["storage"]]) for column in columns])
            units = {column["name"]: column["unit"] for column in columns}
            return Manifest(tree.get("started", ""), period, row, units)
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        raise BadInput(f"{file}: damaged, or not the manifest of a Fluxrig run") from error
    raise BadInput(
        f"{file}: run format {tree['format']} is newer than format {NEWEST_FORMAT}, "
        "the last that this package reads; upgrade it"
    )


def queue_files(folder: Path) -> list[QueueFile]:
    """The files that hold the run, oldest first. Only the last can still be growing."""
    queue = folder / "queue"
    if not queue.is_dir():
        raise BadInput(f"{folder}: the run's queue folder is missing")
    paths = sorted(path for path in queue.iterdir() if re.fullmatch(r"\d.*\.cq4", path.name))
    files = []
    for path in paths:
        # A long run deletes its older files as it goes.
        with contextlib.suppress(FileNotFoundError):
            files.append(QueueFile(path, path.stat().st_size))
    return files
