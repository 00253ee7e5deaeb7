"""Keeps the readings around the board's last finding: two sealed lines of JSON, and then the rows."""

import binascii
import json

from firmware import VERSION as FIRMWARE
from firmware.bench.run import Run
from firmware.bench.tester import Tester
from firmware.storage import sealed
from firmware.system.file_room import file_room

VERSION = 1
PATH = sealed.FOLDER + "/capture"


def save(tester: Tester, fault: str, shown_by: str, run: object) -> None:
    """Raises OSError if it cannot be saved. A power cut leaves the old one or the new one."""
    channel, recording = tester.channel, tester.channel.recording
    about = {
        "version": VERSION,
        "firmware": FIRMWARE,
        "slot": channel.number,
        "fault": fault,
        "shown_by": shown_by,
        "calibration": channel.calibration.measured,
        "coil_ma": channel.sample.coil_ma,
        "at": recording.at,
        "crc": binascii.crc32(recording.rows),
    }
    settings = channel.settings.copy()
    if isinstance(run, Run):
        settings.update(run.settings)
        result = run.result
        about["run"] = [result.run, result.program, result.rated_by, run.step_number, run.step.name, run.ms]
    del settings["pin"]
    # First, or no room for them would leave the file empty.
    lines = [sealed.seal(json.dumps(values)).encode() for values in (about, settings)]
    with file_room.open(PATH, "wb") as file:
        for piece in (lines[0], b"\n", lines[1], b"\n", recording.rows):
            file.write(piece)
