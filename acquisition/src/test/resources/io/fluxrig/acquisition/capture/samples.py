"""Writes the tests' workbooks with openpyxl, and MAT files with objects: v7.3 with h5py, and v5 byte by byte.

The objects are laid out as in files that MATLAB saved. Every signal has the value 10 * signal + sample.
"""

import datetime
import itertools
import struct
from dataclasses import dataclass
from typing import Any

import h5py
import numpy as np
import openpyxl


@dataclass
class Object:
    """A MATLAB object. One that saves itself has the one property "any"."""

    kind: str
    properties: dict[str, Any]
    saves_itself: bool = False


@dataclass
class Reference:
    kind: str
    words: np.ndarray


class Store:
    """Moves objects into the subsystem's cells, and leaves references."""

    def __init__(self) -> None:
        self.names: list[str] = []
        self.classes: list[str] = []
        self.objects: list[list[int]] = []
        self.lists: dict[bool, list[list[int]]] = {True: [[0, 0]], False: [[0, 0]]}
        self.cells: list[Any] = []

    @staticmethod
    def number(known: list[str], name: str) -> int:
        if name and name not in known:
            known.append(name)
        return known.index(name) + 1 if name else 0

    def lower(self, value: Any) -> Any:
        if isinstance(value, dict):
            return {name: self.lower(inner) for name, inner in value.items()}
        if isinstance(value, list):
            return [self.lower(inner) for inner in value]
        if not isinstance(value, Object):
            return value
        words = [len(value.properties)]
        for name, inner in value.properties.items():
            lowered = self.lower(inner)
            words += [self.number(self.names, name), 1, len(self.cells)]
            self.cells.append(lowered)
        lists = self.lists[value.saves_itself]
        ids = [len(lists), 0] if value.saves_itself else [0, len(lists)]
        lists.append(words + [0] * (len(words) % 2))
        kind = self.number(self.classes, value.kind)
        self.objects.append([kind, 0, 0, *ids, 0])
        return Reference(value.kind, np.array([[0xDD000000, 2, 1, 1, len(self.objects), kind]], np.uint32).T)

    def finish(self) -> list[Any]:
        classes = [[self.number(self.names, part) for part in k.rpartition(".")[::2]] + [0, 0] for k in self.classes]
        tables = [[[0] * 4] + classes, self.lists[True], [[0] * 6] + self.objects, self.lists[False], [], [], []]
        parts = [padded("".join(name + "\0" for name in self.names).encode())]
        parts += [np.array(sum(table, []), "<u4").tobytes() for table in tables]
        offsets = list(itertools.accumulate(map(len, parts), initial=40))[1:]
        index = struct.pack("<10I", 4, len(self.names), *offsets) + b"".join(parts)
        defaults = [{"IsTimeFirst_": 1.0} if kind == "timeseries" else EMPTY for kind in ["", *self.classes]]
        return [np.frombuffer(index, np.uint8).reshape(-1, 1), EMPTY, *self.cells, EMPTY, EMPTY, defaults]


EMPTY = np.zeros((0, 0))


def padded(data: bytes) -> bytes:
    return data + bytes(-len(data) % 8)


def element(kind: int, data: bytes) -> bytes:
    return struct.pack("<II", kind, len(data)) + padded(data)


def opaque(name: str, kind: str, inside: Any) -> bytes:
    texts = b"".join(element(1, text.encode()) for text in (name, "MCOS", kind))
    return element(14, element(6, struct.pack("<II", 17, 0)) + texts + level5("", inside))


def level5(name: str, value: Any, top: bool = False) -> bytes:
    shape: tuple[int, ...]
    if isinstance(value, bytes):
        return value
    if isinstance(value, Reference):
        return opaque(name, value.kind, value.words) if top else level5(name, value.words)
    if isinstance(value, dict):
        kind, shape = 2, (1, 1)
        body = element(5, struct.pack("<i", 32)) + element(1, b"".join(key.encode().ljust(32, b"\0") for key in value))
        body += b"".join(level5("", inner, top) for inner in value.values())
    elif isinstance(value, list):
        kind, shape, body = 1, (1, len(value)), b"".join(level5("", inner, top) for inner in value)
    elif isinstance(value, str):
        kind, shape, body = 4, (1, len(value)), element(16, value.encode())
    else:
        array = np.atleast_2d(value)
        kind, stored = {"float64": (6, 9), "uint8": (9, 2), "uint32": (13, 6)}[array.dtype.name]
        shape, body = array.shape, element(stored, array.tobytes("F"))
    head = element(6, struct.pack("<II", kind, 0)) + element(5, struct.pack(f"<{len(shape)}i", *shape))
    return element(14, head + element(1, name.encode()) + body)


