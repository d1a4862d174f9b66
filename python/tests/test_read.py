"""fluxrig.read, held against rig export and against runs whose every value is known."""

import csv
import json
import random
import struct
import subprocess
import warnings
import zipfile

import numpy as np
import pytest
from conftest import LAUNCHER, ROOT
from numpy.testing import assert_array_equal

import fluxrig

COLUMNS = [("sample", "", "FLOAT64"), ("ia", "A", "FLOAT32"), ("torque", "N·m", "FLOAT64"), ("code", "", "INT32"),
           ("gap", "", "INT8")]
LOST = 3
HEADER = struct.pack("<I", 1 << 30 | 5) + b"queue\0\0\0"


def excerpt(kind, count, body=b""):
    content = struct.pack("<Bi", kind, count) + body
    return struct.pack("<I", len(content)) + content + bytes(-len(content) % 4)


def rows(samples):
    packed = [struct.pack("<dfdib", k, *((np.nan, -k, -2**31, 1) if k == LOST else (k / 4, -k, 7, 0))) for k in samples]
    return excerpt(1, len(packed), b"".join(packed))


def event(sample, text):
    return excerpt(2, len(text.encode()), struct.pack("<q", sample) + text.encode())


END = excerpt(3, 0)


def write(folder, *files, **manifest):
    (folder / "queue").mkdir(parents=True, exist_ok=True)
    columns = [{"name": n, "unit": u, "role": "INPUT", "storage": s} for n, u, s in COLUMNS]
    (folder / "run.json").write_text(
        json.dumps({"format": 1, "started": "", "period_s": 1e-3, "columns": columns, "board": {}, **manifest}))
    for hour, content in enumerate(files):
        (folder / "queue" / f"20260101-{hour:02}F.cq4").write_bytes(HEADER + content)
    return folder


