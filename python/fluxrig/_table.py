"""Turns packed rows into columns, and makes the gaps plain."""

from __future__ import annotations

import math
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ._errors import BadInput
from ._folder import Manifest

Column = NDArray[np.float64]


class Table:
    """The chosen columns of the rows from sample `first` to `last`, of which there are at most `most`.

    The rows stay packed, in half the memory of float64: getting memory is most of a read's time, and most scripts use
    few of the columns.
    """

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
        kept = {self._counter, *names, *(["gap"] if self._hides_gaps else [])}
        self._kept = [name for name in manifest.units if name in kept]
        self._stored: NDArray[np.void] = np.empty(capacity, [(name, manifest.row[name]) for name in self._kept])
        self._rows = 0
        # The first sample of each stretch that has no rows.
        self._breaks: list[Column] = []

    def add(self, rows: NDArray[np.void]) -> None:
        """Takes the run's next rows, and keeps those in the range."""
        if len(rows) == 0:
            return
        samples = rows[self._counter].astype(np.float64)
        self._find_breaks(samples)
        rows = rows[int(np.searchsorted(samples, self._first)):int(np.searchsorted(samples, self._last, "right"))]
        place = slice(self._rows, self._rows + len(rows))
        self._rows += len(rows)
        if rows.dtype == self._stored.dtype:
            self._stored[place].view(np.uint8)[:] = rows.view(np.uint8)
        else:
            self._stored[place] = rows[self._kept]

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
        begins = begins[begins <= np.minimum(found - 1, self._last)]
        if len(begins):
            self._breaks.append(begins)
        self.next_sample = float(samples[-1]) + 1

    def samples(self) -> Column:
        """The sample at which each row of a column stands."""
        samples = self._stored[self._counter][:self._rows].astype(np.float64)
        return self._with_breaks(samples, np.concatenate([np.empty(0), *self._breaks]))

    def column(self, name: str) -> Column:
        """A new array of a signal, with NaN for each missing value."""
        stored = self._stored[name][:self._rows]
        with np.errstate(invalid="ignore"):
            column = stored.astype(np.float64)
        if stored.dtype.kind == "i":
            column[column == np.iinfo(stored.dtype).min] = np.nan
        if self._hides_gaps:
            column[self._stored["gap"][:self._rows] == 1] = np.nan
        return self._with_breaks(column, 1.0 if name == "gap" else np.nan)

    def _with_breaks(self, column: Column, values: Column | float) -> Column:
        if not self._breaks:
            return column
        places = np.searchsorted(self._stored[self._counter][:self._rows], np.concatenate(self._breaks))
        return np.insert(column, places, values)