def level73(file: h5py.File, path: str, value: Any, kind: str = "") -> Any:
    if isinstance(value, Reference):
        return level73(file, path, value.words, value.kind)
    if isinstance(value, dict):
        node, own = file.create_group(path), "struct"
        for name, inner in value.items():
            level73(file, f"{path}/{name}", inner)
    elif isinstance(value, list):
        cells = [[level73(file, f"#refs#/r{next(COUNT)}", inner).ref] for inner in value]
        node, own = file.create_dataset(path, data=cells, dtype=h5py.ref_dtype), "cell"
    else:
        own = "char" if isinstance(value, str) else "double"
        array = np.array([list(map(ord, value))], np.uint16) if own == "char" else np.atleast_2d(value)
        chunks = tuple(min(size, 7) for size in array.T.shape) if array.size >= 40 and own == "double" else None
        data = array.T if array.size else np.array(array.shape, np.uint64)
        node = file.create_dataset(path, data=data, chunks=chunks, compression="gzip" if chunks else None)
        if not array.size:
            node.attrs["MATLAB_empty"] = np.uint8(1)
    node.attrs["MATLAB_class"] = np.bytes_(kind or own)
    if kind:
        node.attrs["MATLAB_object_decode"] = np.int32(3)
    return node


COUNT = itertools.count()


def save(name: str, **variables: Any) -> None:
    store = Store()
    lowered = store.lower(variables)
    cells = store.finish()
    subsystem = b"\x00\x01IM\0\0\0\0" + level5("", {"MCOS": opaque("", "FileWrapper__", cells)})
    body = b"".join(level5(key, value, True) for key, value in lowered.items())
    with open(f"{name}-v5.mat", "wb") as out:
        out.write(b"MATLAB 5.0 MAT-file".ljust(116) + struct.pack("<Q", 128 + len(body)) + b"\x00\x01IM" + body)
        out.write(level5("", np.frombuffer(subsystem, np.uint8)))
    with h5py.File(f"{name}-v73.mat", "w", userblock_size=512) as file:
        for key, value in lowered.items():
            level73(file, key, value)
        level73(file, "#subsystem#/MCOS", cells, "FileWrapper__")
    with open(f"{name}-v73.mat", "r+b") as header:
        header.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")


def signals(*numbers: int, rows: int = 20) -> np.ndarray:
    return np.arange(float(rows)).reshape(-1, 1) + 10 * np.array(numbers)


TIMES = 0.5 + signals(0) * 1e-3
EVEN = {"Time_": EMPTY, "Start_": 0.5, "Increment_": 1e-3, "Length": 20.0}


def timeseries(data: np.ndarray, time: dict[str, Any], unit: str = "", **more: Any) -> Object:
    info = {"TimeInfo": Object("tsdata.timemetadata", time), "DataInfo": Object("tsdata.datametadata", {"Units": unit})}
    return Object("timeseries", {"Name": "unnamed", "Data_": data, **info, **more})


def duration(millis: Any) -> Object:
    return Object("duration", {"millis": millis, "fmt": "s"})


def timetable(times: Any) -> Object:
    columns = {"data": [signals(1) * 1e3, signals(2), ["x"] * 20], "varNames": ["ia", "ua", "note"]}
    saved = {**columns, "varUnits": ["mA", "V", ""], "numRows": 20.0, "rowTimes": times}
    return Object("timetable", {"any": saved}, True)


def signal(name: str, values: Object) -> Object:
    return Object("Simulink.SimulationData.Signal", {"Name": name, "Values": values, "PortIndex": 1.0})


