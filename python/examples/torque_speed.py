"""Measures a torque-speed curve: loads the motor in steps, and prints each step's means as CSV.

    rig run two-pole-inverter                 # in one terminal
    python3 torque_speed.py > curve.csv       # in another
"""

import argparse
import math
import warnings

import fluxrig


def main() -> None:
    options = argparse.ArgumentParser(description="Measure a torque-speed curve on a running rig.")
    options.add_argument("run", nargs="?", help="the rig's run folder, if several rigs run")
    options.add_argument("--frequency", default="40Hz", help="of the supply")
    options.add_argument("--loads", type=float, nargs="+", default=[0, 2, 4, 6], help="N·m")
    options.add_argument("--settle", type=float, default=3, help="seconds to wait at each load")
    options.add_argument("--measure", type=float, default=1, help="seconds to average")
    asked = options.parse_args()

    windows = []
    with fluxrig.connect(asked.run) as rig:  # any exception from here on stops the motor
        rig.set(frequency=asked.frequency)
        rig.start()
        for load in asked.loads:
            rig.set(load=load)
            begin = rig.wait(asked.settle).seconds
            windows.append((begin, rig.wait(asked.measure).seconds))
        rig.set(load=0)
        rig.stop()
        folder = rig.wait(0.1).run  # rows reach the recording every 20 ms

    warnings.filterwarnings("ignore", ".*still being recorded", fluxrig.RunWarning)
    print("load,torque,speed_rpm,valid")
    for load, (begin, end) in zip(asked.loads, windows):
        run = fluxrig.read(folder, ["torque", "speed", "valid", "running"], start=begin, stop=end)
        valid = run["valid"].size > 0 and bool(((run["valid"] == 1) & (run["running"] == 1)).all())
        print(f"{load:g},{run['torque'].mean():.3f},{run['speed'].mean() * 30 / math.pi:.1f},{valid:d}")


if __name__ == "__main__":
    main()
