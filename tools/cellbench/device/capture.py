"""Fetches a board's capture, and unpacks it."""

import base64
import binascii
import json
import struct
from typing import Any

from cellbench.device.backup import Board
from cellbench.errors import Refusal, Words
from cellbench.files.captures import Capture, Row, TraceRow
from firmware.channel import recording
from firmware.storage import trace
from firmware.storage.sealed import unseal

_TRIES = 3
_FAILURES = {
    recording.REVERSED_FLAG: "reversed",
    recording.NO_VOLTAGE_FLAG: "sensor_voltage",
    recording.BELOW_RANGE_FLAG: "below_range",
}


def fetch(board: Board, now_in_slot: int | None = None) -> Capture:
    """That of its last finding. The latest readings take its place if it has none, or if a slot is named."""
    command = "CAPTURE" if now_in_slot is None else f"CAPTURE NOW {now_in_slot}"
    for _ in range(_TRIES):
        reply = board.send(command)
        if "no_capture" in reply.text:
            reply = board.send("CAPTURE NOW 1")
        if "unknown command" in reply.text:
            raise Refusal("This board's firmware keeps no capture. Update it with cellbench flash.")
        if not reply.ok:
            raise Refusal(f"The board refused: {reply.lines[-1].removeprefix('ERR ')}")
        try:
            return _unpacked(reply.lines[:-1], int(reply["crc"], 16))
        except (ValueError, KeyError, struct.error):
            continue  # a line was lost, or a new finding came meanwhile
    raise Refusal(
        "The capture did not arrive whole. Check the cable" + Words(", or take a new one with --now.", ".")
    )


def _unpacked(lines: list[str], crc: int) -> Capture:
    parts: dict[str, list[bytes]] = {"profile": [], "readings": [], "trace": []}
    for line in lines:
        name, text = line.split()
        parts[name].append(base64.b64decode(text))
    if binascii.crc32(b"".join(piece for pieces in parts.values() for piece in pieces)) != crc:
        raise ValueError
    profile = {key: value for piece in parts["profile"] for key, value in json.loads(piece).items()}
    *heads, ring = b"".join(parts["readings"]).split(b"\n", 2)
    about, settings = (json.loads(unseal(head)) for head in heads)
    if binascii.crc32(ring) != about["crc"]:
        raise ValueError
    rows = _rows(ring[about["at"] :] + ring[: about["at"]], profile["slots"][0])
    values = {key: about[key] for key in ("firmware", "slot", "fault", "shown_by", "calibration", "coil_ma")}
    values |= zip(
        ("program", "rated_by", "step", "step_name", "run_ms"), about.get("run", [])[1:], strict=False
    )
    return Capture(
        profile=profile, settings=settings, rows=rows, trace=_trace(b"".join(parts["trace"])), **values
    )


def _rows(ring: bytes, wiring: dict[str, Any]) -> list[Row]:
    rows, layout = [], recording.ROW + "h" * len(wiring["voltage"].get("taps", ()))
    for dt_ms, eighths, uv, ma, dc, zero_ma, other, flags, *taps_mv in struct.iter_unpack(layout, ring):
        failed = next((name for flag, name in _FAILURES.items() if flags & flag), "")
        ma, dc = (None if value == recording.NO_READING else value for value in (ma, dc))
        switch, pins = flags & 7, flags >> recording.PINS_SHIFT & 3
        if dt_ms:
            rows.append(Row(dt_ms, switch, eighths * 125, uv, ma, dc, zero_ma, other, pins, failed, taps_mv))
    return rows


def _trace(text: bytes) -> list[TraceRow]:
    """A stretch that is damaged is left out."""
    rows = []
    for line in text.split(b"\n"):
        try:
            packed = list(struct.iter_unpack(trace.ROW, base64.b64decode(unseal(line).split(",")[1])))
        except (ValueError, IndexError, struct.error):
            continue
        for when, mv, ma, dc in packed:
            rows.append(TraceRow(when >> 6, mv, ma, None if dc == trace.NO_TEMP else dc, when & 63))
    return rows
