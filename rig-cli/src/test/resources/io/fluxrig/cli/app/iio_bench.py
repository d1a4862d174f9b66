"""Runs a command beside the unmodified iiod, which serves a made-up ADC, DAC and digital output.

usage: unshare -mnpf --kill-child --mount-proc python3 iio_bench.py tcp|serial RATE steady|pull|pause|fast|kill|freeze COMMAND...

iiod binds every address, so this refuses to run where there is any interface but lo. The ADC sees the two-pole machine in
its closed-form steady state; its last input counts the scans, modulo 4000. With "pull", the ADC stops for good a moment
after the run line rises; with "pause" its scans are held back for half a second then. With "fast" it runs a quarter above
RATE. Over TCP it has a sampling_frequency, and on the serial line only its trigger has. The outputs that were seen
while the run line was high, and the last, go to outputs.json. With "kill" the command gets SIGKILL a moment after the run
line rises. With "freeze" it gets SIGSTOP then, and ends with the namespace.
"""

import cmath
import json
import math
import os
import signal
import socket
import struct
import subprocess
import sys
import threading
import time
from pathlib import Path

DEVICES = Path("/sys/bus/iio/devices")
RS, RR, LS, LR, LM = 5.85, 3.365, 0.6578, 0.6578, 0.6340
OMEGA, SLIP, FLUX = 2 * math.pi * 50, 10.0, 0.9
WRAP = 4000


def shell(command: str) -> None:
    subprocess.run(command, shell=True, check=True)


def device(folder: str, files: dict[str, object]) -> None:
    for name, text in files.items():
        path = DEVICES / folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f"{text}\n")


def make_devices(triggered: bool) -> None:
    shell(
        "ip link set lo up && mount -t tmpfs none /sys/bus && mkdir dev && mount --rbind /dev dev"
        " && mount -t tmpfs none /dev && mkdir /dev/pts && mount -t devpts -o newinstance none /dev/pts"
        " && ln -s pts/ptmx /dev/ptmx && for f in null zero random urandom; do touch /dev/$f && mount --bind dev/$f /dev/$f; done"
        " && umount -l dev && mkfifo /dev/iio:device0"
    )
    adc: dict[str, object] = {"name": "adc9"}
    adc |= {"trigger/current_trigger": ""} if triggered else {"sampling_frequency": 1}
    adc |= {f"buffer/{name}": 0 for name in ("enable", "length", "watermark")}
    formats = ["be:s16/16>>0"] * 3 + ["le:s12/16>>4"] * 3 + ["le:u16/16>>0"] * 3
    for k, form in enumerate(formats):
        stem = f"scan_elements/in_voltage{k}"
        adc |= {f"{stem}_en": 0, f"{stem}_index": k, f"{stem}_type": form, f"in_voltage{k}_raw": 0}
    device("iio:device0", adc)
    device("iio:device1", {"name": "dac2", "out_voltage0_raw": 7, "out_voltage1_raw": 7})
    device("iio:device2", {"name": "pins", "out_voltage0_raw": 0})
    device("trigger0", {"name": "timer", "sampling_frequency": 100})


def scan(n: int, rate: int) -> bytes:
    """Scan indices 0 to 6 and 8, at 1 mA, 0.25 V and 0.01 rad/s a count."""
    rotor = FLUX * cmath.exp(1j * OMEGA * n / rate)
    current = rotor * (1 + 1j * SLIP * LR / RR) / LM
    voltage = RS * current + 1j * OMEGA * ((LS - LM * LM / LR) * current + LM / LR * rotor)
    turns = [cmath.exp(-2j * math.pi * k / 3) for k in range(3)]
    return (
        struct.pack(">3h", *(round((current * t).real / 1e-3) for t in turns))
        + struct.pack("<3h", *(round((voltage * t).real / 0.25) << 4 | 5 for t in turns))
        + struct.pack("<2H", round((OMEGA - SLIP) / 0.01), n)
    )


def outputs() -> list[str]:
    names = ["1/out_voltage0_raw", "1/out_voltage1_raw", "2/out_voltage0_raw"]
    return [(DEVICES / f"iio:device{name}").read_text().strip("\0\n") for name in names]


def feed(rate: int, mode: str, seen: list[list[str]]) -> None:
    data = b"".join(scan(n, rate) for n in range(WRAP))
    step = rate // 1000
    fifo = os.open("/dev/iio:device0", os.O_RDWR)
    while not (DEVICES / "iio:device0/buffer/enable").read_text().startswith("1"):
        time.sleep(0.001)
    began, sent = time.monotonic(), 0
    real_rate = 1.25 * rate if mode == "fast" else rate
    while not (mode == "pull" and len(seen) > 20):
        if mode == "pause" and len(seen) > 20:
            time.sleep(0.5)
            mode = "steady"
        time.sleep(max(0.0, began + (sent + step) / real_rate - time.monotonic()))
        os.write(fifo, data[16 * (sent % WRAP) :][: 16 * step])
        sent += step
        if sent % (10 * step) == 0 and all(now := outputs()) and now[2] == "1":
            seen.append(now)


def listening() -> bool:
    return any(f":{30431:04X} " in table.read_text() for table in Path("/proc/net").glob("tcp*"))


def strike(rig: subprocess.Popen[bytes], number: signal.Signals, seen: list[list[str]]) -> None:
    """Signals a rig whose motor runs, and waits for the last of the safe outputs."""
    while len(seen) <= 20 and rig.poll() is None:
        time.sleep(0.01)
    rig.send_signal(number)
    deadline = time.monotonic() + 30
    while outputs() != ["0", "3276", "0"] and time.monotonic() < deadline:
        time.sleep(0.01)


def main() -> int:
    link, rate, mode, *command = sys.argv[1:]
    if os.getpid() != 1 or [name for _, name in socket.if_nameindex()] != ["lo"]:
        sys.exit("run this inside unshare -mnpf")
    make_devices(link == "serial")
    log = open("iiod.log", "w")
    if link == "serial":
        subprocess.Popen(["socat", "pty,rawer,link=server", "pty,rawer,link=port"])
        while not os.path.exists("port"):
            time.sleep(0.01)
    iiod = subprocess.Popen(["iiod"] + ["-s", "server,115200,8n1"] * (link == "serial"), stdout=log, stderr=log)
    while iiod.poll() is None and not listening():
        time.sleep(0.01)
    seen: list[list[str]] = []
    threading.Thread(target=feed, args=(int(rate), mode, seen), daemon=True).start()
    rig = subprocess.Popen(command)
    if mode in ("kill", "freeze"):
        strike(rig, signal.SIGKILL if mode == "kill" else signal.SIGSTOP, seen)
        status = 0
    else:
        status = rig.wait()
    pace = "trigger0" if link == "serial" else "iio:device0"
    written = (DEVICES / pace / "sampling_frequency").read_text().strip("\0\n")
    if link == "serial" and "timer" not in (DEVICES / "iio:device0/trigger/current_trigger").read_text():
        written = "0"
    Path("outputs.json").write_text(json.dumps({"running": seen, "last": outputs(), "rate": written}))
    for name in ("server", "port"):
        Path(name).unlink(missing_ok=True)
    return status


os._exit(main())