def read_quietly(*arguments, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", fluxrig.RunWarning)
        return fluxrig.read(*arguments, **options)


def assert_as_exported(run, scratch, *options):
    events = scratch / "events.csv"
    text = subprocess.run([LAUNCHER, "export", run.folder, "-", "--units", "--events", events, "--force", *options],
                          check=True, stdout=subprocess.PIPE).stdout.decode("utf-8-sig")
    names, units, *lines = csv.reader(text.splitlines())
    assert names == [name for name in run if name != "sample"]
    assert units == [run.units[name] for name in names]
    storage = {c["name"]: c["storage"] for c in json.loads((run.folder / "run.json").read_bytes())["columns"]}
    for name, cells in zip(names, zip(*lines)):
        exported = np.array([float(cell or "nan") for cell in cells])
        assert_array_equal(run[name], exported.astype("f4") if storage.get(name) == "FLOAT32" else exported, name)
    _, *noted = csv.reader(events.read_text("utf-8-sig").splitlines())
    assert run.events == [(float(t), kind, detail.lstrip("'")) for t, kind, detail in noted]


@pytest.fixture
def broken(tmp_path):
    """Two files. Sample 3 is lost, 5 to 9 and 20 to 29 have no rows, and an event is stored late."""
    first = rows(range(5)) + rows(range(10, 20)) + event(12, "note\n5 µs\nΩ") + struct.pack("<I", 0xC0000000)
    return write(tmp_path / "run", first, rows(range(30, 40)) + event(4, "trip\nlate") + END + bytes(64))


def test_a_released_run_reads_as_it_exports(tmp_path):
    zipfile.ZipFile(ROOT / "rig-core/src/test/resources/io/fluxrig/core/replay/run-format-1.zip").extractall(tmp_path)
    run = fluxrig.read(tmp_path)
    assert run.whole and run.period == 0.002 and len(run["t"]) == 50 and len(run.events) >= 2
    assert_as_exported(run, tmp_path)


def test_a_live_run_reads_as_it_exports(live, tmp_path):
    seconds = fluxrig.connect(live).wait(0.3).seconds
    with pytest.warns(fluxrig.RunWarning, match="still being recorded"):
        run = fluxrig.read(live, stop=0.1)
    assert seconds > 0.1 and not run.whole and run["t"][-1] == 0.1
    assert_as_exported(run, tmp_path, "--to", "0.1s")


def test_time_follows_the_counter_and_gaps_are_plain(broken):
    with pytest.warns(fluxrig.RunWarning, match="no rows for 15 of its samples"):
        run = fluxrig.read(broken)
    k = np.r_[0:6, 10:21, 30:40]
    absent = np.isin(k, [5, 20])
    assert_array_equal(run["t"], k / 1000)
    assert_array_equal(run["torque"], np.where(absent, np.nan, -k))
    assert_array_equal(run["code"], np.where(absent | (k == LOST), np.nan, 7))
    assert_array_equal(run["gap"], absent | (k == LOST))
    assert run.events == [(0.004, "trip", "late"), (0.012, "note", "5 µs\nΩ")]
    assert run.whole and run.units["torque"] == "N·m"


def test_a_part_counted_from_the_end_reads_as_it_exports(broken, tmp_path):
    run = read_quietly(broken, ["TORQUE", "i*", "t"], start=-0.038, stop=-0.029)
    assert_array_equal(run["t"], [0.002, 0.003, 0.004, 0.005, 0.010, 0.011])
    assert_array_equal(run["torque"], [-2, np.nan, -4, np.nan, -10, -11])
    assert_as_exported(run, tmp_path, "--signals", "TORQUE,i*", "--from=-38ms", "--to=-29ms")


def test_a_file_of_many_blocks_loses_nothing_at_their_edges(tmp_path):
    chance = random.Random(1)
    edges = [0, *sorted(chance.sample(range(1, 100_000), 2000)), 100_000]
    index = struct.pack("<I", 1 << 30 | 1_200_000) + bytes(1_200_000)
    parts = [rows(range(a, b)) for a, b in zip(edges, edges[1:])]
    run = fluxrig.read(write(tmp_path, b"".join([*parts[:900], index, *parts[900:], END])))
    assert_array_equal(run["torque"], -np.arange(100_000))
    assert_array_equal(fluxrig.read(tmp_path, "ia", start=41.9, stop=90)["ia"], np.arange(41_900, 90_001) / 4)


def test_a_copy_cut_anywhere_keeps_its_whole_excerpts(tmp_path):
    parts = [rows([0, 1]), rows([2]), END]
    content = b"".join(parts)
    for cut in range(len(content) - 3):
        with pytest.warns(fluxrig.RunWarning, match="cut short"):
            run = fluxrig.read(write(tmp_path, content[:cut]))
        assert len(run["t"]) == 2 * (cut >= 9 + 50) + (cut >= len(parts[0]) + 9 + 25)


def test_an_unfinished_excerpt_is_left_and_a_stopped_recording_gives_its_reason(tmp_path):
    unfinished = struct.pack("<I", 1 << 31) + rows([1])[4:]
    with pytest.warns(fluxrig.RunWarning, match=r"cut short \(disk full\); it holds the first 0.001 s"):
        run = fluxrig.read(write(tmp_path, rows([0]) + event(1, "recording_stopped\ndisk full") + unfinished))
    assert len(run["t"]) == 1


@pytest.mark.parametrize("content, manifest, options, words", [
    (rows([0, 1, 1]), {}, {}, "sample 1.0 where 2 was due"),
    (rows([0, 1.5]), {}, {}, "sample 1.5 where 1 was due"),
    (excerpt(1, 9, bytes(30)), {}, {}, "damaged at byte 16: an excerpt of kind 1 and count 9"),
    (struct.pack("<I", 1 << 20), {}, {}, "an excerpt of 1048576 bytes"),
    (b"", {"format": 99}, {}, "run format 99 is newer"),
    (b"", {"period_s": 0}, {}, "not the manifest"),
    (rows([0]), {}, {"signals": ["speed"]}, "no signal speed; it has sample, ia"),
    (rows([0]), {}, {"start": 5}, "no rows in that time; it holds 0.0010 s"),
    (rows([0]), {}, {"start": 2, "stop": 1}, "start must not be after stop"),
])
def test_bad_input_names_its_cause(tmp_path, content, manifest, options, words):
    with pytest.raises(fluxrig.BadInput, match=words):
        fluxrig.read(write(tmp_path, content + END, **manifest), **options)


def test_a_damaged_byte_gives_rows_in_order_or_a_clear_error(broken):
    chance = random.Random(2)
    files = [broken / "run.json", *sorted((broken / "queue").iterdir())]
    refused = 0
    for _ in range(200):
        file = chance.choice(files)
        good = file.read_bytes()
        at = chance.randrange(len(good))
        file.write_bytes(good[:at] + bytes([chance.randrange(256)]) + good[at + 1:])
        try:
            assert (np.diff(read_quietly(broken, start=chance.choice([0, -1]))["t"]) > 0).all()
        except fluxrig.BadInput:
            refused += 1
        file.write_bytes(good)
    assert 0 < refused < 200


def test_a_data_frame_is_indexed_by_time(broken):
    pytest.importorskip("pandas", reason="needs the Debian package python3-pandas")
    frame = read_quietly(broken).to_pandas()
    assert frame.loc[0.012, "ia"] == 3 and frame.attrs["units"]["ia"] == "A"
