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
from numpy.typing import NDArray

from ._errors import BadInput, RunWarning
from ._folder import Manifest, QueueFile, queue_files, read_manifest
from ._queue import Batch, batches

if TYPE_CHECKING:
    import pandas

Column = NDArray[np.float64]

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
    _columns: dict[str, Column]

    def __getitem__(self, name: str) -> Column:
        if name not in self._columns:
            raise KeyError(f"no signal {name}; there are {', '.join(self._columns)}")
        return self._columns[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)

    def __repr__(self) -> str:
        return f"<Run {self.folder}: {len(self['t'])} rows of {', '.join(self)}>"

    def to_pandas(self) -> pandas.DataFrame:
        """A data frame indexed by `t`, with the units in `attrs["units"]`. It needs pandas."""
        import pandas

        frame = pandas.DataFrame(self._columns).set_index("t")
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
    table = _Table(folder, manifest, names, first, last, sum(file.size for file in files) // manifest.row.itemsize)
    events: list[tuple[int, str, str]] = []
    whole = False
    for batch in _batches(files, manifest):
        table.add(batch.rows)
        events += batch.events
        whole = batch.ends

    held = table.next_sample * manifest.period
    samples, columns = table.finish()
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
        {"t": _seconds(samples, manifest.period), **columns},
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


class _Table:
    """Gathers the chosen columns of the rows from sample `first` to `last`, and makes the gaps plain."""

    def __init__(self, folder: Path, manifest: Manifest, names: list[str], first: float, last: float, most: int):
        self.next_sample = 0.0
        self.absent = 0
        self._folder = folder
        self._counter = next(iter(manifest.units))
        self._hides_gaps = "gap" in manifest.units and "gap" not in names
        self._first = first
        self._last = last
        # The system gives memory only to the part that is filled.
        capacity = int(max(0, min(most, last - first + 1))) if first < math.inf else 0
        self._samples = np.empty(capacity)
        self._columns = {name: np.empty(capacity) for name in names}
        self._rows = 0
        self._breaks: list[Column] = []

    def add(self, rows: NDArray[np.void]) -> None:
        if len(rows) == 0:
            return
        samples = rows[self._counter].astype(np.float64)
        self._find_breaks(samples)
        low, high = int(np.searchsorted(samples, self._first)), int(np.searchsorted(samples, self._last, "right"))
        if low >= high:
            return
        rows = rows[low:high]
        place = slice(self._rows, self._rows + len(rows))
        self._rows += len(rows)
        self._samples[place] = samples[low:high]
        hidden = np.flatnonzero(rows["gap"] == 1) if self._hides_gaps else None
        for name, column in self._columns.items():
            stored, part = rows[name], column[place]
            with np.errstate(invalid="ignore"):
                part[:] = stored
            if stored.dtype.kind == "i" and part.min() == (missing := -(1 << 8 * stored.itemsize - 1)):
                part[part == missing] = np.nan
            if hidden is not None:
                part[hidden] = np.nan

    def _find_breaks(self, samples: Column) -> None:
        with np.errstate(invalid="ignore"):
            due = np.append(self.next_sample, samples[:-1] + 1)
            skips = samples != due
            found, due = samples[skips], due[skips]
            wrong = ~((found > due) & (found < 2.0**53) & (found == np.rint(found)))
        if wrong.any():
            raise BadInput(
                f"{self._folder}: the recording is damaged: sample {found[wrong][0]} where {due[wrong][0]:.0f} was due"
            )
        self.absent += int((found - due).sum())
        begins = np.maximum(due, self._first)
        self._breaks.append(begins[begins <= np.minimum(found - 1, self._last)])
        self.next_sample = float(samples[-1]) + 1

    def finish(self) -> tuple[Column, dict[str, Column]]:
        """The sample of each row, and the columns."""
        samples = self._samples[:self._rows]
        breaks = np.concatenate([np.empty(0), *self._breaks])
        places = np.searchsorted(samples, breaks)
        for name, column in self._columns.items():
            column = column[:self._rows]
            if len(breaks):
                column = np.insert(column, places, 1 if name == "gap" else np.nan)
            self._columns[name] = column
        return np.insert(samples, places, breaks) if len(breaks) else samples, self._columns