def write_mat_files() -> None:
    ia = timeseries(signals(1) * 1e3, {"Time_": TIMES, "Units": "seconds"}, "mA")
    ua = timeseries(signals(2).reshape(1, 1, 20), EVEN, IsTimeFirst_=0.0)
    save("timeseries", ia=ia, ua=ua)
    figure = Object("matlab.ui.Figure", {})
    save("beside-arrays", tout=TIMES, ua=signals(2), ia=ia, figure=figure, cube=np.ones((2, 2, 2)))
    deep = ia
    for _ in range(40):
        deep = signal("x", deep)
    save("too-deep", ia=ia, ua=ua, deep=deep)
    save("two-rates", ia=ia, ua=ua, slow=timeseries(signals(3), {"Time_": TIMES * 10}))
    save("timetable", log=timetable(duration(TIMES * 1e3)))
    step = {"origin": duration(500.0), "specifiedAsRate": 0.0, "stepSize": duration(1.0), "sampleRate": 1e3}
    save("timetable-by-step", log=timetable(step))
    save("timetable-by-rate", log=timetable({**step, "specifiedAsRate": 1.0, "stepSize": EMPTY}))
    table = {"data": [duration(TIMES * 1e3), signals(1), signals(2)], "varnames": ["Time", "ia", "ua"], "nrows": 20.0}
    save("table", log=Object("table", table))
    storage = Object("Simulink.SimulationData.Storage.RamDatasetStorage", {"Elements": [signal("ia", ia)]})
    logs = Object("Simulink.SimulationData.Dataset", {"Name": "logsout", "Storage_": storage})
    save("simulation", out=Object("Simulink.SimulationOutput", {"Data": {"logsout": logs, "tout": TIMES, "ua": ua}}))
    stored = Object("tsdata.StreamingStorage", {"Data": signals(*range(20)).T, "IsTimeStorageFirst": 0.0})
    save("to-file", ans=timeseries(EMPTY, {"Time_": TIMES}, Storage_=stored))
    save("vectors", i=timeseries(signals(1, 2, 3).T.reshape(3, 1, 20), EVEN, IsTimeFirst_=0.0))


def workbook(name: str, formats: dict[str, str] | None = None, hidden: int = 0, **sheets: list[list[Any]]) -> None:
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        for column, code in (formats or {}).items():
            for cell in sheet[column]:
                cell.number_format = code
        if hidden:
            sheet.row_dimensions[hidden].hidden = True
    book.save(f"{name}.xlsx")


def write_workbooks() -> None:
    head: list[list[Any]] = [["t", "ia", "ua"]]
    rows: list[list[Any]] = [[0.5 + k / 1000, 10 + k, 20 + k] for k in range(20)]
    workbook("plain", {"A": "0.0"}, Run=head + rows)
    workbook("offset", Run=[[], [None, None, "Motor 5"], []] + [[None, None, *row] for row in head + rows])
    workbook("typed", Run=head + [[f"{t:.3f}".replace(".", ",") if ia % 2 else t, str(ia), ua] for t, ia, ua in rows])
    workbook("unit-in-format", {"B": '0.0" mA"'}, Run=head + [[t, ia * 1000, ua] for t, ia, ua in rows])
    workbook("hidden-row", hidden=5, Run=head + rows)
    points: list[list[Any]] = [["reference", "count"], [-4, 270.125], [0, 470], [4, "670,5"]]
    workbook("sheets", Notes=[["Bench 2"]], Points=points, Run=head + rows, Idle=head + [[t, 0, 0] for t, _, _ in rows])
    late = datetime.datetime(2026, 1, 31, 23, 59, 59, 990000)
    stamps = [late + datetime.timedelta(milliseconds=k) for k in range(20)]
    workbook("dates", Run=head + [[stamp, *row[1:]] for stamp, row in zip(stamps, rows)])
    workbook("times-of-day", Run=head + [[stamp.time(), *row[1:]] for stamp, row in zip(stamps, rows)])
    workbook("uncalculated", Run=head + [[t, ia, f"=B{ia - 8}+10"] for t, ia, _ in rows])
    workbook("holes", Run=head + [[0, 1, None], [1e-3, "#N/A", 2], [2e-3, 3, 4, None, "a remark"]])


write_mat_files()
write_workbooks()
