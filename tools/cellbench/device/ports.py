"""Finds boards on USB, and opens a port without resetting the board on it.

An ESP32 dev board is held in reset while RTS is on and DTR is off. So DTR comes on first, and goes off last.
"""

import contextlib
import os
import re
import string
from pathlib import Path

import serial
import serial.tools.list_ports

from cellbench.errors import Refusal, Words

# Raspberry Pi; then Espressif and the serial chips on ESP32 boards, which other devices use too.
_USB_IDS = ((0x2E8A,), (0x303A, 0x10C4, 0x1A86, 0x0403))
_BAUD = 115_200
_IS_WINDOWS = os.name == "nt"
_ROOT = Path("/")
_DRIVES = ("media/*", "media/*/*", "run/media/*/*", "Volumes/*")
_BOOT_LOADERS = {"RPI-RP2": "2e8a:0003", "RP2350": "2e8a:000f"}  # the drive's name, and the USB id


class NoBoard(Refusal):
    """Nothing on USB looks like one."""


def find_ports() -> list[str]:
    found = serial.tools.list_ports.comports()
    for ids in _USB_IDS:
        if ports := sorted(port.device for port in found if port.vid in ids):
            return ports
    raise NoBoard("Found no board. Plug it into USB, or name its port with --port.")


def find_port() -> str:
    ports = find_ports()
    if len(ports) > 1:
        raise Refusal(f"Found several boards: {', '.join(ports)}. Name one with --port.")
    return ports[0]


def find_boot_loader() -> str | None:
    """The name of the drive that a Pico shows while it waits for a UF2 file."""
    if _IS_WINDOWS:
        drives = [Path(f"{letter}:/") for letter in string.ascii_uppercase[3:]]
    else:
        drives = [drive for pattern in _DRIVES for drive in _ROOT.glob(pattern)]
    seen = [_text(drive / "INFO_UF2.TXT") for drive in drives]
    for device in _ROOT.glob("sys/bus/usb/devices/*"):  # Linux may not have mounted it
        seen.append(_text(device / "idVendor") + ":" + _text(device / "idProduct"))
    for name, usb_id in _BOOT_LOADERS.items():
        if any(f"Board-ID: {name}" in text or text == usb_id for text in seen):
            return name
    return None


def _text(path: Path) -> str:
    try:
        return path.read_text(errors="replace").strip()
    except OSError:
        return ""


def open_port(name: str, timeout_s: float, write_timeout_s: float) -> serial.Serial:
    try:
        port = serial.serial_for_url(
            name, _BAUD, timeout=timeout_s, write_timeout=write_timeout_s, exclusive=True, do_not_open=True
        )
        # Linux and macOS raise both lines together at the opening, whatever is asked. Windows may not.
        if _IS_WINDOWS:
            port.dtr = port.rts = False
        port.open()
        if _IS_WINDOWS:
            port.dtr = True
            port.rts = True
    except (OSError, ValueError, TypeError, KeyError) as error:
        is_address = re.fullmatch(r"[\w.]+:\d+", name)
        cure = f"Write socket://{name}" if is_address else "Check the port, and what else uses it"
        raise Refusal(f"Cannot open {name}" + Words(f" ({error})") + f". {cure}.") from None
    return port


def close_port(port: serial.Serial) -> None:
    with contextlib.suppress(OSError):  # it has been unplugged, or has no such lines
        port.rts = False
        port.dtr = False
    port.close()
