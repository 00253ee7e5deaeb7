"""Asks a board's MicroPython what it is and what it holds, through mpremote. It writes nothing."""

import subprocess
import sys
from dataclasses import dataclass, field
from pathlib import Path

from cellbench.building.filesystem import LIBRARY_LIST
from cellbench.errors import Refusal

_TIMEOUT_S = 1800

# It prints as it goes: a list of every file might not fit in the board's memory.
_FILES = f"""
import binascii, hashlib, os, sys
def walk(folder):
    for name, kind, *_ in os.ilistdir(folder or "."):
        path = folder + "/" + name if folder else name
        if kind == 0x4000:
            if folder and name.strip(".") or name in ("firmware", "lib"):
                print("found -", path)
                walk(path)
        elif folder or name in ("boot.py", "main.py", "profile.json"):
            digest = hashlib.sha256()
            with open(path, "rb") as file:
                while chunk := file.read(512):
                    digest.update(chunk)
            print("found", binascii.hexlify(digest.digest()).decode(), path)
            if path == "{LIBRARY_LIST}":
                print("ours", open(path).read())
print()
walk("")
try:
    print("testing", int(b'"result"' in open("data/state", "rb").read()))
except OSError:
    pass
paths = sys.path[:]
sys.path[:] = [".frozen"]
try:
    from firmware import VERSION
    print("frozen", VERSION)
    from firmware.stamp import CHECKSUM
    print("frozen", VERSION + "+" + CHECKSUM)
except ImportError:
    pass
sys.path[:] = paths
print("machine", getattr(sys.implementation, "_machine", ""))
print("about", *sys.implementation.version[:2], getattr(sys.implementation, "_mpy", 0) & 255)
"""

# An ESP32's heap grows as it is used, so only filling it shows how large it can be. The pieces are let go
# one by one, since a stray pointer to them all would leave no room to print.
_HEAP = """
import gc
radio, pieces, kib, index = None, [None] * {enough_kib}, 0, 0
try:
    if {with_ble}:
        import bluetooth
        radio = bluetooth.BLE()
        radio.active(True)
    gc.collect()
    before = gc.mem_alloc()
    while kib < {enough_kib}:
        pieces[kib] = bytes(2016)
        kib = (gc.mem_alloc() - before) // 1024
except (ImportError, OSError, MemoryError):
    pass
for index in range({enough_kib}):
    pieces[index] = None
gc.collect()
if radio:
    radio.active(False)
print("heap", kib)
"""


@dataclass
class Survey:
    machine: str = ""
    version: tuple[int, int] = (0, 0)
    mpy_version: int = 0
    files: dict[str, str | None] = field(default_factory=dict)  # each one's digest; None for a folder
    own_libraries: list[str] = field(default_factory=list)
    was_testing: bool = False  # as its saved state says
    frozen: str = ""  # the version of the firmware, if that is frozen into its MicroPython


def take(port: str, first: str = "soft-reset") -> Survey:
    survey = Survey()
    for line in mpremote(port, first, "exec", _FILES).splitlines():
        match line.split(" ", 2):
            case ["found", digest, path]:
                survey.files[path] = None if digest == "-" else digest
            case ["ours", *_]:
                survey.own_libraries = line.split()[1:]
            case ["testing", flag]:
                survey.was_testing = flag == "1"
            case ["frozen", version]:
                survey.frozen = version
            case ["machine", *words]:
                survey.machine = " ".join(words)
            case ["about", major, rest]:
                minor, survey.mpy_version = map(int, rest.split())
                survey.version = int(major), minor
                return survey
    raise Refusal(f"The board on {port} did not list its files. Restart it, and flash again.")


def heap_kib(port: str, enough_kib: int, with_ble: bool) -> int:
    """It stops at `enough_kib`. 0 if the radio was asked for, and does not start."""
    said = mpremote(
        port, "soft-reset", "exec", _HEAP.format(enough_kib=enough_kib, with_ble=with_ble)
    ).split()
    if said[-2:-1] != ["heap"]:
        raise Refusal(f"The board on {port} did not say how much memory it has. Restart it, and flash again.")
    return int(said[-1])


def mpremote(port: str, *arguments: str, cwd: Path | None = None) -> str:
    command = [sys.executable, "-m", "mpremote", "connect", "port:" + port, *arguments]
    try:
        done = subprocess.run(
            command, capture_output=True, text=True, errors="replace", timeout=_TIMEOUT_S, cwd=cwd
        )
    except subprocess.TimeoutExpired:
        raise Refusal(f"The board on {port} stopped answering. Restart it, and flash again.") from None
    if done.returncode:
        said = (done.stderr.strip() or done.stdout.strip() or "no message").splitlines()[-1]
        raise Refusal(
            f"mpremote failed on {port}: {said}\n"
            "Check that the board has MicroPython and room on its flash, and flash again."
        )
    return done.stdout
