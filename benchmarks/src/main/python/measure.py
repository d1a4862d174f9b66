"""Times the Python package, and prints seconds as JSON: measure.py LAUNCHER RUN CALLS."""

import json
import statistics
import subprocess
import sys
import time
from pathlib import Path
from typing import Callable

import fluxrig


def times(work: Callable[[], object], turns: int, pause: float = 0) -> list[float]:
    taken = []
    for _ in range(turns):
        time.sleep(pause)
        begin = time.perf_counter()
        work()
        taken.append(time.perf_counter() - begin)
    return sorted(taken)


def read_bytes(run: Path) -> None:
    for path in (run / "queue").glob("*.cq4"):
        with path.open("rb", buffering=0) as file:
            while file.read(1 << 20):
                pass


def reading(run: Path) -> dict[str, float]:
    first = fluxrig.read(run)
    figures: dict[str, float] = {"rows": len(first["t"]), "columns": len(first)}
    del first
    figures["bytes"] = statistics.median(times(lambda: read_bytes(run), 5))
    figures["all"] = statistics.median(times(lambda: fluxrig.read(run), 5))
    figures["used"] = statistics.median(times(lambda: dict(fluxrig.read(run)), 5))
    figures["three"] = statistics.median(times(lambda: fluxrig.read(run, ["ia", "torque", "speed"]), 5))
    return figures


def commanding(launcher: str, calls: int) -> dict[str, float]:
    command = [launcher, "run", "two-pole-inverter", "--out", "live", "--duration", "300s"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        try:
            rig = fluxrig.connect("live", timeout=60)
            rig.start()
            # The pause is no multiple of the period, so that calls fall anywhere in it.
            taken = {
                "values": times(rig.values, calls, 0.0103),
                "set": times(lambda: rig.set(frequency=30), calls, 0.0103),
                "shell": times(lambda: subprocess.check_output([launcher, "set", "live", "--json"]), 5),
            }
        finally:
            process.terminate()
    return {
        f"{name}_{percent}": turns[len(turns) * percent // 100] for name, turns in taken.items() for percent in (50, 99)
    }


if __name__ == "__main__":
    print(json.dumps({**reading(Path(sys.argv[2])), **commanding(sys.argv[1], int(sys.argv[3]))}))
