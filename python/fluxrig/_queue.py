"""Decodes one file of a run's queue, which may be growing or cut short. docs/formats.md gives the layout."""

from __future__ import annotations

import struct
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO, Iterator

import numpy as np
from numpy.typing import NDArray

from ._errors import BadInput

_WORD = struct.Struct("<i")
_HEADING = struct.Struct("<Bi")
_SAMPLE = struct.Struct("<q")
_METADATA = 1 << 30
_ROWS, _EVENT, _END = 1, 2, 3

# The writer's largest excerpt, with the queue's padding.
_LARGEST_EXCERPT = (1 << 16) + 8

# Small enough to stay in the processor's cache while each column is picked out of it.
_BLOCK_BYTES = 1 << 20


@dataclass(frozen=True)
class Batch:
    """A stretch of a file: its packed rows, its events as (sample, kind, detail), and whether the run ends in it."""

    rows: NDArray[np.void]
    events: list[tuple[int, str, str]]
    ends: bool


def batches(path: Path, size: int, row: np.dtype[np.void]) -> Iterator[Batch]:
    """The finished excerpts in the first `size` bytes of a file, in constant memory."""
    try:
        file = path.open("rb", buffering=0)
    except FileNotFoundError:  # a long run has just deleted it
        return
    with file:
        offset = 0
        while offset < size:
            block = _read(file, offset, min(_BLOCK_BYTES, size - offset))
            excerpts, used, last = _find_excerpts(block, path, offset)
            if last:
                # The writer finishes an excerpt's length after its content, so only a later read is sure of that.
                block = _read(file, offset, used)
            yield _decode(block, excerpts, row, path, offset)
            if last or used == 0:
                return
            offset += used


def _read(file: BinaryIO, offset: int, count: int) -> memoryview:
    file.seek(offset)
    data = file.read(count)
    while len(data) < count and (more := file.read(count - len(data))):
        data += more
    return memoryview(data)


def _find_excerpts(block: memoryview, path: Path, offset: int) -> tuple[list[tuple[int, int]], int, bool]:
    """Where each whole excerpt starts and ends, where the next document starts, and whether that is unfinished."""
    excerpts: list[tuple[int, int]] = []
    at, size = 0, len(block)
    while at + _WORD.size <= size:
        (word,) = _WORD.unpack_from(block, at)
        if word <= 0:
            return excerpts, at, True
        start = at + _WORD.size
        end = start + (word & ~_METADATA)
        if word < _METADATA:
            if not _HEADING.size <= word <= _LARGEST_EXCERPT or offset + at == 0:
                raise _damaged(path, offset + at, f"an excerpt of {word} bytes")
            if end > size:
                break
            excerpts.append((start, end))
        at = end + -end % _WORD.size
    return excerpts, at, False


def _decode(
    block: memoryview, excerpts: list[tuple[int, int]], row: np.dtype[np.void], path: Path, offset: int
) -> Batch:
    rows = []
    events = []
    ends = False
    row_bytes = row.itemsize
    for start, end in excerpts:
        kind, count = _HEADING.unpack_from(block, start)
        body = start + _HEADING.size
        if kind == _ROWS and 0 < count * row_bytes <= end - body:
            rows.append(block[body:body + count * row_bytes])
        elif kind == _EVENT and 0 <= count <= end - body - _SAMPLE.size:
            text = body + _SAMPLE.size
            name, found, detail = str(block[text:text + count], "utf-8", "replace").partition("\n")
            if not found:
                raise _damaged(path, offset + start, "an event without its kind")
            events.append((_SAMPLE.unpack_from(block, body)[0], name, detail))
        elif kind == _END and count == 0:
            ends = True
            break
        else:
            raise _damaged(path, offset + start, f"an excerpt of kind {kind} and count {count}")
    return Batch(np.frombuffer(b"".join(rows), row), events, ends)


def _damaged(path: Path, offset: int, found: str) -> BadInput:
    return BadInput(f"{path}: the recording is damaged at byte {offset}: {found}")
