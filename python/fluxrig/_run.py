"""A run as columns."""

from __future__ import annotations

import math
import os
import re
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Iterable, Iterator, Mapping, NamedTuple

import numpy as np

from ._errors import BadInput, RunWarning
from ._folder import Manifest, QueueFile, queue_files, read_manifest
from ._queue import Batch, batches
from ._table import Column, Table

if TYPE_CHECKING:
    import pandas

# A time this close to a sample, in periods, is that sample's.
_ROUNDING = 1e-6


class Event(NamedTuple):
    """Something that happened in a run, at `t` seconds."""

    t: float
    kind: str
    detail: str


@dataclass(frozen=True, eq=False, repr=False)
class Run(Mapping[str, Column]):
    """A run's signals by name, `t` first: equally long arrays of float64 in SI units, with NaN for a missing value."""

    folder: Path
    started: str
    """When, in ISO 8601 UTC."""
    period: float
    """The time between samples, s."""
    whole: bool
    """False if the run was cut short or is still being recorded."""
    units: Mapping[str, str]
    events: list[Event]
    _table: Table
    _columns: dict[str, Column]
    """Those that have been used."""

    def __getitem__(self, name: str) -> Column:
        if name not in self.units:
            raise KeyError(f"no signal {name}; there are {', '.join(self)}")
        if name not in self._columns:
            self._columns[name] = self._table.column(name)
        return self._columns[name]

    def __contains__(self, name: object) -> bool:
        return name in self.units

    def __iter__(self) -> Iterator[str]:
        return iter(self.units)

    def __len__(self) -> int:
        return len(self.units)

    def __repr__(self) -> str:
        return f"<Run {self.folder}: {len(self['t'])} rows of {', '.join(self)}>"

    def to_pandas(self) -> pandas.DataFrame:
        """A data frame indexed by `t`, with the units in `attrs["units"]`. It needs pandas."""
        import pandas

        frame = pandas.DataFrame(dict(self)).set_index("t")
        frame.attrs["units"] = dict(self.units)
        return frame


def read(
    run: str | os.PathLike[str],
    signals: str | Iterable[str] | None = None,
    *,
    start: float = 0,
    stop: float = math.inf,
) -> Run:
    """Reads a run folder, finished or live, and gives the rows that `rig export` would.

    `signals` are names, in which * stands for any text; the default is all. `start` and `stop` are in seconds, both
    included, and count back from the end if negative. Only what is asked for takes memory.

    One row of NaN stands for each stretch that has no rows. A lost sample's estimates are predictions, so its row is
    NaN too unless `gap` is among the signals. Warns with RunWarning if the run is not whole or lacks rows.
    """
    folder = Path(run)
    manifest = read_manifest(folder)
    names = _choose(list(manifest.units), signals)
    files = queue_files(folder)
    first, last = _sample_range(files, manifest, start, stop)
    table = Table(folder, manifest, names, first, last, sum(file.size for file in files) // manifest.row.itemsize)
    events: list[tuple[int, str, str]] = []
    whole = False
    for batch in _batches(files, manifest):
        table.add(batch.rows)
        events += batch.events
        whole = batch.ends

    held = table.next_sample * manifest.period
    samples = table.samples()
    if whole and len(samples) == 0:
        raise BadInput(f"{folder} has no rows in that time; it holds {held:.4f} s")
    if not whole:
        stopped = [f" ({detail})" for _, kind, detail in events if kind == "recording_stopped"]
        reason = stopped[-1] if stopped else ", or is still being recorded"
        warnings.warn(f"{folder} was cut short{reason}; it holds the first {held:.3f} s", RunWarning, stacklevel=2)
    if table.absent:
        warnings.warn(f"{folder} has no rows for {table.absent} of its samples", RunWarning, stacklevel=2)

    events = sorted((event for event in events if first <= event[0] <= last), key=lambda event: event[0])
    times = _seconds(np.array([event[0] for event in events], np.float64), manifest.period)
    return Run(
        folder,
        manifest.started,
        manifest.period,
        whole,
        {"t": "s", **{name: manifest.units[name] for name in names}},
        [Event(float(t), kind, detail) for t, (_, kind, detail) in zip(times, events)],
        table,
        {"t": _seconds(samples, manifest.period)},
    )


def _batches(files: list[QueueFile], manifest: Manifest) -> Iterator[Batch]:
    for file in files:
        for batch in batches(file.path, file.size, manifest.row):
            yield batch
            if batch.ends:
                return


def _choose(names: list[str], signals: str | Iterable[str] | None) -> list[str]:
    if signals is None:
        return names
    chosen = []
    for wanted in [signals] if isinstance(signals, str) else signals:
        pattern = re.compile(".*".join(map(re.escape, re.split(r"\*+", wanted))), re.IGNORECASE)
        found = [name for name in names if pattern.fullmatch(name)]
        if not found and wanted != "t":
            raise BadInput(f"the run has no signal {wanted}; it has {', '.join(names)}")
        chosen += found
    return list(dict.fromkeys(chosen))


def _sample_range(files: list[QueueFile], manifest: Manifest, start: float, stop: float) -> tuple[float, float]:
    """The first and last sample that two times include."""
    end = _end(files, manifest) * manifest.period if start < 0 or stop < 0 else 0
    since, until = (time + end if time < 0 else time for time in (start, stop))
    if not since <= until:
        raise BadInput(f"start must not be after stop, but they are at {since:g} s and {until:g} s")
    first = max(0.0, float(np.ceil(since / manifest.period - _ROUNDING)))
    return first, float(np.floor(until / manifest.period + _ROUNDING))


def _end(files: list[QueueFile], manifest: Manifest) -> float:
    """One past the newest sample."""
    for file in reversed(files):
        ends = [float(batch.rows[-1][0]) + 1 for batch in _batches([file], manifest) if len(batch.rows)]
        if ends:
            return ends[-1]
    return 0


def _seconds(samples: Column, period: float) -> Column:
    """Times without the last bits that multiplying by the period leaves, so that a sample at 0.3 s equals 0.3."""
    times = samples * period
    for part, decimals in zip(np.split(times, np.searchsorted(times, [1e3, 1e6])), (12, 9)):
        part.round(decimals, out=part)
    return times
